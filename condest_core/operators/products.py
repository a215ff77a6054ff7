"""What an iterative method may ask of a matrix, and the answer for anything callable."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.errors import MatrixError


class Product(Protocol):
    """Multiplication by one matrix M, fused with the update and the norm that follow it."""

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        """Set y ← scale·Mx + keep·y, and return ‖y‖²."""

    def multiply_add_pair(
        self, pair: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        """Do the same for x = pair[0::2], and also return ‖Md‖² for d = pair[1::2]."""


@dataclass(frozen=True)
class Products:
    """A and Aᵀ over real vectors, whose entries may be in an order of their own."""

    forward: Product
    adjoint: Product
    rows: int
    columns: int
    is_complex: bool
    # The cost of one product, in sparse multiply-adds. It paces the runs, which a clock
    # could not do repeatably.
    work: int
    order: Array | None = None
    # Whether `forward` and `adjoint` can be passed into compiled code.
    compiled: bool = False

    def pack(self, vector: Array) -> Floats:
        """Return a copy of a caller's vector in the form that the products take."""
        parts = np.array(vector, dtype=complex if self.is_complex else float).view(np.float64)
        return parts if self.order is None else parts[self.order]

    def unpack(self, packed: Floats) -> Array:
        """Undo `pack`."""
        parts = np.empty(self.columns)
        parts[slice(None) if self.order is None else self.order] = packed
        return parts.view(complex) if self.is_complex else parts

    @property
    def batch(self) -> int:
        """Return how many steps to take between looks at the clock."""
        return max(1, 4_000_000 // self.work) if self.compiled else 1


@dataclass(frozen=True)
class _CallableProduct:
    apply: Callable[[Array], Array]
    dtype: type
    divisor: float

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        image = self._image(x)
        image *= scale
        y *= keep
        y += image
        return _finite(float(y @ y))

    def multiply_add_pair(
        self, pair: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        image = self._image(pair[1::2])
        return self.multiply_add(pair[0::2], scale, y, keep), _finite(float(image @ image))

    def _image(self, x: Floats) -> Floats:
        # Both sides are copies: a caller's function may change its argument or reuse its result.
        image: Array = np.ascontiguousarray(self.apply(x.copy().view(self.dtype)), self.dtype)
        return image.view(np.float64) / self.divisor


def _finite(square: float) -> float:
    if not math.isfinite(square):
        raise MatrixError(f"A product with the operator gave {square}. Check its code.")
    return square


def callable_products(
    forward: Callable[[Array], Array],
    adjoint: Callable[[Array], Array],
    shape: tuple[int, int],
    is_complex: bool,
    divisor: float,
    work: int,
) -> Products:
    """Return the products of the matrix that two functions apply, divided by `divisor`."""
    dtype, width = (complex, 2) if is_complex else (float, 1)
    return Products(
        _CallableProduct(forward, dtype, divisor),
        _CallableProduct(adjoint, dtype, divisor),
        shape[0] * width,
        shape[1] * width,
        is_complex,
        work * width**2,
    )
