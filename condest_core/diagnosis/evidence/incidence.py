"""The structural rank, the Dulmage–Mendelsohn parts, and the disconnected blocks."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Integers
from condest_core.diagnosis.findings import Part, Structure
from condest_core.direct.pattern import matched_rows
from condest_core.matrices import Matrix, Sparse, is_sparse


class Matching(NamedTuple):
    """As many nonzeros as possible, no two in one line. A line with none of them has −1."""

    column_of_row: Integers
    row_of_column: Integers


def structure_of(matrix: Matrix) -> tuple[Structure, Matching]:
    """Analyse the pattern of a dense array, or of a sparse one with no stored zeros."""
    pattern = _pattern(matrix)
    row_of_column = matched_rows(pattern)
    matched = np.flatnonzero(row_of_column >= 0)
    column_of_row = np.full(pattern.shape[0], -1)
    column_of_row[row_of_column[matched]] = matched
    surplus_rows, their_columns = _surplus(pattern, column_of_row, row_of_column)
    surplus_columns, their_rows = _surplus(pattern.T, row_of_column, column_of_row)
    row_blocks, column_blocks = blocks_of(pattern)
    structure = Structure(
        rank=len(matched),
        overdetermined=Part(surplus_rows, their_columns),
        underdetermined=Part(their_rows, surplus_columns),
        blocks=int(row_blocks.max()) + 1,
        row_blocks=row_blocks,
        column_blocks=column_blocks,
    )
    return structure, Matching(column_of_row, row_of_column)


def _pattern(matrix: Matrix) -> sp.csr_array:
    if is_sparse(matrix):
        return matrix
    if not matrix.all():
        return sp.csr_array(matrix != 0)
    # A full matrix has the structure of its diagonal, first row and first column, which take less.
    m, n = matrix.shape
    rows, columns = np.arange(max(m, n)) % m, np.arange(max(m, n)) % n
    first = np.zeros_like(rows)
    places = np.concatenate((rows, rows, first)), np.concatenate((columns, first, columns))
    return sp.csr_array((np.ones(3 * len(rows)), places), shape=(m, n))


def _surplus(
    pattern: Sparse, column_of_row: Integers, row_of_column: Integers
) -> tuple[Integers, Integers]:
    """Return the rows and columns that alternating paths reach from the unmatched rows."""
    unmatched = np.flatnonzero(column_of_row < 0)
    if not len(unmatched):
        return unmatched, unmatched
    # From a row, each of its columns leads to the row that is matched to it.
    entries, start = pattern.tocoo(), pattern.shape[0]
    leads_on = row_of_column[entries.col] >= 0
    tails = np.concatenate((entries.row[leads_on], np.full(len(unmatched), start)))
    heads = np.concatenate((row_of_column[entries.col[leads_on]], unmatched))
    graph = sp.csr_array((np.ones(len(tails)), (tails, heads)), shape=(start + 1, start + 1))
    reached = sp.csgraph.breadth_first_order(graph, start, return_predecessors=False)
    rows = np.sort(reached[1:]).astype(np.int64)
    columns = column_of_row[rows]
    return rows, np.sort(columns[columns >= 0])


def blocks_of(matrix: Matrix) -> tuple[Integers, Integers]:
    """Return each row's and each column's block, numbered from the largest, or −1 if empty."""
    pattern, (m, n) = _pattern(matrix).tocsr(), matrix.shape
    # The rows are the first m nodes, and the columns the last n.
    starts = np.concatenate((pattern.indptr, np.full(n, pattern.nnz, pattern.indptr.dtype)))
    graph = sp.csr_array((np.ones(pattern.nnz), pattern.indices + m, starts), shape=(m + n,) * 2)
    _, labels = sp.csgraph.connected_components(graph, directed=False)
    sizes = np.bincount(labels)
    largest_first = np.argsort(-sizes, kind="stable")
    places = np.argsort(largest_first)
    blocks = np.where(sizes > 1, places, -1)[labels]
    return blocks[:m], blocks[m:]
