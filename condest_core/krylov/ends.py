"""What a recurrence's coefficients say about the two ends of the spectrum."""

import bisect
import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from condest_core.arrays import Floats
from condest_core.krylov import bidiagonal, tridiagonal
from condest_core.krylov.bidiagonal import ABOVE, BELOW
from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.krylov.enclosure import Enclosure, Interval
from condest_core.krylov.tridiagonalization import Tridiagonalization
from condest_core.terms import EPS, End

_SIDES = {End.LARGEST: ABOVE, End.SMALLEST: BELOW}
# Steps past the first good one are cheap, and often bring a certificate's remaining digits.
_EXTRA_STEPS = 4
# Going from a shifted square root back to an eigenvalue loses up to this factor in precision.
_SHIFT_LOSS = 8
# A quotient below this share of σmax is as near a null vector as Lanczos can come.
_NULL_QUOTIENT = 4 * EPS
# Copies of a converged Ritz value drift apart as the steps go on, so those of a zero eigenvalue can
# pass the level of rounding. They stay far within this share of σmax.
_MOST_DRIFT = math.sqrt(EPS)


class Ends(Protocol):
    def enclose(self, end: End) -> Interval | None:
        """Return the bounds on this end, or None if this recurrence can never give any."""

    def weights(self, end: End, inner: float, slack: float, most_steps: float) -> Floats:
        """Return a combination of the basis whose quotient is within `slack` of `inner`.

        It is of the first steps that are good enough, if `most_steps` allows. Later ones would
        lengthen a replay, and bring ghost copies that spoil the vector.
        """


