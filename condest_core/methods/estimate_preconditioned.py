"""`estimate_preconditioned`: the ratio that governs preconditioned CG."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from condest_core.arrays import Array, MatrixLike, PreconditionerLike, divided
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
from condest_core.operators.operator import Certificate, Certifier, Operator, RandomVector
from condest_core.operators.products import FunctionProduct, HermitianPart
from condest_core.operators.wrap import as_operator
from condest_core.preconditioners.given import Probed
from condest_core.preconditioners.named import preconditioner_for
from condest_core.result import PreconditionedEstimate
from condest_core.search.monitor import ProgressCallback
from condest_core.search.scheduler import Forecast, Route, settle
from condest_core.search.search import Search
from condest_core.wording.notebook_progress import shows_progress

# A step is dear, so the basis is stored for this many of them if it fits in this many numbers.
_STORED_STEPS, _STORED_NUMBERS = 128, 2**24
# A step is taken to cost this many products with A.
_PRODUCTS_A_STEP = 4
# The Ritz values are those of at most this many steps.
_MOST_RITZ_VALUES = 1000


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
    if operator.hermitian is None:
        _refuse("is not Hermitian")
    try:
        product = _Preconditioned(operator, operator.hermitian, preconditioner_for(M, operator))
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


def _run(search: "Search[_Preconditioned]") -> PreconditionedLanczos:
    product = search.operator
    part, budget = product.part, search.budget
    stored = min(_STORED_STEPS, _STORED_NUMBERS // part.space.total_size)
    start = part.space.pack(search.start.unit)
    basis = PreconditionedLanczos(
        part.product, product.M, part.space, start, storing_collector(part.space, stored)
    )
    ends = PreconditionedEnds(basis, search.start_taus(), budget.precision, budget.rounding)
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
        takes=_Preconditioned,
        applies=lambda _: True,
        cost=lambda _: Forecast(0.0),
        run=lambda _: run.stages(),
    )
    settle(search, [route])
    if not part.may_be_definite or (basis.steps and ends.is_clearly_indefinite):
        _refuse("has eigenvalues of both signs")
    return basis


class _Preconditioned(Certifier):
    """MA, as far as a search needs it. Its eigenvalues stand where the singular values would."""

    def __init__(self, A: Operator, part: HermitianPart, M: Probed) -> None:
        super().__init__(A.given_shape)
        self.tally, self.processes, self.unit = A.tally, A.processes, A.unit * abs(M.divisor)
        self._A, self._noise, self.part = A, M.noise, part
        self.M = FunctionProduct(A.counted(M.apply, 1), part.space, part.space)

    @cached_property
    def rounding(self) -> float:
        return max(self._A.rounding, self._noise)

    def random_vectors(self, seed: int) -> Iterator[RandomVector]:
        return self._A.random_vectors(seed)

    def exported(self, vector: Array) -> Any:
        return self._A.exported(vector)

    def certify(self, vector: Array) -> Certificate | None:
        """(Av)ᴴM(Av)/vᴴAv is a Rayleigh quotient of MA, and needs no inverse of M."""
        length, space = self.processes.norm(vector), self.part.space
        if not 0 < length < math.inf:
            return None
        unit, image = divided(vector, length), space.zeros()
        energy = self.part.product.multiply_add_dot(space.pack(unit), 1.0, image, 0.0)
        weighted = self.M.multiply_add_dot(image, 1.0, space.zeros(), 0.0)
        return Certificate(abs(weighted / energy) if energy else 0.0, unit)
