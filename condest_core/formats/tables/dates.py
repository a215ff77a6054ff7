"""A row or a column such as 1/2, 1/9, 1/16, which may hold fractions or dates."""

import re
from collections.abc import Sequence

from condest_core.formats.reading import Reading
from condest_core.formats.tables import text_columns
from condest_core.formats.tables.rows import Cell, Label, Row, is_numeric, text_of

_DAY_OR_MONTH = re.compile(r"(\d\d?)/(\d\d?|(?:19|20)\d\d)")
_DATE_HEADING = re.compile(r"(?i).*(date|day|week|month|period|time).*")


def _may_be_dates(cells: Sequence[Cell]) -> bool:
    parts = [_DAY_OR_MONTH.fullmatch(text_of(cell)) for cell in cells]
    pairs = [sorted(map(int, part.groups())) for part in parts if part]
    is_date = (1 <= low <= 12 and not 31 < high < 1900 for low, high in pairs)
    return len(pairs) == len(cells) > 1 and all(is_date)


def _has_fraction(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and "/" in cell for cell in cells)


def is_header(data: list[Row], reading: Reading) -> bool:
    """Return whether the first row holds dates. It does if only without it the rest is square."""
    first, *rest = data
    has_corner = not _has_fraction(first.cells[:1])
    if not _may_be_dates(first.cells[has_corner:]) or any(_has_fraction(row.cells) for row in rest):
        return False
    has_labels = has_corner and not any(map(str.isdecimal, text_of(first.cells[0])))
    width = len(first.cells) - has_labels
    if (has_corner and not has_labels) or (len(data) == width and not has_labels):
        return False
    are_labels = has_labels or len(rest) == width
    kept, dropped = ("rows", "both") if has_labels else ("none", "columns")
    others = [] if has_labels else [kept if are_labels else dropped]
    problem = _problem("first row", first.cells[-1], are_labels)
    reading.doubt(problem, "labels", dropped if are_labels else kept, others)
    return are_labels


def marked(data: list[Row], used: list[int], header: Row | None, reading: Reading) -> list[Row]:
    """Make labels of the one column that has fractions, if they are more likely to be dates."""
    if not _has_fraction(data[0].cells):
        return data
    slashed = [k for k in used if _has_fraction([row.at(k) for row in data])]
    if len(slashed) != 1 or not _may_be_dates([row.at(slashed[0]) for row in data]):
        return data
    (place,), is_first = slashed, slashed[0] == used[0]
    title = text_of(header.at(place)) if header else "x"
    are_dates = not title or bool(_DATE_HEADING.fullmatch(title)) or len(data) == len(used) - 1
    if is_first and "labels" in reading.options:
        return data
    if not is_first:
        are_dates = text_columns.OPTION in reading.options
        is_square = len(data) == sum(is_numeric(data[0].at(k)) for k in used)
        if not are_dates and (_DATE_HEADING.fullmatch(title) or not is_square):
            problem = _problem(f"column {place + 1}", data[0].at(place), are_dates)
            reading.doubt(problem, text_columns.OPTION, None, [text_columns.SKIP])
    elif are_dates or len(data) != len(used):
        kept, dropped = ("columns", "both") if header else ("none", "rows")
        chosen, other = (dropped, kept) if are_dates else (kept, dropped)
        reading.doubt(
            _problem("first column", data[0].at(place), are_dates), "labels", chosen, [other]
        )
    if not are_dates:
        return data
    return [
        Row(line, [Label(cell) if k == place else cell for k, cell in enumerate(cells)])
        for line, cells in data
    ]


def _problem(where: str, example: Cell, are_dates: bool) -> str:
    read_as = "dates, and left out" if are_dates else "fractions"
    return (
        f"its {where} may hold fractions or dates, such as {example}. They were read as {read_as}."
    )
