"""The factorization method: σmax by the bracket, and σmin through a factorization."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from condest_core.arrays import Array
from condest_core.direct import guard, routes, solvers
from condest_core.direct.cost import Cost, qr_cost
from condest_core.direct.routes import Route
from condest_core.methods.bracket import Bracket
from condest_core.methods.inverse import bound_smallest
from condest_core.methods.search import Search
from condest_core.terms import Limit


class Factorization:
    """Offers the routes that fit in memory, cheapest first, and follows them."""

    def __init__(self, search: Search, bracket: Bracket) -> None:
        self._search, self._bracket = search, bracket

    def run(self) -> None:
        """Follow one route after another until the search is over."""
        search = self._search
        search.begin("factorization")
        for route in self.routes():
            self.follow(route)
        if not search.over:
            cost = qr_cost(search.operator)
            too_large = cost.memory > guard.memory_budget(cost.memory)
            search.monitor.stop(Limit.MEMORY if too_large else Limit.PRECISION)

    def routes(self) -> Iterator[Route]:
        search, operator = self._search, self._search.operator
        self._bracket.close_top(0.45 * search.rtol)
        if search.over:
            return
        A, sigma_max = operator.scaled(), search.sigma_max
        dense = routes.triangular(operator, A, sigma_max)
        memory = guard.memory_budget()
        dense_seconds = dense.worst.seconds if dense.worst.memory <= memory else math.inf
        square = operator.rows == operator.columns
        plans = (routes.definite, routes.square) if square else (routes.normal,)
        for plan in (*plans, routes.augmented) if operator.is_sparse else ():
            if search.over or not search.report("ordering"):
                return
            with suppress(guard.Abandoned, MemoryError):
                route = plan(A, sigma_max, self._order, memory)
                if route is None:
                    continue
                if route.likely.memory > memory or route.likely.seconds > dense_seconds:
                    # The later routes would fill in further still.
                    break
                yield route
        if not search.over and math.isfinite(dense_seconds):
            yield dense

    def follow(self, route: Route, patience: float = math.inf) -> None:
        """Factor and bound σmin, giving up on a factorization after `patience` seconds."""
        search, monitor = self._search, self._search.monitor
        search.begin("factorization")
        phase, deadline = "factoring", monitor.seconds + patience

        def go_on() -> bool:
            return search.report(phase) and monitor.seconds < deadline

        if not go_on():
            return
        with (
            suppress(guard.Abandoned, MemoryError),
            guard.caller(route.worst, monitor.seconds_left, go_on) as call,
        ):
            try:
                solve = call(route.factor, route.matrix)
            except (RuntimeError, SystemError):
                # SuperLU met a pivot that it cannot use, or outgrew its 32-bit indices.
                return
            phase, deadline = "inverting", math.inf
            bound_smallest(search, route, solve)

    def _order(self, pattern: Any, ordering: str) -> Array:
        # Ordering takes about 1 µs an entry on a mesh, and several times that on an expander.
        worst = Cost(5e-6 * pattern.nnz, 100 * pattern.nnz)
        search = self._search
        with guard.caller(
            worst, search.monitor.seconds_left, lambda: search.report("ordering")
        ) as call:
            order: Array = call(solvers.column_order, pattern, ordering)
        return order
