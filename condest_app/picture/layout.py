"""Places for the nodes of a graph, by pivot MDS (Brandes and Pich, 2006).

The nodes are put where their distances to a few pivots are nearest those through the graph. Parts
that nothing joins are laid out one by one, and then set side by side.
"""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from condest_app.picture.graph import steps_from
from condest_core.arrays import Array

_PIVOTS = 30
# A chain spreads along its second axis by less than this share of its spread along the first.
_THIN = 0.06
# A solid's nodes have more neighbours than this, on average. Of the variance of their third
# coordinate, at least this share is not explained by the other two.
_SOLID_NEIGHBOURS, _SOLID_DEPTH = 4.2, 0.4
# Each node moves towards its neighbours this often, since whole steps leave a mesh ragged.
_SMOOTHINGS = 3
# A graph has no shape if its links are this long beside the layout's radius, or if it spreads along
# its fifth axis by this share of its spread along the first.
_LONG_LINKS, _WIDE_FIFTH_AXIS = 0.55, 0.62
# A hub has this many times the usual number of neighbours, and this share of all nodes.
_HUB_FACTOR, _HUB_SHARE = 10, 0.02
# This many parts are laid out. The nodes of all smaller ones fill one block, in their order.
_MOST_PARTS = 12
# As shares of the largest part's size: the least size of another, and the room between parts.
_SMALLEST_PART, _GAP = 0.12, 0.12


def laid_out(graph: sp.csr_array) -> Array | None:
    """Return a row of 1 to 3 coordinates for each node, or None if the graph has no shape."""
    graph = _without_hubs(graph)
    _, part_of = connected_components(graph, directed=False)
    sizes = np.bincount(part_of)
    largest = np.argsort(-sizes, kind="stable")[:_MOST_PARTS]
    members = [np.flatnonzero(part_of == part) for part in largest if sizes[part] > 1]
    if 2 * sum(map(len, members)) < graph.shape[0]:
        return None
    parts = [graph if len(sizes) == 1 else graph[nodes][:, nodes] for nodes in members]
    main, spreads = _by_pivots(parts[0])
    if not _has_shape(parts[0], main, spreads):
        return None
    if len(sizes) == 1:
        return main
    layouts = [main, *(_by_pivots(part)[0] for part in parts[1:])]
    rest = np.setdiff1d(np.arange(graph.shape[0]), np.concatenate(members), assume_unique=True)
    if len(rest):
        members.append(rest[np.argsort(part_of[rest], kind="stable")])
        layouts.append(_as_a_block(len(rest)))
    side_by_side = _side_by_side(layouts)
    points = np.empty_like(side_by_side)
    points[np.concatenate(members)] = side_by_side
    return points


def _without_hubs(graph: sp.csr_array) -> sp.csr_array:
    """One constraint on all the unknowns would put any two of them two steps apart."""
    neighbours = np.diff(graph.indptr)
    most = max(_HUB_FACTOR * np.median(neighbours), _HUB_SHARE * len(neighbours))
    if neighbours.max() <= most:
        return graph
    keep = sp.diags_array(neighbours <= most, dtype=bool)
    return sp.csr_array(keep @ graph @ keep)


def _by_pivots(graph: sp.csr_array) -> tuple[Array, Array]:
    """Lay out a connected graph, with links of about length 1. Also return each axis's spread."""
    squares = np.empty((min(_PIVOTS, graph.shape[0]), graph.shape[0]))
    # Each pivot is the node that is farthest from all before it.
    nearest = steps_from(graph, 0)
    for k, row in enumerate(squares):
        steps = steps_from(graph, int(nearest.argmax()))
        nearest = np.minimum(nearest, steps) if k else steps
        np.square(steps, out=row, dtype=float)
    width = math.sqrt(squares.max())
    squares -= squares.mean(axis=1, keepdims=True)
    squares -= squares.mean(axis=0)
    variances, axes = np.linalg.eigh(squares @ squares.T)
    spreads, axes = np.abs(variances[::-1]) ** 0.25, axes[:, ::-1]
    dimensions = np.count_nonzero(spreads[:3] >= _THIN * spreads[0])
    points = squares.T @ (axes[:, :dimensions] / spreads[:dimensions])
    if dimensions == 3 and not _is_solid(graph, points):
        points = points[:, :2]
    # An eigenvector's sign is left to rounding, so the last pivot settles it.
    points *= np.where(points[int(steps.argmin())] < 0, -1, 1)
    for _ in range(_SMOOTHINGS if dimensions > 1 else 0):
        points = (points + graph @ points / np.diff(graph.indptr)[:, None]) / 2
    return points * (width / np.ptp(points, axis=0).max()), spreads


def _is_solid(graph: sp.csr_array, points: Array) -> bool:
    """A flat mesh gets a third axis too, but only curls along it: z follows from x and y."""
    if graph.nnz <= _SOLID_NEIGHBOURS * len(points):
        return False
    # Each square holds a few dozen nodes.
    side = max(2, round(math.sqrt(len(points)) / 5))
    flat, depth = points[:, :2], points[:, 2]
    across, up = ((flat - flat.min(axis=0)) / np.ptp(flat, axis=0) * (side - 0.01)).astype(int).T
    squares = across * side + up
    means = np.bincount(squares, depth) / np.maximum(np.bincount(squares), 1)
    return bool(np.var(depth - means[squares]) >= _SOLID_DEPTH * np.var(depth))


def _has_shape(graph: sp.csr_array, points: Array, spreads: Array) -> bool:
    if spreads[4:5].sum() > _WIDE_FIFTH_AXIS * spreads[0]:
        return False
    # Each node's link to its first neighbour stands for all.
    links = points - points[graph.indices[graph.indptr[:-1]]]
    return bool(np.mean(links**2, axis=0).sum() < _LONG_LINKS**2 * points.var(axis=0).sum())


def _as_a_block(count: int) -> Array:
    side = math.ceil(math.sqrt(count))
    down, across = np.divmod(np.arange(count), side)
    return np.column_stack((across, -down)).astype(float)


def _side_by_side(layouts: list[Array]) -> Array:
    """Set the parts in rows, as words are set. A small part is enlarged, so that it shows."""
    dimensions = max(2, *(layout.shape[1] for layout in layouts))
    size = max(np.ptp(layout, axis=0).max() for layout in layouts)
    gap, boxes = _GAP * size, []
    for layout in layouts:
        box = np.zeros((len(layout), dimensions))
        box[:, : layout.shape[1]] = layout - layout.min(axis=0)
        boxes.append(box * max(1.0, _SMALLEST_PART * size / (box.max() or size)))
    area = sum((box[:, 0].max() + gap) * (box[:, 1].max() + gap) for box in boxes)
    width = max(size, 1.5 * math.sqrt(area))
    left = top = bottom = 0.0
    for box in boxes:
        across, high = box[:, :2].max(axis=0)
        if left and left + across > width:
            left, top = 0.0, bottom - gap
        box[:, :2] += left, top - high
        left, bottom = left + across + gap, min(bottom, top - high)
    return np.vstack(boxes)
