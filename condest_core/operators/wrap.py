"""Chooses the operator for an input."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import MatrixLike, on_both_parts
from condest_core.distributed.entry import SharedMatrix
from condest_core.errors import MatrixError
from condest_core.operators.inputs import checked_matrix, in_double_range
from condest_core.operators.matrix_free import MatrixFreeOperator
from condest_core.operators.operator import Operator
from condest_core.operators.stored import DenseOperator, SparseOperator


def as_operator(
    matrix: MatrixLike, *, hermitian: bool | None = None, may_be_hermitian: bool = False
) -> Operator:
    """Check `matrix`, and return its operator. `hermitian` is the option of `estimate`.

    With `may_be_hermitian`, a LinearOperator that nobody vouches for is probed for that too.
    """
    if isinstance(matrix, Operator):
        return matrix
    if isinstance(matrix, SharedMatrix):
        from condest_core.distributed.petsc_wrap import petsc_operator

        operator: Operator = petsc_operator(matrix, hermitian)
    else:
        matrix, unit = in_double_range(matrix)
        operator = _local_operator(checked_matrix(matrix), unit, hermitian, may_be_hermitian)
    if hermitian is False:
        operator.hermitian = None
    if hermitian and operator.hermitian is None:
        raise MatrixError(
            "hermitian is True, but the matrix is not Hermitian: a row differs from its column by "
            "more than rounding. Leave the option out."
        )
    return operator


def as_complex_operator(matrix: MatrixLike) -> Operator:
    """Return the operator of a real matrix on complex vectors, probed for being Hermitian."""
    if isinstance(matrix, SharedMatrix):
        raise MatrixError("A real PETSc matrix cannot be applied to complex vectors.")
    matrix, unit = in_double_range(matrix)
    given = checked_matrix(matrix)
    if sp.issparse(given) or isinstance(given, np.ndarray):
        return _local_operator(given.astype(complex), unit, None, True)
    from scipy.sparse.linalg import LinearOperator

    products = (partial(on_both_parts, product) for product in (given.matvec, given.rmatvec))
    return _local_operator(LinearOperator(given.shape, *products, dtype=complex), unit, None, True)


def _local_operator(
    given: Any, unit: Any, hermitian: bool | None, may_be_hermitian: bool
) -> Operator:
    if hermitian and given.shape[0] != given.shape[1]:
        raise MatrixError(
            f"hermitian is True, but the matrix is {given.shape[0]}×{given.shape[1]}, which is "
            "not square. Leave the option out."
        )
    if sp.issparse(given):
        return SparseOperator(given, unit)
    if isinstance(given, np.ndarray):
        return DenseOperator(given, unit)
    if may_be_hermitian and hermitian is None and given.shape[0] == given.shape[1]:
        return _maybe_hermitian(given)
    return MatrixFreeOperator(given, is_hermitian=bool(hermitian))


def _maybe_hermitian(given: MatrixLike) -> Operator:
    """Keep the operator's own adjoint if it has one that works. A Hermitian one needs none."""
    try:
        return MatrixFreeOperator(given, is_hermitian=False, may_be_hermitian=True)
    except MatrixError as error:
        with suppress(MatrixError):
            return MatrixFreeOperator(given, is_hermitian=True)
        if error.__cause__ is None:
            raise
        raise MatrixError(
            "The LinearOperator is not Hermitian, and has no working transpose. Give it an "
            "rmatvec that applies Aᴴ."
        ) from error.__cause__
