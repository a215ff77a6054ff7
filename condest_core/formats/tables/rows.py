"""Rows of cells, as text and spreadsheets give them."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple

from condest_core.formats.text import cells

Cell = str | float
# More empty columns in a row than this say no more than this many do.
_WIDEST_GAP = 32


class Label(str):
    """A cell that is known to be a label, even if it looks like a number."""


class Row(NamedTuple):
    line: int
    cells: Sequence[Cell]

    def at(self, k: int) -> Cell:
        return self.cells[k] if k < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or (type(cell) is not Label and cells.is_number(cell))


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def used_columns(rows: Sequence[Row]) -> list[int]:
    """Return the places at which some row has a cell that is not empty, in order."""
    return sorted({k for row in rows for k, cell in enumerate(row.cells) if cell != ""})


def narrowed(rows: list[Row], *, keep_gaps: bool) -> list[Row]:
    """Shorten the long runs of empty columns that spreadsheets leave, which would cost time.

    With `keep_gaps`, only the run after the last column is shortened.
    """
    if max((len(row.cells) - row.filled for row in rows), default=0) <= _WIDEST_GAP:
        return rows
    used = used_columns(rows)
    kept = {k + step for k in (0, *used) for step in range(_WIDEST_GAP)}
    if keep_gaps and used:
        kept.update(range(used[-1]))
    places = sorted(kept)
    return [
        Row(line, [row[k] for k in places[: bisect.bisect_left(places, len(row))]])
        for line, row in rows
    ]


def last_data_row(is_data: Sequence[bool]) -> int:
    return len(is_data) - 1 - is_data[::-1].index(True)
