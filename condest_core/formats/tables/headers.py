"""Finds a table's row of column labels, also where those are numbers."""

import re
from collections.abc import Sequence

import numpy as np

from condest_core.formats.options import OPTIONS
from condest_core.formats.reading import Reading
from condest_core.formats.tables import blanks, counting, dates
from condest_core.formats.tables.rows import Cell, Label, Row, is_numeric, text_of, used_columns

_LABELS = OPTIONS["labels"].choices
_SAMPLE_ROWS = 49


def take(above: list[Row], data: list[Row], reading: Reading) -> Row | None:
    """Return the header, taking it out of `data` if it looks like numbers."""
    told = reading.options.get("labels")
    width = len(used_columns(data)) if blanks.are_zeros(reading) else data[-1].filled
    least = max(width - 1, min(width, 2))
    full = [row for row in above if row.filled >= least or _heads_square(row, data)]
    full = [row for row in full if not _is_title(row, data)]
    header = next((r for r in reversed(full) if len(r.cells) <= len(data[-1].cells)), None)
    if len(above) > (header is not None):
        reading.details.append("title skipped")
    if header or told in ("none", "rows") or len(data) < 2:
        return header
    if not told and dates.is_header(data, reading):
        header = data.pop(0)
        return Row(header.line, [cell and Label(cell) for cell in header.cells])
    if _lacks_corner(data):
        header = data.pop(0)
        return Row(header.line, [Label(text_of(cell)) for cell in header.cells])
    return data.pop(0) if told or _first_is_header(data, reading) else None


def _is_title(row: Row, data: list[Row]) -> bool:
    """A header may be one word short, as R's is, but only if the first column can be labels."""
    first = [each.cells[0] for each in data]
    if len(row.cells) != len(data[-1].cells) - 1 or not all(map(is_numeric, first)):
        return False
    is_apart = row.line + 1 < data[0].line and data[-1].line < data[0].line + len(data)
    return is_apart or len(set(first)) < len(first)


def _heads_square(row: Row, data: list[Row]) -> bool:
    """Above several columns of labels, a header names only the columns of the square."""
    n = len(data)
    return len(row.cells) == len(data[-1].cells) and row.filled == n > 2 and all(row.cells[-n:])


def _whole_numbers(cells: Sequence[Cell]) -> list[int]:
    """Return the cells as integers, or nothing unless all of them are spelled as such."""
    texts = [text_of(cell) for cell in cells]
    return [int(text) for text in texts] if all(map(str.isdecimal, texts)) else []


def _counts_up(cells: Sequence[Cell]) -> bool:
    return counting.counts_up(np.array(_whole_numbers(cells), float))


def _lacks_corner(data: list[Row]) -> bool:
    """R and pandas print a header with no cell above the rows' labels."""
    first, *rest = data
    if any(len(row.cells) != len(first.cells) + 1 for row in rest):
        return False
    index = [row.cells[0] for row in rest]
    if not any(map(is_numeric, index)):
        return bool(_whole_numbers(first.cells))
    return _counts_up(index) and _counts_up(first.cells)


def _first_is_header(data: list[Row], reading: Reading) -> bool:
    start = used_columns([*data[1:_SAMPLE_ROWS], data[-1]])[0]
    first, rest = data[0], data[1:]
    corner, names = first.at(start), first.cells[start + 1 :]
    index = [row.at(start) for row in rest]
    if corner == "" and not blanks.are_zeros(reading):
        _judge_empty_corner(names, index, first.line, reading)
        return True
    named_corner = corner != "" and not is_numeric(corner)
    if named_corner and _counts_up(names):
        # Among labelled rows it may be one more, which `counting` decides.
        return all(map(is_numeric, index))
    sample = (text_of(cell) for row in rest[:_SAMPLE_ROWS] for cell in row.cells)
    has_decimals = any(re.search(r"[.,]", text) for text in sample)
    # Under a named corner, numbers that count up from anywhere may be years.
    may_be_years = named_corner and len(names) > 2 and set(np.diff(_whole_numbers(names))) == {1}
    is_square_without_them = len(data) == data[-1].filled
    is_too_short_to_tell = _whole_numbers(first.cells) == [0, 1]
    if (may_be_years and (has_decimals or is_square_without_them)) or (
        is_too_short_to_tell and has_decimals
    ):
        problem = "its first row counts up, so it may be labels or entries."
        raise reading.ambiguous(problem, "labels", _LABELS, first.line)
    return False


def _judge_empty_corner(
    names: Sequence[Cell], index: Sequence[Cell], line: int, reading: Reading
) -> None:
    """An empty corner marks labels, unless an entry is missing there."""
    if _counts_up(names) or not all(map(is_numeric, names)):
        return
    if any(re.search(r"\d[.,]\d", text_of(c)) and is_numeric(c) for c in (*names, *index)):
        problem = "its corner is empty, so its first row and column may be labels."
        raise reading.ambiguous(problem, "labels", _LABELS, line)
    problem = "its corner is empty, so its first row and column were read as labels."
    reading.doubt(problem, "labels", "both")
