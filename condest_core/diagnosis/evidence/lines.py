"""Small questions about a matrix's entries, answered alike for sparse and dense arrays."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, Integers, MatrixLike
from condest_core.diagnosis.findings import Axis, Part
from condest_core.errors import MatrixError
from condest_core.operators.inputs import checked_matrix, in_double_range

# A matrix with this share of nonzeros is full, and has no mesh behind it.
FULL_DENSITY = 0.35


def symmetry(A: Any) -> str:
    """Name the symmetry that a sparse or dense array has exactly."""
    if A.shape[0] != A.shape[1]:
        return "rectangular"
    mirror = A.T.tocsr() if sp.issparse(A) else A.T
    for name, other in (
        ("symmetric", lambda: mirror),
        ("Hermitian", mirror.conj),
        ("skew-symmetric", lambda: -mirror),
    ):
        if not (other() != A).sum():
            return name
    return "unsymmetric"


def entries_of(A: MatrixLike) -> tuple[Any, Any]:
    """Return A over a unit, in the form that all the evidence takes, and that unit."""
    A, unit = in_double_range(A)
    matrix = checked_matrix(A)
    if not (sp.issparse(matrix) or isinstance(matrix, np.ndarray)):
        raise MatrixError("A LinearOperator has no entries to scale. Pass the matrix itself.")
    return without_stored_zeros(matrix), unit


def without_stored_zeros(matrix: Any) -> Any:
    """Return a sparse array as CSR with only its true nonzeros, and a dense one as it is."""
    if not sp.issparse(matrix):
        return matrix
    if matrix.data.all():
        return matrix.tocsr()
    tidy = matrix.tocsr(copy=True)
    tidy.eliminate_zeros()
    return tidy


def adjoint(matrix: Any) -> Any:
    return matrix.T.conj() if matrix.dtype.kind == "c" else matrix.T


def as_columns(matrix: Any, axis: Axis) -> Any:
    """Return the matrix or its adjoint, so that the lines along `axis` are its columns."""
    return adjoint(matrix) if axis == "row" else matrix


def submatrix(matrix: Any, rows: Integers, columns: Integers) -> Any:
    if (len(rows), len(columns)) == matrix.shape:
        return matrix
    return matrix[rows][:, columns]


def remaining(lines: Part, shape: tuple[int, int]) -> Part:
    """Return all the other rows and columns."""
    m, n = shape
    return Part(np.delete(np.arange(m), lines.rows), np.delete(np.arange(n), lines.columns))


def without(lines: Part, matrix: Any) -> Any:
    kept = remaining(lines, matrix.shape)
    return submatrix(matrix, kept.rows, kept.columns)


def scaled(matrix: Any, row_scale: Floats, column_scale: Floats) -> Any:
    """Return diag(row_scale)·matrix·diag(column_scale)."""
    if not sp.issparse(matrix):
        return row_scale[:, None] * matrix * column_scale
    matrix = matrix.tocsr()
    values = matrix.data * np.repeat(row_scale, np.diff(matrix.indptr))
    values *= column_scale[matrix.indices]
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def largest_in_lines(sizes: Any) -> tuple[Floats, Floats]:
    """Return the largest entry of each row and of each column of a nonnegative matrix."""
    if not sp.issparse(sizes):
        return sizes.max(axis=1), sizes.max(axis=0)
    sizes = sizes.tocsr()
    by_row, by_column = np.zeros(sizes.shape[0]), np.zeros(sizes.shape[1])
    filled = np.flatnonzero(np.diff(sizes.indptr))
    by_row[filled] = np.maximum.reduceat(sizes.data, sizes.indptr[filled])
    np.maximum.at(by_column, sizes.indices, sizes.data)
    return by_row, by_column


def column_lengths(matrix: Any) -> Integers:
    """Return the number of nonzeros in each column."""
    lengths: Integers = (matrix != 0).sum(axis=0)
    return lengths


def density(matrix: Any) -> float:
    """Return the share of the entries that are not zero."""
    nonzeros = matrix.nnz if sp.issparse(matrix) else np.count_nonzero(matrix)
    return float(nonzeros / matrix.shape[0] / matrix.shape[1])


def as_dense(matrix: Any) -> Array:
    dense: Array = matrix.toarray() if sp.issparse(matrix) else matrix
    return dense


def dense_columns(matrix: Any, columns: Integers) -> Any:
    """Return these columns as a dense array. A sparse matrix's empty rows are left out."""
    block = matrix[:, columns]
    if not sp.issparse(block):
        return block
    block = block.tocoo()
    used, rows = np.unique(block.row, return_inverse=True)
    dense = np.zeros((len(used), len(columns)), block.dtype)
    dense[rows, block.col] = block.data
    return dense
