"""Abaqus's five columns: a row's node and degree of freedom, a column's, and the value."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import triangles
from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.formats.tables.table import Table
from condest_core.matrices import Matrix, Sparse

WIDTH = 5
# Abaqus numbers a node's degrees of freedom far below this.
_DOF_LIMIT = 1000
_NODE_LIMIT = 10**12
# Lagrange multipliers have no diagonal entry, but most unknowns do.
_LEAST_DIAGONAL = 0.5
_FIRST_ROW = re.compile(r"(-?\d+ ){4}[+-]?\d?[.,]\d{10,}[ed][+-]\d+", re.I)


class Numbering(NamedTuple):
    """The unknowns in order of node and degree of freedom, and each entry's place among them."""

    unknowns: Array
    rows: Array
    columns: Array

    @property
    def diagonal_share(self) -> float:
        return np.count_nonzero(self.rows == self.columns) / len(self.unknowns)


def numbering(table: Array) -> Numbering | None:
    """Return None unless the first four columns could be nodes and degrees of freedom."""
    if table.shape[1] != WIDTH or np.iscomplexobj(table) or (table[:100, :4] % 1).any():
        return None
    nodes, dofs = table[:, 0:4:2], table[:, 1:4:2]
    if not (dofs.min() >= 0 and dofs.max() < _DOF_LIMIT and np.abs(nodes).max() < _NODE_LIMIT):
        return None
    exact = nodes * float(_DOF_LIMIT) + dofs
    keys = exact.astype(np.int64)
    if (keys != exact).any():
        return None
    unknowns, places = np.unique(keys.T, return_inverse=True)
    return Numbering(unknowns, *places.reshape(2, -1))


def is_plausible(found: Numbering) -> bool:
    """A stiffness or mass matrix has a diagonal, and lists each of its entries about once."""
    return len(found.unknowns) > 1 and _LEAST_DIAGONAL <= found.diagonal_share <= 1


def _is_named(header: Sequence[str]) -> bool:
    return len(header) == WIDTH and all("dof" in name.lower() for name in header[1:4:2])


def guess(table: Table, reading: Reading) -> Numbering | None:
    """Return the numbering if a table is to be read as Abaqus's without being told so."""
    values, is_named = table.values, _is_named(table.header)
    if values.shape[1] != WIDTH:
        return None
    is_spelled = bool(_FIRST_ROW.fullmatch(" ".join(table.first_row)))
    # Numbering takes a sort, which a large table of integers is spared.
    if not (is_named or is_spelled or (values[:, -1].real != values[:, -1].real.round()).any()):
        return None
    has_diagonal = (values[:, :2] == values[:, 2:4]).all(axis=1).any()
    if not has_diagonal or not (found := numbering(values)):
        return None
    if is_named or (is_spelled and found.diagonal_share >= _LEAST_DIAGONAL):
        return found
    # No table is a sparse matrix with a full diagonal by chance.
    n = len(found.unknowns)
    if table.header or found.diagonal_share != 1 or not max(n, WIDTH) < len(values) < n**2:
        return None
    problem = "it was read as Abaqus's nodes and degrees of freedom, and not as a table."
    reading.doubt(problem, "layout", "triplets", ["dense"])
    return found


def as_listed(found: Numbering, values: Array, line_of: entries.LineOf, reading: Reading) -> Sparse:
    """Return the labelled matrix, with a triangle left as it is."""
    nodes, dofs = np.divmod(found.unknowns, _DOF_LIMIT)
    pairs = zip(nodes.tolist(), dofs.tolist(), strict=True)
    reading.row_labels = reading.column_labels = tuple(f"node {k}, dof {d}" for k, d in pairs)
    listed = entries.Entries(found.rows, found.columns, values, line_of)
    reading.details.append("Abaqus's nodes and degrees of freedom")
    return entries.from_places(listed, (len(nodes), len(nodes)), reading)


def to_matrix(found: Numbering, values: Array, line_of: entries.LineOf, reading: Reading) -> Matrix:
    matrix = as_listed(found, values, line_of, reading)
    # Abaqus writes both triangles only for an unsymmetric matrix.
    is_triangle = triangles.lists_pairs_once(matrix)
    if is_triangle:
        reading.details.append("one triangle of a symmetric matrix")
    return triangles.completed(matrix, "symmetric" if is_triangle else "general", reading)
