"""Runs routes in turn, always the one that expects to finish soonest.

A route runs in stages, and before each it forecasts what it still needs. Forecasts come from models
and not from a clock, so runs repeat. A route that is not paying raises its forecast, and so gives
way to the next; it is taken up again if that one does no better.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from condest_core.direct import guard
from condest_core.errors import Abandoned, Breakdown
from condest_core.operators.operator import Certifier
from condest_core.search.search import Search
from condest_core.terms import Limit

Kind = TypeVar("Kind", bound=Certifier)

# Memory is scarce too. A route that needs this many bytes counts as twice as slow.
_DEAR_MEMORY = 2e9
# Under a time limit, a route is started while this many times its forecast is still left,
_TIME_MARGIN = 1.5
# provided that a route of unknown length has had this share of its usual chance.
_LEAST_CHANCE = 0.2


class Forecast(NamedTuple):
    """What a route still needs: seconds on a modest processor, and bytes."""

    seconds: float
    memory: float = 0.0
    # True if nobody can tell, so that `seconds` only grows with the time already spent.
    is_guess: bool = False


# The stages end when the route can do no more, and return what stood in its way, if anything.
# They may also raise `Breakdown`, `Abandoned` or MemoryError, which end only that route.
Stages: TypeAlias = Generator[Forecast, None, Limit | None]


@dataclass(frozen=True, kw_only=True)
class Route(Generic[Kind]):
    """One way to bound the spectrum."""

    name: str
    # The values of `method` that permit it, besides "auto".
    methods: tuple[str, ...]
    # The kind of operator that it takes, and what else must hold of one.
    takes: type[Kind]
    applies: Callable[[Search[Kind]], bool]
    # The first forecast, which must itself cost next to nothing.
    cost: Callable[[Search[Kind]], Forecast]
    run: Callable[[Search[Kind]], Stages]
    # A route waits until all that are before it in the table, and of its family, have ended.
    family: str


@dataclass
class _Attempt:
    route: Route[Any]
    forecast: Forecast
    stages: Stages

    @property
    def price(self) -> float:
        return self.forecast.seconds * (1 + self.forecast.memory / _DEAR_MEMORY)


def settle(search: Search[Certifier], routes: Sequence[Route[Any]]) -> None:
    """Run the routes until the search is over, or none can do more."""
    with search.monitor.interruptible(), ExitStack() as stack:
        # Closing a route's stages ends any worker process that it holds.
        attempts = [
            _Attempt(route, route.cost(search), stack.enter_context(closing(route.run(search))))
            for route in routes
            if isinstance(search.operator, route.takes) and route.applies(search)
        ]
        obstacle = _run(search, attempts)
        if not search.over:
            search.monitor.stop(obstacle)
    with search.monitor.interruptible():
        for task in search.last_tasks:
            if not search.settled:
                task()
    search.release()
    search.monitor.raise_callers_error()


def _run(search: Search[Certifier], attempts: list[_Attempt]) -> Limit:
    """Run until the search is over. If all routes end first, return what stopped the last."""
    obstacle = Limit.PRECISION
    while attempts:
        attempt = _choose(search, attempts)
        memory = attempt.forecast.memory
        try:
            if memory > guard.memory_budget(memory):
                raise MemoryError
            attempt.forecast = next(attempt.stages)
        except StopIteration as ending:
            obstacle = ending.value or Limit.PRECISION
            attempts.remove(attempt)
        except Breakdown:
            obstacle = Limit.PRECISION
            attempts.remove(attempt)
        except (MemoryError, Abandoned):
            if search.operator.processes.count > 1:
                # The other processes would not know that this one has changed its route.
                raise
            # A worker that nobody stopped was killed by the system, which does so for memory.
            obstacle = Limit.MEMORY
            attempts.remove(attempt)
            attempt.stages.close()
        if search.over:
            break
    return obstacle


def _choose(search: Search[Certifier], attempts: list[_Attempt]) -> _Attempt:
    heads: dict[str, _Attempt] = {}
    for attempt in attempts:
        heads.setdefault(attempt.route.family, attempt)
    ranked = sorted(heads.values(), key=lambda attempt: attempt.price)
    has_time_for = search.monitor.has_time_for
    feasible = [a for a in ranked if a.forecast.is_guess or has_time_for(a.forecast.seconds)]
    best = (feasible or ranked)[0]
    sure = next((attempt for attempt in feasible if not attempt.forecast.is_guess), None)
    if sure and best.price >= _LEAST_CHANCE * sure.price:
        is_last_moment = not has_time_for(_TIME_MARGIN * sure.forecast.seconds)
        return sure if is_last_moment else best
    return best
