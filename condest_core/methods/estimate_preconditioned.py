"""`estimate_preconditioned`: the ratio that governs preconditioned CG."""

import math
from typing import NoReturn

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from condest_core.arrays import Array, MatrixLike, PreconditionerLike
from condest_core.distributed.entry import collective, monitor_for
from condest_core.errors import Breakdown, MatrixError
from condest_core.krylov.basis import storing_collector
from condest_core.krylov.preconditioned_lanczos import PreconditionedEnds, PreconditionedLanczos
from condest_core.methods.estimate import (
    DEFAULT_MAX_ITERATIONS,
    check_that_it_can_be_bounded,
    checked_options,
)
from condest_core.methods.krylov_run import KrylovRun
from condest_core.operators.wrap import as_complex_operator, as_operator
from condest_core.preconditioners.given import has_complex_values
from condest_core.preconditioners.named import preconditioner_for
from condest_core.preconditioners.product import PreconditionedOperator, SkewBound
from condest_core.result import PreconditionedEstimate
from condest_core.search.monitor import ProgressCallback
from condest_core.search.scheduler import Forecast, Route, settle
from condest_core.search.search import Search
from condest_core.terms import End, Limit, Status
from condest_core.wording.notebook_progress import shows_progress

# A step is dear, so the basis is stored for this many of them if it fits in this many numbers.
_STORED_STEPS, _STORED_NUMBERS = 128, 2**24
# A step is taken to cost this many products with A.
_PRODUCTS_A_STEP = 4
# The Ritz values are those of at most this many steps.
_MOST_RITZ_VALUES = 1000
# The steps of inverse iteration that seek a null vector: before the run, and after one that fails.
_FIRST_NULL_STEPS, _MOST_NULL_STEPS = 1, 20
# Before the run, λmin is overrated. So the asymmetry is bounded this much more tightly.
_EARLY_SHARE = 0.1


