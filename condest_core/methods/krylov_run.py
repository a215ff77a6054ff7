"""Bounds κ₂ from one recurrence on A: steps, checks of the bounds, and certificates."""

import math
from collections.abc import Sequence

from condest_core.arrays import Floats
from condest_core.krylov.basis import Basis
from condest_core.krylov.enclosure import Interval
from condest_core.krylov.ends import Ends
from condest_core.operators.operator import Certifier
from condest_core.result import ratio
from condest_core.search.bounds import OuterBound
from condest_core.search.monitor import Pace
from condest_core.search.scheduler import Forecast, Stages
from condest_core.search.search import Search
from condest_core.terms import RANK_DEFICIENT_KAPPA, End, Limit

# Any other route has some milliseconds of overhead, so a recurrence first gets this many steps, or
# this many seconds if that is more.
_HEAD_START_STEPS, _HEAD_START_SECONDS = 48, 0.0025
# Nobody can tell how long a recurrence will take. It gets this share of the next route's cost, in
# case it finishes first, and all of that cost once the end is in sight.
_SHARE, _SHARE_NEAR_THE_END = 0.2, 1.0
# The end is in sight once there is an upper bound, or once the Ritz values' κ has grown by less
# than the second factor while the steps grew by the first. Until then it grows about as they do.
_STEP_GROWTH, _SETTLED_GROWTH = 1.2, 1.05
# Checking the bounds costs this many multiply-adds, and this many more for each step so far.
_CHECK_WORK, _CHECK_WORK_PER_STEP = 200_000, 400
# The steps between two checks should cost this many times as much as a check.
_STEPS_PER_CHECK_WORK = 10
# But checks are at most this many steps apart, plus this share of the steps so far. That is the
# most by which a run can overshoot its end.
_LONGEST_WAIT, _LONGEST_WAIT_SHARE = 16, 1 / 8
# And they are at least this share of the steps apart, since each check takes a pass over them all.
_SHORTEST_WAIT_SHARE = 1 / 100
# While σmin has no lower bound, σmax is checked only when the run has grown by this factor.
_LARGEST_CHECK_GROWTH = 1.5
# When a certificate falls short of its Ritz value, the run grows by this factor before the next.
_RETRY_GROWTH, _MOST_CERTIFICATIONS = 1.25, 6
# Past this κ the Ritz values show a singular matrix, with a margin for the certificate.
_SINGULAR_KAPPA = 1.5 * RANK_DEFICIENT_KAPPA
# From then on, the run may grow by this factor while the sieved vector catches up.
_SINGULAR_GROWTH = 1.2
# Weighing the sieved vector takes a pass over it, so that is done at most this often.
_WEIGH_EVERY = 16
# A replay of this many steps is allowed however little time is left.
_SHORTEST_REPLAY = 8


