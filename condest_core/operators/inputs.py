"""Checks any input, and gives it one of three forms without modifying it."""

from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, MatrixLike
from condest_core.errors import MatrixError


def checked_matrix(matrix: MatrixLike) -> Any:
    """Return a CSR or CSC array or an ndarray, in double precision, or a LinearOperator."""
    if sp.issparse(matrix):
        return _checked_sparse(matrix)
    if hasattr(matrix, "matvec") and hasattr(matrix, "shape"):
        from scipy.sparse.linalg import aslinearoperator

        _check_shape(matrix.shape)
        return aslinearoperator(matrix)
    return _checked_dense(matrix)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        remedy = "For one column, use reshape(-1, 1)." if len(shape) == 1 else "Give a 2-D array."
        raise MatrixError(f"The input has shape {shape}, but a matrix has 2 dimensions. {remedy}")
    if min(shape) == 0:
        raise MatrixError(
            f"The matrix is empty: its shape is {shape[0]}×{shape[1]}. "
            "Give at least one row and one column."
        )


def _in_double(values: Array) -> Array:
    if values.dtype.kind not in "biufc":
        raise MatrixError(f"The entries have type {values.dtype}, not numbers. Convert them first.")
    # An extended-precision entry may become infinite here, and is then reported as such.
    with np.errstate(over="ignore"):
        return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def _not_finite(row: int, column: int, value: complex) -> MatrixError:
    return MatrixError(
        f"Entry [{row}, {column}] (counting from 0) is {value}. "
        "A condition number needs finite entries: replace it."
    )


def _checked_dense(matrix: MatrixLike) -> Array:
    if isinstance(matrix, str | bytes) or hasattr(matrix, "__fspath__"):
        raise MatrixError(f"{matrix!r} is a name, not a matrix. Read it with load_matrix first.")
    if np.ma.is_masked(matrix):
        raise MatrixError("The array has masked entries. Fill them first, with .filled(value).")
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise MatrixError("The rows differ in length. Give each as many entries.") from None
    _check_shape(array.shape)
    array = _in_double(_from_objects(array) if array.dtype == object else array)
    finite = np.isfinite(array)
    if not finite.all():
        row, column = np.argwhere(~finite)[0]
        raise _not_finite(row, column, array[row, column])
    return array if array.flags.forc else np.ascontiguousarray(array)


def _from_objects(array: Array) -> Array:
    for (row, column), value in np.ndenumerate(array):
        if not isinstance(value, Number | np.bool_):
            raise MatrixError(f"Entry [{row}, {column}] is {value!r}, not a number. Replace it.")
    try:
        values = array.astype(complex)
    except OverflowError:
        raise MatrixError("An entry is beyond 1.8e308. Scale the matrix down first.") from None
    return values if values.imag.any() else values.real


def _checked_sparse(matrix: Any) -> Any:
    _check_shape(matrix.shape)
    # Built from the parts, because SciPy's own conversions tidy their argument in place.
    try:
        if matrix.format in ("csr", "csc"):
            kind = sp.csr_array if matrix.format == "csr" else sp.csc_array
            parts = _in_double(matrix.data), matrix.indices, matrix.indptr
            result = kind(parts, shape=matrix.shape)
            result.check_format(full_check=True)
        else:
            entries = matrix.tocoo()
            result = sp.csr_array((_in_double(entries.data), entries.coords), shape=matrix.shape)
    except MatrixError:
        raise
    except ValueError as error:
        raise MatrixError(f"The sparse matrix is malformed: {error}. Rebuild it.") from None
    if not result.has_canonical_format:
        result = result.copy()
        result.sum_duplicates()
    if not np.isfinite(result.data).all():
        entries = result.tocoo()
        first = np.flatnonzero(~np.isfinite(entries.data))[0]
        raise _not_finite(entries.row[first], entries.col[first], entries.data[first])
    return result
