"""Operators for a matrix whose entries are at hand: a sparse array or a dense one."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Integers, binade, divided, largest_part
from condest_core.matrices import Matrix, Sparse, is_sparse, with_values
from condest_core.operators.operator import Operator, rounding_of_sums

# The modules with kernels are imported late, so that a small matrix never waits for Numba.
if TYPE_CHECKING:
    from condest_core.operators.products import HermitianPart, Products

# Entries beyond 2 to the power of plus or minus this could overflow or underflow in a product.
_MODERATE_EXPONENT = 200
# A dense product costs a quarter of a sparse one for each entry, and this much for the call.
_DENSE_CALL_WORK = 5_000
# Indices are counted this many at a time, since NumPy widens them to 64 bits first.
_COUNTED_AT_ONCE = 2**22


class SparseEntries(Operator):
    """An operator whose sparse matrix this process has whole, so that it can be factored."""

    has_entries = is_sparse = True
    # Tall, but not scaled.
    matrix: Sparse

    @abstractmethod
    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Sparse: ...

    @cached_property
    def line_lengths(self) -> tuple[Array, Array]:
        """The number of stored entries in each row, and in each column."""
        A = self.matrix
        by_rows = A.format == "csr"
        along = np.diff(A.indptr)
        across = np.zeros(self.columns if by_rows else self.rows, along.dtype)
        for start in range(0, A.nnz, _COUNTED_AT_ONCE):
            chunk = A.indices[start : start + _COUNTED_AT_ONCE]
            across += np.bincount(chunk, minlength=len(across)).astype(along.dtype)
        return (along, across) if by_rows else (across, along)


class StoredOperator(Operator):
    """The scaled matrix is `matrix / scale`, where `matrix` is the caller's unless extreme."""

    has_entries = True

    def __init__(self, given: Matrix, unit: Any) -> None:
        """`given` has passed `checked_matrix`, after being divided by `unit`."""
        super().__init__(given.shape)
        self.rows, self.columns = max(self.given_shape), min(self.given_shape)
        self.is_complex = given.dtype.kind == "c"
        self.matrix = given
        if given.shape[0] < given.shape[1]:
            self.matrix = given.T.conj() if self.is_complex else given.T
        self.scale = binade(float(largest_part(given.data if is_sparse(given) else given)))
        self.unit = unit * self.scale
        if abs(math.log2(self.scale)) > _MODERATE_EXPONENT:
            self.matrix, self.scale = self.entries(), 1.0

    @abstractmethod
    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Matrix: ...

    @abstractmethod
    def empty_columns(self) -> Integers:
        """Return the columns that hold only zeros."""

    def _times(self, vector: Array) -> Array:
        self.tally[0] += 1
        return divided(self.matrix @ vector, self.scale)


class SparseOperator(StoredOperator, SparseEntries):
    matrix: Sparse

    @cached_property
    def rounding(self) -> float:
        return rounding_of_sums(max(int(lengths.max()) for lengths in self.line_lengths))

    @cached_property
    def products(self) -> "Products":
        from condest_core.operators.sparse import sparse_products

        return sparse_products(self.matrix, self.scale, self.tally)

    @cached_property
    def hermitian(self) -> "HermitianPart | None":
        from condest_core.operators.hermitian import sparse_hermitian_part

        if self.rows != self.columns:
            return None
        return sparse_hermitian_part(self.matrix, self.scale, self.tally)

    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Sparse:
        return with_values(self.matrix, divided(self.matrix.data, self.scale))

    def empty_columns(self) -> Integers:
        if self.matrix.data.all():
            return np.flatnonzero(self.line_lengths[1] == 0)
        return np.flatnonzero(sp.csr_array(self.matrix != 0).sum(axis=0) == 0)


class DenseOperator(StoredOperator):
    matrix: Array

    @cached_property
    def rounding(self) -> float:
        return rounding_of_sums(self.rows)

    @property
    def work(self) -> int:
        return (self.rows * self.columns // 4 + _DENSE_CALL_WORK) * (4 if self.is_complex else 1)

    @cached_property
    def products(self) -> "Products":
        from condest_core.operators.products import FunctionProduct, Products, natural_space

        A = self.matrix
        domain = natural_space(self.columns, self.is_complex)
        range_ = natural_space(self.rows, self.is_complex)
        forward = self.counted(lambda v: A @ v, 1)
        adjoint = self.counted(lambda u: (u.conj() @ A).conj(), 1)
        return Products(
            forward=FunctionProduct(forward, domain, range_, self.scale),
            adjoint=FunctionProduct(adjoint, range_, domain, self.scale),
            domain=domain,
            range=range_,
            work=self.work,
        )

    @cached_property
    def hermitian(self) -> "HermitianPart | None":
        from condest_core.operators.hermitian import dense_hermitian_part

        if self.rows != self.columns:
            return None
        return dense_hermitian_part(self, self.matrix, self.scale, self.work)

    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Array:
        return divided(self.matrix, self.scale)

    def empty_columns(self) -> Integers:
        return np.flatnonzero(~self.matrix.any(axis=0))
