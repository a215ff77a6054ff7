"""Chooses among the methods, and switches between them.

Nobody can tell beforehand how long the bracket will take, but a factorization's cost can be
predicted. So before each costly step the bracket gets a share of that cost, in case it finishes.
"""

import numpy as np

from condest_core.direct import fill, guard
from condest_core.direct.cost import Cost, sparse_cost, svd_cost
from condest_core.direct.routes import is_small
from condest_core.methods import dense
from condest_core.methods.bracket import Bracket
from condest_core.methods.factorization import Factorization
from condest_core.methods.search import Search
from condest_core.terms import Limit

_BRACKET_SHARE = 0.25
# Any factorization has some milliseconds of overhead, so the bracket first gets this much.
_FIRST_STEPS, _FIRST_WORK = 48, 1_500_000
# Ordering a matrix costs about this many steps: on a mesh, and on an expander.
_ORDERING_STEPS = (250, 6000)


def run(search: Search) -> None:
    """Settle the search by whatever is cheapest."""
    operator, bracket = search.operator, Bracket(search)

    def worth_starting(cost: Cost) -> bool:
        """Give the bracket its share of `cost`, then say whether to pay it."""
        if search.over or cost.memory > guard.memory_budget(cost.memory):
            return False
        steps = bracket.steps + _BRACKET_SHARE * cost.seconds / bracket.step_seconds
        if steps >= search.max_iterations:
            # The caller asked for less work than this would take.
            return False
        bracket.run(until=steps)
        return not search.over and cost.seconds < search.monitor.seconds_left

    if operator.has_entries and len(empty := operator.empty_columns()):
        search.begin("bracket")
        search.offer(np.eye(1, operator.columns, empty[0], dtype=search.start.dtype)[0])
        bracket.close_top(search.rtol)
        return
    first = max(_FIRST_STEPS, _FIRST_WORK // operator.products.work)
    bracket.run(until=min(first, search.max_iterations // 2))
    if operator.is_sparse and not is_small(operator.matrix):
        _run_before_ordering(search, bracket)
    if operator.has_entries and not search.over:
        factorization = Factorization(search, bracket)
        for route in factorization.routes():
            if worth_starting(route.likely):
                factorization.follow(route, patience=30 + 20 * route.likely.seconds)
    cost = svd_cost(operator)
    if not operator.has_entries:
        cost = cost._replace(seconds=cost.seconds + operator.columns * bracket.step_seconds)
    if worth_starting(cost):
        dense.run(search)
        if search.monitor.limit is Limit.MEMORY:
            search.monitor.limit = None
    if not search.over:
        bracket.run()
    elif search.monitor.limit:
        bracket.certify()


def _run_before_ordering(search: Search, bracket: Bracket) -> None:
    least, most = (min(steps, search.max_iterations // 2) for steps in _ORDERING_STEPS)
    if not search.over:
        bracket.run(until=least)
    if not search.over:
        width = fill.front_width(search.operator.matrix)
        separator = sparse_cost(width**2, width**3, search.operator.is_complex)
        share = separator.seconds / 50 / bracket.step_seconds
        bracket.run(until=min(most, share))
        if bracket.bounded and not search.over:
            bracket.run(until=min(10 * most, share))
