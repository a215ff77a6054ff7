"""A table of which only one triangle is filled in, as statistics programs print a symmetric one."""

from itertools import pairwise

from condest_core.formats.options import SYMMETRIES, named
from condest_core.formats.reading import Reading
from condest_core.formats.tables.rows import Cell, Row, is_numeric

_SMALLEST = 3
# Titles, the header and notes.
_MOST_OTHER_ROWS = 30


def filled_in(rows: list[Row], reading: Reading) -> list[Row]:
    """Put zeros in the empty triangle, if there is one, and settle how it is to be completed.

    With labels on its rows and on its columns, it is symmetric. Otherwise the user is asked.
    """
    # This spares any other table a look at each of its cells.
    steps = sum(abs(below.filled - row.filled) == 1 for row, below in pairwise(rows))
    if not steps or len(rows) > steps + _MOST_OTHER_ROWS:
        return rows
    counts = [_trailing_numbers(row) for row in rows]
    end = max((k + 1 for k, count in enumerate(counts) if count), default=0)
    is_lower = end > 0 and counts[end - 1] > 1
    order = counts[end - 1] if is_lower else _rise_before(counts, end)
    start, expected = end - order, list(range(1, order + 1))
    if order < 2 or start < 0 or counts[start:end] != (expected if is_lower else expected[::-1]):
        return rows
    # Below other rows of numbers, it is only the end of a band.
    if any(2 * count > row.filled for row, count in zip(rows[:start], counts, strict=False)):
        return rows
    parts = [
        _parted(row, count) for row, count in zip(rows[start:end], counts[start:end], strict=True)
    ]
    if len({len(labels) for labels, _ in parts}) > 1 or not _is_aligned(rows[start:end], is_lower):
        return rows
    names = [cell for cell in rows[start - 1].cells if cell != ""] if start else []
    is_labelled = _heads(names, [labels[-1] for labels, _ in parts if labels], order)
    if order < _SMALLEST and not is_labelled:
        return rows
    _settle_symmetry(is_labelled, reading)
    whole = []
    for row, (labels, numbers) in zip(rows[start:end], parts, strict=True):
        zeros = [0.0] * (order - len(numbers))
        whole.append(Row(row.line, [*labels, *(numbers + zeros if is_lower else zeros + numbers)]))
    return [*rows[:start], *whole, *rows[end:]]


def _trailing_numbers(row: Row) -> int:
    """Return how many numbers the row has, if nothing but labels comes before them."""
    are_numeric = [is_numeric(cell) for cell in row.cells if cell != ""]
    count = sum(are_numeric)
    return count if all(are_numeric[len(are_numeric) - count :]) else 0


def _rise_before(counts: list[int], end: int) -> int:
    """Return how far the counts go 1, 2, 3, … from `end` backwards."""
    order = 0
    while order < end and counts[end - 1 - order] == order + 1:
        order += 1
    return order


def _parted(row: Row, count: int) -> tuple[list[Cell], list[Cell]]:
    filled = [cell for cell in row.cells if cell != ""]
    return filled[:-count], filled[-count:]


def _is_aligned(rows: list[Row], is_lower: bool) -> bool:
    """Where empty cells hold places, the numbers must stand side by side, up to the diagonal."""
    places = [
        [k for k, cell in enumerate(row.cells) if cell != "" and is_numeric(cell)] for row in rows
    ]
    if any(row[-1] - row[0] >= len(row) for row in places):
        return False
    starts, ends = {row[0] for row in places}, {row[-1] for row in places}
    has_blanks = any("" in row.cells for row in rows)
    return len(starts) == 1 if is_lower or not has_blanks else len(ends) == 1


def _heads(names: list[Cell], labels: list[Cell], order: int) -> bool:
    """A program may shorten the names above the columns, so their first letters must do."""
    if len(labels) != order or len(names) not in (order, order + 1):
        return False
    return all(
        str(a)[:1].lower() == str(b)[:1].lower()
        for a, b in zip(names[-order:], labels, strict=True)
    )


def _settle_symmetry(is_labelled: bool, reading: Reading) -> None:
    if "symmetry" in reading.options:
        return
    if not is_labelled:
        problem = "only one triangle is filled in. The other may mirror it, or be zero ('general')."
        raise reading.ambiguous(problem, "symmetry", SYMMETRIES)
    reading.options["symmetry"] = "symmetric"
    reading.warn(
        "only one triangle is filled in, with the same labels on both sides, so it was read as "
        f"symmetric. If the other is zero, set {named('symmetry')} to 'general'."
    )
