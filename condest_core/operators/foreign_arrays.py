"""Converts the arrays of PyData's sparse, PyTorch and JAX, none of which is imported."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import MatrixLike
from condest_core.errors import MatrixError


def as_native(matrix: MatrixLike) -> MatrixLike:
    """Return such an array as NumPy's or SciPy's, and anything else as it is."""
    convert: Callable[[Any], MatrixLike]
    if hasattr(matrix, "fill_value") and hasattr(matrix, "asformat"):
        convert = _from_pydata
    elif _is_from(matrix, "torch"):
        convert = _from_torch
    elif _is_from(matrix, "jax.experimental.sparse"):
        convert = _from_jax
    else:
        return matrix
    check_shape(tuple(matrix.shape))
    try:
        return convert(matrix)
    except (AttributeError, RuntimeError, TypeError, ValueError) as error:
        cause = str(error).partition("\n")[0][:200]
        raise MatrixError(
            f"This {type(matrix).__name__} cannot be converted ({cause}). Give its entries as "
            "scipy.sparse.coo_array((values, (rows, columns)), shape), or as a NumPy array."
        ) from error


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        remedy = "For one column, use reshape(-1, 1)." if len(shape) == 1 else "Give a 2-D array."
        raise MatrixError(f"The input has shape {shape}, but a matrix has 2 dimensions. {remedy}")
    if min(shape) == 0:
        raise MatrixError(
            f"The matrix is empty: its shape is {shape[0]}×{shape[1]}. "
            "Give at least one row and one column."
        )


def _is_from(matrix: MatrixLike, package: str) -> bool:
    modules = (f"{kind.__module__}." for kind in type(matrix).__mro__)
    return hasattr(matrix, "shape") and any(name.startswith(f"{package}.") for name in modules)


def _from_pydata(matrix: Any) -> MatrixLike:
    entries = matrix.asformat("coo")
    if entries.fill_value != 0:
        return entries.todense()
    return sp.coo_array((entries.data, tuple(entries.coords)), shape=entries.shape)


def _from_torch(tensor: Any) -> MatrixLike:
    tensor = tensor.detach().cpu()
    # NumPy has no bfloat16, and PyTorch's sparse conversions lack some of the short types.
    if tensor.is_floating_point():
        tensor = tensor.double()
    if "sparse" in str(tensor.layout) and tensor.dense_dim() == 0:
        entries = tensor.to_sparse_coo().coalesce()
        values, indices = (part.numpy(force=True) for part in (entries.values(), entries.indices()))
        return sp.coo_array((values, tuple(indices)), shape=tuple(tensor.shape))
    return tensor.to_dense().numpy(force=True)


def _from_jax(matrix: Any) -> MatrixLike:
    if hasattr(matrix, "to_bcoo"):
        matrix = matrix.to_bcoo()
    values = np.asarray(matrix.data)
    values = values.astype(complex if values.dtype.kind == "c" else float)
    if hasattr(matrix, "indptr"):
        kind = sp.csc_array if type(matrix).__name__ == "CSC" else sp.csr_array
        parts = values, np.array(matrix.indices), np.array(matrix.indptr)
        return kind(parts, shape=matrix.shape)
    if hasattr(matrix, "row"):
        indices = np.column_stack((matrix.row, matrix.col))
    elif matrix.n_batch or matrix.n_dense:
        return _from_jax(matrix.update_layout(n_batch=0, n_dense=0))
    else:
        indices = np.asarray(matrix.indices)
    # JAX pads its arrays with entries that lie outside the matrix.
    is_inside = (indices < matrix.shape).all(axis=1)
    return sp.coo_array((values[is_inside], tuple(indices[is_inside].T)), shape=matrix.shape)
