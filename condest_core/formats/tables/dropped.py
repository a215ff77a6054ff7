"""Rows and columns that are left out of the matrix, although they may have been meant as data."""

import re

from condest_core.formats.reading import Reading
from condest_core.formats.tables import blanks
from condest_core.formats.tables.rows import Row
from condest_core.formats.tables.table import Table

# A number with a sign of its unit, or a fraction.
_QUANTITY = re.compile(r"[+-]?(?:[$€£¥] ?-?[\d.,]+|[\d.,]+ ?[%$€£¥°]|\d+/\d+)")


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
        if words and all(map(blanks.is_missing, words)):
            reading.doubt(f"line {row.line} holds missing values, and was left out of the matrix.")
