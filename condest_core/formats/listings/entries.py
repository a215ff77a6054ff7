"""The parser that the listings share. A format says where its entries are and what it declares."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array
from condest_core.errors import MatrixError
from condest_core.formats import assemble, triangles
from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.formats.text import cells
from condest_core.formats.text.columns import Columns, data_lines, line_at, separator_of
from condest_core.matrices import Matrix, Sparse

LineOf = Callable[[int], int | None]
# What Python's objects take while an entry is matched, for each byte of its text.
_BYTES_PER_BYTE = 14
_UNMIRRORED = (None, "general")


class Entries(NamedTuple):
    rows: Array
    columns: Array
    values: Array
    line_of: LineOf


@dataclass(frozen=True, kw_only=True)
class Header:
    """What a file declares, on `line`. Whatever is None is worked out from the entries."""

    shape: tuple[int, int] | None = None
    count: int | None = None
    base: int | None = None
    symmetry: str | None = None
    line: int | None = None


def in_columns(content: bytes, start: int, reading: Reading) -> Entries:
    """Parse lines of a row, a column, and a value or its real and imaginary parts."""
    first = next(data_lines(content, start), (0, 0, ""))[2]
    separator = separator_of(first, reading)
    width = 4 if len(first.split(separator or None)) == 4 else 3
    parser = Columns(content, start, width, 2, separator, reading)
    return from_columns(parser.carefully(), parser.line_of)


def from_columns(columns: Sequence[Array], line_of: LineOf) -> Entries:
    """Two columns are a pattern of ones, and four have complex values."""
    rows, others, *parts = columns
    if len(parts) == 2:
        return Entries(rows, others, assemble.joined_parts(*parts), line_of)
    return Entries(rows, others, parts[0] if parts else np.ones(len(rows)), line_of)


def matching(pattern: re.Pattern[bytes], content: bytes, start: int, reading: Reading) -> Entries:
    """Parse entries that have punctuation. Anything between them is an error.

    The pattern's three groups are the row, the column and the value. A match with no row
    continues the last one, and a match with no column only starts a row.
    """
    reading.require(_BYTES_PER_BYTE * (len(content) - start), "its entries")
    # The split gives the text before each match, and then that match's three groups.
    pieces = pattern.split(content[start:])
    gaps, row_texts, column_texts, value_texts = (pieces[k::4] for k in range(4))
    if b"".join(gaps).strip():
        _account_for_gaps(pattern, content, start, reading)
    rows = np.array([int(text or -1) for text in row_texts], float)
    columns = np.array([int(text or -1) for text in column_texts], float)
    latest_row = np.maximum.accumulate(np.where(rows >= 0, np.arange(len(rows)), 0))
    listed = np.flatnonzero(columns >= 0)

    def line_of(entry: int) -> int:
        match = next(islice(pattern.finditer(content, start), listed[entry], None))
        return line_at(content, match.start())

    values = _values([text for text in value_texts if text is not None], reading, line_of)
    return Entries(rows[latest_row][listed], columns[listed], values, line_of)


def _account_for_gaps(
    pattern: re.Pattern[bytes], content: bytes, start: int, reading: Reading
) -> None:
    """Between entries only comments may stand, and after them also a note with no digits."""
    spans = [match.span() for match in pattern.finditer(content, start)]
    for following, end in [*spans, (len(content), len(content))]:
        line, counted = 0, start
        for offset, _, text in data_lines(content[start:following]):
            is_first = not line
            line = (line or line_at(content, start)) + content.count(b"\n", counted, start + offset)
            counted = start + offset
            cells.refuse_elision(text.split(), reading, line)
            if following < len(content) or re.search(r"\d", text):
                remedy = "Correct it, or give each matrix a file of its own"
                raise reading.error(f"{text[:60]!r} is not an entry. {remedy}.", line)
            if is_first:
                reading.warn(f"the text from line {line} on was skipped.")
        start = end


def _values(texts: list[bytes], reading: Reading, line_of: Callable[[int], int]) -> Array:
    is_plain = not b"".join(texts).translate(None, b"0123456789+-.eE \t\r")
    if is_plain and reading.apply("decimal") != ",":
        with suppress(ValueError):
            return np.array([float(text) for text in texts])
    spelled = [_as_cell(text.decode()) for text in texts]
    mark = cells.decimal_mark(((0, cell) for cell in spelled), reading)
    values = []
    for k, cell in enumerate(spelled):
        try:
            values.append(cells.value(cell, mark, reading, 0))
        except MatrixError:
            # Again with its line, which is too slow to find for every entry.
            cells.value(cell, mark, reading, line_of(k))
    return np.array(values)


def _as_cell(text: str) -> str:
    """Respell the complex values of C++ and PETSc: (1,2) and 1 + -2 i."""
    return cells.compact_complex(cells.without_pairs(text)).strip()


def check_count(found: int, declared: int, reading: Reading, line: int | None) -> None:
    if found != declared:
        cause = "It may be cut short" if found < declared else "Correct the size line"
        problem = f"the size line calls for {declared} entries, but the file holds {found}."
        raise reading.error(f"{problem} {cause}.", line)


def to_matrix(entries: Entries, header: Header, reading: Reading) -> Sparse:
    """Return the CSR array that the entries and the header describe."""
    matrix = as_listed(entries, header, reading)
    return triangles.completed(matrix, header.symmetry, reading, header.shape is not None)


def as_listed(entries: Entries, header: Header, reading: Reading) -> Sparse:
    """Do as `to_matrix`, but leave a triangle as it is."""
    reading.satisfies(layout="triplets", size_line="yes" if header.shape else "no", decimal=".")
    if header.count is not None:
        check_count(len(entries.values), header.count, reading, header.line)
    if np.iscomplexobj(entries.rows) and (entries.rows.imag.any() or entries.columns.imag.any()):
        raise reading.error("an index is complex. Check the order of the columns.")
    indices = entries.rows.real, entries.columns.real
    base = base_of(entries, header, reading)
    shape = header.shape or _needed_shape(entries, base)
    if not header.shape and reading.options.get("symmetry", header.symmetry) not in _UNMIRRORED:
        shape = max(shape), max(shape)
    reading.require_sparse(*shape, len(entries.values), header.line)
    return assemble.from_entries(indices, entries.values, shape, base, reading, entries.line_of)


def from_places(entries: Entries, shape: tuple[int, int], reading: Reading) -> Sparse:
    """Do as `as_listed`, for names that the reader has numbered from 0."""
    reading.require_sparse(*shape, len(entries.values))
    indices = entries.rows, entries.columns
    return assemble.from_entries(indices, entries.values, shape, 0, reading, entries.line_of)


def base_of(entries: Entries, header: Header, reading: Reading) -> int:
    """Return what the indices count from: as asked, as declared, or 1 unless one of them is 0."""
    if (known := reading.apply("index_base", header.base)) is not None:
        return int(known)
    if min(index.real.min(initial=1) for index in entries[:2]) == 0:
        return 0
    if header.shape and np.less(_needed_shape(entries, 1), header.shape).all():
        problem = "no index is 0 and none reaches the size, so they may count from 0 or from 1."
        # No doubt, since either way the matrix has the same singular values.
        reading.warn(f"{problem} They were read as from 1; if not, set {named('index_base')} to 0.")
    return 1


def _needed_shape(entries: Entries, base: int) -> tuple[int, int]:
    m, n = (int(index.real.max(initial=base)) + 1 - base for index in entries[:2])
    return m, n


def doubt_unless_square(matrix: Matrix, reading: Reading) -> None:
    """For a listing that states no size, from a program whose matrices are mostly square."""
    m, n = matrix.shape
    if m != n:
        reading.doubt(
            f"it states no size, and its largest indices make it {m}×{n}. "
            "If it should be square, it is cut short or its last rows or columns are empty."
        )
