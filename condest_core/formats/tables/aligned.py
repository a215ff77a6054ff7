"""Numbers in columns of fixed width, among which a zero is left blank, as deal.II prints them."""

import bisect
import re
from itertools import pairwise
from typing import NamedTuple

from condest_core.formats.reading import Reading
from condest_core.formats.tables.rows import Row
from condest_core.formats.text import cells

_WORD = re.compile(r"\S+")
_INSPECTED_LINES = 100
# The memory that one cell of the table takes, whether it is blank or not.
_BYTES_PER_CELL = 50


class _Line(NamedTuple):
    """A line of numbers, perhaps after a label, and where each number starts and ends."""

    number: int
    label: list[str]
    words: list[str]
    spans: list[tuple[int, int]]


def has_blank_cells(text: str) -> bool:
    """Judge by the first lines whether the numbers stand in columns, with some left out."""
    lines = _numeric_lines(text.split("\n", _INSPECTED_LINES)[:_INSPECTED_LINES])
    # The first may be a header or a size line, which keeps to no columns.
    return _leaves_holes(lines[1:]) or (len(lines) == 2 and _leaves_holes(lines, interior=True))


def with_blank_cells(table: list[Row], text: str, reading: Reading) -> list[Row]:
    """Put the numbers into the columns in which they stand. `table` has them as mere words."""
    lines = _numeric_lines(text.split("\n"))
    if not (starts := _column_starts(lines)):
        lines = lines[1:]
        starts = _column_starts(lines)
    if not starts:
        return table
    is_square = len(starts) == len(lines)
    if "blanks" not in reading.options:
        if is_square and not _is_triangle(lines, starts):
            problem = "its numbers stand in columns, and the blanks among them were read as zeros."
            reading.doubt(problem, "blanks", "zero")
            reading.options["blanks"] = "zero"
        elif len({len(line.words) for line in lines}) == 1:
            problem = "its numbers stand in columns with blanks among them, which were closed up."
            reading.doubt(problem, "blanks", None, ["zero"])
            return table
    elif not is_square and reading.options["blanks"] == "zero":
        reading.doubt("it is not square. A row or a column of blanks alone would leave no trace.")
    reading.require(_BYTES_PER_CELL * len(starts) * len(lines), "its cells")
    placed = {line.number: _placed(line, starts) for line in lines}
    return [placed.get(row.line, row) for row in table]


def _numeric_lines(texts: list[str]) -> list[_Line]:
    lines = []
    for number, text in enumerate(texts, 1):
        found = list(_WORD.finditer(text))
        label = [word[0] for word in found[:1] if not cells.is_number(word[0])]
        found = found[len(label) :]
        words = [word[0] for word in found]
        is_skipped = "\t" in text or cells.COMMENT.match(text.lstrip())
        if words and not is_skipped and all(map(cells.is_number, words)):
            lines.append(_Line(number, label, words, [word.span() for word in found]))
    return lines


def _column_starts(lines: list[_Line]) -> list[int]:
    """Return where each column starts, or nothing if the numbers do not keep to columns."""
    starts: list[int] = []
    reach = -1
    for start, end in sorted({span for line in lines for span in line.spans}):
        if start > reach:
            starts.append(start)
        reach = max(reach, end)
    shares_a_column = any(len(set(_columns(line, starts))) < len(line.spans) for line in lines)
    return [] if shares_a_column else starts


def _columns(line: _Line, starts: list[int]) -> list[int]:
    return [bisect.bisect_right(starts, start) - 1 for start, _ in line.spans]


def _leaves_holes(lines: list[_Line], interior: bool = False) -> bool:
    """Return whether some line skips a column: any, or only one between two of its numbers."""
    # Numbers of different lengths stray from each other, if the same gap follows each.
    gaps = {(line.spans[0][0] if not line.label else 0, "indent") for line in lines}
    gaps |= {(b[0] - a[1], "gap") for line in lines for a, b in pairwise(line.spans)}
    if len(gaps) == len({kind for _, kind in gaps}) or not (starts := _column_starts(lines)):
        return False
    used = (_columns(line, starts) for line in lines)
    return any(places[-1] - (places[0] if interior else 0) >= len(places) for places in used)


def _is_triangle(lines: list[_Line], starts: list[int]) -> bool:
    """A full triangle may stand for a symmetric matrix, which the table's reader asks about."""
    return all(_columns(line, starts) == [*range(k, len(lines))] for k, line in enumerate(lines))


def _placed(line: _Line, starts: list[int]) -> Row:
    row = [""] * len(starts)
    for column, word in zip(_columns(line, starts), line.words, strict=True):
        row[column] = word
    return Row(line.number, [*line.label, *row])
