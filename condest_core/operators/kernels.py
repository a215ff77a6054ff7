"""Compiled sparse products, fused with the update and the norm that follow them.

`_rows` is the product. Rows come in groups of equal length, so that a copy of it for each length
runs short rows as straight-line code. Those copies take seconds to compile, so they are deferred.
Every fused multiply-add is written out, and no sum is reordered, so all copies give the same bits.
Reordering would also bring in gather instructions, which are slow on many processors.

With `paired`, x holds two interleaved vectors. The first is multiplied into y. Of the second's
product only the sum of squares is kept, in the variables named `second`.

Where the columns are `scattered`, entries of x are requested ahead of their use.

Both switches are True or None, so that each case is compiled apart and the other pays nothing.
Indices are unsigned, which spares a test for negative ones.
"""

from typing import Any

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.compiled import deferred_kernel, inlined_kernel, kernel
from condest_core.intrinsics import fma, prefetch

LONGEST_UNROLLED = 7
_ANY_LENGTH = 0
_ONE, _TWO, _THREE, _FOUR = np.arange(1, 5, dtype=np.uint64)
_AHEAD = np.uint64(96)

# The two sums of squares, each in two parts that take turns, so that a row need not wait for the
# one before.
_Squares = tuple[float, float, float, float]
_NO_SQUARES = (0.0, 0.0, 0.0, 0.0)


@inlined_kernel
def _rows(
    length: int,
    paired: bool | None,
    squares: _Squares,
    groups: Array,
    starts: Array,
    columns: Array,
    values: Array,
    scattered: bool | None,
    x: Floats,
    scale: float,
    y: Floats,
    keep: float,
) -> _Squares:
    """Set y ← scale·Mx + keep·y on the rows of `groups`, and add their squares to `squares`."""
    square, other, second_square, second_other = squares
    width = _ONE if paired is None else _TWO
    k = np.uint64(starts[groups[0]])
    for i in range(groups[0], groups[-1]):
        left = np.uint64(length) if length else starts[i + _ONE] - k
        total = second = 0.0
        if left > LONGEST_UNROLLED:
            # Four sums, so that each addition need not wait for the one before.
            s0 = s1 = s2 = s3 = second0 = second1 = 0.0
            while left > _THREE:
                k1, k2, k3 = k + _ONE, k + _TWO, k + _THREE
                j0, j1 = width * columns[k], width * columns[k1]
                j2, j3 = width * columns[k2], width * columns[k3]
                s0 = fma(values[k], x[j0], s0)
                s1 = fma(values[k1], x[j1], s1)
                s2 = fma(values[k2], x[j2], s2)
                s3 = fma(values[k3], x[j3], s3)
                if paired is not None:
                    second0 += fma(values[k], x[j0 + _ONE], values[k1] * x[j1 + _ONE])
                    second1 += fma(values[k2], x[j2 + _ONE], values[k3] * x[j3 + _ONE])
                k += _FOUR
                left -= _FOUR
            total, second = (s0 + s1) + (s2 + s3), second0 + second1
        while left:
            j = width * columns[k]
            if scattered is not None and length:
                ahead = min(k + _AHEAD, np.uint64(len(columns) - 1))
                prefetch(x, width * columns[ahead])
            total = fma(values[k], x[j], total)
            if paired is not None:
                second = fma(values[k], x[j + _ONE], second)
            k += _ONE
            left -= _ONE
        total = fma(scale, total, keep * y[i])
        y[i] = total
        square, other = other, fma(total, total, square)
        if paired is not None:
            second_square, second_other = second_other, fma(second, second, second_square)
    return square, other, second_square, second_other


@inlined_kernel
def _unrolled_rows(
    paired: bool | None,
    groups: Array,
    starts: Array,
    columns: Array,
    values: Array,
    scattered: bool | None,
    x: Floats,
    scale: float,
    y: Floats,
    keep: float,
) -> tuple[float, float]:
    squares = _NO_SQUARES
    for g in range(len(groups) - 1):
        group = groups[g : g + 2]
        rest = (paired, squares, group, starts, columns, values, scattered, x, scale, y, keep)
        length = starts[group[0] + _ONE] - starts[group[0]]
        if length == 1:
            squares = _rows(1, *rest)
        elif length == 2:
            squares = _rows(2, *rest)
        elif length == 3:
            squares = _rows(3, *rest)
        elif length == 4:
            squares = _rows(4, *rest)
        elif length == 5:
            squares = _rows(5, *rest)
        elif length == 6:
            squares = _rows(6, *rest)
        elif length == LONGEST_UNROLLED:
            squares = _rows(LONGEST_UNROLLED, *rest)
        else:
            squares = _rows(_ANY_LENGTH, *rest)
    return squares[0] + squares[1], squares[2] + squares[3]


def _multiply_add_rolled(*arguments: Any) -> float:
    squares = _rows(_ANY_LENGTH, None, _NO_SQUARES, *arguments)
    return squares[0] + squares[1]


def _multiply_add_pair_rolled(*arguments: Any) -> tuple[float, float]:
    squares = _rows(_ANY_LENGTH, True, _NO_SQUARES, *arguments)
    return squares[0] + squares[1], squares[2] + squares[3]


def _lost_by_rolling(groups: Array, starts: Array, *_: object) -> float:
    """Return the microseconds: about one for each 200 rows."""
    return len(starts) / 200


@deferred_kernel(_lost_by_rolling, stand_in=_multiply_add_rolled)
def multiply_add(
    groups: Array,
    starts: Array,
    columns: Array,
    values: Array,
    scattered: bool | None,
    x: Floats,
    scale: float,
    y: Floats,
    keep: float,
) -> float:
    """Set y ← scale·Mx + keep·y on the rows of `groups`, and return their sum of squares."""
    return _unrolled_rows(None, groups, starts, columns, values, scattered, x, scale, y, keep)[0]


@deferred_kernel(_lost_by_rolling, stand_in=_multiply_add_pair_rolled)
def multiply_add_pair(
    groups: Array,
    starts: Array,
    columns: Array,
    values: Array,
    scattered: bool | None,
    pair: Floats,
    scale: float,
    y: Floats,
    keep: float,
) -> tuple[float, float]:
    """Do the same for two interleaved vectors, which then share each trip to memory."""
    return _unrolled_rows(True, groups, starts, columns, values, scattered, pair, scale, y, keep)


@kernel
def multiply_add_dot(
    first_row: int,
    end_row: int,
    starts: Array,
    columns: Array,
    values: Array,
    x: Floats,
    scale: float,
    y: Floats,
    keep: float,
) -> float:
    """Set y ← scale·Mx + keep·y on these rows of a square M, and return their part of xᵀy."""
    dot = 0.0
    for i in range(np.uint64(first_row), np.uint64(end_row)):
        k, end = np.uint64(starts[i]), np.uint64(starts[i + _ONE])
        s0 = s1 = 0.0
        while k + _ONE < end:
            s0 += values[k] * x[columns[k]]
            s1 += values[k + _ONE] * x[columns[k + _ONE]]
            k += _TWO
        if k < end:
            s0 += values[k] * x[columns[k]]
        total = scale * (s0 + s1) + keep * y[i]
        y[i] = total
        dot += total * x[i]
    return dot