def _padded(order: int, stored: int) -> int:
    """Return a few more steps than `order`, and more still while they need no replay."""
    return order + _EXTRA_STEPS + (order // 4 if order < stored else 0)


class BidiagonalEnds:
    """Golub–Kahan's bidiagonal bounds both ends of any matrix."""

    def __init__(
        self, basis: Bidiagonalization, taus: Mapping[End, float], precision: float
    ) -> None:
        self._basis = basis
        self._enclosures = {end: Enclosure(_SIDES[end], taus[end], precision) for end in End}

    def enclose(self, end: End) -> Interval:
        return self._enclosures[end].update(self._basis.a, self._basis.b)

    def weights(self, end: End, inner: float, slack: float, most_steps: float) -> Floats:
        basis = self._basis
        return _ritz_weights(basis.a, basis.b, _SIDES[end], inner, slack, basis.stored, most_steps)


def _ritz_weights(
    a: Floats, b: Floats, side: float, inner: float, slack: float, stored: int, most_steps: float
) -> Floats:
    order = bidiagonal.first_order_past(a, b, side, inner * (1 + side * slack)) or len(a)
    order = int(min(_padded(order, stored), most_steps))
    a, b = a[:order], b[:order]
    return bidiagonal.right_vector(a, b, bidiagonal.extreme(a, b, side))


class TridiagonalEnds:
    """Lanczos's tridiagonal T bounds σmax of any Hermitian matrix, and σmin of a definite one.

    Both come from the Cholesky factor of ±T + shift·I, to which `Enclosure` applies as it is.
    """

    def __init__(
        self,
        basis: Tridiagonalization,
        taus: Mapping[End, float],
        precision: float,
        rounding: float,
    ) -> None:
        self._basis, self._taus = basis, taus
        self._precision, self._rounding = precision, rounding
        # The sign of the eigenvalue that is largest in size.
        self.sign = 1.0

    def enclose(self, end: End) -> Interval | None:
        return self.enclose_largest() if end is End.LARGEST else self._enclose_smallest()

    @property
    def is_clearly_indefinite(self) -> bool:
        """Whether the Ritz values prove that the matrix has eigenvalues of both signs."""
        return self._has_both_signs(self._noise() + _MOST_DRIFT * self._size())

    def _has_both_signs(self, margin: float) -> bool:
        a, _ = self._factor(self._sign_of_first(), margin)
        return len(a) < self._basis.steps

    def weights(self, end: End, inner: float, slack: float, most_steps: float) -> Floats:
        basis = self._basis
        if end is End.LARGEST:
            shift = self._size()
            a, b = self._factor(self.sign, shift)
            root = math.sqrt(inner + shift)
            y = _ritz_weights(a, b, ABOVE, root, slack / _SHIFT_LOSS, basis.stored, most_steps)
            return _alternated(y, self.sign)
        good = max(inner * (1 + slack), _NULL_QUOTIENT * self._size())
        orders = range(1, basis.steps + 1)
        place = bisect.bisect_left(orders, True, key=lambda order: self._refined(order)[0] <= good)
        return self._refined(int(min(place + 1 + _EXTRA_STEPS, basis.steps, most_steps)))[1]

    def enclose_largest(self) -> Interval:
        """Bound the eigenvalues from both sides, since either may hold the largest in size."""
        shift, precision = self._size(), self._precision / _SHIFT_LOSS
        if shift == 0:
            return Interval(0.0, 0.0)
        sides = {}
        # If all Ritz values have one sign, then |pₖ(−s)| > |pₖ(s)|, so one bound holds both.
        signs = (1.0, -1.0) if self._has_both_signs(self._noise()) else (self._sign_of_first(),)
        for sign in signs:
            enclosure = Enclosure(ABOVE, self._taus[End.LARGEST], precision)
            roots = enclosure.update(*self._factor(sign, shift))
            sides[sign] = Interval(roots.inner**2 - shift, roots.outer**2 - shift)
        self.sign = max(sides, key=lambda sign: sides[sign].inner)
        return Interval(sides[self.sign].inner, max(side.outer for side in sides.values()))

    def _enclose_smallest(self) -> Interval | None:
        if self._size() == 0:
            return Interval(0.0, 0.0)
        shift = self._noise()
        a, b = self._factor(self._sign_of_first(), shift)
        if len(a) < self._basis.steps:
            return None
        roots = Enclosure(BELOW, self._taus[End.SMALLEST], self._precision / 2).update(a, b)
        inner = roots.inner**2
        if roots.outer > 0 or inner < 2 * shift:
            # A certificate may soon be wanted, and it could not yet match the Ritz value.
            inner, _ = self._refined(self._basis.steps)
        return Interval(inner, max(roots.outer**2 - shift, 0.0))

    def _refined(self, order: int) -> tuple[float, Floats]:
        """Return the least quotient that this many steps give, and its weights."""
        basis, sign = self._basis, self._sign_of_first()
        alpha, beta = sign * basis.alpha[:order], basis.beta[:order]
        a, b = tridiagonal.cholesky(alpha, beta, self._noise())
        y = np.ones(order)
        if len(a) == order:
            y = bidiagonal.right_vector(a, b, bidiagonal.extreme(a, b, BELOW))
        quotient = tridiagonal.refined_vector(alpha, beta, y)
        return quotient, _alternated(y, sign)

    def _factor(self, sign: float, shift: float) -> tuple[Floats, Floats]:
        return tridiagonal.cholesky(sign * self._basis.alpha, self._basis.beta, shift)

    def _sign_of_first(self) -> float:
        """Return the sign of the first Ritz value, which all share if the matrix is definite."""
        return math.copysign(1.0, self._basis.alpha[0])

    def _size(self) -> float:
        return tridiagonal.norm_bound(self._basis.alpha, self._basis.beta)

    def _noise(self) -> float:
        """Return how far below zero rounding can push a Ritz value of a semidefinite matrix."""
        return 4 * self._rounding * self._size()


def _alternated(y: Floats, sign: float) -> Floats:
    """Turn a vector for the tridiagonal with diagonal sign·alpha into one for sign·T."""
    y[1::2] *= sign
    return y
