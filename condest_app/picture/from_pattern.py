"""Places for the unknowns of a matrix that has no coordinates."""

import numpy as np

from condest_app.picture.graph import graph_of, links_to_draw
from condest_app.picture.layout import laid_out
from condest_app.picture.places import Places, components_at, numbered, same_rows
from condest_core.arrays import Array, Integers
from condest_core.diagnosis.evidence.lines import (
    FULL_DENSITY,
    column_lengths,
    density,
    largest_in_lines,
    without_stored_zeros,
)
from condest_core.diagnosis.evidence.nodes import nodes_of
from condest_core.diagnosis.evidence.saddle_point import lacks_diagonal
from condest_core.matrices import Matrix, has_entries, magnitudes

# This few read better as bars, each with its name.
FEW_UNKNOWNS = 30
# Multipliers get a picture of their own if they are between these shares of the unknowns.
_FEWEST_MULTIPLIERS, _MOST_MULTIPLIERS = 0.02, 0.5
# Rows or columns are uneven if the longest has this many times the usual number of entries.
_UNEVEN = 3
_FOUND = "Places found from the pattern of nonzeros, so the shape is rough."
_NO_SHAPE = "The pattern has no shape, so the entries are drawn in order."
_NO_PATTERN = "With no pattern to go by, the entries are drawn in order."


def places_from_pattern(matrix: Matrix) -> Places:
    """Those of a wide matrix are for its rows, since its weak directions are."""
    tall = matrix.T if matrix.shape[0] < matrix.shape[1] else matrix
    unknowns = tall.shape[1]
    if unknowns <= FEW_UNKNOWNS:
        return Places.in_order(unknowns, "")
    if not has_entries(tall) or density(tall) >= FULL_DENSITY:
        return Places.in_order(unknowns, _NO_PATTERN)
    tall = without_stored_zeros(tall)
    if tall.shape[0] > unknowns and not _has_even_rows_and_columns(tall):
        return Places.in_order(unknowns, _NO_SHAPE)
    is_multiplier = _multipliers(tall)
    nodes = _nodes(tall, is_multiplier)
    points = laid_out(graph_of(tall, nodes))
    if points is None:
        return Places.in_order(unknowns, _NO_SHAPE)
    points = points[: nodes.max() + 1]
    components = np.zeros(unknowns, np.int64)
    components[~is_multiplier] = components_at(nodes[~is_multiplier])
    titles = numbered(components.max() + 1)
    if is_multiplier.any():
        components[is_multiplier] = components.max() + 1
        titles = *(titles or ["with a diagonal"]), "no diagonal"
    return Places(points, nodes, components, _FOUND, titles, links=links_to_draw(tall, nodes))


def _has_even_rows_and_columns(tall: Matrix) -> bool:
    """Those of a mesh's gradient or of a survey have similar lengths. A linear program's do not."""
    lengths = column_lengths(tall), column_lengths(tall.T)
    return all(each.max() <= _UNEVEN * np.median(each) for each in lengths)


def _multipliers(tall: Matrix) -> Array:
    """Return which unknowns are a saddle point's pressures or Lagrange multipliers."""
    if tall.shape[0] == tall.shape[1]:
        lacks = lacks_diagonal(tall, largest_in_lines(magnitudes(tall))[0])
        if _FEWEST_MULTIPLIERS <= lacks.mean() <= _MOST_MULTIPLIERS:
            return lacks
    return np.zeros(tall.shape[1], bool)


def _nodes(tall: Matrix, is_multiplier: Array) -> Integers:
    """Return each unknown's node. A node's unknowns follow each other, or have the same pattern."""
    order = tall.shape[1]
    if tall.shape[0] != order:
        return np.arange(order)
    kinds = np.where(is_multiplier, -1, nodes_of(tall).kinds)
    if kinds.max() > 0:
        continues_a_node = np.append(False, (kinds[1:] > kinds[:-1]) & (kinds[:-1] >= 0))
        nodes: Integers = np.cumsum(~continues_a_node) - 1
        return nodes
    # A sum of random weights over a row's nonzeros stands for their set.
    weights = np.random.default_rng(0).integers(2**40, size=order)
    patterns = (tall != 0) @ weights
    is_apart = is_multiplier | (patterns == 0)
    return same_rows(np.where(is_apart, -np.arange(1, order + 1), patterns)[:, None])[1]
