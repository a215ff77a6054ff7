"""The bracket: both bounds on κ₂ from products alone."""

import math
import time

from condest_core.arrays import Floats
from condest_core.krylov.bidiagonal import ABOVE, BELOW, first_order_past
from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.krylov.enclosure import Enclosure
from condest_core.methods.search import Search
from condest_core.result import ratio
from condest_core.terms import RANK_DEFICIENT_KAPPA, Limit, Status

# Shares of the tolerance: the Ritz values must close this far, and a certificate may lose this.
_RITZ_SHARE, _CERTIFICATE_SHARE = 0.9, 0.04
# After Ctrl-C or the time limit, certificates may take this many seconds more.
_GRACE = 0.25
_MOST_CERTIFICATIONS = 6
# Weighing the followed vector takes a pass over it, so that is done only this often.
_FOLLOW_EVERY = 16


class Bracket:
    """A resumable run. It stores six vectors, the bidiagonal, and at most 2 MB of its basis."""

    def __init__(self, search: Search, *, closely: bool = False) -> None:
        """With `closely`, the bounds are checked often enough to plot their `history`."""
        self._search, self._closely = search, closely
        self._products = products = search.operator.products
        self._basis = Bidiagonalization(products, products.pack(search.start))
        self._top = Enclosure(ABOVE, search.tau, search.rtol / 500)
        self._bottom = Enclosure(BELOW, search.tau, search.rtol / 500)
        self._followed: tuple[float, Floats] | None = None
        self._kappa, self._kappa_upper = 1.0, math.inf
        self._stepping_seconds = 0.0
        self._singular_since = math.inf
        self._certified = self._followed_at = 0
        self.history: list[tuple[int, float, float]] = []

    @property
    def steps(self) -> int:
        return self._basis.steps

    @property
    def bounded(self) -> bool:
        """Whether there is an upper bound yet. From then on the end is in sight."""
        return self._kappa_upper < math.inf

    @property
    def step_seconds(self) -> float:
        """Return what a step should cost, by a model: a clock would not give repeatable runs."""
        return 3e-9 * self._products.work

    def run(self, until: float = math.inf) -> None:
        """Go on until the search is over, or has made `until` steps here."""
        search = self._search
        search.begin("bracket")
        retry_at, attempts = 0.0, 0
        with search.monitor.interruptible():
            while self.steps < until and self._advance(until, (self._top, self._bottom)):
                if self._basis.exhausted or (self.steps >= retry_at and self._looks_closed()):
                    self.certify()
                    attempts += 1
                    if search.over or attempts == _MOST_CERTIFICATIONS:
                        return
                    # The certificate fell short of its Ritz value, so close the bounds further.
                    retry_at = 1.25 * self.steps
        if search.monitor.limit:
            self.certify()

    def close_top(self, width: float) -> None:
        """Bound σmax alone, to the relative `width`."""
        with self._search.monitor.interruptible():
            while self._top.width > width and self._advance(math.inf, (self._top,)):
                pass
        # σmax needs a new certificate only if its Ritz value has moved.
        if self._top.inner > self._search.sigma_max * (1 + width / 20):
            self._offer_ritz_vectors((self._top,))

    def certify(self) -> None:
        """Turn the Ritz values into certificates, as far as time allows."""
        search = self._search
        if self._certified == self.steps:
            return
        self._certified = self.steps
        search.report("certifying", self._kappa, self._kappa_upper)
        if self._followed is not None:
            search.offer(self._products.unpack(self._followed[1]))
        if self._singular_since < math.inf:
            # The followed vector usually proves rank deficiency, which spares a long replay.
            self._offer_ritz_vectors((self._top,))
        if search.status is Status.UNFINISHED:
            self._offer_ritz_vectors((self._top, self._bottom))

    def _advance(self, until: float, ends: tuple[Enclosure, ...]) -> bool:
        """Step to the next check and update the bounds. Return False if no step could be made."""
        search, basis = self._search, self._basis
        if search.iterations_left <= 0:
            search.monitor.stop(Limit.ITERATIONS)
        # A check costs about 400 multiply-adds for each step so far, plus 200,000.
        affordable = (4_000 * self.steps + 2_000_000) / self._products.work
        gap = max(1, min(affordable, 16 + self.steps / 8), self.steps / 100)
        if self._closely:
            gap = 1 + self.steps / 100
        before = self.steps
        stop = int(min(before + gap, before + search.iterations_left, math.ceil(min(until, 1e18))))
        while basis.steps < stop and not basis.exhausted and self._may_go_on():
            started, done = time.perf_counter(), basis.steps
            basis.advance(stop - done)
            # The first steps may include compiling, which says nothing about a replay.
            self._stepping_seconds += time.perf_counter() - started if done else 0
            search.iterations += basis.steps - done
            search.operator.matvecs += 2 * (basis.steps - done)
        if basis.steps > before:
            self._update(ends)
        return basis.steps > before

    def _may_go_on(self) -> bool:
        monitor = self._search.monitor
        replay = self._stepping_seconds if self.steps > self._basis.stored else 0.0
        if monitor.seconds_left < replay / 2:
            monitor.stop(Limit.TIME)
        return self._search.report("bracketing", self._kappa, self._kappa_upper)

    def _update(self, ends: tuple[Enclosure, ...]) -> None:
        search, basis = self._search, self._basis
        for end in ends:
            end.update(basis.a, basis.b)
        search.sigma_max_upper = self._top.outer
        if self._bottom not in ends:
            return
        search.refute(self._bottom.inner)
        search.sigma_min_lower = max(search.sigma_min_lower, self._bottom.outer)
        self._kappa = max(1.0, ratio(self._top.inner, self._bottom.inner))
        self._kappa_upper = search.widened(self._top.outer, self._bottom.outer)
        self.history.append((self.steps, self._kappa, self._kappa_upper))
        if self._kappa >= 1.5 * RANK_DEFICIENT_KAPPA:
            self._singular_since = min(self._singular_since, self.steps)
        if self.steps > max(basis.stored, self._followed_at + _FOLLOW_EVERY):
            self._followed_at = self.steps
            quotient = basis.followed_quotient()
            if self._followed is None or quotient < self._followed[0]:
                self._followed = quotient, basis.sums[0].copy()

    def _looks_closed(self) -> bool:
        search = self._search
        if self._singular_since < math.inf:
            return (
                self._followed is None
                or self._followed[0] * 1.5 * RANK_DEFICIENT_KAPPA <= self._top.inner
                or self.steps >= 1.2 * self._singular_since
            )
        if self._kappa * search.operator.rounding > 1:
            return True
        return self._kappa_upper <= self._kappa * (1 + _RITZ_SHARE * search.tolerance(self._kappa))

    def _offer_ritz_vectors(self, ends: tuple[Enclosure, ...]) -> None:
        search, basis, monitor = self._search, self._basis, self._search.monitor
        allowed = max(0.0, monitor.seconds_left) if monitor.limit is Limit.TIME else 0.0
        affordable = self.steps
        if monitor.limit in (Limit.TIME, Limit.INTERRUPT) and self._stepping_seconds:
            share = (allowed + _GRACE) / self._stepping_seconds
            affordable = max(int(share * self.steps), basis.stored, 8)
        orders = {e.side: min(self._order(e), affordable) for e in ends if not math.isnan(e.inner)}
        stopped, replayed = monitor.limit, basis.replayed

        def go_on() -> bool:
            search.report("certifying", self._kappa, self._kappa_upper)
            return monitor.limit is stopped

        for vector in basis.ritz_vectors(orders, go_on) if orders else ():
            search.offer(self._products.unpack(vector))
        search.operator.matvecs += 2 * (basis.replayed - replayed)
        if monitor.limit is not stopped:
            # The replay was cut short, so settle for what the grace period allows.
            self._offer_ritz_vectors(ends)

    def _order(self, end: Enclosure) -> int:
        """Return the first step at which this end's Ritz value was already good enough.

        Later steps would lengthen the replay, and bring ghost copies that spoil the vector.
        """
        a, b = self._basis.a, self._basis.b
        slack = _CERTIFICATE_SHARE * self._search.rtol
        order = first_order_past(a, b, end.side, end.inner * (1 + end.side * slack))
        # A few steps more are cheap, and often bring the remaining digits.
        return min(self.steps, order + 4 + (order // 4 if order < self._basis.stored else 0))
