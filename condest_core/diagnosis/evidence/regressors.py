"""A tall table as a statistician reads it, in one model: a fit with an intercept.

The intercept is the table's constant column. Failing that, a factor or a basis that spans the
constants stands in for it. Failing that too, one is added. The variance inflation factors (VIFs),
the condition index and the relations all belong to that model.
"""

import math
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats, Integers, divided
from condest_core.diagnosis.evidence import small_end
from condest_core.diagnosis.evidence.column_sets import ColumnSet, column_sets
from condest_core.diagnosis.evidence.estimator import Estimator
from condest_core.diagnosis.evidence.lines import as_dense, column_lengths, density
from condest_core.matrices import Matrix
from condest_core.result import ratio
from condest_core.ties import first_largest

# The usual alarms.
VIF_ALARM, CONDITION_INDEX_ALARM = 10, 30
_MOST_COLUMNS, _LEAST_DENSITY = 300, 0.05
# A sparser table is made dense only up to this many entries, zeros included.
_MOST_SPARSE_ENTRIES = 2e7
# A column takes part in a near relation if its standardized coefficient is this share of the
# largest, and in an exact one from the second share.
_NOTABLE, _ABOVE_ROUNDING = 0.2, 1e-7
# However much centring magnifies the rounding, no larger singular value counts as zero.
_LARGEST_ZERO = 1e-9


def is_table(matrix: Matrix) -> bool:
    m, n = matrix.shape
    if not (1 < n < m and n <= _MOST_COLUMNS):
        return False
    # The indicators of many groups leave a table sparse, but a measured variable fills its column.
    has_variable = m * n <= _MOST_SPARSE_ENTRIES and column_lengths(matrix).max() == m
    return bool(has_variable or density(matrix) >= _LEAST_DENSITY)


def constant_columns(table: Array) -> Array:
    is_constant: Array = (table == table[0]).all(axis=0)
    return is_constant


class Relation(NamedTuple):
    """column ≈ constant + Σ coefficients·others. It is exact if `inflation` is infinite."""

    column: int
    inflation: float
    others: Integers
    coefficients: Array
    constant: complex


class SetInflation(NamedTuple):
    """How the other columns inflate a set's variances, whichever of its columns is left out.

    `generalised` is Fox and Monette's VIF. `worst` is the largest VIF of any contrast in the set.
    """

    members: ColumnSet
    generalised: float
    worst: float


