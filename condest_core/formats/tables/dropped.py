"""Rows and columns that are left out of the matrix, although they may have been meant as data."""

import re
from collections.abc import Sequence
from itertools import takewhile

from condest_core.formats.reading import Reading
from condest_core.formats.tables.rows import Cell, Row, is_numeric, text_of
from condest_core.formats.tables.table import Table

_MOST_NAMED = 5
# A number with a sign of its unit, or a fraction.
_QUANTITY = re.compile(r"[+-]?(?:[$€£¥] ?-?[\d.,]+|[\d.,]+ ?[%$€£¥°]|\d+/\d+)")
_MISSING = re.compile(r"(?i:n/?a|null|none|nil|missing|<na>|#.*[!?]|#n/a)|[?.]")
_REMEDY = "Write it as numbers if it belongs to the matrix, and delete it if not."


def without_trailing_text(
    used: list[int], header: Row | None, data: list[Row], reading: Reading
) -> list[int]:
    """Leave out the last columns, if they are named and hold words or are notes set apart."""
    with_numbers = (k for k in reversed(used) if any(is_numeric(row.at(k)) for row in data))
    last = next(with_numbers, used[0])
    places = set(used)
    kept = list(takewhile(lambda k: k <= last or k - 1 in places, used))
    while header and len(kept) > 1 and all(_is_words(row.at(kept[-1])) for row in data):
        kept.pop()
    names = [text_of(header.at(k)) if header else "" for k in used[len(kept) :]]
    doubt_columns([name for name in names if name], "text", reading)
    if not all(names):
        reading.doubt(f"a column of text, to the right of the numbers, was skipped. {_REMEDY}")
    return kept


def _is_words(cell: Cell) -> bool:
    return not is_numeric(cell) and text_of(cell)[:1].isalpha()


def doubt_columns(names: Sequence[str], holding: str, reading: Reading) -> None:
    """Say that these columns were skipped."""
    if len(names) == 1:
        reading.doubt(f"the column {names[0]!r} holds {holding}, and was skipped. {_REMEDY}")
    elif names:
        listed = ", ".join(map(repr, names[:_MOST_NAMED]))
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        reading.doubt(
            f"the columns {listed}{more} hold {holding}, and were skipped. "
            "Write them as numbers if they belong to the matrix, and delete them if not."
        )


def doubt_keys(table: Table, reading: Reading) -> None:
    """Say so if a column that was read as the rows' labels looks more like a variable."""
    if "labels" in reading.options or not table.keys:
        return
    count, width = table.values.shape
    # Beside a square, even labels that repeat are plainly no part of it.
    are_apart = count == width or len(set(zip(*table.keys, strict=True))) == count
    has_own_names = len(set(table.keys[0])) == count
    for k, key in enumerate(table.keys):
        values = set(key) - {""}
        is_category = not are_apart or (count != width and has_own_names and len(values) < count)
        is_quantity = all(map(_QUANTITY.fullmatch, values))
        if values and (is_category or is_quantity):
            name = repr(table.key_names[k]) if any(table.key_names[k : k + 1]) else k + 1
            reading.doubt(
                f"the column {name} was read as labels and left out, but its values "
                f"{'look like quantities' if is_quantity else 'repeat, like categories'}. "
                "Write it as numbers if it belongs to the matrix.",
                "labels",
                "both" if table.header else "rows",
            )


def doubt_missing_rows(above: list[Row], reading: Reading) -> None:
    """A first row whose entries are all missing has no number, and so passes for a header."""
    for row in above:
        words = [str(cell) for cell in row.cells[1:] if cell != ""]
        if words and all(map(_MISSING.fullmatch, words)):
            reading.doubt(f"line {row.line} holds missing values, and was left out of the matrix.")
