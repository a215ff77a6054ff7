"""Tries the usual preconditioners on a definite matrix: the ratio, and what CG really takes."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from condest_app.wording.solvers import PRECONDITIONER_TITLES, capitalized
from condest_core import (
    Limit,
    MatrixError,
    PreconditionedEstimate,
    Progress,
    estimate_preconditioned,
    randomness,
)
from condest_core.arrays import Array, PreconditionerLike
from condest_core.matrices import Matrix
from condest_core.methods.estimate import DEFAULT_MAX_ITERATIONS
from condest_core.operators.wrap import as_operator
from condest_core.preconditioners.named import preconditioner_for
from condest_core.result import CG_TOLERANCE
from condest_core.search.monitor import Monitor

TITLES = {"none": "None"} | {
    name: capitalized(title) for name, title in PRECONDITIONER_TITLES.items()
}
# For each estimate, and for each run of CG.
_SECONDS = 20


class Tried(NamedTuple):
    title: str
    # None if the preconditioner could not be made, with the reason in `failure`.
    result: PreconditionedEstimate | None
    cg_steps: int = 0
    has_converged: bool = False
    failure: str = ""


def try_preconditioners(A: Matrix, progress: Callable[[Progress], bool]) -> Iterator[Tried]:
    """Yield each of `TITLES` in turn. A stop ends the trial, without the one it cut short."""
    for name, title in TITLES.items():
        M = np.copy if name == "none" else name
        try:
            result = estimate_preconditioned(A, M, time_limit=_SECONDS, progress=progress)
        except MatrixError as error:
            yield Tried(title, None, failure=str(error))
            continue
        if result.limit is Limit.INTERRUPT:
            return
        monitor = Monitor(progress, _SECONDS)
        steps, has_converged = _cg_steps(A, M, monitor)
        if monitor.limit is Limit.INTERRUPT:
            return
        yield Tried(title, result, steps, has_converged)


class _Ended(Exception):
    """SciPy's CG has no other way to stop on a measure of our own."""


def _cg_steps(A: Matrix, M: PreconditionerLike, monitor: Monitor) -> tuple[int, bool]:
    """Solve for a random solution, until the error's A-norm has shrunk as the guarantee says."""
    from scipy.sparse.linalg import LinearOperator, cg

    operator = as_operator(A)
    K = operator.entries()
    K = K * np.sign(K.diagonal().real.sum())
    solution = randomness.generator(0).standard_normal(K.shape[0]).astype(K.dtype)

    def energy(error: Array) -> float:
        return float(np.vdot(error, K @ error).real)

    goal, has_converged = CG_TOLERANCE**2 * energy(solution), False

    def watch(x: Array) -> None:
        nonlocal has_converged
        monitor.count(1)
        has_converged = energy(solution - x) <= goal
        if has_converged or not monitor.report("lanczos", "running CG", 1.0):
            raise _Ended

    applied = LinearOperator(K.shape, preconditioner_for(M, operator).apply, dtype=K.dtype)
    with suppress(_Ended), np.errstate(all="ignore"):
        cg(K, K @ solution, M=applied, rtol=0, maxiter=DEFAULT_MAX_ITERATIONS, callback=watch)
    return monitor.iterations, has_converged
