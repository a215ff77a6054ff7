"""Decides what a table of numbers is: the matrix itself, or a list of its entries."""

from dataclasses import replace

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import assemble
from condest_core.formats.listings import abaqus, long_form, triplets
from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.formats.tables import blocks, counting, dropped, index_columns
from condest_core.formats.tables.table import Table
from condest_core.matrices import Matrix, is_sparse

# So few rows of small whole numbers may look like indices by chance.
_FEW_ROWS = 12
_TOTALS = ("total", "totals", "sum", "mean", "average")
_AS_TRIPLETS = "it was read as (row, column, value) triplets, and not as a table."


def of_table(table: Table, reading: Reading) -> Matrix:
    """Return the matrix that a table from text, a spreadsheet or Parquet is, or lists."""
    layout = reading.apply("layout")
    if layout != "dense" and (matrix := _long_form(table, reading)) is not None:
        return matrix
    if layout == "triplets":
        return _told_to_be_listing(table, reading)
    spare_columns = int(blocks.has_marked_right_hand_side(table))
    given, table = table, counting.dropped_for_square(table, spare_columns, reading)
    is_numbered = len(table.keys) == 1 and not table.header and _are_row_numbers(table)
    may_be_listing = not layout and table is given and (is_numbered or not table.keys)
    if may_be_listing and (matrix := _guessed_listing(table, reading)) is not None:
        return matrix
    table = blocks.settled(table, reading)
    if not layout:
        index_columns.doubt(table, reading)
    _doubt_labels(table, reading)
    dropped.doubt_keys(table, reading)
    reading.details += ["row labels"] if table.keys else []
    reading.details += ["column labels"] if table.header else []
    reading.details.append("a dense table")
    return _dense(table, reading)


def of_literal(table: Table, reading: Reading) -> Matrix:
    """Return the matrix that stands in brackets. Nobody puts an index or a header there."""
    layout, values = reading.apply("layout"), table.values
    if layout == "triplets":
        return _told_to_be_listing(table, reading)
    may_be_listing = not layout and len(values) > _FEW_ROWS
    if may_be_listing and (matrix := _guessed_listing(table, reading)) is not None:
        return matrix
    table = blocks.settled(table, reading)
    if not layout:
        index_columns.doubt(table, reading)
    return table.values


def of_array(matrix: Matrix, reading: Reading) -> Matrix:
    """Return a matrix that its format declares to be one, unless the options say otherwise."""
    if is_sparse(matrix):
        reading.satisfies(layout="triplets")
        return matrix
    if matrix.ndim != 2 or 0 in matrix.shape:
        return matrix
    table = counting.as_labelled(Table(values=assemble.in_double(matrix, reading)), reading)
    layout = reading.apply("layout")
    if not np.isfinite(table.values[:, : abaqus.WIDTH][: index_columns.INSPECTED_ROWS]).all():
        return matrix
    if layout == "triplets":
        index_columns.preview(table, reading)
        return _told_to_be_listing(table, reading)
    if not layout:
        index_columns.doubt(table, reading)
    if len(table.values) != table.values.shape[1]:
        _doubt_labels(table, reading)
    return _dense(table, reading)


def _doubt_labels(table: Table, reading: Reading) -> None:
    counting.doubt_index(table, reading)
    counting.doubt_header(table, reading)


def _dense(table: Table, reading: Reading) -> Matrix:
    if table.keys:
        reading.row_labels = _joined_labels(table, reading)
    elif table.places:
        reading.row_labels = tuple(table.places)
    if table.header:
        reading.column_labels = tuple(table.header)
    for label in dict.fromkeys((*(reading.row_labels or ()), *table.header)):
        if label.lower() in _TOTALS:
            reading.doubt(f"{label!r} was read as part of the matrix. Delete it if it is not.")
    return table.values


def _joined_labels(table: Table, reading: Reading) -> tuple[str, ...]:
    """Rows with the same label share one copy of it, as they may have done in the file."""
    rows = list(zip(*table.keys, strict=True))
    distinct = set(rows)
    reading.require(sum(len(part) for parts in distinct for part in parts), "its labels")
    labels = {parts: " ".join(parts).strip() for parts in distinct}
    return tuple(labels[parts] for parts in rows)


