"""Lanczos on a Hermitian M:  βₖvₖ₊₁ = Mvₖ − αₖvₖ − βₖ₋₁vₖ₋₁."""

import math

import numpy as np

from condest_core.arrays import Floats
from condest_core.krylov.basis import Basis, Collector, collect, lengthened
from condest_core.krylov.golub_kahan import norm_from_square
from condest_core.operators.products import HermitianProduct
from condest_core.operators.space import Space


class Tridiagonalization(Basis):
    """Builds T, with diagonal `alpha` and off-diagonal `beta`, in one product a step.

    It holds two vectors, unnormalized beside their norms, so that no pass is spent on dividing.
    """

    def __init__(
        self, M: HermitianProduct, space: Space, start: Floats, collector: Collector | None = None
    ) -> None:
        super().__init__(space, start, collector)
        self._M = M
        self._v, self._v_norm = space.copy(start), 1.0
        self._previous, self._previous_norm = space.zeros(), math.inf
        self._alpha, self._beta = np.zeros(0), np.zeros(0)

    @property
    def alpha(self) -> Floats:
        return self._alpha[: self.steps]

    @property
    def beta(self) -> Floats:
        """Its last entry lies just past T."""
        return self._beta[: self.steps]

    @property
    def exhausted(self) -> bool:
        return self._v_norm == 0

    def advance(self, count: int) -> None:
        """Take one step."""
        v, v_norm = self._v, self._v_norm
        collect(self.space, self._collector, self.steps, v, v_norm)
        # The next vector takes the place of the previous one.
        w = self._previous
        alpha = self._M.multiply_add_dot(v, 1 / v_norm, w, -v_norm / self._previous_norm) / v_norm
        beta = norm_from_square(self.space.mix_square(w, 1.0, -alpha / v_norm, v))
        self._record(alpha, beta, w)

    def _record(self, alpha: float, beta: float, w: Floats) -> None:
        k = self.steps
        self._alpha, self._beta = lengthened(self._alpha, k + 1), lengthened(self._beta, k + 1)
        self._alpha[k], self._beta[k] = alpha, beta
        self._previous, self._previous_norm = self._v, self._v_norm
        self._v, self._v_norm = w, beta
        self.steps += 1

    def _replay(self, collector: Collector) -> "Tridiagonalization":
        return Tridiagonalization(self._M, self.space, self._start, collector)
