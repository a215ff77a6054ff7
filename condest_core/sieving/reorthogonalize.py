"""Full reorthogonalization, which shows what exact arithmetic would do."""

import math
from dataclasses import replace

import numpy as np

from condest_core.arrays import Floats
from condest_core.operators.products import Product, Products
from condest_core.operators.space import Space


def reorthogonalized(products: Products) -> Products:
    """Return products for one run, whose every new vector is orthogonal to those before it."""
    return replace(
        products,
        forward=_Orthogonal(products.forward, products.range),
        adjoint=_Orthogonal(products.adjoint, products.domain),
        compiled=False,
    )


class _Orthogonal:
    def __init__(self, product: Product, space: Space) -> None:
        self._product, self._space = product, space
        self._basis = np.empty((16, space.size))
        self._count = 0

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        self._product.multiply_add(x, scale, y, keep)
        return self._clean(y)

    def multiply_add_pair(
        self, x: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        _, measured = self._product.multiply_add_pair(x, scale, y, keep)
        return (float(y @ y) if self._clean(y) else 0.0), measured

    def _clean(self, y: Floats) -> float:
        first = self._project_out(y)
        second = self._project_out(y)
        # If the second pass also cancels, y lay in the span of the basis: nothing is left.
        if second <= first / 4 or self._count == self._space.total_size:
            return 0.0
        if self._count == len(self._basis):
            self._basis = np.concatenate((self._basis, np.empty_like(self._basis)))
        self._basis[self._count] = y / math.sqrt(second)
        self._count += 1
        return second

    def _project_out(self, y: Floats) -> float:
        """Remove y's components along the basis, and return ‖y‖²."""
        basis = self._basis[: self._count]
        y -= np.asarray(self._space.summed((basis @ y).tolist())) @ basis
        return self._space.summed([float(y @ y)])[0]
