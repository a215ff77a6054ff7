"""How quickly the command answers, how long a first run takes, and how quickly a file is read."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import scipy.io
import scipy.sparse as sp

import synthetic
from benchmarks.dashboard import first_picture
from benchmarks.timing import MATRICES, Row, at_most, interleaved, seconds, times
from condest_core import load_matrix


def _condest(*arguments: object, **environment: str) -> None:
    command = [sys.executable, "-m", "condest_app", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)


def command() -> Iterator[Row]:
    yield at_most("condest --help", interleaved(partial(_condest, "--help"))[0], 0.3, unit=" s")
    with tempfile.TemporaryDirectory() as folder:
        for size in (50, 1000):
            file = Path(folder, f"{size}.mtx")
            scipy.io.mmwrite(file, synthetic.gallery("poisson_1d", size=size))
            (took,) = interleaved(partial(_condest, "estimate", file))
            yield at_most(f"condest estimate, order {size}", took, 1.5, unit=" s")


def _first_against_later(what: str, measure: Callable[[str], float]) -> Row:
    """`measure` times a new process, given its folder for Numba's cache."""
    samples = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            samples.append((measure(cache), measure(cache)))
    first, later = map(median, zip(*samples, strict=True))
    return at_most(f"{what}, first ÷ later", first / later, 2, times(first, later))


def _explaining(cache: str) -> float:
    file = MATRICES / "west0479.mtx.gz"
    return seconds(lambda: _condest("estimate", "--explain", file, NUMBA_CACHE_DIR=cache))


def first_runs() -> Iterator[Row]:
    yield _first_against_later("condest estimate --explain of west0479", _explaining)
    yield _first_against_later("A new dashboard's picture", first_picture)


def reading() -> Iterator[Row]:
    A = sp.random_array((10**6, 10**6), density=1e-5, rng=np.random.default_rng(0))
    for order, form in (("by row", "csr"), ("by column", "csc"), ("in no order", "coo")):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "large.mtx")
            scipy.io.mmwrite(file, A.asformat(form, copy=True))
            ours, theirs = interleaved(partial(load_matrix, file), partial(scipy.io.mmread, file))
        what = f"load_matrix ÷ mmread, 10 million entries {order}"
        yield at_most(what, ours / theirs, 2, times(ours, theirs))
