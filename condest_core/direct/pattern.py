"""The dense lines of a sparse pattern, and the rows that can fill its diagonal."""

import math

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.matrices import Sparse


def longest_sparse(order: int) -> float:
    """Return the length past which orderings set a row or column aside as dense."""
    return max(64.0, 5 * math.sqrt(order))


def matched_rows(A: Sparse) -> Array:
    """Return each column's row in a largest matching of the stored entries, or −1 for none."""
    m, n = A.shape
    if A.diagonal().all():
        return np.where(np.arange(n) < m, np.arange(n), -1)
    # A maximum flow, because SciPy's bipartite matching can take exponential time.
    entries, source, sink = A.tocoo(), m + n, m + n + 1
    tails = np.concatenate((entries.col, np.full(n, source), np.arange(m) + n)).astype(np.int32)
    heads = np.concatenate((entries.row + n, np.arange(n), np.full(m, sink))).astype(np.int32)
    network = sp.csr_array((np.ones(len(tails), np.int32), (tails, heads)), shape=(sink + 1,) * 2)
    flow = sp.csgraph.maximum_flow(network, source, sink, method="dinic").flow.tocoo()
    matched = (flow.data > 0) & (flow.row < n)
    rows = np.full(n, -1)
    rows[flow.row[matched]] = flow.col[matched] - n
    return rows


def pivot_rows(A: Sparse) -> Array:
    """Return the row order that fills as much of a square matrix's diagonal as possible."""
    rows = matched_rows(A)
    unmatched = rows < 0
    if unmatched.any():
        rows[unmatched] = np.setdiff1d(np.arange(len(rows)), rows)
    return rows
