"""A tall table as a statistician reads it: each column's variance inflation factor, or VIF."""

from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats, Integers, divided
from condest_core.diagnosis.evidence import small_end
from condest_core.diagnosis.evidence.estimator import Estimator
from condest_core.diagnosis.evidence.lines import as_dense, density
from condest_core.matrices import Matrix
from condest_core.ties import first_largest

# The usual alarms.
VIF_ALARM, CONDITION_INDEX_ALARM = 10, 30
_MOST_COLUMNS, _LEAST_DENSITY = 300, 0.05
# A column takes part in a relation if its standardized coefficient is this share of the largest.
_NOTABLE = 0.2


def is_table(matrix: Matrix) -> bool:
    m, n = matrix.shape
    return 1 < n < m and n <= _MOST_COLUMNS and density(matrix) >= _LEAST_DENSITY


def constant_columns(table: Array) -> Array:
    is_constant: Array = (table == table[0]).all(axis=0)
    return is_constant


class Relation(NamedTuple):
    """A column that nearly follows from some others."""

    column: int
    inflation: float
    others: Integers


class Regressors:
    """Columns are centred, as in a fit with an intercept. A constant one has the VIF 1."""

    def __init__(self, matrix: Matrix, is_regular: bool, estimator: Estimator) -> None:
        """This may raise one of `SETBACKS`."""
        table = as_dense(matrix)
        self._zero = 1 / estimator.singular_kappa
        self._varying = np.flatnonzero(~constant_columns(table))
        self.inflation = np.ones(table.shape[1])
        if not len(self._varying):
            return
        columns = _of_unit_length(table[:, self._varying])
        self._root = _root_of_gram(columns - columns.mean(axis=0), estimator)
        inflation = self._inflation(self._root)
        if is_regular and np.isinf(inflation).any():
            # Indicators that add up to 1 stand in for the intercept, and centring makes them
            # dependent.
            self._root = _root_of_gram(columns, estimator)
            inflation = np.where(np.isinf(inflation), self._inflation(self._root), inflation)
        self.inflation[self._varying] = inflation

    def _inflation(self, root: Array) -> Floats:
        """Return the diagonal of the inverse of the correlation matrix, rootᴴ·root."""
        _, values, Vh = np.linalg.svd(root, full_matrices=False)
        shares, is_null = np.abs(Vh) ** 2, values <= self._zero * values[0]
        inflation = np.maximum(values[~is_null] ** -2 @ shares[~is_null], 1.0)
        return np.where(shares[is_null].sum(axis=0) > self._zero, np.inf, inflation)

    def relations(self, most: int) -> list[Relation] | None:
        """Set the worst column aside until no VIF is alarming, or give up after so many."""
        kept, found = np.arange(len(self._varying)), list[Relation]()
        while self.inflation.max() >= VIF_ALARM:
            inflation = self._inflation(self._root[:, kept])
            if inflation.max() < VIF_ALARM:
                break
            if len(found) == most:
                return None
            # Of two that tie, the later is likelier to have been made from the earlier.
            place = len(kept) - 1 - first_largest(inflation[::-1])
            worst, kept = kept[place], np.delete(kept, place)
            weights = np.abs(np.linalg.lstsq(self._root[:, kept], self._root[:, worst])[0])
            others = self._varying[kept[weights >= _NOTABLE * weights.max()]]
            found.append(Relation(int(self._varying[worst]), inflation[place], others))
        return found


def _of_unit_length(columns: Array) -> Array:
    # Dividing by the largest entries first keeps the squares in range.
    columns = np.column_stack(
        [divided(column, np.abs(column).max() or 1.0) for column in columns.T]
    )
    lengths = np.linalg.norm(columns, axis=0)
    return columns / np.where(lengths > 0, lengths, 1.0)


def _root_of_gram(columns: Array, estimator: Estimator) -> Array:
    """Return a square matrix whose columns have the same angles as these, and the length 1."""
    values, vectors = small_end.by_svd(_of_unit_length(columns), estimator)
    root: Array = values[:, None] * vectors.conj().T
    return root
