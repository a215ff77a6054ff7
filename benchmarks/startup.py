"""How quickly the command answers, and how quickly a large file is read."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

import synthetic
from benchmarks.timing import Row, at_most, interleaved, times
from condest_core import load_matrix


def _condest(*arguments: object) -> None:
    command = [sys.executable, "-m", "condest_app", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)


def command() -> Iterator[Row]:
    yield at_most("condest --help", interleaved(partial(_condest, "--help"))[0], 0.3, unit=" s")
    with tempfile.TemporaryDirectory() as folder:
        for size in (50, 1000):
            file = Path(folder, f"{size}.mtx")
            scipy.io.mmwrite(file, synthetic.gallery("poisson_1d", size=size))
            (took,) = interleaved(partial(_condest, "estimate", file))
            yield at_most(f"condest estimate, order {size}", took, 1.5, unit=" s")


def reading() -> Iterator[Row]:
    A = sp.random_array((10**6, 10**6), density=1e-5, rng=np.random.default_rng(0))
    for order, form in (("by row", "csr"), ("by column", "csc"), ("in no order", "coo")):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "large.mtx")
            scipy.io.mmwrite(file, A.asformat(form, copy=True))
            ours, theirs = interleaved(partial(load_matrix, file), partial(scipy.io.mmread, file))
        what = f"load_matrix ÷ mmread, 10 million entries {order}"
        yield at_most(what, ours / theirs, 2, times(ours, theirs))
