"""One call of `estimate`: the pieces that every route works with."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Final, Generic, Self, TypeVar

from condest_core import randomness
from condest_core.operators.operator import Certifier, RandomVector
from condest_core.result import Estimate
from condest_core.search.bounds import Bounds
from condest_core.search.budget import Budget
from condest_core.search.monitor import Monitor
from condest_core.terms import End, Limit, Status

if TYPE_CHECKING:
    from condest_core.direct.inverses import Inverse
    from condest_core.preconditioners.given import Preconditioner, Solver

T = TypeVar("T")
# The kind of operator. Code that needs its entries, say, takes a `Search[StoredOperator]`.
Kind = TypeVar("Kind", bound=Certifier, covariant=True)


class Search(Generic[Kind]):
    """Holds the operator, the budget, the bounds and the monitor, and says what has run.

    Every recurrence on A itself begins at `start`. So all of their outer bounds hold if that vector
    has a large enough component along the two extreme singular vectors, and trying several costs no
    probability.
    """

    def __init__(
        self,
        operator: Kind,
        monitor: Monitor,
        *,
        rtol: float,
        failure_probability: float,
        seed: int,
        method: str = "auto",
        preconditioner: "Preconditioner | None" = None,
        solver: "Solver | None" = None,
    ) -> None:
        self.operator: Final = operator
        self.monitor = monitor
        self.asked_for, self.preconditioner = method, preconditioner
        # The caller's rough solver, and why it was of no use if it proves so.
        self.solver, self.solver_flaw = solver, ""
        self.budget = Budget(
            rtol=rtol, failure_probability=failure_probability, rounding=operator.rounding
        )
        self._seed, self._random_vectors = seed, operator.random_vectors(seed)
        self.start = self.draw()
        self.bounds = Bounds(operator, self.budget, self.start.unit)
        self._method, self._best_reported = method, 1.0
        self._tried = [] if method == "auto" else [method]
        self._shared: dict[object, Any] = {}
        # What must be done at the end, if the run is stopped: turning steps into certificates.
        self.last_tasks: list[Callable[[], None]] = []
        # If set, this takes over the inverse that settles the search, and the host it lives in.
        self.keep_inverse: Callable[[Inverse, ExitStack], None] | None = None

    def draw(self) -> RandomVector:
        """Return a random vector that is independent of all before it."""
        return next(self._random_vectors)

    def start_taus(self) -> dict[End, float]:
        """Return the least components that `start` has at each end, but for the budgeted risk."""
        risks = {end: self.budget.start_risk(end).probability for end in End}
        return {end: randomness.least_component(risks[end], self.start.length) for end in End}

    def shared(self, make: Callable[[Self], T]) -> T:
        """Return make(self), made only once, so that one route can resume another's work."""
        if make not in self._shared:
            self._shared[make] = make(self)
        made: T = self._shared[make]
        return made

    def release(self) -> None:
        """Let go of the routes' work. It refers back here, so its memory would otherwise linger."""
        self._shared.clear()
        self.last_tasks.clear()

    def begin(self, method: str) -> None:
        """Put what follows down to this method."""
        self._method = method
        if method not in self._tried:
            self._tried.append(method)

    @property
    def settled(self) -> bool:
        return self.bounds.status is not Status.UNFINISHED

    @property
    def over(self) -> bool:
        return self.monitor.limit is not None or self.settled

    def report(self, phase: str, kappa: float = 1.0) -> bool:
        """Report progress, with a κ that has no certificate yet. Return whether to go on."""
        kappa_upper = self.bounds.kappa_upper
        if self._best_reported > kappa_upper:
            self.retract()
        self._best_reported = max(self._best_reported, kappa)
        best = self.best_kappa
        return self.monitor.report(
            self._method, phase, best, kappa_upper if kappa_upper >= best else math.inf
        )

    @property
    def best_kappa(self) -> float:
        """The largest κ that any route has shown, with a certificate or without."""
        return max(self._best_reported, self.bounds.kappa)

    def retract(self) -> None:
        """Forget the κ that was reported without a certificate, since it has proved false."""
        self._best_reported = 1.0

    def result(self) -> Estimate:
        bounds, operator = self.bounds, self.operator
        return Estimate(
            kappa=bounds.kappa,
            kappa_upper=bounds.kappa_upper,
            sigma_max=operator.unscaled(bounds.sigma_max),
            sigma_min=operator.unscaled(bounds.sigma_min),
            v_max=operator.exported(bounds.largest.vector),
            v_min=operator.exported(bounds.smallest.vector),
            status=bounds.status,
            method=self._method,
            iterations=self.monitor.iterations,
            matvecs=operator.matvecs,
            tried=tuple(self._tried),
            limit=None if self.settled else self.monitor.limit or Limit.PRECISION,
            failure_probability=self.budget.failure_probability,
            shape=operator.given_shape,
            seed=int(self._seed),
        )
