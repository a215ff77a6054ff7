"""A bare line of sizes, and then triplets or a dense matrix's values, as CHOLMOD has them."""

import re

import numpy as np

from condest_core.arrays import Array
from condest_core.errors import MatrixError
from condest_core.formats import assemble
from condest_core.formats.listings import entries, triplets
from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.formats.text.columns import Columns, line_at
from condest_core.matrices import Matrix

_WITH_HEADER = ("columns", "both")
# Only in a short table does the third number count the other rows by chance.
_MOST_BY_CHANCE = 12


def read(
    content: bytes, first: tuple[int, int, str], width: int, separator: str, reading: Reading
) -> Matrix | None:
    """Return the matrix if the `first` line gives its size, else None.

    The lines after it have `width` numbers each.
    """
    start, end, text = first
    told = reading.options.get("size_line") == "yes"
    if reading.options.get("size_line") == "no" or reading.options.get("labels") in _WITH_HEADER:
        return None
    sizes = _sizes(text, separator)
    if not sizes or width > 4 or (width == 1 and len(sizes) != 2):
        return None
    # A fourth number is CHOLMOD's flag for symmetry, which is −1, 0 or 1.
    has_bad_flag = len(sizes) == 4 and abs(sizes[3]) > 1
    if not told and (min(sizes[:2]) < 1 or has_bad_flag):
        return None
    parser = Columns(content, end, width, 2 if width > 1 else 0, separator, reading)
    try:
        columns = parser.carefully()
    except MatrixError:
        is_one_column = width == 1 and not re.search(rb"\S[ \t]+\S", content[end:])
        if told or is_one_column:
            raise
        return None
    if width == 1:
        return _by_columns(columns[0], sizes, line_at(content, start), reading)
    return _under_sizes(columns, sizes, line_at(content, start), parser.line_of, reading)


def _under_sizes(
    columns: list[Array], sizes: list[int], line: int, line_of: entries.LineOf, reading: Reading
) -> Matrix | None:
    """Return the matrix that two to four columns hold, or None if `sizes` is no size line."""
    count, width = len(columns[0]), len(columns)
    told = reading.options.get("size_line") == "yes"
    fills_matrix = len(sizes) == width == 2 and min(sizes) > 1 and count == sizes[0] * sizes[1]
    if fills_matrix and not triplets.are_indices(np.array(columns)):
        if told:
            return _by_columns(assemble.joined_parts(*columns), sizes, line, reading)
        problem = "its first line may be the size of a complex matrix, but was kept as entries."
        reading.doubt(problem, "size_line", "no", ["yes"])
    if sizes == [count, width] and not (told and triplets.are_indices(np.array(columns[:2]).T)):
        return None  # The size of a table, which is read with its rows.
    if not told and not _are_triplets(columns, sizes, reading):
        return None
    if len(sizes) > 2:
        entries.check_count(count, sizes[2], reading, line)
    elif not told and sizes[1] == count > sizes[0] >= columns[1].max():
        # The line could also give the order of a square, and the count of its entries.
        reading.doubt(
            f"its first line was read as {sizes[0]} rows and {count} columns, but {count} is "
            "also the number of entries. For a square, give its size twice."
        )
    return triplets.from_columns(columns, sizes, reading, line_of)


def _sizes(text: str, separator: str) -> list[int]:
    words = text.rstrip(separator).split(separator if separator and separator in text else None)
    if 2 <= len(words) <= 4 and all(re.fullmatch(r"\s*-?[0-9]{1,30}\s*", word) for word in words):
        return [int(word) for word in words]
    return []


def _are_triplets(columns: list[Array], sizes: list[int], reading: Reading) -> bool:
    count, width, index = len(columns[0]), len(columns), np.array(columns[:2])
    if not triplets.are_indices(index.T):
        return False
    if len(sizes) != width:
        return True
    # Nothing but its meaning sets this line apart from the others.
    fits = (index.max(axis=1) <= sizes[:2]).all()
    if len(sizes) == 2 or sizes[2] != count or not (fits or count > 3):
        return False
    if {"layout", "size_line"} & reading.options.keys():
        return True
    if count < width:
        problem = f"it may be a {count + 1}×{width} table, or a size line and entries."
        raise reading.ambiguous(problem, "layout", ("dense", "triplets"))
    if count <= _MOST_BY_CHANCE:
        problem = "it was read as a size line and triplets, and not as a table."
        reading.doubt(problem, "layout", "triplets", ["dense"])
    else:
        reading.warn(
            "it was read as a size line and triplets. "
            f"If it is a table, set {named('layout')} to 'dense'."
        )
    return True


def _by_columns(values: Array, sizes: list[int], line: int, reading: Reading) -> Array:
    m, n = sizes
    entries.check_count(len(values), m * n, reading, line)
    reading.satisfies(size_line="yes")
    reading.details.append("a size line, and the values column by column")
    # For a square the other order gives the transpose, which has the same κ.
    if m != n and min(m, n) > 1:
        reading.doubt(
            "nothing says in which order its values come. They were read column by column, as "
            "CHOLMOD has them. If they go row by row, swap the two sizes to get the same κ."
        )
    return values.reshape(n, m).T