class KrylovRun:
    """A resumable run, which `bracket` and `lanczos` make from their own recurrences."""

    def __init__(
        self,
        search: Search[Certifier],
        *,
        method: str,
        basis: Basis,
        ends: Ends,
        product_work: int,
        step_seconds: float,
        matrix_error: float = 0.0,
    ) -> None:
        """`matrix_error` is how far the matrix that the recurrence runs on may be from A."""
        self._search, self._method = search, method
        self._basis, self._ends, self._matrix_error = basis, ends, matrix_error
        self._product_work, self._step_seconds = product_work, step_seconds
        self._pace = Pace()
        # The latest bounds on each end that the run can bound.
        self._intervals: dict[End, Interval] = {}
        self._best_sieved: tuple[float, Floats] | None = None
        self._largest_checked_at = self._weighed_at = self._certified_at = 0
        self._singular_since = math.inf
        # A step and its κ, to judge by whether κ has stopped growing.
        self._milestone, self._has_settled = (0, 0.0), False
        # Set to a list, this collects (step, κ, upper bound) at nearly every step.
        self.history: list[tuple[int, float, float]] | None = None
        search.last_tasks.append(self._certify)

    @property
    def steps(self) -> int:
        return self._basis.steps

    def stages(self) -> Stages:
        """Bound both ends, one check of the bounds at a time."""
        search = self._search
        retry_at, certifications = 0.0, 0
        while True:
            search.begin(self._method)
            self._advance(self._ends_to_check())
            if End.SMALLEST not in self._intervals or search.monitor.limit:
                return None
            if self._basis.exhausted or (self.steps >= retry_at and self._looks_closed()):
                self._certify()
                certifications += 1
                if self._basis.exhausted or certifications == _MOST_CERTIFICATIONS:
                    return Limit.PRECISION
                retry_at = _RETRY_GROWTH * self.steps
            yield self._forecast()

    def bound_largest(self, width: float) -> None:
        """Bound σmax alone, and certify it, to this relative width."""
        bounds = self._search.bounds

        def is_within(inner: float, allowed: float) -> bool:
            return bounds.sigma_max_upper - self._error() <= inner * (1 + allowed)

        # No run can narrow the interval further than rounding widens it.
        width = max(width, self._search.budget.least_width)
        if is_within(bounds.sigma_max, width):
            return
        self._catch_up_on_largest()
        while not is_within(self._sigma_max(), width) and self._advance((End.LARGEST,)):
            pass
        self._offer_ritz_vectors((End.LARGEST,))

    def _ends_to_check(self) -> tuple[End, ...]:
        """Leave σmax out of most checks, until there is a bound on σmin to go with it."""
        smallest = self._intervals.get(End.SMALLEST)
        is_due = self.steps >= _LARGEST_CHECK_GROWTH * self._largest_checked_at
        if is_due or self.history is not None or (smallest and smallest.outer > 0):
            return tuple(End)
        return (End.SMALLEST,)

    def _forecast(self) -> Forecast:
        head_start = max(_HEAD_START_STEPS, _HEAD_START_SECONDS / self._step_seconds)
        if self.steps < min(head_start, self._search.monitor.max_iterations / 2):
            return Forecast(0.0, is_guess=True)
        steps_before, kappa_before = self._milestone
        kappa = ratio(self._sigma_max(), self._intervals[End.SMALLEST].inner)
        if self.steps >= _STEP_GROWTH * steps_before:
            self._has_settled = kappa < _SETTLED_GROWTH * kappa_before
            self._milestone = self.steps, kappa
        is_near_the_end = self._has_settled or self._search.bounds.kappa_upper < math.inf
        share = _SHARE_NEAR_THE_END if is_near_the_end else _SHARE
        # Another route may have shown a far larger κ. The steps grow at least as its square root.
        known = self._search.best_kappa
        growth = math.sqrt(known / kappa) if known > kappa else 1.0
        return Forecast(growth * self.steps * self._step_seconds / share, is_guess=True)

    def _error(self) -> float:
        """Return how far the recurrence's singular values may be from A's."""
        return self._matrix_error + self._search.operator.adjoint_error * self._sigma_max()

    def _sigma_max(self) -> float:
        """Return the best inner bound on σmax, with a certificate or without."""
        ritz = self._intervals.get(End.LARGEST)
        return max(self._search.bounds.sigma_max, ritz.inner if ritz else 0.0)

    def _kappa(self) -> float:
        """Return the κ that certificates from this run should reach."""
        ritz = self._intervals.get(End.SMALLEST)
        sigma_min = min(self._search.bounds.sigma_min, ritz.inner if ritz else math.inf)
        return ratio(self._sigma_max(), sigma_min)

    def _advance(self, ends: Sequence[End]) -> bool:
        """Step to the next check, and update these ends. Return False if no step could be made."""
        search, monitor, basis = self._search, self._search.monitor, self._basis
        before, kappa = self.steps, self._kappa()
        last = before + monitor.grant(self._steps_to_next_check())
        while basis.steps < last and not basis.exhausted:
            if basis.steps > basis.stored:
                monitor.reserve_replay(self._pace)
            if not search.report("bracketing", kappa):
                break
            done = basis.steps
            # The first steps may include compiling, which says nothing about a replay.
            with monitor.timing(self._pace if done else Pace()):
                basis.advance(last - done)
            self._pace.steps = basis.steps
            monitor.count(basis.steps - done)
        if basis.steps:
            self._check(ends)
        return basis.steps > before

    def _steps_to_next_check(self) -> int:
        shortest = _SHORTEST_WAIT_SHARE * self.steps
        if self.history is not None:
            return 1 + int(shortest)
        longest = _LONGEST_WAIT + _LONGEST_WAIT_SHARE * self.steps
        check_work = _CHECK_WORK + _CHECK_WORK_PER_STEP * self.steps
        affordable = _STEPS_PER_CHECK_WORK * check_work / self._product_work
        return int(max(1, shortest, min(affordable, longest)))

    def _check(self, ends: Sequence[End]) -> None:
        search = self._search
        for end in ends:
            interval = self._ends.enclose(end)
            before = self._intervals.pop(end, None)
            if interval is not None:
                self._intervals[end] = interval
            if interval is None or before is None or interval.outer != before.outer:
                self._claim(end, interval.outer if interval else 0.0)
        if End.LARGEST in ends:
            self._largest_checked_at = self.steps
        if End.SMALLEST not in ends:
            return
        kappa = self._kappa()
        if self.history is not None:
            self.history.append((self.steps, kappa, search.bounds.kappa_upper))
        if kappa >= _SINGULAR_KAPPA:
            self._singular_since = min(self._singular_since, self.steps)
        if self.steps > max(self._basis.stored, self._weighed_at + _WEIGH_EVERY):
            self._keep_best_sieved()

    def _claim(self, end: End, outer: float) -> None:
        risks = (self._search.budget.start_risk(end),)
        self._search.bounds.claim(
            OuterBound(source=self._method, end=end, value=outer, error=self._error(), risks=risks)
        )

    def _catch_up_on_largest(self) -> None:
        if self._largest_checked_at < self.steps:
            self._check((End.LARGEST,))

    def _keep_best_sieved(self) -> None:
        self._weighed_at = self.steps
        if sieved := self._basis.sieved_vector():
            quotient, vector = sieved
            if self._best_sieved is None or quotient < self._best_sieved[0]:
                self._best_sieved = quotient, self._basis.space.copy(vector)

    def _looks_closed(self) -> bool:
        """Return whether certificates should now settle the search, or are as good as they get."""
        search, kappa = self._search, self._kappa()
        if self._singular_since < math.inf:
            return (
                self._best_sieved is None
                or ratio(self._sigma_max(), self._best_sieved[0]) >= _SINGULAR_KAPPA
                or self.steps >= _SINGULAR_GROWTH * self._singular_since
            )
        smallest = self._intervals[End.SMALLEST]
        if search.budget.is_beyond_reach(kappa, smallest.width, self._error() / self._sigma_max()):
            return True
        return search.bounds.kappa_upper <= kappa * (1 + search.budget.ritz_width(kappa))

    def _certify(self) -> None:
        """Turn the Ritz values into certificates, as far as time allows."""
        search = self._search
        if self._certified_at == self.steps:
            return
        self._certified_at = self.steps
        self._catch_up_on_largest()
        search.report("certifying", self._kappa())
        if self._best_sieved is not None:
            search.bounds.offer(self._basis.space.unpack(self._best_sieved[1]))
        if self._singular_since < math.inf:
            # The sieved vector usually proves rank deficiency, which spares a long replay.
            self._offer_ritz_vectors((End.LARGEST,))
        if not search.settled:
            self._offer_ritz_vectors(tuple(End))

    def _offer_ritz_vectors(self, ends: Sequence[End]) -> None:
        search, monitor, basis = self._search, self._search.monitor, self._basis
        slack, kappa = search.budget.certificate_slack, self._kappa()
        most_steps = max(monitor.steps_to_spare(self._pace), basis.stored, _SHORTEST_REPLAY)
        combinations = [
            self._ends.weights(end, self._intervals[end].inner, slack, most_steps)
            for end in ends
            if self._beats_certificate(end)
        ]
        if not combinations:
            return
        was_hurried = monitor.hurried

        def go_on() -> bool:
            search.report("certifying", kappa)
            return monitor.hurried == was_hurried

        for vector in basis.combine(combinations, go_on):
            search.bounds.offer(basis.space.unpack(vector))
        if monitor.hurried != was_hurried:
            # The replay was cut short, so settle for what the grace period allows.
            self._offer_ritz_vectors(ends)

    def _beats_certificate(self, end: End) -> bool:
        """Return whether this end's Ritz value is enough of an advance to be worth a replay."""
        if end not in self._intervals:
            return False
        bounds, margin = self._search.bounds, 1 + self._search.budget.certificate_slack
        inner = self._intervals[end].inner
        if end is End.LARGEST:
            return inner > bounds.sigma_max * margin
        return inner * margin < bounds.sigma_min
