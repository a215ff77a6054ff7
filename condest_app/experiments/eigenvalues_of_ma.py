"""Where the eigenvalues of MA lie, for a preconditioner M and a Hermitian A."""

from dataclasses import dataclass, field

import numpy as np

from condest_core import MatrixError, Status, estimate_preconditioned
from condest_core.arrays import Floats, PreconditionerLike
from condest_core.errors import Breakdown
from condest_core.matrices import Matrix
from condest_core.operators.operator import Operator
from condest_core.operators.wrap import as_operator
from condest_core.preconditioners.named import preconditioner_for
from condest_core.search.monitor import ProgressCallback
from condest_core.terms import RANK_DEFICIENT_KAPPA

# Up to this order, M is formed and all the eigenvalues are computed. That takes a few seconds.
_MOST_DENSE_ORDER = 1200
_LANCZOS_SECONDS = 30


@dataclass(frozen=True, eq=False)
class EigenvaluesOfMA:
    """`values` ascend in size, and are Ritz values unless `exact`. `note` says why there are none.

    `kappa_upper` bounds λmax/λmin from above, if MA is definite and a bound is known.
    """

    values: Floats = field(default_factory=lambda: np.zeros(0))
    exact: bool = False
    kappa_upper: float | None = None
    note: str = ""


def eigenvalues_of_ma(
    A: Matrix,
    M: PreconditionerLike,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> EigenvaluesOfMA:
    try:
        operator = as_operator(A, may_be_hermitian=True)
        is_small = operator.has_entries and operator.columns <= _MOST_DENSE_ORDER
        if is_small and operator.hermitian is not None:
            return _all_of_them(operator, M)
        seconds = _LANCZOS_SECONDS if time_limit is None else time_limit
        found = estimate_preconditioned(A, M, time_limit=seconds, progress=progress)
    except (MatrixError, Breakdown):
        # MINRES and the caller's solver can run where Lanczos on a definite MA cannot.
        return EigenvaluesOfMA(note="Not estimated: that needs a definite A and M")
    if found.status is Status.RANK_DEFICIENT:
        return EigenvaluesOfMA(note="Not estimated: A is singular")
    if found.status is not Status.CONVERGED:
        return EigenvaluesOfMA(found.ritz_values, note="Cut short: λmin may be lower")
    return EigenvaluesOfMA(found.ritz_values, kappa_upper=found.kappa_upper)


def _all_of_them(operator: Operator, M: PreconditionerLike) -> EigenvaluesOfMA:
    """With M = CCᴴ, MA is similar to the Hermitian CᴴAC."""
    probed, A = preconditioner_for(M, operator), operator.entries()
    dense = np.array([probed.apply(column) for column in np.eye(A.shape[0], dtype=A.dtype)]).T
    weights, vectors = np.linalg.eigh((dense + dense.conj().T) / 2)
    if weights[0] < -weights[-1] / RANK_DEFICIENT_KAPPA:
        raise Breakdown("it is not definite")
    C = vectors * np.sqrt(weights.clip(0))
    values = np.linalg.eigvalsh(C.conj().T @ (A @ C)) * (operator.unit * probed.divisor)
    values = values[np.argsort(np.abs(values))]
    sizes = np.abs(values)
    is_definite = (values * np.sign(values[-1]) > sizes[-1] / RANK_DEFICIENT_KAPPA).all()
    return EigenvaluesOfMA(values, True, float(sizes[-1] / sizes[0]) if is_definite else None)
