"""The products that the recurrences use, and how any function provides them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.errors import MatrixError
from condest_core.operators.space import Space

# A batch of steps, between two looks at the clock, is about this many multiply-adds.
_BATCH_WORK = 4_000_000


class Product(Protocol):
    """Multiplication by one matrix M, fused with the update and the norm that follow it."""

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        """Set y ← scale·Mx + keep·y, and return ‖y‖²."""

    def multiply_add_pair(
        self, x: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        """Do the same for the first of x's `halves`, and also return ‖Md‖² for the second, d.

        Both squares are over this process's entries, still to be `summed`.
        """


class HermitianProduct(Protocol):
    """Multiplication by a Hermitian matrix M, fused with the update and the dot product."""

    def multiply_add_dot(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        """Set y ← scale·Mx + keep·y, and return xᵀy."""


@dataclass(frozen=True, kw_only=True)
class Products:
    """A, which maps `domain` to `range`, and its adjoint."""

    forward: Product
    adjoint: Product
    domain: Space
    range: Space
    # The cost of one product, in sparse multiply-adds. It paces the runs, which a clock
    # could not do repeatably.
    work: int
    # Whether the products and the spaces can be passed into compiled code.
    compiled: bool = False

    @property
    def batch(self) -> int:
        """Return how many steps to take between looks at the clock."""
        return max(1, _BATCH_WORK // self.work) if self.compiled else 1


@dataclass(frozen=True, kw_only=True)
class HermitianPart:
    """H = (A + Aᴴ)/2, for an A that is Hermitian up to rounding, and what its entries show."""

    product: HermitianProduct
    space: Space
    work: int
    # A bound on ‖A − H‖, and so, by Weyl's inequality, on how far their singular values differ.
    asymmetry: float = 0.0
    # A bound on ‖A‖ from the sums of its rows.
    norm_bound: float = math.inf
    # False if the diagonal has both signs.
    may_be_definite: bool = True
    # The share of a typical row's couplings that have the diagonal's sign. It is 0 for diffusion.
    like_signed_share: float = 1.0


@dataclass(frozen=True)
class FunctionProduct:
    """The product of the matrix that `function` applies to unpacked vectors, over `divisor`."""

    function: Callable[[Array], Any]
    source: Space
    target: Space
    divisor: float = 1.0
    # Whose function it is, for errors.
    name: str = "the operator"

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        image = self.image(x)
        image *= scale
        y *= keep
        y += image
        return finite(float(y @ y), self.name)

    def multiply_add_pair(
        self, x: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        image = self.image(x[1::2])
        return self.multiply_add(x[0::2], scale, y, keep), finite(float(image @ image), self.name)

    def multiply_add_dot(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        return finite(self.target.mix_dot(y, keep, scale, self.image(x), x), self.name)

    def image(self, x: Floats) -> Floats:
        # Both sides are copies: a caller's function may change its argument or reuse its result.
        image = self.target.pack(np.ravel(self.function(self.source.unpack(x))))
        if self.divisor != 1:
            image /= self.divisor
        return image


class NormalProduct:
    """The product of AᴴA, which is never formed."""

    def __init__(self, A: Products) -> None:
        self._A = A
        self._image = A.range.zeros()

    def multiply_add_dot(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        self._A.forward.multiply_add(x, 1.0, self._image, 0.0)
        self._A.adjoint.multiply_add(self._image, scale, y, keep)
        return self._A.domain.dot(x, y)


@dataclass(frozen=True)
class NegatedProduct:
    """The product of −M."""

    M: HermitianProduct

    def multiply_add_dot(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        return self.M.multiply_add_dot(x, -scale, y, keep)


def natural_space(length: int, is_complex: bool) -> Space:
    """Return the space of vectors with this many entries, kept in the caller's order."""
    return Space(2 * length if is_complex else length, is_complex)


def finite(total: float, name: str = "the operator") -> float:
    """Return a sum over a product's entries, unless it shows that one of them is broken."""
    if not math.isfinite(total):
        raise MatrixError(f"A product with {name} gave {total}. Check its code.")
    return total
