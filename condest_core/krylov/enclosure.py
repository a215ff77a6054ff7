"""Inner and outer bounds on one end of the spectrum, from a Golub–Kahan bidiagonal."""

import math
from collections.abc import Callable
from typing import NamedTuple

from condest_core.arrays import Floats
from condest_core.krylov.bidiagonal import (
    BELOW,
    FLOOR,
    RITZ_VALUE,
    extreme,
    first_order_past,
    locate,
)

# An outer bound further than this factor from the inner one is not worth finding.
_REACH = 1e6
# Between two checks, a Ritz value seldom moves by more than this factor.
_USUAL_MOVE = 1.5
_BEST_PRECISION = 1e-14
# A bound that is far from the inner one is located only to this share of its distance.
_SHARE_OF_DISTANCE = 0.01


class Interval(NamedTuple):
    """An extreme singular value lies surely beyond `inner`, and probably not beyond `outer`."""

    inner: float
    outer: float

    @property
    def width(self) -> float:
        """Return the relative distance between the two bounds."""
        low, high = sorted(self)
        return high / low - 1 if 0 < low <= high else math.inf


class Enclosure:
    """Holds an extreme singular value between a Ritz value and a point that it cannot pass.

    The start vector's weight on singular values at or beyond s is at most 1/K(s), by the
    Chebyshev–Markov–Stieltjes inequality. If its component along the extreme singular vector is
    at least `tau`, then K(s) > 1/τ² puts that singular value inside s. That component does not
    change from step to step, so checking the bound again and again adds no risk.
    """

    def __init__(self, side: float, tau: float, precision: float) -> None:
        self._side, self._tau = side, tau
        self._precision = max(precision, _BEST_PRECISION)
        self._no_bound = 0.0 if side == BELOW else math.inf
        self._last = Interval(math.nan, self._no_bound)

    def update(self, a: Floats, b: Floats) -> Interval:
        """Return the bounds that this bidiagonal gives. It extends those of earlier calls."""
        last = self._last
        if last.outer != self._no_bound and first_order_past(a, b, self._side, last.outer):
            # A Ritz value has passed the outer bound: the unlikely event did happen.
            last = Interval(last.inner, self._no_bound)
        if last.width > 3 * self._precision:
            inner = self._ritz_value(a, b, last.inner)
            self._last = Interval(inner, self._outer_bound(a, b, Interval(inner, last.outer)))
        return self._last

    def _ritz_value(self, a: Floats, b: Floats, last: float) -> float:
        """Return the extreme Ritz value, erring inwards. It only ever moves outwards."""
        if last > 2 * FLOOR:
            guess = last * _USUAL_MOVE**-self._side
            near, far = locate(a, b, self._side, RITZ_VALUE, last, guess, self._precision)
            if not math.isnan(far):
                return near
        return extreme(a, b, self._side, self._precision) * (1 + self._side * self._precision)

    def _outer_bound(self, a: Floats, b: Floats, known: Interval) -> float:
        if b[-1] == 0:
            # The Krylov space is invariant, so the Ritz value is the singular value.
            return known.inner * (1 - 2 * self._side * self._precision)
        far = known.outer if known.width < _REACH else known.inner * _REACH**-self._side
        _, far = locate(a, b, self._side, self._tau, known.inner, max(far, FLOOR), self._precision)
        return known.outer if math.isnan(far) else far


def nearest_ruled_out(
    rules_out: Callable[[float], bool], inner: float, side: float, precision: float
) -> float | None:
    """Return about the nearest point beyond `inner` that is ruled out, if any within reach is.

    Whatever lies beyond a point that is ruled out must be ruled out too.
    """
    near, far = 0.0, math.log(_REACH)
    if not rules_out(inner * math.exp(-side * far)):
        return None
    while far - near > max(precision, _BEST_PRECISION, _SHARE_OF_DISTANCE * far):
        middle = math.sqrt(max(near, precision, _BEST_PRECISION) * far)
        middle = min(middle, (near + far) / 2)
        near, far = (near, middle) if rules_out(inner * math.exp(-side * middle)) else (middle, far)
    return inner * math.exp(-side * far)
