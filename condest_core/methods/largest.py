"""Bounds σmax for the routes whose own work is on σmin."""

from condest_core.methods.bracket import Bracket
from condest_core.methods.krylov_run import KrylovRun
from condest_core.methods.lanczos import Lanczos
from condest_core.operators.operator import Operator
from condest_core.result import ratio
from condest_core.search.search import Search
from condest_core.terms import End

# Up to this many columns, the bracket's compiled batches are quicker than Lanczos's single steps.
_FEW_COLUMNS = 1500
# Where σmin's bound leaves less room than was planned, σmax's is narrowed by this factor.
_SECOND_NARROWING = 8


def uses_lanczos(search: Search[Operator]) -> bool:
    """Return whether Lanczos, and not the bracket, is this search's first recurrence."""
    operator = search.operator
    if search.asked_for == "bracket":
        return False
    is_needed = (
        search.asked_for in ("lanczos", "preconditioned") or search.preconditioner is not None
    )
    is_quicker = operator.columns > _FEW_COLUMNS or not operator.has_entries
    return (is_needed or is_quicker) and operator.hermitian is not None


def first_recurrence(search: Search[Operator]) -> KrylovRun:
    return search.shared(Lanczos) if uses_lanczos(search) else search.shared(Bracket)


def bound_largest(search: Search[Operator]) -> None:
    """Bound σmax to its share of the tolerance."""
    first_recurrence(search).bound_largest(search.budget.width(End.LARGEST))


def narrow_largest(search: Search[Operator]) -> None:
    """Narrow the bounds on σmax further, if that alone would settle the search."""
    bounds = search.bounds
    if search.over:
        return
    width = search.budget.width(End.LARGEST) / _SECOND_NARROWING
    reachable = ratio(bounds.sigma_max * (1 + width), bounds.sigma_min_lower)
    if reachable <= bounds.kappa * (1 + search.budget.tolerance(bounds.kappa)):
        first_recurrence(search).bound_largest(width)
