"""The operator for an assembled sparse PETSc matrix. Each process reads only its own rows."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, binade, largest_part
from condest_core.distributed.entry import SharedMatrix
from condest_core.distributed.petsc_operator import PetscOperator
from condest_core.errors import MatrixError
from condest_core.matrices import Sparse
from condest_core.operators.hermitian import NEGLIGIBLE_ASYMMETRY
from condest_core.operators.inputs import checked_matrix
from condest_core.operators.operator import CALL_WORK, rounding_of_sums
from condest_core.operators.probe import MOST_ASYMMETRY
from condest_core.operators.products import HermitianPart
from condest_core.operators.stored import SparseEntries, SparseOperator

# The types that store all of their entries by rows.
SPARSE_TYPES = ("seqaij", "mpiaij", "seqbaij", "mpibaij")
# PETSc's product is not fused with what follows it, so a step takes about twice as long as ours.
_WORK_PER_ENTRY = 2
# PETSc's code for the largest absolute row sum.
_INFINITY_NORM = 3


class SparsePetscOperator(PetscOperator):
    def __init__(self, shared: SharedMatrix, hermitian: bool | None) -> None:
        super().__init__(shared, hermitian)
        processes, rows = self.processes, own_rows(shared.mat)
        self._check_finite(rows)
        self.unit = binade(processes.largest(float(largest_part(rows.data))))
        row_lengths = np.diff(rows.indptr)
        squares = float(np.square(row_lengths, dtype=float).sum())
        entries, self.squared_row_lengths = processes.summed([rows.nnz, squares])
        self.entry_count = int(entries)
        self.work = _WORK_PER_ENTRY * self.entry_count + self.rows + CALL_WORK
        longest = max(row_lengths.max(initial=0), self._column_lengths(rows).max(initial=0))
        self._longest_line = int(processes.largest(float(longest)))
        self._row_sums = _absolute_row_sums(rows, self.unit)

    def _check_finite(self, rows: Sparse) -> None:
        broken = np.flatnonzero(~np.isfinite(rows.data))
        if len(broken):
            own_row = int(np.searchsorted(rows.indptr, broken[0], side="right")) - 1
            row = self.shared.mat.getOwnershipRange()[0] + own_row
            raise MatrixError(
                f"The entry in row {row} and column {rows.indices[broken[0]]}, counted from 0, is "
                f"{rows.data[broken[0]]}. Replace it with a finite number."
            )

    def _column_lengths(self, rows: Sparse) -> Array:
        """Return the number of entries in each of this process's columns."""
        counts = self.shared.mat.createVecRight()
        start, stop = counts.getOwnershipRange()
        is_own = (rows.indices >= start) & (rows.indices < stop)
        counts.setArray(np.bincount(rows.indices[is_own] - start, minlength=stop - start))
        others, how_often = np.unique(rows.indices[~is_own], return_counts=True)
        counts.setValues(others, how_often, addv=True)
        counts.assemble()
        lengths: Array = counts.getArray().real.copy()
        counts.destroy()
        return lengths

    @cached_property
    def rounding(self) -> float:
        return rounding_of_sums(self._longest_line)

    @cached_property
    def hermitian(self) -> HermitianPart | None:
        if not self.maps_onto_its_domain:
            return None
        processes, skew_sums = self.processes, self._skew_row_sums()
        if processes.any(bool((skew_sums > MOST_ASYMMETRY * self._row_sums).any())):
            return None
        largest_sum = processes.largest(float(self._row_sums.max(initial=0)))
        asymmetry = processes.largest(float(skew_sums.max(initial=0)))
        is_as_good_as_symmetric = asymmetry <= NEGLIGIBLE_ASYMMETRY * largest_sum
        has_both_signs = all(self._has_on_diagonal(test) for test in (np.greater, np.less))
        return self._hermitian_part(
            self._forward if is_as_good_as_symmetric else self._mean_of_both_products,
            asymmetry=asymmetry,
            norm_bound=largest_sum + 2 * asymmetry,
            may_be_definite=not has_both_signs,
        )

    @property
    def has_definite_diagonal(self) -> bool:
        """Whether it is square, and all of its diagonal is positive, or all negative."""
        tests = np.less_equal, np.greater_equal
        return self.maps_onto_its_domain and not all(map(self._has_on_diagonal, tests))

    def _has_on_diagonal(self, compare_with_zero: Callable[[Array, int], Array]) -> bool:
        diagonal = self.shared.keep(self.shared.mat.getDiagonal()).getArray().real
        return self.processes.any(bool(compare_with_zero(diagonal, 0).any()))

    def _skew_row_sums(self) -> Floats:
        """Return the absolute sums of this process's rows of (A − Aᴴ)/2."""
        mat = self.shared.mat
        # With no argument, PETSc would transpose the caller's matrix in place.
        skew = mat.hermitianTranspose(type(mat)())
        skew.axpy(-1.0, mat)
        # A matrix that is symmetric to the last bit, as most are, needs no look at its rows.
        sums = np.zeros_like(self._row_sums)
        if skew.norm(_INFINITY_NORM) != 0:
            sums = _absolute_row_sums(own_rows(skew), self.unit)
        skew.destroy()
        return sums / 2

    def _mean_of_both_products(self, vector: Array) -> Array:
        mean: Array = (self._forward(vector) + self._adjoint(vector)) / 2
        return mean


class WholePetscOperator(SparsePetscOperator, SparseEntries):
    """On one process nothing needs gathering, so the routes that factor the entries apply too."""

    @cached_property
    def _copy(self) -> SparseOperator:
        return SparseOperator(checked_matrix(own_rows(self.shared.mat)), 1.0)

    @cached_property
    def matrix(self) -> Sparse:  # type: ignore[override]
        return self._copy.matrix

    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Sparse:
        return self._copy.entries()


def own_rows(mat: Any) -> sp.csr_array:
    """Return a copy of this process's rows, as a CSR array."""
    starts, columns, values = mat.getValuesCSR()
    return sp.csr_array((values, columns, starts), shape=(len(starts) - 1, mat.getSize()[1]))


def _absolute_row_sums(rows: Sparse, unit: float) -> Floats:
    sums = np.zeros(rows.shape[0])
    has_entries = np.diff(rows.indptr) > 0
    if rows.nnz:
        sums[has_entries] = np.add.reduceat(np.abs(rows.data) / unit, rows.indptr[:-1][has_entries])
    return sums
