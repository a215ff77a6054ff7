"""The widest front of a breadth-first search: small on a mesh, and huge on an expander.

It hints at the size of a separator. SciPy's search would first need the graph in a form of its own,
which takes many times as long.
"""

import numpy as np

from condest_core.arrays import Array
from condest_core.compiled import deferred_kernel
from condest_core.direct.pattern import longest_sparse
from condest_core.matrices import Sparse


def front_width(A: Sparse, is_symmetric: bool) -> int:
    """Return the most columns of a CSR or CSC matrix that are in the front at once.

    A step reaches all columns that share a row, so a square mesh's front is two layers thick.
    """
    by_rows, by_columns = (A, A) if is_symmetric else (A.tocsr(), A.tocsc())
    return _widest_front(
        by_rows.indptr,
        by_rows.indices,
        by_columns.indptr,
        by_columns.indices,
        longest_sparse(A.shape[1]),
        np.zeros(A.shape[0], np.bool_),
        np.zeros(A.shape[1], np.bool_),
        np.empty(A.shape[1], np.int64),
    )


@deferred_kernel(lambda row_starts, columns, *_: len(columns))
def _widest_front(
    row_starts: Array,
    columns: Array,
    column_starts: Array,
    rows: Array,
    longest: float,
    row_is_seen: Array,
    column_is_seen: Array,
    queue: Array,
) -> int:
    """Two columns are neighbours if they share a row. Dense rows and columns are skipped."""
    first = most = 0
    for j in range(len(queue)):
        length = column_starts[j + 1] - column_starts[j]
        column_is_seen[j] = length > longest
        if most < length <= longest:
            first, most = j, length
    queue[0], column_is_seen[first] = first, True
    head, tail, widest = 0, 1, 1
    while head < tail:
        j = queue[head]
        head += 1
        for i in rows[column_starts[j] : column_starts[j + 1]]:
            if row_is_seen[i] or row_starts[i + 1] - row_starts[i] > longest:
                continue
            row_is_seen[i] = True
            for k in range(row_starts[i], row_starts[i + 1]):
                if not column_is_seen[columns[k]]:
                    column_is_seen[columns[k]] = True
                    queue[tail] = columns[k]
                    tail += 1
        widest = max(widest, tail - head)
    return widest
