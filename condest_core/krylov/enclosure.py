"""Inner and outer bounds on one end of the spectrum, from a Golub–Kahan bidiagonal."""

import math

from condest_core.arrays import Floats
from condest_core.krylov.bidiagonal import BELOW, FLOOR, extreme, locate

# An outer bound further than this factor from the inner one is not worth finding.
_REACH = 1e6


class Enclosure:
    """Holds an extreme singular value between a Ritz value and a point that it cannot pass.

    The start vector's weight on singular values at or beyond s is at most 1/K(s), by the
    Chebyshev–Markov–Stieltjes inequality. If its component along the extreme singular vector is
    at least `tau`, then K(s) > 1/τ² puts that singular value inside s. One event covers all steps.
    """

    def __init__(self, side: float, tau: float, precision: float) -> None:
        self.side = side
        self.inner = math.nan
        self.outer = 0.0 if side == BELOW else math.inf
        self._mass = min(1 / max(tau, 1e-150) ** 2, 1e300)
        self._precision = max(precision, 1e-14)

    @property
    def width(self) -> float:
        """Return the relative distance between the two bounds."""
        low, high = sorted((self.inner, self.outer))
        return high / low - 1 if 0 < low <= high else math.inf

    def update(self, a: Floats, b: Floats) -> None:
        """Tighten both bounds with a longer bidiagonal."""
        if self.width <= 3 * self._precision:
            return
        self.inner = self._ritz_value(a, b)
        if b[-1] == 0:
            # The Krylov space is invariant, so the Ritz value is the singular value.
            self.outer = self.inner * (1 - 2 * self.side * self._precision)
            return
        far = self.outer if self.width < _REACH else self.inner * _REACH**-self.side
        far = locate(a, b, self.side, self._mass, self.inner, max(far, FLOOR), self._precision)[1]
        if not math.isnan(far):
            self.outer = far
        elif self.side * (self.outer - self.inner) > 0:
            # A Ritz value has passed the outer bound: the unlikely event did happen.
            self.outer = 0.0 if self.side == BELOW else math.inf

    def _ritz_value(self, a: Floats, b: Floats) -> float:
        # It only moves outwards, and seldom far.
        if self.inner > 2 * FLOOR:
            guess = self.inner * 1.5**-self.side
            near, far = locate(a, b, self.side, 0.0, self.inner, guess, self._precision)
            if not math.isnan(far):
                return near
        return extreme(a, b, self.side, self._precision) * (1 + self.side * self._precision)