class Regressors:
    """What is known of the columns.

    Attributes:
        intercept: The constant columns, or those that stand in for one, or none if one is added.
        inflation: Each column's VIF. It is 1 if the column is constant, and its set's worst if it
            stands in for the intercept.
        sets: The factors and the bases.
        is_alarming: For each column, whether its VIF is, or its set's worst if it is in one.
        condition_index: Belsley's largest, which is κ₂ of the model with unit columns.
    """

    def __init__(self, matrix: Matrix, estimator: Estimator) -> None:
        """This may raise one of `SETBACKS`."""
        table = as_dense(matrix)
        is_constant, sets = constant_columns(table), column_sets(table)
        self.intercept = np.flatnonzero(is_constant & (table[0] != 0))
        full = [each.columns for each in sets if each.is_full]
        self.has_stand_in = bool(full) and not len(self.intercept)
        self._standardize(table, is_constant, estimator)

        # The varying columns of the model. A set that stands in gives up one to the intercept.
        self._varying = np.flatnonzero(~is_constant)
        if self.has_stand_in:
            self.intercept = full[0]
            reference = full[0][first_largest(np.abs(self._means[full[0]]))]
            self._varying = self._varying[self._varying != reference]
        self.inflation = np.ones(table.shape[1])
        self.inflation[self._varying], inverse_root = self._inflation(self._varying)
        self.sets = [self._inflation_of_set(each, inverse_root) for each in sets]

        self._is_single = ~is_constant
        self.is_alarming = self.inflation >= VIF_ALARM
        for members, _, worst in self.sets:
            self._is_single[members.columns] = False
            self.is_alarming[members.columns] = worst >= VIF_ALARM
            if members.columns is self.intercept:
                self.inflation[members.columns] = worst
        self.condition_index = self._condition_index()

    def _standardize(self, table: Array, is_constant: Array, estimator: Estimator) -> None:
        """Split each unit column into its parts along the constants and across them."""
        columns, self._lengths = _of_unit_length(table)
        means = columns.mean(axis=0)
        centred, self._spreads = _of_unit_length(np.where(is_constant, 0, columns - means))
        self._root_of_rows = math.sqrt(len(table))
        self._means = means * self._root_of_rows
        # A square matrix whose columns have the same angles as the centred ones.
        values, vectors = small_end.by_svd(centred, estimator)
        self._root = values[:, None] * vectors.conj().T
        magnification = 1 / self._spreads[~is_constant].min(initial=1.0)
        self._zero = min(magnification / estimator.singular_kappa, _LARGEST_ZERO)

    def _inflation(self, columns: Integers) -> tuple[Floats, Array]:
        """Return the VIFs among these columns, and W such that WᴴW inverts their correlations."""
        _, values, Vh = np.linalg.svd(self._root[:, columns], full_matrices=False)
        is_null = values <= self._zero * values.max(initial=0.0)
        inverse_root = Vh[~is_null] / values[~is_null, None]
        inflation = np.maximum((np.abs(inverse_root) ** 2).sum(axis=0), 1.0)
        is_in_null_vector = np.linalg.norm(Vh[is_null], axis=0) > _ABOVE_ROUNDING
        return np.where(is_in_null_vector, np.inf, inflation), inverse_root

    def _inflation_of_set(self, members: ColumnSet, inverse_root: Array) -> SetInflation:
        if np.isinf(self.inflation[members.columns]).any():
            return SetInflation(members, math.inf, math.inf)
        places = np.flatnonzero(np.isin(self._varying, members.columns))
        own_root = self._root[:, self._varying[places]]
        # These are 1/(1 − ρ²), for each canonical correlation ρ of the set with the other columns.
        roots = np.linalg.svd(inverse_root[:, places] @ own_root.conj().T, compute_uv=False)
        inflations = np.maximum(roots**2, 1.0).tolist()
        return SetInflation(members, math.prod(inflations), inflations[0])

    @property
    def _uncentred_root(self) -> Array:
        """A small matrix whose columns have the same angles as the table's, and the length 1."""
        return np.vstack((self._means, self._root * self._spreads))

    def _condition_index(self) -> float:
        model = self._uncentred_root
        if not len(self.intercept):
            model = np.column_stack((model, np.eye(len(model), 1)))
        values = np.linalg.svd(model, compute_uv=False)
        is_singular = np.isinf(self.inflation).any() or not self._lengths.all()
        return math.inf if is_singular else ratio(float(values[0]), float(values[-1]))

    @property
    def has_constant_sum(self) -> bool:
        """Whether some columns would be exactly dependent beside an added intercept."""
        return not len(self.intercept) and bool(np.isinf(self.inflation).any())

    def bears_out(self, columns: Integers) -> bool:
        """Return whether a near dependency of the table as it stands holds in the model too.

        One that does not has a column in it only for that column's mean.
        """
        if self.has_constant_sum:
            return False
        bases = (each.members for each in self.sets if not each.members.is_factor)
        if any(np.isin(columns, basis.columns).all() for basis in bases):
            return True
        varying = columns[self._spreads[columns] > 0]
        return len(varying) > 1 and bool(self.is_alarming[varying].all())

    def relations(self, most: int) -> list[Relation]:
        """Set the worst column aside, until no VIF is alarming or there are `most`.

        The columns of a set always stay.
        """
        kept, found = self._varying, list[Relation]()
        while len(kept) and len(found) < most:
            inflation = np.where(self._is_single[kept], self._inflation(kept)[0], 0.0)
            if inflation.max() < VIF_ALARM:
                break
            # Of two that tie, the later is likelier to have been made from the earlier.
            place = len(kept) - 1 - first_largest(inflation[::-1])
            worst, kept = int(kept[place]), np.delete(kept, place)
            found.append(self._relation(worst, float(inflation[place]), kept))
        return found

    def _relation(self, column: int, inflation: float, kept: Integers) -> Relation:
        weights = np.linalg.lstsq(self._root[:, kept], self._root[:, column], rcond=self._zero)[0]
        least_share = _ABOVE_ROUNDING if math.isinf(inflation) else _NOTABLE
        is_notable = np.abs(weights) >= least_share * np.abs(weights).max()
        others = kept[is_notable]
        with np.errstate(all="ignore"):
            spreads = self._spreads * self._lengths
            means = self._means * self._lengths / self._root_of_rows
            coefficients = weights[is_notable] * spreads[column] / spreads[others]
            constant = complex(means[column] - coefficients @ means[others])
        return Relation(column, inflation, others, coefficients, constant)

    def loss_without(self, removed: Integers, *, with_intercept: bool) -> float:
        """Return the largest share of a removed column that the others cannot reproduce.

        That is a share of its spread in a fit with an intercept, and otherwise of its length.
        """
        root = self._root if with_intercept else self._uncentred_root
        kept, lost = np.delete(root, removed, axis=1), root[:, removed]
        residuals = lost - kept @ np.linalg.lstsq(kept, lost, rcond=self._zero)[0]
        return float(np.linalg.norm(residuals, axis=0).max())


def _of_unit_length(columns: Array) -> tuple[Array, Floats]:
    """Return the columns at the length 1, and the lengths that they had. An empty one stays so."""
    # Dividing by the largest entries first keeps the squares in range.
    sizes = np.abs(columns).max(axis=0)
    columns = np.column_stack(
        [divided(column, size or 1.0) for column, size in zip(columns.T, sizes, strict=True)]
    )
    lengths = np.linalg.norm(columns, axis=0)
    with np.errstate(over="ignore"):
        return columns / np.where(lengths > 0, lengths, 1.0), lengths * sizes
