"""Rows of (row, column, value), and how to tell them from a narrow table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array
from condest_core.formats.listings import entries
from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.matrices import Sparse

_ROW = re.compile(r"i|r|rows?|row.?(id|ind|idx|index|indices)")
_COLUMN = re.compile(r"j|c|col(umn)?s?|col(umn)?.?(id|ind|idx|index|indices)")
_SAMPLE = 100_000
# Indices use at least this share of their range, since few rows of a matrix are empty.
_COVERED = 0.75
# At least this share of the positions differ, where no entry is meant to be added to another.
DISTINCT = 0.9
_LONG_DIAGONAL = 8


def named_order(header: Sequence[str]) -> list[int] | None:
    """Return the places of the row, the column and the value, if the header names them."""
    names = [name.strip(' "').lower() for name in header]
    rows = [k for k, name in enumerate(names) if _ROW.fullmatch(name)]
    columns = [k for k, name in enumerate(names) if _COLUMN.fullmatch(name)]
    if len(rows) != 1 or len(columns) != 1 or len(names) > 4:
        return None
    values = [k for k in range(len(names)) if k not in (*rows, *columns)]
    values.sort(key=lambda k: names[k].startswith("im"))
    if len(values) == 2 and not names[values[1]].startswith("im"):
        return None
    return [*rows, *columns, *values]


def are_indices(values: Array) -> bool:
    """Return whether these are all whole numbers from 0 on."""
    # The first few rule out most tables, which spares a pass over all.
    return all((part == np.abs(part).round()).all() for part in (values[:10], values))


class Evidence(NamedTuple):
    """How much a table's first two columns are like the positions of entries."""

    # The lesser share of its range that either column uses.
    coverage: float
    # The share of the positions that differ.
    distinct: float
    # The lesser number of values in either column.
    variety: int

    @property
    def possible(self) -> bool:
        return self.variety > 1 and self.distinct > 0.5

    @property
    def likely(self) -> bool:
        return self.possible and self.coverage >= _COVERED


def evidence(table: Array) -> Evidence | None:
    """Return None if the first two columns cannot be indices at all."""
    if table.shape[1] < 2 or not are_indices(table[:, :2]):
        return None
    index = table[:, :2].real
    used = [np.unique(column) for column in index.T]
    coverage = min(len(values) / (float(values[-1]) + (values[0] == 0)) for values in used)
    sample = index[:_SAMPLE]
    distinct = len(np.unique(sample[:, 0] + 1j * sample[:, 1])) / len(sample)
    return Evidence(coverage, distinct, min(map(len, used)))


def are_likely(table: Array, found: Evidence | None) -> bool:
    """Return whether a table with no header is to be read as triplets."""
    count, width = table.shape
    return width == 3 and count > 3 and found is not None and found.likely


def are_sure(table: Array, found: Evidence) -> bool:
    """No table of data has a long, whole diagonal among its pairs, unless it has all the pairs."""
    rows, columns = table[:, :2].real.T
    order = len(np.unique(table[:, :2]))
    has_diagonal = np.count_nonzero(rows == columns) == order >= _LONG_DIAGONAL
    return bool(has_diagonal and found.distinct == 1 and order < len(table) < order**2 / 2)


def refuse_if_ambiguous(table: Array, found: Evidence, reading: Reading) -> None:
    count, width = table.shape
    if width == 3:
        either = count > 3 or (found.coverage == 1 and (table[:, 2].real % 1).any())
    else:
        either = width <= 4 and count > 3 * width and found.likely and found.distinct > DISTINCT
    if found.possible and either:
        problem = f"its {width} columns may be a {count}×{width} matrix, or a list of entries."
        raise reading.ambiguous(problem, "layout", ("dense", "triplets"))


def from_table(table: Array, has_header: bool, line_of: entries.LineOf, reading: Reading) -> Sparse:
    """Return the matrix that a table lists, whose first row may be a size line."""
    if not 2 <= table.shape[1] <= 4:
        raise reading.error(
            f"layout is 'triplets', which have 2 to 4 columns, or Abaqus's 5 with whole numbers "
            f"in the first four. It has {table.shape[1]}. Leave {named('layout')} out."
        )
    if table.shape[1] == 4 and np.iscomplexobj(table):
        raise reading.error("a complex entry is either one field or two real ones. Correct it.")
    first, size_line = table[0].real, reading.apply("size_line")
    if size_line == "yes":
        if not are_indices(first[:3]):
            raise reading.error("it does not start with a size line of whole numbers.", line_of(0))
        sizes = [int(size) for size in first[:3]]
        return from_columns(list(table[1:].T), sizes, reading, lambda k: line_of(k + 1))
    if not has_header and not size_line and _could_be_sizes(first, table.real[1:]):
        declared, held = int(first[2]), len(table) - 1
        problem = f"this may be an entry, or a size line that calls for {declared} entries"
        problem += "." if declared == held else f" where the file holds {held}."
        raise reading.ambiguous(problem, "size_line", ("yes", "no"), line_of(0))
    if _ends_with_corner(table):
        table = table[:-1]
    return from_columns(list(table.T), None, reading, line_of)


def _could_be_sizes(first: Array, rest: Array) -> bool:
    if len(first) != 3 or not len(rest) or first[2] % 1 or first[2] < 1:
        return False
    return bool((first[:2] >= rest[:, :2].max(axis=0)).all())


def _ends_with_corner(table: Array) -> bool:
    """MATLAB's spconvert takes a last row of (m, n, 0) for the size, which may repeat an entry."""
    last = table[-1]
    return len(last) > 2 and not last[2:].any() and (table[:-1, :2] == last[:2]).all(axis=1).any()


def from_columns(
    columns: list[Array], sizes: Sequence[int] | None, reading: Reading, line_of: entries.LineOf
) -> Sparse:
    """Build the matrix. `sizes` is a size line: m and n, perhaps a count and a symmetry flag."""
    listed, header = entries.from_columns(columns, line_of), entries.Header()
    if sizes:
        count = sizes[2] if len(sizes) > 2 else None
        header = entries.Header(shape=(sizes[0], sizes[1]), count=count)
    base = entries.base_of(listed, header, reading)
    reading.details.append(
        f"triplets counting from {base}, "
        + ("with a size line" if sizes else "whose largest indices give the size")
    )
    if sizes and len(sizes) == 4:
        # CHOLMOD's flag is not 0 for a matrix that lists one triangle.
        mirrored = "hermitian" if len(columns) == 4 else "symmetric"
        header = replace(header, symmetry=mirrored if sizes[3] else "general")
        reading.details += ["symmetric"] if sizes[3] else []
    return entries.to_matrix(listed, replace(header, base=base), reading)
