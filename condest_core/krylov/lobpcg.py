"""LOBPCG with one vector: the least eigenvalue of a Hermitian G, with a preconditioner M."""

import math

import numpy as np

from condest_core.arrays import Floats, is_safe_square
from condest_core.errors import Breakdown
from condest_core.operators.products import HermitianProduct
from condest_core.operators.space import Space

# A vector that loses more than this share of its squared length to a projection is projected again.
_HEAVY_CANCELLATION = 0.99


class Lobpcg:
    """Each step minimizes xᵀGx over x, the preconditioned residual w, and the last move p.

    The three are kept orthonormal, and Gx is a true product, so the residual cannot drift. A step
    takes two products with G and one with M. It stores five vectors.
    """

    def __init__(
        self, G: HermitianProduct, M: HermitianProduct, space: Space, start: Floats
    ) -> None:
        self._G, self._M, self._space = G, M, space
        self.x = space.copy(start)
        self._residual, self._w, self._Gw = space.zeros(), space.zeros(), space.zeros()
        self._p: Floats | None = None
        self._pGp = 0.0
        self._measure()

    def _measure(self) -> None:
        """Normalize x, and set the Rayleigh quotient λ and the residual Gx − λx."""
        space, x = self._space, self.x
        square = space.dot(x, x)
        if not is_safe_square(square):
            raise Breakdown("the preconditioner's results change wildly in size")
        space.scale(x, 1 / math.sqrt(square))
        self.quotient = self._G.multiply_add_dot(x, 1.0, self._residual, 0.0)
        self.residual_norm = math.sqrt(space.mix_square(self._residual, 1.0, -self.quotient, x))

    def step(self) -> bool:
        """Take a step, or return False if the preconditioner offers no new direction."""
        space, x, w, p = self._space, self.x, self._w, self._p
        self._M.multiply_add_dot(self._residual, 1 / self.residual_norm, w, 0.0)
        if not self._orthonormalize(w, [x] if p is None else [x, p]):
            return False

        # The lower triangle of G in the basis x, w, p. Since w ⊥ x, wᵀGx is wᵀ(Gx − λx).
        projected = np.zeros((2, 2) if p is None else (3, 3))
        projected[0, 0] = self.quotient
        projected[1, 1] = self._G.multiply_add_dot(w, 1.0, self._Gw, 0.0)
        if p is None:
            projected[1, 0] = space.dot(w, self._residual)
        else:
            pairs = [(w, self._residual), (p, self._residual), (p, self._Gw)]
            projected[1, 0], projected[2, 0], projected[2, 1] = space.dots(pairs)
            projected[2, 2] = self._pGp
        projected += np.tril(projected, -1).T
        weights = np.linalg.eigh(projected)[1][:, 0]
        self._move(weights, projected)
        self._measure()
        return True

    def _move(self, weights: Floats, projected: Floats) -> None:
        """Turn x to its new place, in the plane of x and the move. The move turns with it."""
        space, x = self._space, self.x
        cosine, sine = float(weights[0]), math.hypot(*weights[1:])
        if sine == 0:
            self._p = None
            return
        direction = weights[1:] / sine
        if self._p is None:
            self._p = space.zeros()
        p = self._p
        space.mix(p, direction[1] if len(direction) == 2 else 0.0, direction[0], self._w)
        old_x = self._w
        space.mix(old_x, 0.0, 1.0, x)
        space.mix(x, cosine, sine, p)
        space.mix(p, cosine, -sine, old_x)
        p_weights = np.array([-sine, *(cosine * direction)])
        self._pGp = float(p_weights @ projected @ p_weights)

    def _orthonormalize(self, w: Floats, basis: list[Floats]) -> bool:
        space = self._space
        for _ in range(2):
            before, *overlaps = space.dots([(vector, w) for vector in (w, *basis)])
            for overlap, vector in zip(overlaps, basis, strict=True):
                space.add(w, -overlap, vector)
            square = space.dot(w, w)
            if not is_safe_square(square):
                break
            if square > (1 - _HEAVY_CANCELLATION) * before:
                space.scale(w, 1 / math.sqrt(square))
                return True
        return False
