"""What a picture draws: a spot for each unknown, or if they are many, for each small group."""

import json
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from condest_app.picture.from_pattern import places_from_pattern
from condest_app.picture.places import Places, ranks_within, same_rows
from condest_app.web.assets import packed
from condest_core.arrays import Array, Floats, Integers
from condest_core.matrices import Matrix
from condest_core.sieving.frames import Frame

# By the number of dimensions. The browser redraws so many within a frame.
_MOST_SPOTS = {1: 1500, 2: 20_000, 3: 8000}
# Cells grow by at least this factor, until few enough of them hold any unknown.
_CELL_GROWTH = 1.1
# Lengths are sent in whole parts of the picture's longest side, which has this many.
_PARTS = 100_000
# Unknowns at one point spiral out from it by this angle, and by this share of the way to the next.
_GOLDEN_ANGLE, _NUDGE = math.pi * (3 - math.sqrt(5)), 0.3
# Spots are joined by lines among this few nodes, or if a node has this few links, as in a network.
_FEW_NODES, _FEW_LINKS_A_NODE = 60, 1.65
# A spot colours the plane up to this share of the way to its fourth nearest neighbour.
_REACH = 0.75
_LONGEST_LABEL = 80


class Spots:
    """`labels` name the unknowns, and `noun` is what each is called."""

    def __init__(self, places: Places, noun: str, labels: Sequence[str] | None = None) -> None:
        self.places, self.noun, self.labels = places, noun, labels
        unknowns = len(places.nodes)
        points = np.arange(unknowns) if places.points is None else places.points[places.nodes]
        points = _in_unit_box(points.reshape(unknowns, -1))
        # A flat model's z, say, would only make it a 3-D one.
        points = points[:, points.any(axis=0)] if points.any() else points[:, :1]
        self.are_gathered = unknowns > _MOST_SPOTS[points.shape[1]]
        self.of_unknown = np.arange(unknowns)
        if self.are_gathered:
            self.of_unknown = _cells(points, places.components)
        self._order = np.argsort(self.of_unknown, kind="stable")
        self._sizes = np.bincount(self.of_unknown)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._first = self._order[self._starts]
        self._components = places.components[self._first]
        centres = np.add.reduceat(points[self._order], self._starts) / self._sizes[:, None]
        self._points = _apart(centres, self._components)
        self.count = len(self._points)
        # A watched run sends its frames again and again.
        self._gathered: WeakKeyDictionary[Frame, Array] = WeakKeyDictionary()

    def gathered(self, frame: Frame) -> Array:
        """Return each spot's level of the greatest size. A mean would lose a lone spike."""
        if not self.are_gathered:
            return frame.levels
        if frame not in self._gathered:
            by_spot = frame.levels[self._order]
            high, low = (end.reduceat(by_spot, self._starts) for end in (np.maximum, np.minimum))
            self._gathered[frame] = np.where(high >= -low, high, low)
        return self._gathered[frame]

    def name_of(self, unknown: int) -> str:
        """Return "unknown 3 (width)"."""
        label = self.labels[unknown][:_LONGEST_LABEL] if self.labels else ""
        return f"{self.noun} {unknown + 1:,}" + (f" ({label})" if label else "")

    @cached_property
    def sent(self) -> str:
        """The `Spots` of `web/picture/data.js`, as packed JSON."""
        places, labels = self.places, self.labels
        drawing = {
            "dimensions": self._points.shape[1],
            "points": _in_parts(self._points),
            "components": self._components.tolist(),
            "titles": places.titles,
            "noun": self.noun,
            "unknowns": self._first.tolist(),
            "sizes": self._sizes.tolist() if self.are_gathered else None,
            "labels": [labels[k][:_LONGEST_LABEL] for k in self._first] if labels else None,
            "note": places.note,
            **self._reach(),
            **self._frame(),
        }
        return packed(json.dumps(drawing, separators=(",", ":")).encode(), level=6)

    def _reach(self) -> dict[str, Any]:
        """Say how far each spot's colour goes. On a grid it fills a square."""
        reach, is_grid = np.zeros(len(self._points)), True
        for component in np.unique(self._components):
            is_in = self._components == component
            distances = _nearest(self._points[is_in], 4)
            usual = np.median(distances, axis=0)
            is_grid &= bool(np.isclose(usual[0], usual[-1], rtol=1e-6)) and self.places.is_given
            reach[is_in] = _REACH * distances[:, -1]
        if is_grid:
            reach[:] = usual[0] / 2
        return {"reach": _in_parts(reach), "isGrid": is_grid}

    def _frame(self) -> dict[str, Any]:
        """Return the nodes' spots, and the links between nodes, if each spot is one unknown."""
        places, dimensions = self.places, self._points.shape[1]
        if places.points is None or self.are_gathered:
            return {"nodes": [], "links": [], "isNetwork": False, "canMove": False}
        spots = np.full((len(places.points), places.components.max() + 1), -1)
        spots[places.nodes[::-1], places.components[::-1]] = self.of_unknown[::-1]
        links = places.links if places.links is not None else np.zeros((0, 2), int)
        is_sparse = len(spots) <= _FEW_NODES or len(links) <= _FEW_LINKS_A_NODE * len(spots)
        return {
            "nodes": spots.tolist(),
            "links": links.tolist(),
            "isNetwork": places.links is not None and is_sparse,
            "canMove": places.is_given and 1 < dimensions <= spots.shape[1],
        }


