"""The caller's own coordinates for the unknowns, from an array or from a file."""

import os
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_app.picture.graph import links_to_draw
from condest_app.picture.places import MOST_COMPONENTS, Places, components_at, numbered, same_rows
from condest_core import MatrixError, MatrixFile, read_matrix
from condest_core.arrays import Array, Floats, Integers
from condest_core.formats.load import Source
from condest_core.matrices import Matrix, has_entries
from condest_core.wording.notation import count

_AXES = ("x", "y", "z")
# What a first column may be headed if it only numbers the rows.
_NUMBER_HEADINGS = {"", "id", "index", "node", "number", "unknown", "dof", "nr", "no"}
# Couplings are sampled down to about this many, to tell how the unknowns are numbered.
_SAMPLED_COUPLINGS = 100_000


def given_places(points: Any, matrix: Matrix) -> Places:
    """Check an array, a DataFrame, a `MatrixFile` or a path against the matrix.

    It has a row of 1 to 3 coordinates for each unknown, or for each node.
    """
    if isinstance(points, str | os.PathLike):
        points = read_points(points)
    name = points.name if isinstance(points, MatrixFile) else "points"
    coordinates = _coordinates(points, name)
    tall = matrix.T if matrix.shape[0] < matrix.shape[1] else matrix
    unknowns, rows = tall.shape[1], len(coordinates)
    if unknowns % rows or unknowns > MOST_COMPONENTS * rows:
        raise MatrixError(_wrong_length(name, rows, matrix.shape))
    if unknowns > 1 and (coordinates == coordinates[0]).all():
        raise MatrixError(f"All the points of {name} are the same. Give each node's own place.")
    row_of, note = _rows_of_unknowns(coordinates, tall)
    first, node_of_row = same_rows(coordinates)
    nodes = node_of_row[row_of]
    components = components_at(nodes) if rows == unknowns else components_at(row_of)
    return Places(
        points=coordinates[first],
        nodes=nodes,
        components=components,
        note=" ".join([note, *_doubts_on(points)]).strip(),
        titles=numbered(components.max() + 1),
        is_given=True,
        links=links_to_draw(tall, nodes) if has_entries(tall) else None,
    )


def _doubts_on(points: Any) -> list[str]:
    """Only doubts about lines matter here. The others ask whether the table is a matrix."""
    doubts = points.doubts if isinstance(points, MatrixFile) else ()
    about_lines = [doubt.problem for doubt in doubts if "line " in doubt.problem]
    return [f"In the file of points, {problem}" for problem in about_lines]


def read_points(source: Source, name: str | None = None) -> MatrixFile:
    """Three columns of whole numbers are coordinates here, and never a list of entries."""
    try:
        return read_matrix(source, name=name, layout="dense")
    except MatrixError:
        # The option is an error in a format that has no layout to choose.
        if not isinstance(source, str | os.PathLike):
            source.seek(0)
        return read_matrix(source, name=name)


def _coordinates(points: Any, name: str) -> Floats:
    headings = getattr(points, "columns", None)
    if isinstance(points, MatrixFile):
        points, headings = points.matrix, points.column_labels
    table = _as_numbers(points, name)
    headings = [] if headings is None else [str(each).strip().lower() for each in headings]
    if "x" in headings:
        table = table[:, [headings.index(axis) for axis in _AXES if axis in headings]]
    elif len(table) <= len(_AXES) < table.shape[1] - 1:
        # Some meshers give a row for each axis.
        table = table.T
    if _starts_with_numbering(table, headings):
        table = table[:, 1:]
    if table.shape[1] > len(_AXES):
        raise MatrixError(
            f"{name} has {table.shape[1]:,} columns. Give 1 to 3 coordinates in each row, or "
            "head their columns x, y and z."
        )
    if not np.isfinite(table).all():
        row = int(np.argmin(np.isfinite(table).all(axis=1)))
        raise MatrixError(f"{name}, row {row + 1:,}: a coordinate is not a finite number.")
    return table


def _as_numbers(points: Any, name: str) -> Floats:
    try:
        table = np.asarray(points.toarray() if sp.issparse(points) else points)
        if table.dtype.kind != "c" and table.ndim in (1, 2) and table.size:
            return table.astype(float).reshape(len(table), -1)
    except (TypeError, ValueError):
        pass
    raise MatrixError(
        f"{name} is no table of real numbers. Give a row of coordinates for each node."
    )


def _starts_with_numbering(table: Floats, headings: list[str]) -> bool:
    """Beside one other column, 1, 2, 3… may as well be a curve's x, so only a heading tells."""
    first = table[:, 0]
    if table.shape[1] == 1 or "x" in headings:
        return False
    ascends = bool((np.diff(first) > 0).all() and (first == np.round(first)).all())
    if table.shape[1] > len(_AXES) or (headings and headings[0] in _NUMBER_HEADINGS):
        return ascends
    return table.shape[1] == len(_AXES) and ascends and first[-1] <= len(first)


def _wrong_length(name: str, rows: int, shape: tuple[int, int]) -> str:
    start = f"{name} has {count(rows, 'row')}, but the matrix has"
    if shape[0] < shape[1]:
        return (
            f"{start} {count(shape[0], 'row')}. The weak directions of a wide matrix lie on its "
            "rows, so give a point for each row."
        )
    return (
        f"{start} {count(shape[1], 'unknown')}. Give a point for each unknown, or for each node if "
        f"all nodes have the same number of unknowns, up to {MOST_COMPONENTS}."
    )


def _rows_of_unknowns(coordinates: Floats, tall: Matrix) -> tuple[Integers, str]:
    """Return each unknown's row. Of two usual orders, take the one that keeps couplings short."""
    unknowns = np.arange(tall.shape[1])
    each = len(unknowns) // len(coordinates)
    if each == 1:
        return unknowns, ""
    by_node, by_component = unknowns // each, unknowns % len(coordinates)
    start = f"Each point has {each} unknowns, numbered"
    if has_entries(tall) and tall.shape[0] == tall.shape[1]:
        couplings = np.column_stack(tall.nonzero())
        couplings = couplings[:: 1 + len(couplings) // _SAMPLED_COUPLINGS]

        def total_length(row_of: Integers) -> float:
            ends: Array = coordinates[row_of[couplings]]
            return float(np.abs(ends[:, 0] - ends[:, 1]).sum())

        if total_length(by_component) < total_length(by_node):
            return by_component, f"{start} one component after another."
    return by_node, f"{start} node by node."
