"""One triangle of a symmetric matrix: completing it, or saying that a matrix may be one."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.formats.assemble import in_double
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix, Sparse, is_sparse
from condest_core.processes import ONE_PROCESS, Processes

_FIRST_ROWS = 1000
# A block holds the unknowns of one node or one element.
_LARGEST_BLOCK = 256
# Both halves of a symmetric block are summed on their own, and may differ by this share of a row.
_ASSEMBLY_ROUNDING = 1e-13
SameKind = TypeVar("SameKind", Array, Sparse, Matrix)

_MIRRORS: dict[str, Callable[[Sparse], Sparse]] = {
    "symmetric": lambda A: A.T,
    "hermitian": lambda A: A.T.conj(),
    "skew-symmetric": lambda A: -A.T,
}


def completed(
    matrix: SameKind, stated: str | None, reading: Reading, is_sized: bool = True
) -> SameKind:
    """Apply the symmetry that was asked for, or else the one that the file states.

    `stated` is None where the format has no way to state one. Where it states no size either, the
    largest indices of a triangle need not make a square.
    """
    symmetry = reading.apply("symmetry", stated)
    if symmetry is None:
        may_be_square = matrix.shape[0] == matrix.shape[1] or not is_sized
        if may_be_square and is_sparse(matrix) and (side := lone_triangle(matrix)):
            doubt_triangle(side, matrix, reading)
        return matrix
    if symmetry != stated:
        reading.details.append(f"taken as {symmetry}")
    if symmetry == "general" or matrix.ndim != 2:
        return matrix
    if is_sparse(matrix):
        whole: Sparse = _mirrored(matrix, symmetry, reading)
        return whole
    dense: Array = _mirrored(sp.csr_array(in_double(matrix, reading)), symmetry, reading).toarray()
    return dense


def doubt_triangle(side: str, matrix: Matrix, reading: Reading) -> None:
    doubt_symmetry(f"it lists only the {side} triangle", matrix, reading)


def doubt_symmetry(evidence: str, matrix: Matrix, reading: Reading) -> None:
    problem = f"{evidence}, as files of symmetric matrices do. It was read as it stands."
    others = ["symmetric"]
    if matrix.dtype.kind == "c":
        others.append("hermitian")
    if not matrix.diagonal().any():
        others.append("skew-symmetric")
    reading.doubt(problem, "symmetry", "general", others)


def lone_triangle(matrix: Sparse) -> str | None:
    """Return "upper" or "lower" if a CSR array has entries on just that side of its diagonal.

    Symmetric blocks along the diagonal may be listed whole, as PETSc's SBAIJ lists them.
    """
    matrix.sort_indices()
    # The first rows nearly always show both sides, which spares a pass over all of them.
    if not _sides_left_empty(matrix, matrix.indptr[:_FIRST_ROWS], 0, ONE_PROCESS):
        return None
    # A triangle whose last rows or columns are empty states no square, but lies in one.
    square = sp.coo_array(matrix, copy=True)
    square.resize((max(matrix.shape),) * 2)
    return shared_triangle(square.tocsr(), 0, ONE_PROCESS, lambda: square.T.tocsr())


def shared_triangle(
    rows: Sparse, first_row: int, processes: Processes, of_transpose: Callable[[], Sparse]
) -> str | None:
    """Do as `lone_triangle`, from this process's sorted rows and those of the transpose."""
    empty = _sides_left_empty(rows, rows.indptr, first_row, processes)
    for side, other in (("upper", "lower"), ("lower", "upper")):
        blocks = [size for name, size in empty if name == other and (side, size) not in empty]
        if not blocks:
            continue
        if min(blocks) == 1:
            return side
        spilt = _part(rows, other, first_row)
        mirrored = _part(of_transpose(), other, first_row).multiply(spilt != 0)
        # Sizes are compared, since the blocks may be Hermitian or skew.
        if not processes.any(bool(_differences(abs(spilt), abs(mirrored), rows).nnz)):
            return side
    return None


