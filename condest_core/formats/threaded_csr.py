"""Builds a large CSR array on two threads. On one, SciPy's conversion mostly waits for memory."""

from functools import partial

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.compiled import kernel
from condest_core.threads import Helpers

# Insertion sort is quadratic, so longer rows are left to SciPy.
_LONGEST_SORTED = 48


def compressed(
    rows: Array, columns: Array, values: Array, shape: tuple[int, int], base: int
) -> sp.csr_array:
    """Return the array with these entries, whose indices must already be checked."""
    kind = np.int32 if max(len(values), *shape) < 2**31 - 1 else np.int64
    row_halves, column_halves, value_halves = (
        np.array_split(a, 2) for a in (rows, columns, values)
    )
    starts, places = np.zeros(shape[0] + 1, kind), np.zeros((2, shape[0]), kind)
    index, data = np.empty(len(values), kind), np.empty_like(values)
    both = Helpers(1).each
    both(lambda half: _count(base, row_halves[half], places[half]), (0, 1))
    np.cumsum(places[0] + places[1], out=starts[1:])
    places[1] = starts[:-1] + places[0]
    places[0] = starts[:-1]

    def scatter(half: int) -> None:
        entries = row_halves[half], column_halves[half], value_halves[half]
        _scatter(base, index, data, *entries, places[half])

    both(scatter, (0, 1))
    middle = shape[0] // 2
    both(partial(_sort, index, data), (starts[: middle + 1], starts[middle:]))
    matrix = sp.csr_array((data, index, starts), shape=shape)
    matrix.sum_duplicates()
    return matrix


@kernel
def _count(base: int, rows: Array, counts: Array) -> None:
    for row in rows:
        counts[row - base] += 1


@kernel
def _scatter(
    base: int, index: Array, data: Array, rows: Array, columns: Array, values: Array, places: Array
) -> None:
    for k in range(len(rows)):
        place = places[rows[k] - base]
        places[rows[k] - base] = place + 1
        index[place], data[place] = columns[k] - base, values[k]


@kernel
def _sort(index: Array, data: Array, starts: Array) -> None:
    for i in range(len(starts) - 1):
        if starts[i + 1] - starts[i] <= _LONGEST_SORTED:
            for k in range(starts[i] + 1, starts[i + 1]):
                column, value, j = index[k], data[k], k
                while j > starts[i] and index[j - 1] > column:
                    index[j], data[j] = index[j - 1], data[j - 1]
                    j -= 1
                index[j], data[j] = column, value
