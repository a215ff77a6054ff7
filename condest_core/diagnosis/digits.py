"""How many significant digits the entries seem to have been rounded to."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Floats

_SAMPLE = 1000
# Shorter numbers are taken to be meant exactly, and longer ones to have all their digits.
_FEWEST_DIGITS, _MOST_DIGITS = 4, 13
_SINGLE_PRECISION_DIGITS = 7
# A binary fraction of so few bits, such as 1/64, is taken to be exact.
_EXACT_BITS = 16


def rounded_digits(matrix: Any) -> int | None:
    """Return the digits of the longest entries, or None if nothing points to rounding."""
    values = _sample(matrix)
    mantissas = np.ldexp(np.frexp(values)[0], _EXACT_BITS)
    if (mantissas == np.rint(mantissas)).all():
        return None
    digits = max(map(_significant_digits, values))
    if (values == np.rint(values)).all() and values.max() < 10.0**digits:
        # Whole numbers that are written out in full.
        return None
    if digits <= _MOST_DIGITS:
        return digits if digits >= _FEWEST_DIGITS else None
    with np.errstate(over="ignore"):
        is_single = (values.astype(np.float32) == values).all()
    return _SINGLE_PRECISION_DIGITS if is_single else None


def _sample(matrix: Any) -> Floats:
    """Return the sizes of some real and imaginary parts, from all over the matrix."""
    values = matrix.data if sp.issparse(matrix) else matrix[matrix != 0]
    if len(values) > _SAMPLE:
        # Evenly spaced places could all fall on the same entry of a stencil.
        values = np.random.default_rng(0).choice(values, _SAMPLE)
    return np.unique(np.abs(np.concatenate((values.real, values.imag))))


def _significant_digits(value: float) -> int:
    mantissa = np.format_float_scientific(value).partition("e")[0]
    return len(mantissa.replace(".", ""))
