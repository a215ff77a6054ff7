"""`estimate` on PETSc matrices, against PETSc's bare products and against SLEPc."""

import json
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.sparse as sp

import synthetic
from benchmarks.mpi import mpiexec
from benchmarks.timing import Row, at_most, faster, times

_MATRIX_MARK = 1211216
_ROUNDS = 3
# SLEPc is stopped at this many times our time, plus the seconds that a job takes to start.
_PATIENCE, _START_SECONDS = 4, 10


def write_binary(A: Any, file: Path) -> Path:
    """Write a real matrix as PETSc's MatView does."""
    A = sp.csr_array(A)
    with file.open("wb") as stream:
        for integers in ([_MATRIX_MARK, *A.shape, A.nnz], np.diff(A.indptr), A.indices):
            np.asarray(integers, ">i4").tofile(stream)
        A.data.astype(">f8").tofile(stream)
    return file


def _job(processes: int, *arguments: object, seconds: int = 900) -> dict[str, Any]:
    """Return what the job measured, which is nothing if it ran out of time."""
    command = sys.executable, "-m", "benchmarks.petsc_job", *arguments
    job = mpiexec(processes, command, seconds)
    if job.returncode and "time limit" not in job.stdout + job.stderr:
        raise RuntimeError(job.stderr)
    return {} if job.returncode else dict(json.loads(job.stdout))


def _steps(file: Path) -> Iterator[Row]:
    for method in ("lanczos", "bracket", "sieve"):
        one, two = (_job(processes, "step", file, method) for processes in (1, 2))
        for where, run in (("one process", one), ("two", two)):
            what = f"A step of `{method}` ÷ bare products and norms, on {where}"
            yield at_most(what, run["ours"] / run["bare"], 1.2, times(run["ours"], run["bare"]))
        speed_up, of_bare = (one[side] / two[side] for side in ("ours", "bare"))
        measured = f"{speed_up / of_bare:.0%} ({speed_up:.2f}× against {of_bare:.2f}×)"
        what = "Its speed-up on two, as a share of theirs"
        yield Row(what, measured, "≥ 85%", speed_up >= 0.85 * of_bare)
        sizes = f"{two['bytes'] / 1e6:.0f} against {one['bytes'] / 1e6:.0f} MB"
        yield at_most(
            "A process's memory, on two ÷ on one", two["bytes"] / one["bytes"], 0.6, sizes
        )
    yield Row("One sum over two processes", times(_job(2, "reduction", file, "")["seconds"]))


def _against_slepc(name: str, file: Path) -> Iterator[Row]:
    runs = [_job(2, "ours", file, "auto") for _ in range(_ROUNDS)]
    seconds, result = median(run["seconds"] for run in runs), runs[0]
    interval = f"κ from {result['kappa']:.5g} to {float(result['kappa_upper']):.5g}"
    yield Row(f"{name}, by `{result['method']}`", f"{times(seconds)}; {interval}")
    limit = int(_PATIENCE * seconds + _START_SECONDS)
    for solver in ("krylovschur", "lobpcg"):
        what = f"Against SLEPc's `{solver}`"
        if not (first := _job(2, "slepc", file, solver, seconds=limit)):
            yield Row(what, f"over {_PATIENCE}× faster", "≥ 1×", True)
            continue
        more = [_job(2, "slepc", file, solver) for _ in range(_ROUNDS - 1)]
        theirs = median(run["seconds"] for run in (first, *more))
        yield faster(f"{what}, which gives {first['kappa']:.5g}", seconds, theirs, 1)


def distributed() -> Iterator[Row]:
    if not find_spec("slepc4py"):
        yield Row("PETSc", "skipped; `bash .ci/install-petsc slepc` installs it")
        return
    with tempfile.TemporaryDirectory() as folder:
        poisson, contrast = (
            write_binary(synthetic.gallery(name, size=100), Path(folder, name))
            for name in ("poisson_3d", "high_contrast")
        )
        yield from _steps(poisson)
        yield from _against_slepc("3-D Poisson", poisson)
        yield from _against_slepc("High-contrast diffusion", contrast)
