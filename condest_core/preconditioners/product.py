"""The product MA of a preconditioner and a Hermitian matrix, and how far rounding spoils it."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from condest_core import randomness
from condest_core.arrays import Array, divided
from condest_core.operators.operator import Certificate, Certifier, Operator, RandomVector
from condest_core.operators.products import FunctionProduct, HermitianPart
from condest_core.preconditioners.given import Probed
from condest_core.terms import RANK_DEFICIENT_KAPPA

# The seed of the signs that tell a null vector. It is unrelated to the caller's.
_SIGNS_SEED = 0x7369676E73
# The steps of power iteration that bound the effect of A's asymmetry.
_MOST_SKEW_STEPS = 40
# A scaled operator's typical ‖Av‖ is at most this.
_TYPICAL_SIZE = 2


class PreconditionedOperator(Certifier):
    """MA, as far as a search needs it. Its eigenvalues stand where the singular values would."""

    def __init__(self, A: Operator, part: HermitianPart, M: Probed) -> None:
        super().__init__(A.given_shape)
        self.tally, self.processes, self.unit = A.tally, A.processes, A.unit * abs(M.divisor)
        self._A, self._noise, self.part = A, M.noise, part
        self.M = FunctionProduct(
            A.counted(M.apply, 1), part.space, part.space, name="the preconditioner"
        )

    @cached_property
    def rounding(self) -> float:
        return max(self._A.rounding, self._noise)

    def random_vectors(self, seed: int) -> Iterator[RandomVector]:
        return self._A.random_vectors(seed)

    def exported(self, vector: Array) -> Any:
        return self._A.exported(vector)

    def certify(self, vector: Array) -> Certificate | None:
        """(Av)ᴴM(Av)/vᴴAv is a Rayleigh quotient of MA, and needs no inverse of M."""
        length = self.processes.norm(vector)
        if not 0 < length < math.inf:
            return None
        unit = divided(vector, length)
        energy, image = self._energy(unit)
        if self._is_lost_in_rounding(energy, unit):
            return Certificate(0.0, unit)
        weighted = self.M.multiply_add_dot(image, 1.0, self.part.space.zeros(), 0.0)
        return Certificate(abs(weighted / energy), unit)

    def is_null(self, vector: Array) -> bool:
        """Return whether A sends this vector to zero, up to rounding."""
        return self._is_lost_in_rounding(self._energy(vector)[0], vector)

    def iterated(self, vector: Array) -> Array:
        """Return Mv, scaled to length 1."""
        image = self.times_m(vector)
        return divided(image, self.processes.norm(image) or 1.0)

    def times_m(self, vector: Array) -> Array:
        space = self.part.space
        image = space.zeros()
        self.M.multiply_add_dot(space.pack(vector), 1.0, image, 0.0)
        return space.unpack(image)

    @property
    def has_skew_part(self) -> bool:
        return bool(self.part.asymmetry or self._A.adjoint_error)

    def times_skew_part(self, vector: Array) -> Array:
        """Return Sv for S = (A − Aᴴ)/2. Where Aᴴ is not at hand, return ‖S‖·v, which bounds it."""
        if not self.part.asymmetry:
            return _TYPICAL_SIZE * self._A.adjoint_error * vector
        A = self._A.products
        image, back = A.range.zeros(), A.domain.zeros()
        A.forward.multiply_add(A.domain.pack(vector), 0.5, image, 0.0)
        A.adjoint.multiply_add(A.range.pack(vector), 0.5, back, 0.0)
        skew: Array = A.range.unpack(image) - A.domain.unpack(back)
        return skew

    def _energy(self, vector: Array) -> tuple[float, Array]:
        """Return vᴴAv, and the packed Av."""
        space = self.part.space
        image = space.zeros()
        return self.part.product.multiply_add_dot(space.pack(vector), 1.0, image, 0.0), image

    def _is_lost_in_rounding(self, energy: float, vector: Array) -> bool:
        """Compare vᴴAv with Σ aᵢᵢ|vᵢ|², which v with random signs gives. Units then cancel."""
        uncancelled, _ = self._energy(self._signs * vector)
        return abs(energy) * RANK_DEFICIENT_KAPPA <= abs(uncancelled)

    @cached_property
    def _signs(self) -> Array:
        signs: Array = np.copysign(1.0, next(self.random_vectors(_SIGNS_SEED)).unit.real)
        return signs


class SkewBound:
    """A probable bound on the spectral radius ρ of MS, where S = (A − Aᴴ)/2.

    The eigenvalues of MA lie within ρ of the real interval that holds those of M(A − S). A random
    unit v₀ has a component of at least τ along any one eigenvector, so ρᵏτ ≤ ‖(SM)ᵏv₀‖.
    """

    def __init__(self, product: PreconditionedOperator, start: RandomVector, risk: float) -> None:
        self._product, self._vector, self._steps = product, start.unit, 0
        # The eigenvector is complex, and its real or its imaginary part has a length of 1/√2.
        tau = randomness.least_component(risk, start.length) / math.sqrt(2)
        self._log_growth = -math.log(tau)
        self.value = math.inf if product.has_skew_part else 0.0

    def narrow(self, goal: float) -> None:
        """Take steps until the bound is below `goal`, or more steps would gain little."""
        product = self._product
        while self.value > goal and self._steps < _MOST_SKEW_STEPS:
            image = product.times_skew_part(product.times_m(self._vector))
            length = product.processes.norm(image)
            if not length:
                self.value = 0.0
                return
            self._vector, self._steps = divided(image, length), self._steps + 1
            self._log_growth += math.log(length)
            self.value = min(self.value, math.exp(self._log_growth / self._steps))
