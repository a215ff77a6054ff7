import operator
import os
import shutil
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import psutil
import pytest

import synthetic
from condest_core import MatrixWarning, estimate, load_matrix
from condest_core.direct import guard, pattern, rslab_solvers
from condest_core.direct.cost import Cost
from condest_core.direct.worker import Worker
from condest_core.errors import Abandoned


@pytest.mark.parametrize("method", ["factorization", "dense", "preconditioned"])
def test_a_worker_gives_the_same_answer_and_leaves_no_process(monkeypatch, method):
    A = synthetic.gallery("convection_diffusion")
    here, before = estimate(A, method=method), set(psutil.Process().children())
    monkeypatch.setattr(guard, "_TRIVIAL", Cost(0, 5e7))
    monkeypatch.setattr(guard, "_LONGEST_IN_PROCESS", 0)
    assert estimate(A, method=method).kappa == pytest.approx(here.kappa, rel=1e-10)
    assert set(psutil.Process().children()) <= before


def test_a_worker_is_stopped_for_time_or_memory_and_passes_errors_on():
    with pytest.raises(Abandoned), Worker(lambda: False, np.inf) as worker:
        worker.call(time.sleep, 600)
    with pytest.raises(MemoryError), Worker(lambda: True, 1e6) as worker:
        worker.call(time.sleep, 600)
    with pytest.raises(ZeroDivisionError), Worker(lambda: True, np.inf) as worker:
        worker.call(operator.truediv, 1, 0)


def test_a_worker_keeps_an_object_and_can_return_none(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path("somewhere"), None])
    with Worker(lambda: True, np.inf) as worker:
        kept = worker.build(list, (1, 2))
        assert kept.append(3) is None
        assert kept.copy() == [1, 2, 3]


@pytest.mark.skipif(os.name != "posix", reason="the launcher is a shell script")
def test_the_process_behind_a_launcher_is_watched_and_ended(tmp_path, monkeypatch):
    launcher = tmp_path / "launcher"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    with Worker(lambda: True, 3e8) as worker:
        real = psutil.Process(worker.call(os.getpid))
        assert real.ppid() != os.getpid()
        # The sum holds the interpreter's lock, so the worker cannot notice that its caller left.
        with pytest.raises(MemoryError):
            worker.call(exec, "held = b'x' * 400_000_000; sum(range(10**10))", {})
    psutil.wait_procs([real], timeout=0.5)
    assert not real.is_running() or real.status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("has_rslab", [True, False])
def test_no_long_step_of_a_large_factorization_runs_where_it_cannot_be_stopped(
    monkeypatch, has_rslab
):
    monkeypatch.setattr(rslab_solvers, "is_available", lambda: has_rslab)
    monkeypatch.setattr(pattern, "pivot_rows", pytest.fail)
    monkeypatch.setattr(guard.ThisProcess, "build", pytest.fail)
    A, reports = synthetic.three_per_column(120_000, 120_000), []

    def progress(report):
        reports.append(report.phase)
        # Only a call that is under way, in a worker, reports this phase again and again.
        return reports[-4:] == ["ordering"] * 4

    result = estimate(A, method="factorization", progress=progress)
    assert (result.status, result.limit) == ("unfinished", "interrupt")


@pytest.fixture
def needs_workers(tmp_path, monkeypatch):
    """Return a call that reads an HDF5 file and factors its matrix, each by way of a worker."""
    monkeypatch.setattr(guard, "_TRIVIAL", Cost(0, 5e7))
    monkeypatch.setattr(guard, "_LONGEST_IN_PROCESS", 0)
    with h5py.File(tmp_path / "A.h5", "w") as file:
        file["A"] = np.diag([1.0, 2.0, 8.0])
    return lambda: estimate(load_matrix(tmp_path / "A.h5"), method="dense").kappa


@pytest.mark.filterwarnings("error")
def test_a_banner_at_start_up_does_not_reach_the_replies(tmp_path, monkeypatch, needs_workers):
    banner = "print('Welcome to the cluster', flush=True); print('no newline', end='', flush=True)"
    (tmp_path / "sitecustomize.py").write_text(f"{banner}; print('left in the buffer')")
    monkeypatch.syspath_prepend(tmp_path)
    assert needs_workers() == pytest.approx(8)


@pytest.mark.parametrize("executable", [None, "", "absent", shutil.which("echo")])
def test_where_no_python_can_be_started_the_work_is_done_here(
    monkeypatch, needs_workers, executable
):
    monkeypatch.setattr(sys, "executable", executable)
    with pytest.warns(MatrixWarning, match="No worker process.*sys.executable"):
        assert needs_workers() == pytest.approx(8)