def _sides_left_empty(
    rows: Sparse, starts: Array, first_row: int, processes: Processes
) -> list[tuple[str, int]]:
    """Return each side of the diagonal, and each size of its blocks, that has no entry beyond."""
    filled = np.flatnonzero(np.diff(starts))
    first, last = rows.indices[starts[filled]], rows.indices[starts[filled + 1] - 1]
    diagonal = first_row + filled
    candidates, has_entries = [], []
    for size in _block_sizes(rows.shape[1]):
        candidates += [("lower", size), ("upper", size)]
        block = diagonal // size
        has_entries += [(first // size < block).any(), (last // size > block).any()]
    counts = processes.summed([float(found) for found in has_entries])
    return [candidate for candidate, count in zip(candidates, counts, strict=True) if not count]


def _block_sizes(order: int) -> list[int]:
    return [1, *(k for k in range(2, min(order // 2, _LARGEST_BLOCK) + 1) if order % k == 0)]


def _part(rows: Sparse, side: str, first_row: int) -> sp.csr_array:
    """Return the entries on one side of the diagonal."""
    if side == "lower":
        return sp.tril(rows, first_row - 1, "csr")
    return sp.triu(rows, first_row + 1, "csr")


def clashes(one: Sparse, other: Sparse, rows: Sparse) -> sp.coo_array:
    """Return where two parts of these rows both have an entry, and do not agree on it."""
    both = (one != 0).multiply(other != 0)
    return _differences(one.multiply(both), other.multiply(both), rows)


def _differences(one: Sparse, other: Sparse, rows: Sparse) -> sp.coo_array:
    """Return where two parts of these rows differ by more than their assembly would round."""
    gaps = sp.coo_array(abs(one - other))
    if gaps.nnz:
        largest = abs(rows).max(axis=1).toarray().ravel()
        gaps.data[gaps.data <= _ASSEMBLY_ROUNDING * largest[gaps.row]] = 0
        gaps.eliminate_zeros()
    return gaps


def lists_pairs_once(matrix: Sparse) -> bool:
    """Return whether a CSR array has entries off its diagonal, and the mirror image of none.

    That is one triangle under some numbering of the unknowns.
    """
    if matrix.shape[0] != matrix.shape[1]:
        return False
    listed = sp.csr_array((np.ones(matrix.nnz, bool), matrix.indices, matrix.indptr), matrix.shape)
    return bool(listed.multiply(listed.T).nnz == listed.diagonal().sum() < listed.nnz)


def _mirrored(matrix: Sparse, symmetry: str, reading: Reading) -> sp.csr_array:
    """Complete a matrix from either triangle. An entry that both list is counted once."""
    if matrix.shape[0] != matrix.shape[1]:
        m, n = matrix.shape
        raise reading.error(f"it is declared {symmetry}, but is {m}×{n}. Symmetry needs a square.")
    mirror, diagonal = _MIRRORS[symmetry], matrix.diagonal()
    if symmetry == "skew-symmetric" and diagonal.any():
        k = np.flatnonzero(diagonal)[0] + 1
        raise reading.error(f"it is declared skew-symmetric, but entry ({k}, {k}) is not zero.")
    if symmetry == "hermitian" and diagonal.imag.any():
        reading.warn("it is declared Hermitian, but its diagonal is not real. That was kept.")
    lower, other = sp.tril(matrix, -1, "csr"), mirror(sp.triu(matrix, 1, "csr")).tocsr()
    if other.nnz and (both := (lower != 0).multiply(other != 0)).count_nonzero():
        rows, columns = clashes(lower, other, matrix).coords
        if len(rows):
            i, j = rows[0], columns[0]
            raise reading.error(
                f"it is declared {symmetry}, but entry ({i + 1}, {j + 1}) is {matrix[i, j]} and "
                f"({j + 1}, {i + 1}) is {matrix[j, i]}. Declare it general, or list one triangle."
            )
        if not lone_triangle(matrix):
            reading.warn(f"it is {symmetry} but lists both triangles. Each entry was counted once.")
        other = other - other.multiply(both)
    lower = lower + other
    return sp.csr_array(lower + mirror(lower) + sp.diags_array(diagonal))