@shows_progress
@collective
def estimate_preconditioned(
    A: MatrixLike,
    M: PreconditionerLike,
    *,
    rtol: float = 0.01,
    failure_probability: float = 1e-3,
    seed: int = 0,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> PreconditionedEstimate:
    """Return λmax/λmin of MA, between a certified lower bound and a probable upper one.

    That ratio governs preconditioned CG, and the result's `cg_steps()` says how many steps it
    guarantees. It is not κ₂(MA).

    Args:
        A: A Hermitian, definite matrix, LinearOperator or PETSc `Mat`.
        M: "jacobi", "ssor" or "amg". Or something like A⁻¹ that is linear, Hermitian and definite,
            in any form that `estimate` takes as its `preconditioner`.
        rtol: Stop once the interval is this narrow.
        failure_probability: The most chance that the upper bound is too low.
        seed, max_iterations, time_limit, progress: As for `estimate`.
    """
    rtol, risk, max_iterations = checked_options(rtol, failure_probability, max_iterations)
    check_that_it_can_be_bounded(risk)
    monitor = monitor_for(A, progress, time_limit, max_iterations or DEFAULT_MAX_ITERATIONS)
    operator = as_operator(A, may_be_hermitian=True)
    if operator.hermitian is not None and has_complex_values(M, operator):
        operator = as_complex_operator(A)
    if operator.hermitian is None:
        _refuse("is not Hermitian")
    try:
        product = PreconditionedOperator(
            operator, operator.hermitian, preconditioner_for(M, operator)
        )
    except Breakdown as reason:
        raise MatrixError(f"CG cannot use this preconditioner: {reason}.") from None
    search = Search(
        product, monitor, rtol=rtol, failure_probability=risk, seed=seed, method="lanczos"
    )
    basis = _run(search)
    steps = min(basis.steps, _MOST_RITZ_VALUES)
    ritz = (
        eigvalsh_tridiagonal(basis.alpha[:steps], basis.beta[: steps - 1]) if steps else np.zeros(0)
    )
    return PreconditionedEstimate(
        **vars(search.result()),
        preconditioner=M if isinstance(M, str) else "given",
        ritz_values=np.sort(np.abs(ritz)) * float(product.unit),
    )


def _refuse(fault: str) -> NoReturn:
    raise MatrixError(
        f"The matrix {fault}, so CG cannot solve with it. For its κ₂ with the help of a "
        "preconditioner, call estimate(A, preconditioner=M)."
    )


def _run(search: Search[PreconditionedOperator]) -> PreconditionedLanczos:
    product = search.operator
    part, budget = product.part, search.budget
    stored = min(_STORED_STEPS, _STORED_NUMBERS // part.space.total_size)
    start = part.space.pack(search.start.unit)
    basis = PreconditionedLanczos(
        part.product, product.M, part.space, start, storing_collector(part.space, stored)
    )
    is_singular = _offer_null_vector(search, search.start.unit, _FIRST_NULL_STEPS)
    skew = SkewBound(product, search.draw(), budget.fresh_risk().probability)
    if not is_singular:
        _check_asymmetry(search, skew, _EARLY_SHARE)
    ends = PreconditionedEnds(
        basis, search.start_taus(), budget.precision, budget.rounding, skew=skew.value
    )
    # With one route there is nothing to forecast, so any time will do for a step.
    run = KrylovRun(
        search,
        method="lanczos",
        basis=basis,
        ends=ends,
        product_work=_PRODUCTS_A_STEP * part.work,
        step_seconds=1.0,
    )
    route = Route(
        name="preconditioned Lanczos",
        methods=(),
        family="recurrence",
        takes=PreconditionedOperator,
        applies=lambda _: True,
        cost=lambda _: Forecast(0.0),
        run=lambda _: run.stages(),
    )
    if not is_singular:
        settle(search, [route])
    if search.monitor.limit is Limit.PRECISION and basis.steps:
        weights = ends.weights(End.SMALLEST, 0.0, 0.0, basis.steps)
        (ritz_vector,) = basis.combine([weights], lambda: True)
        _offer_null_vector(search, part.space.unpack(ritz_vector), _MOST_NULL_STEPS)
    if not part.may_be_definite:
        _refuse("has eigenvalues of both signs")
    if search.bounds.status is not Status.RANK_DEFICIENT:
        if basis.steps and ends.is_clearly_indefinite:
            _refuse("has eigenvalues of both signs")
        _check_asymmetry(search, skew)
    return basis


def _offer_null_vector(search: Search[PreconditionedOperator], vector: Array, steps: int) -> bool:
    """Run inverse iteration, and return whether it finds that A is singular.

    A good M magnifies a null vector so much that rounding gives its eigenvalue any size or sign.
    """
    product = search.operator
    for _ in range(steps):
        vector = product.iterated(vector)
        if product.is_null(vector):
            # One more step removes what is left of the other directions.
            search.bounds.offer(product.iterated(vector))
            search.bounds.offer(vector)
            return True
    return False


def _check_asymmetry(
    search: Search[PreconditionedOperator], skew: SkewBound, share: float = 1.0
) -> None:
    """Refuse a skew part that could move λmin by more than the interval's width.

    Its effect on the eigenvalues is of second order. The bound is narrowed to this share of what
    is harmless, if it can be.
    """
    bounds, budget = search.bounds, search.budget
    harmless = max(
        math.sqrt(min(budget.tolerance(bounds.kappa), 1.0) / 2) * bounds.sigma_min,
        budget.rounding * bounds.sigma_max,
    )
    skew.narrow(share * harmless)
    if skew.value > harmless:
        raise MatrixError(
            "The matrix is not quite Hermitian, and with this preconditioner its asymmetry counts: "
            f"it may move an eigenvalue of MA by {skew.value / bounds.sigma_min:.2g} times λmin, "
            "so CG may fail. If the asymmetry is only rounding, pass (A + Aᴴ)/2."
        )
