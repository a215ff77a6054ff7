"""Rows and columns that are left out of the matrix, although they may have been meant as data."""

from condest_core.formats.reading import Reading
from condest_core.formats.tables import blanks
from condest_core.formats.tables.rows import Label, Row
from condest_core.formats.tables.table import Table
from condest_core.formats.text.cells import may_be_number


def doubt_keys(table: Table, reading: Reading) -> None:
    """Say so if what was read as labels looks more like numbers, or like a variable."""
    header = [name for name in table.header if not isinstance(name, Label)]
    if "labels" not in reading.options and header and all(map(may_be_number, header)):
        problem = (
            f"its first row was read as labels, but {table.header[0]!r} and the others look like "
            "quantities. Write them as plain numbers if they belong to the matrix."
        )
        reading.doubt(problem, "labels", "both" if table.keys else "columns")
    if "labels" in reading.options or not table.keys:
        return
    count, width = table.values.shape
    # Beside a square, even labels that repeat are plainly no part of it.
    are_apart = count == width or len(set(zip(*table.keys, strict=True))) == count
    has_own_names = len(set(table.keys[0])) == count
    for k, key in enumerate(table.keys):
        values = set(key) - {""}
        is_category = not are_apart or (count != width and has_own_names and len(values) < count)
        # What was made a label on purpose has had its doubt already.
        is_quantity = not isinstance(key[0], Label) and all(map(may_be_number, values))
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
