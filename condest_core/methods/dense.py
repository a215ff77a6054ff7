"""The dense method: LAPACK's SVD."""

import math

from condest_core.direct import guard, solvers
from condest_core.direct.cost import svd_cost
from condest_core.methods.search import Search
from condest_core.terms import Limit


def run(search: Search) -> None:
    """Settle the search by an SVD, unless time or memory runs out."""
    search.begin("dense")
    operator, monitor, cost = search.operator, search.monitor, svd_cost(search.operator)

    def go_on() -> bool:
        return search.report("decomposing")

    if cost.memory > guard.memory_budget(cost.memory):
        monitor.stop(Limit.MEMORY)
    if not go_on() or (A := operator.scaled(go_on)) is None:
        return
    try:
        with guard.caller(cost, monitor.seconds_left, go_on) as call:
            values, vectors = call(solvers.svd_ends, A)
    except (guard.Abandoned, MemoryError):
        # A worker that nobody stopped was killed by the system, which does so for memory.
        monitor.stop(Limit.MEMORY)
        return
    largest, smallest = (search.offer(vector) for vector in vectors.T)
    if not math.isnan(largest + smallest):
        search.sigma_max_upper = max(float(values[0]), largest)
        search.sigma_min_lower = min(float(values[1]), smallest)
