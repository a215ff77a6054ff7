"""Array types, and small helpers such as a norm that survives extreme scales."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Array: TypeAlias = NDArray[Any]
# What a caller gives, before it is checked. `matrices.py` has the types that it then takes.
MatrixLike: TypeAlias = Any
PreconditionerLike: TypeAlias = Any


def coordinate_vector(length: int, place: int, dtype: Any = float) -> Array:
    """Return the vector that is 1 at this place, and 0 at all others."""
    vector = np.zeros(length, dtype)
    vector[place] = 1
    return vector


def is_safe_square(square: float) -> bool:
    """Return whether a sum of squares is too far from both ends of the range to have lost terms."""
    return 1e-250 < square < 1e250


def norm(vector: Array) -> float:
    """Return ‖vector‖ with no overflow or underflow in the squares."""
    with np.errstate(all="ignore"):
        square = float(np.vdot(vector, vector).real)
    if is_safe_square(square):
        return math.sqrt(square)
    largest = float(np.abs(vector).max())
    if largest == 0 or not np.isfinite(largest):
        return largest
    scale = binade(largest)
    return scale * float(np.linalg.norm(divided(vector, scale)))


def largest_part(values: Array) -> Any:
    """Return the largest real or imaginary part in size, in the precision of `values`."""
    if values.size == 0:
        return 0.0
    parts = (values.real, values.imag) if values.dtype.kind == "c" else (values,)
    return max(max(part.max(), -part.min()) for part in parts)


def binade(value: float) -> float:
    """Return the largest power of two that is at most `value`, or 1 for zero."""
    return math.ldexp(0.5, math.frexp(value)[1]) if value else 1.0


def divided(values: Array, scale: float) -> Array:
    """Return values / scale, avoiding complex division, which overflows on tiny scales."""
    if values.ndim == 2 and values.flags.f_contiguous and not values.flags.c_contiguous:
        # The layout sets the order of BLAS's sums, so another layout would round differently.
        return divided(values.T, scale).T
    parts = np.ascontiguousarray(values)
    quotient: Array = (parts.view(parts.real.dtype) / scale).view(parts.dtype)
    return quotient


def normalized(vector: Array) -> Array:
    """Return the vector scaled to length 1. A zero vector stays zero."""
    return divided(vector, norm(vector) or 1.0)


def on_both_parts(function: Callable[[Array], Any], vector: Array) -> Array:
    """Apply a linear function that takes only real vectors to a complex one."""
    real, imaginary = (np.array(function(part.copy())) for part in (vector.real, vector.imag))
    return np.ravel(real + 1j * imaginary)
