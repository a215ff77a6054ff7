import errno
import os
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

from condest_core import compiled
from condest_core.compiled import deferred_kernel, kernel

SMALL_CALLS = Path(__file__).with_name("small_calls.py")
# Each is too slow in Python, or cannot give the same bits there, and is quick to compile.
INNERMOST_LOOPS = {
    "bidiagonal._fill_polynomials",
    "bidiagonal._test_outside",
    "kernels._rows",
    "kernels.multiply_add_dot",
    "space._dot",
    "space._mix",
    "space._mix_dot",
    "space._take_lsqr_step",
}


def doubled(x):
    return 2 * x


def test_a_kernel_runs_uncached_on_a_full_disk(monkeypatch):
    tries = []

    def save(*_):
        tries.append(1)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", save)
    assert kernel(doubled)(21) == 42 and tries


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """The results of a new process with an empty cache, and the kernels that it compiled."""
    folder = tmp_path_factory.mktemp("first_run")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    subprocess.run([sys.executable, SMALL_CALLS, folder / "results"], env=environment, check=True)
    kernels = {index.name.split("-")[0] for index in folder.rglob("*.nbi")}
    return pickle.loads((folder / "results").read_bytes()), kernels


def test_small_matrices_compile_only_the_innermost_loops(first_run):
    _, kernels = first_run
    assert kernels and kernels <= INNERMOST_LOOPS


def test_a_first_run_gives_the_same_bits_as_a_compiled_one(first_run):
    first, _ = first_run
    assert compiled.PATIENCE_SECONDS == 0
    np.testing.assert_equal(runpy.run_path(str(SMALL_CALLS))["results"](), first)


@pytest.fixture
def patient(tmp_path, monkeypatch):
    """An empty cache, and a second's patience."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "PATIENCE_SECONDS", 1.0)


def test_a_kernel_is_deferred_until_it_pays_or_is_cached(patient):
    def in_a_new_process():
        return deferred_kernel(lambda x: 1e6 * x, stand_in=lambda x: "stand-in")(doubled)

    short_calls = in_a_new_process()
    assert [short_calls(0.4) for _ in range(4)] == ["stand-in", "stand-in", 0.8, 0.8]
    assert in_a_new_process()(0.1) == 0.2


def test_one_long_call_is_compiled_at_once(patient):
    assert deferred_kernel(lambda x: 1e6 * x, stand_in=lambda x: "stand-in")(doubled)(5.0) == 10


def test_an_uncompiled_kernel_divides_by_zero_as_a_compiled_one_does(patient):
    (quotient,) = deferred_kernel(lambda x: 0)(lambda x: (1 / x,))(0.0)
    assert quotient == np.inf and type(quotient) is float
