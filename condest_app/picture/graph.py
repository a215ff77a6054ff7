"""The graph of a matrix: which unknowns it couples, and how many steps apart they are."""

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Integers
from condest_core.compiled import deferred_kernel
from condest_core.matrices import Matrix

_MOST_LINKS = 4000


def graph_of(tall: Matrix, nodes: Integers) -> sp.csr_array:
    """Return the symmetric pattern among the nodes that the columns belong to.

    The rows of a matrix that is not square are further nodes, which come last.
    """
    rows, columns = tall.nonzero()
    order = int(nodes.max()) + 1
    if tall.shape[0] == tall.shape[1]:
        tails = nodes[rows]
    else:
        tails, order = order + rows, order + tall.shape[0]
    heads = nodes[columns]
    one_way = sp.csr_array((tails != heads, (tails, heads)), shape=(order, order))
    return sp.csr_array(one_way + one_way.T)


def links_to_draw(tall: Matrix, nodes: Integers) -> Integers | None:
    """Return the pairs of coupled nodes, if they are few enough to draw."""
    if tall.shape[0] != tall.shape[1] or nodes.max() > _MOST_LINKS:
        return None
    graph = graph_of(tall, nodes)
    if graph.nnz > 2 * _MOST_LINKS:
        return None
    return np.column_stack(sp.triu(graph).nonzero())


def steps_from(graph: sp.csr_array, start: int) -> Array:
    """Return each node's distance from `start`, in a connected graph."""
    steps = np.full(graph.shape[0], -1, np.int32)
    _search_by_breadth(graph.indptr, graph.indices, start, steps, np.empty_like(steps))
    return steps


# SciPy's searches are several times slower, and hold the GIL, which the page needs meanwhile.
@deferred_kernel(lambda starts, neighbours, *_: len(neighbours) / 4)
def _search_by_breadth(
    starts: Array, neighbours: Array, start: int, steps: Array, queue: Array
) -> None:
    steps[start], queue[0] = 0, start
    done, queued = 0, 1
    while done < queued:
        node = queue[done]
        done += 1
        for k in range(starts[node], starts[node + 1]):
            neighbour = neighbours[k]
            if steps[neighbour] < 0:
                steps[neighbour] = steps[node] + 1
                queue[queued] = neighbour
                queued += 1
