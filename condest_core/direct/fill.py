"""What a sparse LU will fill in, from the pattern alone."""

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats
from condest_core.compiled import kernel
from condest_core.matrices import Sparse


def factor_counts(A: Sparse, order: Array, most: float) -> tuple[Floats, Floats]:
    """Bound the entries in each column of L and row of U, whatever rows are chosen as pivots.

    This is George and Ng's bound: U fits in the Cholesky factor of AᵀA. Past `most` entries in
    all, counting stops and the counts are infinite.
    """
    B = sp.csc_array(A)[:, order]
    m, n = B.shape
    starts, rows = B.indptr.astype(np.int64), B.indices.astype(np.int64)
    lower, upper = np.zeros(n), np.ones(n)
    first, parent, seen = np.full(m, -1), np.full(n, -1), np.full(n, -1)
    _count(starts, rows, float(most), first, parent, seen, lower, upper)
    return lower, upper


@kernel
def _count(
    starts: Array,
    rows: Array,
    most: float,
    first: Array,
    parent: Array,
    seen: Array,
    lower: Floats,
    upper: Floats,
) -> None:
    total = 0.0
    for k in range(len(lower)):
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
