"""The dense method: LAPACK's SVD. It needs no kernels, so a small matrix never waits for Numba."""

from condest_core.direct import guard, lapack
from condest_core.direct.cost import svd_cost
from condest_core.operators.operator import Operator
from condest_core.search.bounds import OuterBound
from condest_core.search.scheduler import Forecast, Route, Stages
from condest_core.search.search import Search
from condest_core.terms import End, Limit

# A product with a LinearOperator is assumed to take this long for each row, and this long a call.
_SECONDS_PER_ROW, _SECONDS_PER_CALL = 3e-8, 3e-5
# An SVD this quick beats setting up anything else.
_QUICK_SECONDS = 0.004


def is_quickest(operator: Operator) -> bool:
    """Return whether the matrix is so small that no other route is worth a look."""
    return svd_cost(operator).seconds < _QUICK_SECONDS


def _cost(search: Search[Operator]) -> Forecast:
    operator = search.operator
    seconds, memory = svd_cost(operator)
    if not operator.has_entries:
        seconds += operator.columns * (_SECONDS_PER_ROW * operator.rows + _SECONDS_PER_CALL)
    return Forecast(seconds, memory)


def _run(search: Search[Operator]) -> Stages:
    yield _cost(search)
    search.begin("dense")

    def go_on() -> bool:
        return search.report("decomposing")

    if not go_on():
        return None
    A = search.operator.entries(go_on)
    with guard.host_for(svd_cost(search.operator), search.monitor, go_on) as host:
        found = host.call(lapack.svd_ends, A, search.start.unit)
    largest, smallest = search.bounds.offer(found.v_max), search.bounds.offer(found.v_min)
    # How far a certificate passes its singular value is a measure of the SVD's error.
    for end, value, error in (
        (End.LARGEST, max(found.sigma_max, largest), max(largest - found.sigma_max, 0.0)),
        (End.SMALLEST, min(found.sigma_min, smallest), max(found.sigma_min - smallest, 0.0)),
    ):
        search.bounds.claim(OuterBound(source="dense", end=end, value=value, error=error, risks=()))
    return Limit.PRECISION


# It also stands behind QR, whose measured error overrates a large cluster near the rounding level.
SVD = Route(
    name="dense SVD",
    methods=("dense", "factorization"),
    family="dense",
    takes=Operator,
    applies=lambda search: search.operator.processes.count == 1,
    cost=_cost,
    run=_run,
)
