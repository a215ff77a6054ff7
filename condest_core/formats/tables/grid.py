"""Finds the numbers in a table as people save one: with titles, labels, notes and empty rows."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from condest_core.arrays import Array
from condest_core.errors import MatrixError
from condest_core.formats.listings import long_form, triplets
from condest_core.formats.reading import Reading
from condest_core.formats.tables import (
    blanks,
    blocks,
    dates,
    dropped,
    headers,
    kinds,
    logical,
    meaning,
    text_columns,
    triangle,
    wrapping,
)
from condest_core.formats.tables.rows import (
    Row,
    is_numeric,
    last_data_row,
    narrowed,
    text_of,
    used_columns,
)
from condest_core.formats.tables.table import Table
from condest_core.formats.text import cells, printouts
from condest_core.matrices import Matrix

_INDEX_NAMES = re.compile(r"id|index|idx|#|no\.?|nr\.?|row|name|label|unnamed: 0", re.I)


def to_matrix(rows: list[Row], reading: Reading) -> Matrix:
    rows = narrowed([row for row in rows if row.filled], keep_gaps=blanks.are_zeros(reading))
    rows = logical.as_numbers(_without_comments(rows), reading)
    if "blanks" not in reading.options:
        rows = triangle.filled_in(rows, reading)
    is_data = _data_rows(rows, reading)
    for row in rows[is_data.index(True) :]:
        cells.refuse_elision(row.cells, reading, row.line)
    if joined := wrapping.joined(rows):
        reading.details.append("wrapped columns joined")
        rows, is_data = joined, _data_rows(joined, reading)
    if is_sized := _starts_with_size(rows, is_data, reading):
        reading.satisfies(size_line="yes")
        first = is_data.index(True)
        rows, is_data = rows[first + 1 :], is_data[first + 1 :]
    layout = blocks.find(rows, is_data, blanks.are_zeros(reading))
    if block := blocks.chosen(layout, reading):
        return to_matrix(block, reading)
    if len(layout.blocks) > 1:
        rows = blocks.without_dividers(rows)
    table = replace(_table(*_split(rows, is_data, reading), reading), is_sized=is_sized)
    if layout.tiled:
        table = replace(
            table, blocks=len(layout.blocks), last_column_apart=layout.last_column_apart
        )
    table = kinds.chosen(table, reading)
    matrix = meaning.of_table(table, reading)
    if isinstance(matrix, np.ndarray):
        _doubt_named_index(table, reading)
    return matrix


def _without_comments(rows: list[Row]) -> list[Row]:
    def marked(row: Row) -> bool:
        return bool(cells.COMMENT.match(f"{text_of(row.cells[0])},"))

    plain = [row for row in rows if not marked(row)]
    if not rows:
        return rows
    last = (plain or rows)[-1]
    if is_numeric(last.cells[0]):
        return plain
    # Among labelled rows, "% change" is one more label.
    return [row for row in rows if not marked(row) or len(row.cells) == len(last.cells)]


def _data_rows(rows: list[Row], reading: Reading) -> list[bool]:
    """Return whether each row holds entries, and not a title, a header or a note."""
    counts = [sum(map(is_numeric, row.cells)) for row in rows]
    if not any(counts):
        raise reading.error("it holds no numbers, in any format that condest knows.")
    usual = float(np.median([count for count in counts if count]))
    usual_words = rows[-1].filled - counts[-1]

    def is_data(row: Row, count: int) -> bool:
        # A title may hold a number, but a damaged row must not pass for a title.
        first = next(cell for cell in row.cells if cell != "")
        wordy = row.filled - count > usual_words + 1
        return bool(count) and ((2 * count > usual and not wordy) or is_numeric(first))

    found = list(map(is_data, rows, counts))
    if not any(found):
        found[counts.index(max(counts))] = True
    return _with_damaged_entries(rows, found)


def _with_damaged_entries(rows: list[Row], is_data: list[bool]) -> list[bool]:
    """In a long form, a row that has lost its one number is still known by its two names."""
    last = rows[last_data_row(is_data)].cells
    if len(last) not in long_form.WIDTHS or any(map(is_numeric, last[-3:-1])):
        return is_data
    names = {name for row in compress(rows, is_data) for name in row.cells[-3:-1]} - {""}
    return [
        known or (len(row.cells) == len(last) and names.issuperset(row.cells[-3:-1]))
        for row, known in zip(rows, is_data, strict=True)
    ]


def _starts_with_size(rows: list[Row], is_data: list[bool], reading: Reading) -> bool:
    first, last = is_data.index(True), last_data_row(is_data)
    stated = [text_of(cell) for cell in rows[first].cells if cell != ""]
    told = reading.options.get("size_line")
    m, n = str(last - first), str(rows[last].filled)
    # One number is enough for a square.
    if told == "no" or not (stated == [m, n] or (stated == [m] == [n] and m != "1")):
        return False
    if told or len(stated) != rows[last].filled:
        return True
    problem = "its first row may give the size of the others, but was kept as entries."
    reading.doubt(problem, "size_line", "no", ["yes"])
    return False


def _split(rows: list[Row], is_data: list[bool], reading: Reading) -> tuple[list[Row], list[Row]]:
    """Return the titles and the header, and the rows of data."""
    start, end = is_data.index(True), last_data_row(is_data) + 1
    for k in range(end, len(rows)):
        if rows[k].filled == rows[end - 1].filled:
            end = k + 1
    if end < len(rows):
        has_numbers = any(sum(map(is_numeric, row.cells)) > 1 for row in rows[end:])
        report = reading.doubt if has_numbers else reading.warn
        report(f"the text from line {rows[end].line} on was skipped.")
    return rows[:start], rows[start:end]


def _table(above: list[Row], data: list[Row], reading: Reading) -> Table:
    dropped.doubt_missing_rows(above, reading)
    header = headers.take(above, data, reading)
    for title in above:
        if header is None or title.line != header.line:
            printouts.skip_title([text_of(cell) for cell in title.cells], title.line, reading)
    used = used_columns(data)
    if header:
        # R leaves out the corner, so its header is one cell short.
        first = header.cells[0]
        short = len(header.cells) == used[-1] and first != "" and not is_numeric(first)
        header = Row(header.line, ["", *header.cells] if short else header.cells)
        used = sorted({*used, *used_columns([header])})
    if blanks.are_zeros(reading) and not header:
        used = list(range(used[0], used[-1] + 1))
    reading.require(16 * len(data) * len(used), f"a table of {len(data)}×{len(used)}")
    data = dates.marked(data, used, header, reading)
    used = text_columns.without_trailing(used, header, data, reading)
    names = [text_of(header.at(k)) for k in used] if header else []
    labelled = _label_columns(data, used, names, reading)
    numeric = text_columns.without_inner(used[labelled:], header, data, reading)
    given = len(data)
    if blanks.are_skipped(reading):
        data = blanks.complete_rows(data, numeric, reading)
    reading.is_exact = cells.are_fractions(row.cells[numeric[0] :] for row in data)
    return Table(
        values=_values(data, numeric, header, reading),
        header=[text_of(header.at(k)) for k in numeric] if header else [],
        keys=[[text_of(row.at(k)) for row in data] for k in used[:labelled]],
        key_names=names[:labelled],
        places=[f"line {row.line}" for row in data] if len(data) < given else (),
        first_row=[text_of(data[0].at(k)) for k in numeric],
        line_of=lambda k: data[k].line,
    )


def _label_columns(data: list[Row], used: list[int], names: list[str], reading: Reading) -> int:
    """Return how many of the leading columns are labels."""

    def is_text(k: int) -> bool:
        column = (row.at(used[k]) for row in data)
        return not any(map(is_numeric, column)) and any(row.at(used[k]) != "" for row in data)

    def text_until(start: int) -> int:
        return next((k for k in range(start, len(used) - 1) if not is_text(k)), len(used) - 1)

    count, told = text_until(0), reading.apply("labels")
    if told:
        return text_until(1) if told in ("rows", "both") and len(used) > 1 else 0
    # In a long form, numbers may stand before the names.
    if len(used) in long_form.WIDTHS and is_text(-2):
        keys = [[text_of(row.at(k)) for row in data] for k in used[:-1]]
        if long_form.may_index(keys, names, reading):
            return len(used) - 1
    if count or not names or len(used) < 2 or (names[0] and triplets.named_order(names)):
        return count
    # pandas writes one column for each level of its index, under no name or the level's own.
    unnamed = next((k for k, name in enumerate(names) if name), 0)
    if unnamed and all(names[unnamed:]):
        return text_until(unnamed)
    after_first = text_until(1)
    is_level = after_first > 1 and len(used) - after_first == len(data)
    return after_first if is_level or not names[0] or _INDEX_NAMES.fullmatch(names[0]) else 0


def _doubt_named_index(table: Table, reading: Reading) -> None:
    if "labels" in reading.options or len(table.keys) != 1 or not any(table.key_names):
        return
    if any(map(is_numeric, table.keys[0])):
        problem = f"the column {table.key_names[0]!r} was read as labels, and not as entries."
        reading.doubt(problem, "labels", "both", ["columns"])


def _values(data: list[Row], used: list[int], header: Row | None, reading: Reading) -> Array:
    texts = ((row.line, c) for row in data for k in used if isinstance(c := row.at(k), str))
    mark = cells.decimal_mark(texts, reading)
    blanks_are_zeros = reading.apply("blanks")

    titles = {k: text_of(header.at(k)) if header else "" for k in used}
    under = {k: f" (in the column {title!r})" if title else "" for k, title in titles.items()}
    has_whole_row = any(blanks.is_complete(row, used) for row in data)

    def value(row: Row, k: int) -> float | complex:
        cell = row.at(k)
        if not isinstance(cell, str):
            return cell
        if cell:
            try:
                return cells.value(cell, mark, reading, row.line, f" in cell {k + 1}{under[k]}")
            except MatrixError:
                if not (has_whole_row and blanks.is_missing(cell)):
                    raise
        elif blanks_are_zeros:
            return 0.0
        if k < len(row.cells):
            raise blanks.question(f"cell {k + 1}", cell, has_whole_row, reading, row.line, under[k])
        raise reading.error(
            f"the row has {len(row.cells)} cells, and others have {used[-1] + 1}. If it is a "
            "table, some are missing. If it is in another format, save it as Matrix Market.",
            row.line,
        )

    return np.array([[value(row, k) for k in used] for row in data])
