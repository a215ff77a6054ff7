"""Text with no banner: a literal, entries after a size line, or a table of some kind."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from condest_core.errors import MatrixError
from condest_core.formats import foreign
from condest_core.formats.listings import long_form, size_line, triplets
from condest_core.formats.literals import literal
from condest_core.formats.reading import Reading
from condest_core.formats.tables import aligned, delimited, grid, meaning
from condest_core.formats.tables.table import Table
from condest_core.formats.text.columns import BYTES_PER_NUMBER, Columns, data_lines, separator_of
from condest_core.matrices import Matrix

# Larger text is first tried as bare numbers, which is far quicker than cell by cell.
_LARGE = 2**20
_HEAD, _ALIGNED_HEAD = 2**14, 2**22
_EMPTY_LINES = re.compile(rb"\n(?:[ \t\r]*\n)+")


def read(content: bytes, reading: Reading) -> Matrix:
    foreign.refuse_text(content[:_HEAD], reading)
    try:
        return _read(content, reading)
    except MatrixError:
        # Advice on mending a table would mislead, if the file is in another format.
        foreign.refuse_text(content, reading)
        raise


def _read(content: bytes, reading: Reading) -> Matrix:
    if (matrix := literal.read(content, reading)) is not None:
        return matrix
    head = list(islice(data_lines(content), 2))
    if len(head) == 2 and not aligned.has_blank_cells(
        content[:_ALIGNED_HEAD].decode(errors="ignore")
    ):
        (start, end, first), (_, _, second) = head
        separator = separator_of(second, reading)
        width = len(second.split(separator or None))
        if reading.options.get("layout") != "dense" or width == 1:
            matrix = size_line.read(content, head[0], width, separator, reading)
            if matrix is not None:
                return matrix
        if len(content) > _LARGE and not {"labels", "decimal", "variable"} & reading.options.keys():
            words = [word.strip() for word in first.split(separator or None)]
            has_header = triplets.named_order(words) or long_form.is_header(words)
            header = words if has_header and len(words) == width else []
            first_row = second.split(separator or None) if header else words
            table = _bare_numbers(content, end if header else start, first_row, separator, reading)
            if table:
                return meaning.of_table(replace(table, header=header), reading)
    return grid.to_matrix(delimited.rows(content, reading), reading)


def _bare_numbers(
    content: bytes, start: int, first_row: list[str], separator: str, reading: Reading
) -> Table | None:
    if not all(word.strip() for word in first_row):
        return None
    lines = content.count(b"\n", start) + (not content.endswith(b"\n"))
    reading.require(BYTES_PER_NUMBER * len(first_row) * lines, "its entries")
    parser = Columns(content, start, len(first_row), 0, separator, reading)
    if not (columns := parser.quickly()):
        return None
    reading.apply("blanks")
    reading.apply("text_columns")
    count, blocks = len(columns[0]), 1
    if lines > count:
        blocks += len(_EMPTY_LINES.findall(content.rstrip(), start))
    return Table(
        values=np.column_stack(columns),
        first_row=[word.strip() for word in first_row],
        line_of=parser.line_of,
        # One block for each row is just double spacing.
        blocks=blocks if blocks < count else 1,
    )
