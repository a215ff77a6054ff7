"""Blocks of numbers that empty rows or columns set apart, and a right-hand side beside a matrix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from condest_core.formats.reading import Reading
from condest_core.formats.tables.rows import Row, is_numeric, last_data_row, used_columns
from condest_core.formats.tables.table import Table

_ALL = "all"
_MOST_OFFERED = 4
_RIGHT_HAND_SIDE = re.compile(r"b|rhs|right.hand.side", re.I)
# A column of these alone divides a table.
_DIVIDERS = ("", "|", "=")
# A smaller table is too often one column wider than it is high.
_SMALLEST_SYSTEM = 3


class Layout(NamedTuple):
    """Each block has its own titles and labels. `tiled` blocks fit together as one table."""

    blocks: list[list[Row]]
    tiled: bool
    last_column_apart: bool = False


def is_name(variable: str) -> bool:
    return bool(re.fullmatch(rf"(block \d+|{_ALL})(:.*)?", variable))


def _names(count: int) -> list[str]:
    return [f"block {k}" for k in range(1, count + 1)]


def find(rows: list[Row], is_data: Sequence[bool], blanks_are_zeros: bool) -> Layout:
    if not blanks_are_zeros:
        is_data = _without_repeated_headers(rows, is_data)
    starts = _stacked(rows, is_data)
    spans = list(pairwise([*starts, len(rows)]))
    data = [[rows[k] for k in range(start, end) if is_data[k]] for start, end in spans]
    headed = not all(is_data[start] for start in starts[1:])
    if blanks_are_zeros:
        return Layout([rows[start:end] for start, end in spans], not headed)
    tiled = len(data) == 1 or (not headed and len(set(map(_extent, data))) == 1)
    blocks, groups = [], []
    for (start, end), part in zip(spans, data, strict=True):
        groups = _side_by_side(part)
        if len(groups) == 1:
            blocks.append(rows[start:end])
            continue
        for columns in groups:
            cut = [Row(row.line, row.cells[columns]) for row in rows[start:end]]
            blocks.append([row for row in cut if row.filled])
        heights = {sum(any(map(is_numeric, row.cells[g])) for row in part) for g in groups}
        tiled &= len(heights) == 1
    apart = len(blocks) == len(groups) == 2 and sum(map(is_numeric, blocks[1][-1].cells)) == 1
    return Layout(blocks, tiled, apart)


def _without_repeated_headers(rows: list[Row], is_data: Sequence[bool]) -> Sequence[bool]:
    """A header of numbers shows itself by its empty corner, and by coming again."""
    first = is_data.index(True)
    header, body = rows[first].cells, [row.cells for row in rows[first + 1 :]]
    if header[0] != "" or header not in body or body[0][0] == "":
        return is_data
    return [known and row.cells != header for row, known in zip(rows, is_data, strict=True)]


def _stacked(rows: list[Row], is_data: Sequence[bool]) -> list[int]:
    """Return where each block starts: after an empty row, or with a title or the header again."""
    first = is_data.index(True)
    last = last_data_row(is_data)
    header = rows[first - 1].cells if first else None
    starts = [0]
    for k in range(first + 1, last + 1):
        is_heading = not is_data[k] and (rows[k].filled == 1 or rows[k].cells == header)
        if is_data[k - 1] and (is_heading or rows[k].line > rows[k - 1].line + 1):
            starts.append(k)
    if len(starts) == last + 1 - first:
        return [0]  # The rows are just double-spaced.
    if starts[1:2] == [first + 1] and _extent([rows[first]]) != _extent([rows[last]]):
        del starts[1]  # A header of numbers, with an empty row under it.
    return starts


def _extent(data: list[Row]) -> tuple[int, int]:
    used = used_columns(data)
    return min(used), max(used)


def _side_by_side(data: list[Row]) -> list[slice]:
    """Return the columns of each block. Labels go with the next block, and notes with the last."""
    width = max(len(row.cells) for row in data)
    filled = {k for row in data for k, cell in enumerate(row.cells) if cell not in _DIVIDERS}
    dividers = [k for k in range(width) if k not in filled]
    groups, start = [], 0
    for before, end in pairwise([-1, *dividers, width]):
        between = range(before + 1, end)
        if between and any(is_numeric(row.at(k)) for row in data for k in between):
            groups.append(slice(start, end))
            start = end + 1
    return groups


def without_dividers(rows: list[Row]) -> list[Row]:
    """Empty the cells that only draw a line between blocks."""
    return [Row(row.line, ["" if c in _DIVIDERS else c for c in row.cells]) for row in rows]


def chosen(layout: Layout, reading: Reading) -> list[Row] | None:
    """Return the rows of the block that was asked for, or None to read all as one table."""
    names, asked = _names(len(layout.blocks)), reading.options.get("variable")
    if len(names) == 1 or (layout.tiled and asked in (None, _ALL)):
        return None
    if asked is None:
        places = ", ".join(f"from line {block[0].line}" for block in layout.blocks[:_MOST_OFFERED])
        problem = f"it holds {len(names)} blocks of numbers ({places}) that make no one table."
        raise reading.ambiguous(problem, "variable", reading.paths([*names, _ALL]))
    name = _choose(names, reading)
    return None if name == _ALL else layout.blocks[names.index(name)]


def _choose(names: list[str], reading: Reading) -> str:
    if reading.options["variable"] == _ALL:
        return reading.choose([_ALL])
    return reading.choose(names)


def has_marked_right_hand_side(table: Table) -> bool:
    is_named = bool(table.header and _RIGHT_HAND_SIDE.fullmatch(table.header[-1]))
    return (is_named and len(table.values) >= _SMALLEST_SYSTEM) or table.last_column_apart


def settled(table: Table, reading: Reading) -> Table:
    """Leave out a right-hand side, or say that a dense table may be more than one matrix."""
    (m, n), asked = table.values.shape, reading.options.get("variable")
    whole, first = reading.paths([_ALL, *_names(1)])
    square = replace(table, values=table.values[:, :-1], header=table.header[:-1])
    is_marked = has_marked_right_hand_side(table)
    is_unexplained = table.blocks == 1 and not table.is_sized and m >= _SMALLEST_SYSTEM
    may_be_system = n == m + 1 and (is_marked or is_unexplained)
    if asked is not None:
        if (may_be_system or table.blocks > 1) and is_name(asked):
            return table if _choose(_names(1), reading) == _ALL else square
    elif may_be_system and is_marked:
        problem = "its last column was left out as a right-hand side, beside a square block."
        reading.doubt(problem, "variable", first, [whole])
        return square
    elif may_be_system and not reading.doubts:
        problem = (
            f"it is {m}×{n}, so its last column may be a right-hand side beside a square block. "
            "It was kept as entries."
        )
        reading.doubt(problem, "variable", whole, [first])
    elif table.blocks > 1 and m != n:
        problem = (
            f"empty rows or columns divide it into {table.blocks} blocks, which were joined into "
            f"one {m}×{n} matrix. They may be several matrices, or include a right-hand side."
        )
        others = reading.paths(_names(min(table.blocks, _MOST_OFFERED)))
        reading.doubt(problem, "variable", whole, others)
    return table