def _long_form(table: Table, reading: Reading) -> Matrix | None:
    """Return the matrix if the header, or columns of names, show a list of entries."""
    values, line_of = table.values, table.line_of
    if order := triplets.named_order(table.header):
        return triplets.from_table(values[:, order], True, line_of, reading)
    if not 3 <= len(table.keys) + values.shape[1] <= abaqus.WIDTH:
        return None
    columns: list[long_form.Column] = [*map(long_form.as_numbers, table.keys), *values.T]
    names = [*table.key_names, *table.header]
    if len(columns) > 3 and _is_running_index(columns[0], bool(table.keys)):
        columns, names = columns[1:], names[1:]
    order = triplets.named_order(names)
    if order and len(order) > 2 and isinstance(columns[order[2]], np.ndarray):
        return long_form.to_matrix([columns[k] for k in order], names, line_of, reading)
    if len(columns) != 3:
        return None
    has_names = [not isinstance(column, np.ndarray) for column in columns[:2]]
    if not names and all(has_names) and _starts_with_header(columns, table):
        columns, line_of = [column[1:] for column in columns], lambda k: table.line_of(k + 1)
    is_told = reading.options.get("layout") == "triplets" and any(has_names)
    is_evident = long_form.is_header(names) or all(has_names)
    if is_told or (is_evident and long_form.is_plausible(columns[0], columns[1], names)):
        return long_form.to_matrix(columns, names, line_of, reading)
    return None


def _are_row_numbers(table: Table) -> bool:
    """Return whether the labels only number the rows of what are likely to be triplets."""
    labels = long_form.as_numbers(table.keys[0])
    if not isinstance(labels, np.ndarray) or len(labels) <= _FEW_ROWS:
        return False
    likely = triplets.are_likely(table.values, triplets.evidence(table.values))
    return likely and counting.counts_up(labels)


def _is_running_index(column: long_form.Column, is_labels: bool) -> bool:
    """pandas and R write a column that only tells the table's rows apart."""
    if is_labels:
        return len(set(column)) == len(column)
    return counting.counts_up(np.asarray(column))


def _starts_with_header(columns: list[long_form.Column], table: Table) -> bool:
    """pandas calls a column of values 0, which makes its header look like an entry."""
    unique = all(list(column).count(column[0]) == 1 for column in columns[:2])
    return unique and table.first_row[-1] == "0"


def _after_running_index(table: Table) -> Table:
    """Drop a first column that numbers the entries, where triplets follow it."""
    values = table.values
    if values.shape[1] == 4 and counting.counts_up(values[:, 0]):
        found = triplets.evidence(values[:, 1:])
        # A complex matrix with one entry in each row starts likewise, but its columns differ.
        if found and found.likely and len(np.unique(values[:, 1])) < len(values):
            return replace(table, values=values[:, 1:], header=table.header[1:])
    return table


def _told_to_be_listing(table: Table, reading: Reading) -> Matrix:
    table = index_columns.rearranged(table) or table
    if found := abaqus.numbering(table.values):
        return abaqus.to_matrix(found, table.values[:, -1], table.line_of, reading)
    table = _after_running_index(table)
    counting.doubt_header(table, reading)
    return triplets.from_table(table.values, bool(table.header), table.line_of, reading)


def _guessed_listing(table: Table, reading: Reading) -> Matrix | None:
    """Return the matrix if the numbers alone show a list of entries."""
    values = table.values
    if nodes := abaqus.guess(table, reading):
        return abaqus.to_matrix(nodes, values[:, -1], table.line_of, reading)
    # pandas and R number the entries, even where they write no header.
    if not table.header and len(values) > _FEW_ROWS:
        table = _after_running_index(table)
        values = table.values
    if values.shape[1] > 4 or not (found := triplets.evidence(values)):
        return None
    if table.header or not triplets.are_likely(values, found):
        triplets.refuse_if_ambiguous(values, found, reading)
        is_plain = _is_plainly_square(values)
        if values.shape[1] == 3 and not is_plain and not index_columns.look_like_entries(table):
            as_read = f"it was read as a dense {len(values)}×3 table."
            reading.warn(f"{as_read} If it lists triplets, set {named('layout')} to 'triplets'.")
        return None
    if not (triplets.are_sure(values, found) or reading.options.get("size_line") == "yes"):
        reading.doubt(_AS_TRIPLETS, "layout", "triplets", ["dense"])
    counting.doubt_header(table, reading)
    return triplets.from_table(values, False, table.line_of, reading)


def _is_plainly_square(values: Array) -> bool:
    """Three triplets are hardly symmetric as a table, and hardly list a zero."""
    is_square = values.shape[0] == values.shape[1]
    return is_square and (np.array_equal(values, values.T) or not values[:, -1].all())
