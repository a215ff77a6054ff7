"""One measurement on a PETSc matrix, under `mpiexec`. Process 0 prints it as JSON.

Its arguments are the measurement, the matrix's file, and the method or solver.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import psutil
from mpi4py import MPI
from petsc4py import PETSc

from condest_core import Progress, estimate
from condest_core.distributed.communicator import Communicator
from condest_core.distributed.petsc_file import read_in_parallel
from condest_core.preconditioners import gamg

_WORLD = MPI.COMM_WORLD
# A step's products with A and with its transpose, its norms and its inner products.
_BARE_STEPS = {"lanczos": (1, 0, 1, 1), "bracket": (1, 1, 2, 0), "sieve": (2, 1, 5, 0)}
_TIMED_STEPS, _BARE_REPEATS = 250, 4
# SLEPc stops when a residual is this share of its eigenvalue, which puts that within 1%.
_SLEPC_TOLERANCE = 0.01


def _seconds(call: Callable[[], object]) -> float:
    _WORLD.Barrier()
    started = time.perf_counter()
    call()
    _WORLD.Barrier()
    return time.perf_counter() - started


def step(A: Any, method: str) -> dict[str, float]:
    """Time our steps, and between them PETSc's bare products and norms."""
    x, y = A.createVecs()
    x.setRandom()
    forwards, backwards, norms, dots = _BARE_STEPS[method]

    def bare_steps() -> None:
        for _ in range(_BARE_REPEATS):
            for multiply in [A.mult] * forwards + [A.multTranspose] * backwards:
                multiply(x, y)
            for _ in range(norms):
                # PETSc would otherwise give the norm that it remembers.
                y.stateIncrease()
                y.norm()
            for _ in range(dots):
                x.dot(y)

    ours: list[float] = []
    bare: list[float] = []
    last = 0, 0.0

    def compare(report: Progress) -> None:
        nonlocal last
        steps_before, resumed = last
        if report.phase in ("bracketing", "sieving") and 0 < steps_before < report.iterations:
            ours.append((time.perf_counter() - resumed) / (report.iterations - steps_before))
            bare.append(_seconds(bare_steps) / _BARE_REPEATS)
        last = report.iterations, time.perf_counter()

    estimate(A, method=method, max_iterations=_TIMED_STEPS, progress=compare)
    return {"ours": median(ours), "bare": median(bare)}


def reduction(_: Any, __: str) -> dict[str, float]:
    with Communicator(_WORLD) as processes:
        repeats = 20_000
        return {
            "seconds": _seconds(lambda: [processes.summed([1.0]) for _ in range(repeats)]) / repeats
        }


def ours(A: Any, method: str) -> dict[str, Any]:
    results = []
    seconds = _seconds(lambda: results.append(estimate(A, method=method)))
    return {"seconds": seconds} | results[0].to_dict()


def slepc(A: Any, solver: str) -> dict[str, float]:
    """Find the largest eigenvalue by Krylov–Schur, and the smallest by this solver."""
    from slepc4py import SLEPc

    def eigenvalue(which: Any, kind: str) -> float:
        eps = SLEPc.EPS().create()
        eps.setOperators(A)
        eps.setProblemType(SLEPc.EPS.ProblemType.HEP)
        eps.setWhichEigenpairs(which)
        eps.setTolerances(_SLEPC_TOLERANCE, max_it=10**6)
        if kind == "lobpcg":
            eps.setType(kind)
            eps.setLOBPCGBlockSize(1)
            # It gets the same multigrid as we use.
            for name, value in gamg.OPTIONS.items():
                PETSc.Options()[f"st_{name}"] = value
            eps.getST().getKSP().setType("preonly")
            eps.getST().getKSP().getPC().setType("gamg")
            eps.setFromOptions()
        eps.solve()
        return float(eps.getEigenvalue(0).real)

    ends: list[float] = []
    which = SLEPc.EPS.Which
    wanted = (which.LARGEST_REAL, "krylovschur"), (which.SMALLEST_REAL, solver)
    seconds = _seconds(lambda: ends.extend(eigenvalue(*each) for each in wanted))
    return {"seconds": seconds, "kappa": ends[0] / ends[1]}


def main(measurement: str, file: str, choice: str) -> None:
    # A run on a small matrix loads the libraries and the kernels, which then do not count.
    small = PETSc.Mat().createAIJ((3000, 3000), nnz=1)
    diagonal = small.createVecLeft()
    diagonal.setRandom()
    diagonal.shift(0.1)
    small.setDiagonal(diagonal)
    for method in ("lanczos", "preconditioned", "bracket", "sieve"):
        estimate(small, method=method)
    resident_before = psutil.Process().memory_info().rss
    measure = {"step": step, "reduction": reduction, "ours": ours, "slepc": slepc}[measurement]
    found = measure(read_in_parallel(file, None, None).matrix, choice)
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    found["bytes"] = _WORLD.allreduce(peak - resident_before, MPI.MAX)
    if _WORLD.rank == 0:
        print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
