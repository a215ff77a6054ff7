"""How `rtol` and `failure_probability` are shared out. No other module takes a share of either."""

import math
from dataclasses import dataclass

from condest_core.terms import End

# Shares of the interval's width. Where σmax and σmin are bounded one after the other, each gets
# its share, and the rest is left to rounding, measured errors and the certificates.
_WIDTH_SHARES = {End.LARGEST: 0.4, End.SMALLEST: 0.4}
# Where one recurrence bounds both, its Ritz values must close to this share.
_RITZ_SHARE = 0.9
# A certificate may fall short of its Ritz value by this share.
_CERTIFICATE_SHARE = 0.04
# Ritz values and outer bounds are located to this share.
_PRECISION_SHARE = 0.002
# A looser `rtol` ends a run sooner, but the last two shares grow no further than at this one.
_LOOSEST_INNER_RTOL = 0.5

# Shares of the failure probability: the start vector may nearly miss either extreme singular
# vector. The small end gets more, since its bound costs more steps.
_START_RISK_SHARES = {End.LARGEST: 0.25, End.SMALLEST: 0.5}
# The rest goes to fresh random vectors, however many are drawn.
_FRESH_RISK_SHARE = 1 - sum(_START_RISK_SHARES.values())

# Rounding moves a computed σmax by at most this many times the operator's `rounding`, since the
# norms of long vectors come on top of the products.
LARGEST_ROUNDING = 32
# A bound on σmax can be no narrower than that, nor than the precision of its ends, with a margin.
_LEAST_WIDTH_IN_ROUNDINGS, _LEAST_WIDTH_IN_PRECISIONS = 1.5 * LARGEST_ROUNDING, 8
# An interval counts as closed at this many times the width that rounding alone gives it,
_ROUNDING_MARGIN = 4
# but never at more than this, unless the caller asks for that.
_WIDEST_ANSWER = 0.5


@dataclass(frozen=True)
class Risk:
    """An unlucky event. A bound that runs this risk is false only if the event happens."""

    event: str
    probability: float


class Budget:
    """The shares for one call of `estimate`. Widths are relative: upper/lower − 1."""

    def __init__(self, *, rtol: float, failure_probability: float, rounding: float) -> None:
        self.failure_probability = failure_probability
        self.rounding = rounding
        self._rtol = rtol
        self._fresh_draws = 0
        self._start_risks = {
            end: Risk(f"the start nearly misses {end.value}'s vector", share * failure_probability)
            for end, share in _START_RISK_SHARES.items()
        }
        inner_rtol = min(rtol, _LOOSEST_INNER_RTOL)
        self.certificate_slack = _CERTIFICATE_SHARE * inner_rtol
        self.precision = _PRECISION_SHARE * inner_rtol
        # The narrowest that a bound on σmax can be asked to be.
        self.least_width = max(
            _LEAST_WIDTH_IN_ROUNDINGS * rounding, _LEAST_WIDTH_IN_PRECISIONS * self.precision
        )

    def tolerance(self, kappa: float) -> float:
        """Return the width that counts as converged: `rtol`, or what rounding allows at this κ."""
        allowed_by_rounding = _ROUNDING_MARGIN * self.rounding * (kappa + LARGEST_ROUNDING)
        return max(self._rtol, min(allowed_by_rounding, _WIDEST_ANSWER))

    def width(self, end: End, kappa: float = 1.0) -> float:
        """Return how narrow this end must be, when it is bounded on its own."""
        return _share_of(self.tolerance(kappa), _WIDTH_SHARES[end])

    def ritz_width(self, kappa: float) -> float:
        """Return how narrow the Ritz values' interval for κ must be, before it is certified."""
        return _share_of(self.tolerance(kappa), _RITZ_SHARE)

    def is_beyond_reach(self, kappa: float, width: float, error: float) -> bool:
        """Return whether more steps are of no use to a method with this `width` at the small end.

        `error` is the method's own, as a share of σmax.
        """
        unavoidable = (self.rounding + error) * kappa
        return unavoidable > 1 or (unavoidable > self.tolerance(kappa) and width < unavoidable / 4)

    def start_risk(self, end: End) -> Risk:
        """Return the risk that all bounds on this end share, if they come from the start vector."""
        return self._start_risks[end]

    def fresh_risk(self) -> Risk:
        """Return the risk for one more test with random vectors of its own."""
        self._fresh_draws += 1
        k = self._fresh_draws
        # These fractions add up to 1.
        fraction = 1 / (k * (k + 1))
        return Risk(f"draw {k} misleads", fraction * _FRESH_RISK_SHARE * self.failure_probability)


def _share_of(width: float, share: float) -> float:
    """Return a share of a width. Widths multiply, so it is their logarithms that are shared."""
    return math.expm1(share * math.log1p(width))
