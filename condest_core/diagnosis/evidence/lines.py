"""Small questions about a matrix's entries, answered alike for sparse and dense arrays."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, Integers, MatrixLike
from condest_core.diagnosis.findings import Axis, Part
from condest_core.errors import MatrixError
from condest_core.matrices import Matrix, is_sparse
from condest_core.operators.inputs import checked_matrix, in_double_range

# A matrix with this share of nonzeros is full, and has no mesh behind it.
FULL_DENSITY = 0.35


def symmetry(A: Matrix) -> str:
    """Name the symmetry that a sparse or dense array has exactly."""
    if A.shape[0] != A.shape[1]:
        return "rectangular"
    mirror = A.T.tocsr() if is_sparse(A) else A.T
    if not (mirror != A).sum():
        return "symmetric"
    if not (mirror.conj() != A).sum():
        return "Hermitian"
    return "unsymmetric" if (-mirror != A).sum() else "skew-symmetric"


def entries_of(A: MatrixLike) -> tuple[Matrix, Any]:
    """Return A over a unit, in the form that all the evidence takes, and that unit."""
    A, unit = in_double_range(A)
    matrix = checked_matrix(A)
    if not (is_sparse(matrix) or isinstance(matrix, np.ndarray)):
        raise MatrixError("A LinearOperator has no entries to scale. Pass the matrix itself.")
    return without_stored_zeros(matrix), unit


def without_stored_zeros(matrix: Matrix) -> Matrix:
    """Return a sparse array as CSR with only its true nonzeros, and a dense one as it is."""
    if not is_sparse(matrix):
        return matrix
    if matrix.data.all():
        return matrix.tocsr()
    tidy = matrix.tocsr(copy=True)
    tidy.eliminate_zeros()
    return tidy


def adjoint(matrix: Matrix) -> Matrix:
    return matrix.T.conj() if matrix.dtype.kind == "c" else matrix.T


def as_columns(matrix: Matrix, axis: Axis) -> Matrix:
    """Return the matrix or its adjoint, so that the lines along `axis` are its columns."""
    return adjoint(matrix) if axis == "row" else matrix


def submatrix(matrix: Matrix, rows: Integers, columns: Integers) -> Matrix:
    if (len(rows), len(columns)) == matrix.shape:
        return matrix
    return matrix[rows][:, columns]


def remaining(lines: Part, shape: tuple[int, int]) -> Part:
    """Return all the other rows and columns."""
    m, n = shape
    return Part(np.delete(np.arange(m), lines.rows), np.delete(np.arange(n), lines.columns))


def without(lines: Part, matrix: Matrix) -> Matrix:
    kept = remaining(lines, matrix.shape)
    return submatrix(matrix, kept.rows, kept.columns)


def scaled(matrix: Matrix, row_scale: Floats, column_scale: Floats) -> Array | sp.csr_array:
    """Return diag(row_scale)·matrix·diag(column_scale)."""
    if not is_sparse(matrix):
        return row_scale[:, None] * matrix * column_scale
    matrix = matrix.tocsr()
    values = matrix.data * np.repeat(row_scale, np.diff(matrix.indptr))
    values *= column_scale[matrix.indices]
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def largest_in_lines(sizes: Matrix) -> tuple[Floats, Floats]:
    """Return the largest entry of each row and of each column of a nonnegative matrix."""
    if not is_sparse(sizes):
        return sizes.max(axis=1), sizes.max(axis=0)
    sizes = sizes.tocsr()
    by_row, by_column = np.zeros(sizes.shape[0]), np.zeros(sizes.shape[1])
    filled = np.flatnonzero(np.diff(sizes.indptr))
    by_row[filled] = np.maximum.reduceat(sizes.data, sizes.indptr[filled])
    np.maximum.at(by_column, sizes.indices, sizes.data)
    return by_row, by_column


def column_lengths(matrix: Matrix) -> Integers:
    """Return the number of nonzeros in each column."""
    lengths: Integers = (matrix != 0).sum(axis=0)
    return lengths


def density(matrix: Matrix) -> float:
    """Return the share of the entries that are not zero."""
    nonzeros = matrix.nnz if is_sparse(matrix) else np.count_nonzero(matrix)
    return float(nonzeros / matrix.shape[0] / matrix.shape[1])


def is_of_one_sign(matrix: Matrix) -> bool:
    """Return whether the entries are real, and either none is negative or none is positive."""
    values = matrix.data if is_sparse(matrix) else matrix
    return values.dtype.kind != "c" and bool((values >= 0).all() or (values <= 0).all())


def as_dense(matrix: Matrix) -> Array:
    dense: Array = matrix.toarray() if is_sparse(matrix) else matrix
    return dense


def dense_columns(matrix: Matrix, columns: Integers) -> Array:
    """Return these columns as a dense array. A sparse matrix's empty rows are left out."""
    block = matrix[:, columns]
    if not is_sparse(block):
        return block
    block = block.tocoo()
    used, rows = np.unique(block.row, return_inverse=True)
    dense = np.zeros((len(used), len(columns)), block.dtype)
    dense[rows, block.col] = block.data
    return dense
