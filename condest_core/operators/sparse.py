"""Lays a sparse matrix and its transpose out for the kernels."""

from itertools import pairwise
from typing import NamedTuple

import numba
import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats
from condest_core.compiled import compilable_methods
from condest_core.matrices import Sparse
from condest_core.operators import kernels
from condest_core.operators.operator import Tally, new_tally
from condest_core.operators.products import Product, Products
from condest_core.operators.space import Space
from condest_core.operators.team import Team

# Rows are sorted by length only within windows this long, which keeps a mesh's neighbours close.
_WINDOW = 4096
# Below this much work, Python's own overhead shows, so whole batches of steps run compiled.
_SMALL_WORK = 100_000
# Waking a thread takes about 0.1 ms, so each must get at least this much work.
_THREAD_WORK = 200_000
# From here on, memory sets the speed, and more cores always help.
_LARGE_WORK = 4_000_000
# Prefetching pays where most jumps are longer than this. On a mesh it only costs.
_FAR = 60_000
# What a product costs however small the matrix, in multiply-adds.
_CALL_WORK = 300


class SparseProduct(NamedTuple):
    """A CSR matrix whose rows from groups[g] to groups[g + 1] are alike in length."""

    groups: Array
    starts: Array
    columns: Array
    values: Array
    scattered: bool | None
    tally: Tally

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        self.tally[0] += 1
        return kernels.multiply_add(
            self.groups, self.starts, self.columns, self.values, self.scattered, x, scale, y, keep
        )

    def multiply_add_pair(
        self, x: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        self.tally[0] += 2
        return kernels.multiply_add_pair(
            self.groups, self.starts, self.columns, self.values, self.scattered, x, scale, y, keep
        )


compilable_methods(SparseProduct, SparseProduct.multiply_add, SparseProduct.multiply_add_pair)


class _SharedProduct:
    """Divides the rows among a team."""

    def __init__(self, whole: SparseProduct, team: Team) -> None:
        work = whole.starts[whole.groups] + whole.groups
        cuts = np.searchsorted(work, np.linspace(0, work[-1], team.size + 1))
        # The first part counts for the whole product.
        tallies = [whole.tally] + [new_tally() for _ in range(team.size - 1)]
        self._parts = [
            whole._replace(groups=whole.groups[first : last + 1], tally=tally)
            for (first, last), tally in zip(pairwise(cuts), tallies, strict=True)
        ]
        self._team = team

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        return sum(self._team.each(lambda part: part.multiply_add(x, scale, y, keep), self._parts))

    def multiply_add_pair(
        self, x: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        sums = self._team.each(lambda part: part.multiply_add_pair(x, scale, y, keep), self._parts)
        return sum(first for first, _ in sums), sum(second for _, second in sums)


class SparseHermitianProduct:
    """The product of a real symmetric CSR matrix, over the matrix's own arrays."""

    def __init__(self, matrix: Sparse, scale: float, tally: Tally) -> None:
        order = matrix.shape[0]
        self.work = matrix.nnz + 2 * order
        values = _narrowed(matrix.data) if self.work > _SMALL_WORK else matrix.data
        self._arrays = _unsigned(matrix.indptr), _unsigned(matrix.indices), values
        self._divisor, self._tally = scale, tally
        self._team = _team_for(self.work)
        parts = self._team.size if self._team else 1
        cuts = np.searchsorted(matrix.indptr, np.arange(parts) * (matrix.nnz // parts))
        self._row_ranges = list(pairwise([*cuts.tolist(), order]))

    def multiply_add_dot(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        self._tally[0] += 1

        def multiply(rows: tuple[int, int]) -> float:
            return kernels.multiply_add_dot(*rows, *self._arrays, x, scale / self._divisor, y, keep)

        if self._team is None:
            return multiply(self._row_ranges[0])
        return sum(self._team.each(multiply, self._row_ranges))


def sparse_products(matrix: Sparse, scale: float, tally: Tally) -> Products:
    """Return the products of `matrix / scale`, for a CSR or CSC matrix."""
    is_complex = matrix.dtype.kind == "c"
    if is_complex:
        matrix = real_form(matrix)
    transposed = matrix.format == "csc"
    csr = matrix.T if transposed else matrix
    work = csr.nnz + 2 * max(csr.shape)

    row_order, row_groups = _grouped(np.diff(csr.indptr))
    counts = np.zeros(csr.shape[1], np.int64)
    np.add.at(counts, csr.indices, 1)
    column_order, column_groups = _grouped(counts)
    place = np.empty(len(column_order), csr.indices.dtype)
    place[column_order] = np.arange(len(column_order))

    # Permuting rows and columns changes no singular value.
    csr = csr[row_order]
    csr.indices = place[csr.indices]
    csr.data /= scale
    if work > _SMALL_WORK:
        csr.data = _narrowed(csr.data)
    team = _team_for(work)
    forward = _product(csr, row_groups, team, tally)
    adjoint = _product(csr.tocsc(), column_groups, team, tally)
    if transposed:
        forward, adjoint = adjoint, forward
        row_order, column_order = column_order, row_order
    return Products(
        forward=forward,
        adjoint=adjoint,
        domain=Space(len(column_order), is_complex, column_order),
        range=Space(len(row_order), is_complex, row_order),
        work=work + _CALL_WORK,
        compiled=work <= _SMALL_WORK,
    )


def _team_for(work: int) -> Team | None:
    threads = min(numba.config.NUMBA_NUM_THREADS, work // _THREAD_WORK)
    return Team(threads, always=work >= _LARGE_WORK) if threads > 1 else None


def real_form(matrix: Sparse) -> sp.csr_array:
    """Replace each entry x + iy by the block [[x, −y], [y, x]]."""
    turn = sp.csr_array([[0.0, -1.0], [1.0, 0.0]])
    real = sp.kron(matrix.real, sp.eye_array(2), "csr") + sp.kron(matrix.imag, turn, "csr")
    return sp.csr_array(real, dtype=float)


def _grouped(lengths: Array) -> tuple[Array, Array]:
    """Return an order that brings rows of one length together, and where each group starts."""
    kinds = kernels.LONGEST_UNROLLED + 2
    key = np.arange(len(lengths), dtype=np.int32) // _WINDOW * kinds
    key += np.minimum(lengths, kinds - 1).astype(np.int32)
    order = np.argsort(key, kind="stable").astype(np.int32)
    changes = np.flatnonzero(np.diff(key[order])) + 1
    return order, np.concatenate(([0], changes, [len(lengths)])).astype(np.uint64)


def _narrowed(values: Floats) -> Array:
    """Return the values in single precision if that loses nothing: memory sets the speed."""
    with np.errstate(under="ignore", over="ignore"):
        narrow = values.astype(np.float32)
    return narrow if np.array_equal(narrow, values) else values


def _product(compressed: Sparse, groups: Array, team: Team | None, tally: Tally) -> Product:
    starts, columns = (_unsigned(index) for index in (compressed.indptr, compressed.indices))
    scattered = _scattered(columns) or None
    whole = SparseProduct(groups, starts, columns, compressed.data, scattered, tally)
    return _SharedProduct(whole, team) if team else whole


def _scattered(index: Array) -> bool:
    """Return whether a sample of the entries jumps about a vector that is beyond the cache."""
    sample = index[len(index) // 2 :][:_WINDOW].astype(np.int64)
    return len(index) > _FAR and bool(np.median(np.abs(np.diff(sample))) > _FAR)


def _unsigned(index: Array) -> Array:
    if index.dtype == np.int32:
        return index.view(np.uint32)
    return index.astype(np.uint32 if index.max(initial=0) < 2**32 else np.uint64)
