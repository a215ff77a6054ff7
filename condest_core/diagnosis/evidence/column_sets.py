"""Columns of a table that code one variable together, so that none can be judged alone.

A factor's indicators are never nonzero in the same row. The functions of a local basis, such as
B-splines, add up to 1. Either may lack one column, which the intercept then replaces.
"""

from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats, Integers

# A sum counts as 1 if it is this near, which allows for entries with three decimals.
_NEARLY_ONE = 2e-3
# In a basis, at least this share of the rows add up to 1. As many have a zero, unlike the rows of
# a mixture's shares.
_LEAST_SHARE_OF_ROWS = 1 / 3


class ColumnSet(NamedTuple):
    """A factor's indicators, or else a local basis. If it `is_full`, it spans the constants."""

    columns: Integers
    is_factor: bool
    is_full: bool


def column_sets(table: Array) -> list[ColumnSet]:
    """Return those of two columns or more, in the table's order."""
    if table.dtype.kind == "c":
        return []
    least, largest = table.min(axis=0), table.max(axis=0)
    is_candidate = (least >= 0) & (least < largest)
    is_indicator = is_candidate & ((table == 0) | (table == largest)).all(axis=0)
    bases = []
    for run, total in _runs(table, np.flatnonzero(is_candidate & (largest <= 1 + _NEARLY_ONE))):
        is_one = total >= 1 - _NEARLY_ONE
        has_zero = (table[:, run] == 0).any(axis=1)
        is_basis = min(is_one.mean(), has_zero.mean()) >= _LEAST_SHARE_OF_ROWS
        if is_basis and not is_indicator[run].all():
            bases.append(ColumnSet(np.array(run), is_factor=False, is_full=bool(is_one.all())))
            is_indicator[run] = False
    found = bases + _factors(table, np.flatnonzero(is_indicator))
    return sorted((each for each in found if len(each.columns) > 1), key=lambda s: s.columns[0])


def _runs(table: Array, columns: Integers) -> list[tuple[list[int], Floats]]:
    """Cut the columns into runs whose sums stay within 1, and return each with its sum."""
    runs: list[tuple[list[int], Floats]] = []
    for column in columns:
        if runs and (total := runs[-1][1] + table[:, column]).max() <= 1 + _NEARLY_ONE:
            runs[-1] = [*runs[-1][0], column], total
        else:
            runs.append(([column], table[:, column]))
    return runs


def _factors(table: Array, indicators: Integers) -> list[ColumnSet]:
    """Give each indicator to the latest factor that has none of its rows."""
    factors: list[tuple[list[int], Array]] = []
    for column in indicators:
        rows = np.packbits(table[:, column] != 0)
        for levels, taken in reversed(factors):
            if not (taken & rows).any():
                levels.append(column)
                taken |= rows
                break
        else:
            factors.append(([column], rows))
    return [
        ColumnSet(np.array(levels), True, is_full=np.unpackbits(taken).sum() == len(table))
        for levels, taken in factors
    ]
