"""What a sparse LU will fill in, from the pattern alone."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from condest_core.arrays import Array, Floats
from condest_core.compiled import kernel


def is_dense(lengths: Array, order: int) -> Array:
    """Mark the rows or columns that are so long that orderings set them aside."""
    dense: Array = lengths > max(64, 5 * math.sqrt(order))
    return dense


def factor_counts(A: Any, order: Array, most: float) -> tuple[Floats, Floats]:
    """Bound the entries in each column of L and row of U, whatever rows are chosen as pivots.

    This is George and Ng's bound: U fits in the Cholesky factor of AᵀA. Past `most` entries in
    all, counting stops and the counts are infinite.
    """
    B = sp.csc_array(A)[:, order]
    return _counts(B.indptr.astype(np.int64), B.indices.astype(np.int64), B.shape[0], most)


def cholesky_counts(G: Any, most: float) -> Floats:
    """Return the entries in each column of the Cholesky factor of G, in its given order."""
    edges = sp.triu(G, 1, format="coo")
    ends = np.tile(np.arange(edges.nnz), 2), np.concatenate((edges.row, edges.col))
    # G has the pattern of EᵀE, where E has a row for each edge.
    E = sp.csc_array((np.ones(2 * edges.nnz, bool), ends), shape=(edges.nnz, G.shape[0]))
    return factor_counts(E, np.arange(G.shape[0]), most)[1]


@kernel
def _counts(starts: Array, rows: Array, m: int, most: float) -> tuple[Floats, Floats]:
    n = len(starts) - 1
    lower, upper = np.zeros(n), np.ones(n)
    first, parent, seen = np.full(m, -1), np.full(n, -1), np.full(n, -1)
    total = 0.0
    for k in range(n):
        seen[k] = k
        for row in rows[starts[k] : starts[k + 1]]:
            if first[row] < 0:
                first[row] = k
                lower[k] += 1
            # Column k meets every pivot on the elimination tree's path up from this row's first.
            j = first[row]
            while seen[j] != k:
                seen[j] = k
                upper[j] += 1
                total += 1
                if parent[j] < 0:
                    parent[j] = k
                    lower[k] += max(lower[j] - 1, 0)
                j = parent[j]
        if total > most:
            lower[k] = upper[k] = np.inf
            break
    return lower, upper


def pivot_rows(A: Any) -> Array:
    """Return the row order that fills as much of a square matrix's diagonal as possible."""
    n = A.shape[0]
    if A.diagonal().all():
        return np.arange(n)
    # A maximum flow, because SciPy's bipartite matching can take exponential time.
    entries, nodes = A.tocoo(), np.arange(n)
    tails = np.concatenate((entries.col, np.full(n, 2 * n), nodes + n)).astype(np.int32)
    heads = np.concatenate((entries.row + n, nodes, np.full(n, 2 * n + 1))).astype(np.int32)
    network = sp.csr_array((np.ones(len(tails), np.int32), (tails, heads)), shape=(2 * n + 2,) * 2)
    flow = csgraph.maximum_flow(network, 2 * n, 2 * n + 1, method="dinic").flow.tocoo()
    matched = (flow.data > 0) & (flow.row < n)
    rows = np.full(n, -1)
    rows[flow.row[matched]] = flow.col[matched] - n
    rows[rows < 0] = np.setdiff1d(nodes, rows)
    return rows


def front_width(A: Any) -> int:
    """Return the widest front of a breadth-first search: small on a mesh, huge on an expander."""
    m, n = A.shape
    entries = A.tocoo()
    rows, columns = entries.row, entries.col + m
    degree = np.bincount(np.concatenate((rows, columns)), minlength=m + n)
    degree[is_dense(degree, n)] = 0
    kept = (degree[rows] > 0) & (degree[columns] > 0)
    graph = sp.csr_array((np.ones(kept.sum()), (rows[kept], columns[kept])), shape=(m + n,) * 2)
    order, parents = csgraph.breadth_first_order(graph, int(degree.argmax()), directed=False)
    place = np.empty(m + n, np.int64)
    place[order] = np.arange(len(order))
    return int((place[order[1:]] - place[parents[order[1:]]]).max(initial=1))
