"""Rows of cells, as text and spreadsheets give them."""

from collections.abc import Sequence
from typing import NamedTuple

from condest_core.formats.text import cells

Cell = str | float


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


def last_data_row(is_data: Sequence[bool]) -> int:
    return len(is_data) - 1 - is_data[::-1].index(True)
