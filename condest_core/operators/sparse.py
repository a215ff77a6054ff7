"""Lays a sparse matrix and its transpose out for the kernels."""

from itertools import pairwise
from typing import Any, NamedTuple

import numba
import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats
from condest_core.operators import kernels
from condest_core.operators.products import Product, Products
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


class SparseProduct(NamedTuple):
    """A CSR matrix whose rows from groups[g] to groups[g + 1] are alike in length."""

    groups: Array
    starts: Array
    columns: Array
    values: Array
    scattered: bool | None

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        return kernels.multiply_add(*self, x, scale, y, keep)

    def multiply_add_pair(
        self, pair: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        return kernels.multiply_add_pair(*self, pair, scale, y, keep)


class _SharedProduct:
    """Divides the rows among a team."""

    def __init__(self, whole: SparseProduct, team: Team) -> None:
        work = whole.starts[whole.groups] + whole.groups
        cuts = np.searchsorted(work, np.linspace(0, work[-1], team.size + 1))
        self._parts = [whole._replace(groups=whole.groups[i : j + 1]) for i, j in pairwise(cuts)]
        self._team = team

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        return sum(self._team.each(lambda part: part.multiply_add(x, scale, y, keep), self._parts))

    def multiply_add_pair(
        self, pair: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        sums = self._team.each(lambda p: p.multiply_add_pair(pair, scale, y, keep), self._parts)
        return sum(first for first, _ in sums), sum(second for _, second in sums)


def sparse_products(matrix: Any, scale: float) -> Products:
    """Return the products of `matrix / scale`, for a CSR or CSC matrix."""
    is_complex = matrix.dtype.kind == "c"
    if is_complex:
        matrix = _real_form(matrix)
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
    threads = min(numba.config.NUMBA_NUM_THREADS, work // _THREAD_WORK)
    team = Team(threads, always=work >= _LARGE_WORK) if threads > 1 else None
    sides = [_product(csr, row_groups, team), _product(csr.tocsc(), column_groups, team)]
    if transposed:
        sides.reverse()
    order = row_order if transposed else column_order
    rows, columns = matrix.shape
    return Products(
        sides[0], sides[1], rows, columns, is_complex, work + 300, order, work <= _SMALL_WORK
    )


def _real_form(matrix: Any) -> Any:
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
    with np.errstate(under="ignore"):
        narrow = values.astype(np.float32)
    return narrow if np.array_equal(narrow, values) else values


def _product(compressed: Any, groups: Array, team: Team | None) -> Product:
    starts, columns = (_unsigned(index) for index in (compressed.indptr, compressed.indices))
    whole = SparseProduct(groups, starts, columns, compressed.data, _scattered(columns) or None)
    return _SharedProduct(whole, team) if team else whole


def _scattered(index: Array) -> bool:
    """Return whether a sample of the entries jumps about a vector that is beyond the cache."""
    sample = index[len(index) // 2 :][:_WINDOW].astype(np.int64)
    return len(index) > _FAR and bool(np.median(np.abs(np.diff(sample))) > _FAR)


def _unsigned(index: Array) -> Array:
    if index.dtype == np.int32:
        return index.view(np.uint32)
    return index.astype(np.uint32 if index.max(initial=0) < 2**32 else np.uint64)
