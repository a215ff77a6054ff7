"""The Golub–Kahan recurrence, which every iterative method consumes.

    β·u ← Av − α·u        α·v ← Aᵀu − β·v

Both halves have one form, and `extend` is either. Vectors are stored unnormalized, beside their
norms, so that no pass over memory is spent on dividing. The same source runs as Python over any
`Product`, and compiled over a small sparse one.
"""

import math
from typing import Any

from numba.extending import overload

from condest_core.arrays import Floats
from condest_core.compiled import compilable
from condest_core.operators import kernels
from condest_core.operators.products import Product

# The square of a smaller norm underflows. Such a vector counts as zero: the space is exhausted.
NEGLIGIBLE = 1e-140


@compilable
def extend(M: Product, x: Floats, x_norm: float, y: Floats, y_norm: float) -> float:
    """Set y ← M·x̂ − ‖x‖·ŷ, where hats mark unit vectors, and return the new ‖y‖.

    An infinite `y_norm` drops the old y, which starts a recurrence.
    """
    if x_norm == 0:
        return 0.0
    return _root(_multiply_add(M, x, 1 / x_norm, y, -x_norm / y_norm))


@compilable
def extend_and_measure(
    M: Product, pair: Floats, x_norm: float, y: Floats, y_norm: float
) -> tuple[float, float]:
    """Extend from x = pair[0::2], and in the same pass measure ‖Md‖ for d = pair[1::2]."""
    scale, keep = (1 / x_norm, -x_norm / y_norm) if x_norm else (0.0, 0.0)
    square, measured = _multiply_add_pair(M, pair, scale, y, keep)
    return _root(square), math.sqrt(measured)


@compilable
def _root(square: float) -> float:
    return math.sqrt(square) if square > NEGLIGIBLE * NEGLIGIBLE else 0.0


def _multiply_add(M: Product, x: Floats, scale: float, y: Floats, keep: float) -> float:
    return M.multiply_add(x, scale, y, keep)


def _multiply_add_pair(
    M: Product, x: Floats, scale: float, y: Floats, keep: float
) -> tuple[float, float]:
    return M.multiply_add_pair(x, scale, y, keep)


def _when_compiled(function: Any, sparse_kernel: Any) -> None:
    """Compiled code cannot call methods, so there `function` goes straight to the kernel."""

    def call(M: Any, x: Any, scale: Any, y: Any, keep: Any) -> Any:
        return sparse_kernel(
            M.groups, M.starts, M.columns, M.values, M.scattered, x, scale, y, keep
        )

    overload(function, strict=False)(lambda M, x, scale, y, keep: call)


_when_compiled(_multiply_add, kernels.multiply_add)
_when_compiled(_multiply_add_pair, kernels.multiply_add_pair)