def spots_of(
    matrix: Matrix,
    places: Places | None = None,
    row_labels: Sequence[str] | None = None,
    column_labels: Sequence[str] | None = None,
) -> Spots:
    """Without `places`, they are found from the matrix's pattern."""
    places = places or places_from_pattern(matrix)
    if matrix.shape[0] < matrix.shape[1]:
        return Spots(places, "row", row_labels)
    return Spots(places, "unknown", column_labels)


def _in_unit_box(points: Array) -> Floats:
    # Halved first, since the ends' difference could overflow.
    halves = points / 2 - points.min(axis=0) / 2
    scaled: Floats = halves / (halves.max() or 1.0)
    return scaled


def _in_parts(lengths: Floats) -> list[int]:
    parts: list[int] = np.rint(lengths * _PARTS).astype(int).ravel().tolist()
    return parts


def _cells(points: Floats, components: Integers) -> Integers:
    """Return each unknown's cell, among the filled ones of the finest grid that has few enough."""
    dimensions = points.shape[1]
    most, sides = _MOST_SPOTS[dimensions], points.max(axis=0)
    # A thin or hollow shape fills few cells, so the first grid is far finer than a cube's.
    width = max(float(np.prod(sides) / most) ** (1 / dimensions) / 2, 1 / most)
    while True:
        cells = components
        for along, side in zip(points.T, sides, strict=True):
            cells = cells * int(side / width + 1) + (along / width).astype(np.int64)
        is_filled = np.bincount(cells) > 0
        filled = np.count_nonzero(is_filled)
        if filled <= most:
            numbers: Integers = np.cumsum(is_filled) - 1
            return numbers[cells]
        width *= max(_CELL_GROWTH, (filled / most) ** (1 / dimensions))


def _apart(points: Floats, components: Integers) -> Floats:
    """Spread the spots that share both a point and a component, so that none hides another."""
    first, places = same_rows(np.column_stack((np.rint(points * _PARTS), components)))
    if len(first) == len(points):
        return points
    ranks, crowds = ranks_within(places), np.bincount(places)[places]
    distinct = points[same_rows(np.rint(points * _PARTS))[0]]
    radii = _NUDGE * np.median(_nearest(distinct, 1)) * np.sqrt(ranks / np.sqrt(crowds))
    moves = np.column_stack(
        (np.cos(_GOLDEN_ANGLE * ranks), np.sin(_GOLDEN_ANGLE * ranks), 0 * ranks)
    )
    return _in_unit_box(points + radii[:, None] * moves[:, : points.shape[1]])


def _nearest(points: Floats, count: int) -> Floats:
    """Return each point's distances to so many nearest neighbours, or 0.1 for any that it lacks."""
    from scipy.spatial import KDTree

    distances: Floats = KDTree(points).query(points, range(2, count + 2))[0]
    return np.where(np.isfinite(distances), distances, 0.1)
