"""Labels that are numbers: a first column or a first row that counts up from 0 or 1."""

from dataclasses import replace

import numpy as np

from condest_core.arrays import Array
from condest_core.formats.listings import triplets
from condest_core.formats.reading import Reading
from condest_core.formats.tables.table import Table

# Fewer numbers count up too often by chance.
_SHORTEST = 3
# The value of the option `labels`, by whether the rows and whether the columns have them.
_LABELS = {
    (False, False): "none",
    (True, False): "rows",
    (False, True): "columns",
    (True, True): "both",
}


def counts_up(line: Array) -> bool:
    if len(line) < 2 or line[0] not in (0, 1) or line[1] != line[0] + 1:
        return False
    return bool((line == line[0] + np.arange(len(line))).all())


def _labels(rows: object, columns: object) -> str:
    return _LABELS[bool(rows), bool(columns)]


def _span(line: Array) -> str:
    verb = "counts" if counts_up(line) else "rises"
    return f"{verb} from {line[0].real:.0f} to {line[-1].real:.0f}"


def _is_index(values: Array) -> bool:
    """Return whether the first column counts up, and the second does not just count on."""
    first = values[:, 0]
    if len(first) < _SHORTEST or values.shape[1] < 2 or not counts_up(first):
        return False
    return bool((values[:, 1] != first + len(first)).any())


def _may_be_numbers_of_lines(values: Array) -> bool:
    """Return whether the first column rises in whole numbers, as nodes' do, beside a square."""
    (m, n), first = values.shape, values[:, 0].real
    fits = n == m + 1 and m > _SHORTEST
    return fits and triplets.are_indices(first) and bool((np.diff(first) > 0).all())


def _is_header(table: Table) -> bool:
    return not table.header and _is_index(table.values.T)


def without_index(table: Table) -> Table:
    index = [f"{number:.0f}" for number in table.values[:, 0].real.tolist()]
    return replace(
        table,
        values=table.values[:, 1:],
        header=table.header[1:],
        keys=[*table.keys, index],
        key_names=[*table.key_names, *table.header[:1]],
        first_row=table.first_row[1:],
    )


def without_header(table: Table) -> Table:
    return replace(
        table,
        values=table.values[1:],
        header=[f"{number:.0f}" for number in table.values[0].real.tolist()],
        keys=[key[1:] for key in table.keys],
        places=table.places[1:],
        line_of=lambda k: table.line_of(k + 1),
    )


def dropped_for_square(table: Table, spare_columns: int, reading: Reading) -> Table:
    """Drop a column or a row that counts up, if that leaves a square and `spare_columns` more."""
    # Programs write labels as integers, so 1.0 is an entry.
    if "labels" in reading.options or table.is_sized or not table.first_row[0].isdecimal():
        return table
    values, kept = table.values, _labels(table.keys, table.header)
    surplus = values.shape[1] - spare_columns - len(values)
    if surplus == 1 and _is_index(values):
        table, found = without_index(table), f"its first column {_span(values[:, 0])}"
    elif surplus == -1 and _is_header(table) and not _starts_triplets(values):
        table, found = without_header(table), f"its first row {_span(values[0])}"
    else:
        return table
    problem = f"{found}, and was dropped as labels, which leaves a square matrix."
    dropped = _labels(table.keys, table.header)
    # No value of the option confirms that a second column of labels was dropped.
    reading.doubt(problem, "labels", dropped if dropped != kept else None, [kept])
    return table


def _starts_triplets(values: Array) -> bool:
    """1 2 3 may well be an entry."""
    return bool(values[0, 0] == 1) and triplets.are_likely(values, triplets.evidence(values))


def doubt_index(table: Table, reading: Reading) -> None:
    """Say so if a column that counts up was kept."""
    values = table.values
    # Two rows count up by chance, but hardly beside a square of fractions.
    is_short = values.shape == (2, 3) and counts_up(values[:, 0]) and (values.real % 1).any()
    is_beside_square = bool(table.first_row) and _may_be_numbers_of_lines(values)
    if "labels" in reading.options or not (is_short or is_beside_square or _is_index(values)):
        return
    problem = f"its first column {_span(values[:, 0])}, like an index. It was kept as entries."
    kept, dropped = _labels(table.keys, table.header), _labels(True, table.header)
    if kept == dropped:
        reading.doubt(f"{problem} If it holds labels, delete it.", "labels", kept)
    else:
        reading.doubt(problem, "labels", kept, [dropped])


def doubt_header(table: Table, reading: Reading) -> None:
    """Say so if a row that counts up was kept."""
    if "labels" in reading.options or table.header:
        return
    if _is_header(table) or (table.first_row and _may_be_numbers_of_lines(table.values.T)):
        problem = f"its first row {_span(table.values[0])}, like a header. It was kept as entries."
        reading.doubt(problem, "labels", _labels(table.keys, False), [_labels(table.keys, True)])


def as_labelled(table: Table, reading: Reading) -> Table:
    """Apply `labels` to a binary array, where only a column or a row that counts up can be any."""
    labels = reading.options.get("labels")
    rows, columns = labels in ("rows", "both"), labels in ("columns", "both")
    drop_index, drop_header = rows and not table.keys, columns and not table.header
    if drop_index and not counts_up(table.values[int(drop_header) :, 0]):
        return table
    if drop_header and not counts_up(table.values[0, int(drop_index) :]):
        return table
    reading.apply("labels")
    table = without_index(table) if drop_index else table
    return without_header(table) if drop_header else table
