"""Columns of logical values, which are read as 1 and 0."""

from collections.abc import Sequence

from condest_core.formats.reading import Reading
from condest_core.formats.tables.rows import Cell, Label, Row, is_numeric, used_columns
from condest_core.formats.text import cells

# R and Fortran have these too. So may any column of names, so they need more evidence.
_INITIALS = {"T": 1.0, "F": 0.0}
_VALUES: dict[Cell, float] = {**cells.LOGICAL, **_INITIALS}  # type: ignore[dict-item]


def is_logical(cell: Cell) -> bool:
    return cell in _VALUES and type(cell) is not Label


def as_numbers(rows: list[Row], reading: Reading) -> list[Row]:
    """Return the rows with 1 and 0 in their logical columns. Labels stay as they are."""
    start = next(
        (k for k, row in enumerate(rows) if not _VALUES.keys().isdisjoint(row.cells)), None
    )
    if start is None:
        return rows
    start += _is_header(rows[start : start + 2])
    body = [row for row in rows[start:] if row.filled > 1 or any(map(is_logical, row.cells))]
    columns = _logical_columns(body)
    if not columns:
        return rows
    reading.details.append("logical values as 1 and 0")
    if min(columns) < used_columns(body)[-1]:
        # Such a column holds no indices, although 0 and 1 may look like some.
        reading.options.setdefault("layout", "dense")

    def converted(row: Row) -> Row:
        places = enumerate(row.cells)
        return Row(row.line, [_VALUES.get(c, c) if k in columns else c for k, c in places])

    return [*rows[:start], *map(converted, rows[start:])]


def _is_header(rows: list[Row]) -> bool:
    """Return whether the first of these only names its columns, as in a table of counts."""
    first, below = rows[0], rows[-1]
    if any(map(is_numeric, first.cells)):
        return False
    over_logical = [is_logical(below.at(k)) for k, c in enumerate(first.cells) if is_logical(c)]
    names = (k for k, cell in enumerate(first.cells) if cell != "" and not is_logical(cell))
    has_names = any(is_logical(below.at(k)) or is_numeric(below.at(k)) for k in names)
    return has_names or not all(over_logical)


def _logical_columns(body: list[Row]) -> set[int]:
    places = {k for row in body for k, cell in enumerate(row.cells) if is_logical(cell)}
    filled = {k: [row.at(k) for row in body if row.at(k) != ""] for k in places}
    of_initials = {k for k in places if _INITIALS.keys() >= set(filled[k])}
    if len({cell for k in of_initials for cell in filled[k]}) < len(_INITIALS):
        of_initials = set()
    of_words = {k for k in places if all(map(_is_word_or_number, set(filled[k])))}
    columns = of_words | of_initials
    first = used_columns(body)[0] if columns else None
    if first in columns and _are_row_labels(filled[first], body):
        columns.remove(first)
    return columns


def _is_word_or_number(cell: Cell) -> bool:
    return cell in cells.LOGICAL or is_numeric(cell)


def _are_row_labels(column: Sequence[Cell], body: list[Row]) -> bool:
    """A table of counts has one row for true, and one for false."""
    is_one_each = len(set(column)) == len(column) and all(map(is_logical, column))
    return is_one_each and all(sum(map(is_logical, row.cells)) == 1 for row in body)
