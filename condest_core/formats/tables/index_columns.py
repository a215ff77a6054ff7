"""Columns or rows that look like indices, in a table that is read as the matrix itself."""

from condest_core.arrays import Array
from condest_core.formats.listings import abaqus, long_form, triplets
from condest_core.formats.reading import FIRST_LINES, LONGEST_LINE, Reading
from condest_core.formats.tables.table import Table

# A longer table is judged by its first rows, so that it loads no slower.
INSPECTED_ROWS = 10_000
# Beside a smaller square, two columns of whole numbers tell the rows apart by chance.
_SMALLEST_SQUARE = 6


def look_like_entries(table: Table) -> bool:
    """Return whether the first columns of a table that is read as dense look like positions."""
    (count, width), values = table.values.shape, table.values[:INSPECTED_ROWS]
    if count <= width:
        return False
    if (nodes := abaqus.numbering(values)) and abaqus.is_plausible(nodes):
        return True
    if len(table.keys) == 1 and width == 2:
        return long_form.is_grid(table.keys[0], table.values[:, 0])
    found = triplets.evidence(values)
    if found is None or found.distinct < triplets.DISTINCT:
        return False
    # Two values make a dummy variable, unless the table has the very shape of triplets.
    if found.variety < (2 if width == 3 else 3):
        return False
    # The first rows of a long list need not cover the range of its indices.
    return found.likely or (count > len(values) and values[:, :2].real.max() <= count)


def rearranged(table: Table) -> Table | None:
    """Return a listing with its indices in the first columns, if they seem to stand elsewhere.

    deal.II writes the values, and under them the two indices, each as one long row.
    """
    if look_like_entries(table):
        return None
    values, candidates = table.values, []
    if len(values) < values.shape[1] and len(values) <= abaqus.WIDTH:
        values = values.T
        candidates.append(values)
    if values.shape[1] == 3:
        candidates.append(values[:, [1, 2, 0]])
    listings = (Table(values=candidate) for candidate in candidates)
    return next(filter(_lists_a_matrix, listings), None)


def _lists_a_matrix(table: Table) -> bool:
    """The form is rare, so two lines of whole numbers alone are too little to go by."""
    count, width = table.values.shape
    return width > 2 and count > width + 1 and look_like_entries(table)


def doubt(table: Table, reading: Reading) -> None:
    """Say so if a table that is read as dense has such columns."""
    values = table.values[:INSPECTED_ROWS]
    count, width = table.values.shape
    as_dense = f"but it was read as a dense {count}×{width} matrix."
    if look_like_entries(table):
        can_be_listing = width < abaqus.WIDTH or abaqus.numbering(values)
        problem = f"its first columns look like the indices of triplets, {as_dense}"
        reading.doubt(problem, "layout", "dense", ["triplets"] if can_be_listing else [])
        preview(table, reading)
    elif rearranged(table):
        lines = "rows" if count < width else "columns"
        problem = f"its {lines} have the layout of entries and their indices, {as_dense}"
        reading.doubt(problem, "layout", "dense", ["triplets"])
        preview(table, reading)
    elif (named := long_form.named_indices(table.header)) and triplets.are_indices(
        values[:, named]
    ):
        names = " and ".join(repr(table.header[k]) for k in named)
        problem = (
            f"its columns {names} look like the indices of triplets, {as_dense} "
            "For triplets, keep only those two and then the values."
        )
        reading.doubt(problem, "layout", "dense")
    elif abs(width - count) == 2 and min(count, width) >= _SMALLEST_SQUARE:
        lines, leading = ("columns", values) if count < width else ("rows", values.T)
        if _are_positions(leading):
            problem = f"its first two {lines} look like labels beside a square, {as_dense}"
            reading.doubt(f"{problem} If they are labels, delete them.", "layout", "dense")


def _are_positions(values: Array) -> bool:
    """Return whether the first two columns tell the rows apart, as a node and a dof do."""
    found = triplets.evidence(values)
    return found is not None and found.distinct == 1 and not triplets.are_indices(values[:, 2:])


def preview(table: Table, reading: Reading) -> None:
    """Show a binary array's first rows, as a text file's first lines are shown."""
    rows = table.values[:FIRST_LINES, :LONGEST_LINE].tolist()
    reading.keep_first_lines("  ".join(f"{value:g}" for value in row) for row in rows)
