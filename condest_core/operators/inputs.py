"""Checks any input, and gives it one of three forms without modifying it."""

from numbers import Number
from typing import Any, cast

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, MatrixLike, divided, largest_part
from condest_core.distributed.entry import is_petsc
from condest_core.errors import MatrixError
from condest_core.operators.foreign_arrays import as_native, check_shape

# Entries beyond these sizes would lose digits, or overflow, on their way to double precision.
_SMALLEST_SAFE, _LARGEST_SAFE = 1e-280, 1e280


def in_double_range(matrix: MatrixLike) -> tuple[MatrixLike, Any]:
    """Return `matrix / unit` and `unit`, a power of two.

    The unit is 1, unless the entries are long doubles that double precision could not hold.
    """
    matrix = as_native(matrix)
    if getattr(getattr(matrix, "dtype", None), "char", "") not in ("g", "G"):
        return matrix, 1.0
    if sp.issparse(matrix):
        matrix = matrix.tocoo(copy=True)
    elif not isinstance(matrix, np.ndarray) or np.ma.is_masked(matrix):
        return matrix, 1.0
    values = matrix.data if sp.issparse(matrix) else np.asarray(matrix)
    largest = largest_part(values)
    if not 0 < largest < np.inf or _SMALLEST_SAFE < largest < _LARGEST_SAFE:
        return matrix, 1.0
    unit = np.ldexp(np.longdouble(1), np.frexp(largest)[1])
    if not sp.issparse(matrix):
        return divided(values, unit), unit
    matrix.data = divided(values, unit)
    return matrix, unit


def checked_matrix(matrix: MatrixLike) -> Any:
    """Return a CSR or CSC array or an ndarray, in double precision, or a LinearOperator."""
    if is_petsc(matrix):
        raise MatrixError(
            "Only the estimators take a PETSc matrix. On one process, convert it with "
            "scipy.sparse.csr_array(A.getValuesCSR()[::-1], shape=A.getSize())."
        )
    matrix = as_native(matrix)
    if sp.issparse(matrix):
        return _checked_sparse(matrix)
    if hasattr(matrix, "matvec") and hasattr(matrix, "shape"):
        from scipy.sparse.linalg import aslinearoperator

        check_shape(matrix.shape)
        return aslinearoperator(matrix)
    return _checked_dense(matrix)


def returned_vector(result: object, length: int, subject: str) -> Array:
    """Return what the caller's function returned, which must be a vector of this length."""
    remedy = f"It must return one vector of {length} numbers"
    if isinstance(result, tuple) and len(result) != length:
        raise MatrixError(
            f"{subject} returned a tuple of {len(result)} values. {remedy}: of SciPy's (x, info), "
            "take x alone."
        )
    try:
        vector = np.ravel(cast(Any, result))
    except ValueError:
        vector = np.array([None])
    if vector.dtype.kind not in "biufc" and not np.can_cast(vector.dtype, float):
        given = "None" if result is None else f"a {type(result).__name__} that is not all numbers"
        raise MatrixError(f"{subject} returned {given}. {remedy}.")
    if len(vector) != length:
        raise MatrixError(f"{subject} returned {len(vector)} entries. {remedy}.")
    return vector


def _in_double(values: Array) -> Array:
    # JAX's bfloat16 and its like are of no kind that NumPy knows, but can be cast.
    if values.dtype.kind not in "biufc" and not np.can_cast(values.dtype, float):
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
    except (RuntimeError, TypeError) as error:
        raise MatrixError(
            f"NumPy cannot convert this {type(matrix).__name__} ({error}). "
            "Give a NumPy array, a SciPy sparse array or a LinearOperator."
        ) from error
    check_shape(array.shape)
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
    if np.abs(values).max() < _SMALLEST_SAFE and (values != array).any():
        raise MatrixError(
            f"Every entry is below {_SMALLEST_SAFE:g}, where double precision loses their "
            "digits. Scale the matrix up first."
        )
    return values if values.imag.any() else values.real


def _checked_sparse(matrix: sp.sparray) -> sp.sparray:
    check_shape(matrix.shape)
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
