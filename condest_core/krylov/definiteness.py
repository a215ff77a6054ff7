"""Preconditioned CG as a test that G − sI has as many negative eigenvalues as M has.

Suppose that it has not. Then some matrix between G − sI and M⁻¹ is singular, so M(G − sI) has a
unit eigenvector z with an eigenvalue μ ≤ 0, and the residuals obey zᵀrₖ = pₖ(μ)·zᵀr₀. While every
curvature and every rᵀMr is positive, the roots of pₖ are positive, so |pₖ(μ)| ≥ 1 and
‖rₖ‖ ≥ |zᵀr₀|. A random r₀ has |zᵀr₀| ≥ τ but for a small risk, so the test passes on reaching
‖rₖ‖ < τ. M must be linear and Hermitian, and neither M nor s may depend on r₀.

If M is definite, a pass shows that G's least eigenvalue is above s. For any other M, passes at s
and at −s show that G has no eigenvalue between them.
"""

import math
from enum import Enum, auto

from condest_core.arrays import Floats
from condest_core.errors import Breakdown
from condest_core.operators.products import HermitianProduct
from condest_core.operators.space import Space

# The residual is scaled back up when it falls below this, so that its square cannot underflow.
_TINY_RESIDUAL = 1e-50


class Finding(Enum):
    UNDECIDED = auto()
    PASSED = auto()
    # `direction` has a Rayleigh quotient below s.
    FAILED = auto()


class DefinitenessTest:
    """Solves (G − sI)y = r₀ for a random unit r₀. A step applies G once and M once."""

    def __init__(
        self,
        G: HermitianProduct,
        M: HermitianProduct,
        space: Space,
        *,
        shift: float,
        start: Floats,
        tau: float,
        product_error: float,
    ) -> None:
        """`product_error` is how far rounding may move G's product with a unit vector."""
        self._G, self._M, self._space = G, M, space
        self._shift, self._start, self._tau = shift, start, tau
        self._product_error = product_error
        self.direction = space.zeros()
        self._y, self._image = space.zeros(), space.zeros()
        # The residual is r times `_r_unit`.
        self._r, self._r_unit = space.copy(start), 1.0
        self._rMr = math.inf

    def step(self) -> Finding:
        space, r, p, image = self._space, self._r, self.direction, self._image
        rMr = self._M.multiply_add_dot(r, 1.0, image, 0.0)
        if not rMr > 0:
            raise Breakdown("The preconditioner is not definite.")
        space.mix(p, rMr / self._rMr, 1.0, image)
        self._rMr = rMr
        space.mix(image, 0.0, -self._shift, p)
        curvature = self._G.multiply_add_dot(p, 1.0, image, 1.0)
        if not curvature > 0:
            return Finding.FAILED
        length = rMr / curvature
        space.add(self._y, length * self._r_unit, p)
        r_norm = math.sqrt(space.mix_square(r, 1.0, -length, image))
        if r_norm * self._r_unit < self._tau:
            self._confirm()
            return Finding.PASSED
        if r_norm < _TINY_RESIDUAL:
            space.scale(r, 1 / _TINY_RESIDUAL)
            space.scale(p, 1 / _TINY_RESIDUAL)
            self._rMr /= _TINY_RESIDUAL**2
            self._r_unit *= _TINY_RESIDUAL
        return Finding.UNDECIDED

    def _confirm(self) -> None:
        """Check the true residual, from which the recurrence's may have drifted."""
        space, y = self._space, self._y
        residual = space.copy(self._start)
        self._G.multiply_add_dot(y, -1.0, residual, 1.0)
        residual_norm = math.sqrt(space.mix_square(residual, 1.0, self._shift, y))
        if residual_norm > self._tau + self._product_error * space.norm(y):
            raise Breakdown("The residual has drifted by more than rounding explains.")
