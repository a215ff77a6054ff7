"""Lanczos on MA, as in preconditioned CG, and what it says about the two ends of MA's spectrum.

Its vectors are vₖ = pₖ(AM)v₀. So for a unit eigenvector z of MA with the eigenvalue λ,
|pₖ(λ)|·|zᴴv₀| ≤ ‖vₖ‖₂. A random start has |zᴴv₀| ≥ τ‖v₀‖₂ but for a small risk, whatever M is.
Outside the Ritz values |pₖ| grows, so a point where it is too large rules out all beyond it.
"""

import math
from collections.abc import Mapping

import numpy as np

from condest_core.arrays import Floats
from condest_core.errors import MatrixError
from condest_core.krylov import tridiagonal
from condest_core.krylov.basis import Collector, collect
from condest_core.krylov.bidiagonal import ABOVE, BELOW
from condest_core.krylov.enclosure import Interval, nearest_ruled_out
from condest_core.krylov.ends import TridiagonalEnds
from condest_core.krylov.tridiagonalization import Tridiagonalization
from condest_core.operators.products import HermitianProduct
from condest_core.operators.space import Space
from condest_core.terms import End

# Where vᴴMv = 1 and ‖v‖₂ has grown by this factor, v lies where M is singular.
_MOST_GROWTH = 1e40


class PreconditionedLanczos(Tridiagonalization):
    """βₖvₖ₊₁ = AMvₖ − αₖvₖ − βₖ₋₁vₖ₋₁, with vᴴMv = 1. Its basis is that of the vectors Mvₖ."""

    def __init__(
        self,
        A: HermitianProduct,
        M: HermitianProduct,
        space: Space,
        start: Floats,
        collector: Collector | None = None,
    ) -> None:
        super().__init__(M, space, start, collector)
        self._A, self._z = A, space.zeros()
        self._v_norm = self._first_norm = self._norm_under_m(self._v, 1.0)
        # ‖vₖ‖₂/‖v₀‖₂ for the latest vector.
        self.growth = 1.0

    def advance(self, count: int) -> None:
        """Take one step."""
        v, v_norm, w = self._v, self._v_norm, self._previous
        collect(self.space, self._collector, self.steps, self._z, v_norm)
        keep = -v_norm / self._previous_norm
        alpha = self._A.multiply_add_dot(self._z, 1 / v_norm, w, keep) / v_norm
        length = math.sqrt(self.space.mix_square(w, 1.0, -alpha / v_norm, v))
        beta = self._norm_under_m(w, length)
        self.growth = length / beta * self._first_norm if beta else 0.0
        self._record(alpha, beta, w)

    def _norm_under_m(self, v: Floats, length: float) -> float:
        """Return √(vᴴMv), and leave Mv in `_z`. `length` is ‖v‖₂."""
        square = self._M.multiply_add_dot(v, 1.0, self._z, 0.0)
        if length and not square > (length / _MOST_GROWTH) ** 2:
            raise MatrixError(
                "The preconditioner is not definite: rᴴMr is not positive for some r, so CG cannot "
                "use it. To use it for κ₂(A) instead, call estimate(A, preconditioner=M)."
            )
        return math.sqrt(square)

    def _replay(self, collector: Collector) -> "PreconditionedLanczos":
        return PreconditionedLanczos(self._A, self._M, self.space, self._start, collector)


class PreconditionedEnds(TridiagonalEnds):
    """The Ritz values and vectors are found as usual, and only the outer bounds differ."""

    def __init__(
        self,
        basis: PreconditionedLanczos,
        taus: Mapping[End, float],
        precision: float,
        rounding: float,
        skew: float,
    ) -> None:
        """`skew` bounds the imaginary parts that A's asymmetry gives the eigenvalues."""
        super().__init__(basis, taus, precision, rounding)
        self._lanczos, self._skew = basis, skew
        self._best = {End.LARGEST: math.inf, End.SMALLEST: 0.0}

    def enclose(self, end: End) -> Interval | None:
        real = self._enclose_real_parts(end)
        if real is None or end is End.SMALLEST:
            return real
        return Interval(real.inner, math.hypot(real.outer, self._skew))

    def _enclose_real_parts(self, end: End) -> Interval | None:
        usual = super().enclose(end)
        if usual is None or not usual.inner > 0 or self._lanczos.exhausted:
            return usual
        side, better = (ABOVE, min) if end is End.LARGEST else (BELOW, max)
        least_log = math.log(self._lanczos.growth / self._taus[end])
        outer = nearest_ruled_out(
            lambda x: self._log_size(x, side) > least_log, usual.inner, side, self._precision
        )
        # An earlier bound stands, unless a Ritz value has passed it.
        known = [x for x in (outer, self._best[end]) if x and self._log_size(x, side) > -math.inf]
        self._best[end] = better(known, default=math.inf if end is End.LARGEST else 0.0)
        return Interval(usual.inner, self._best[end])

    def _log_size(self, x: float, side: float) -> float:
        """Return log |pₖ(x)|, or −∞ unless x is beyond all the Ritz values on this side."""
        basis = self._lanczos
        if math.isinf(x):
            return -math.inf
        a, b = tridiagonal.cholesky(
            side * self._sign_of_first() * basis.alpha, basis.beta, -side * x
        )
        return float(np.log(a / b).sum()) if len(a) == basis.steps else -math.inf
