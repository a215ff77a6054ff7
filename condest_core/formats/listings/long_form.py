"""The long forms of pandas and R, and lists of edges, whose indices may be names."""

import re
from collections.abc import Sequence

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import triangles
from condest_core.formats.listings import entries, triplets
from condest_core.formats.reading import Reading
from condest_core.formats.text import cells
from condest_core.matrices import Matrix, Sparse

# The row, the column and the value, perhaps after a column that numbers the entries.
WIDTHS = (3, 4)
# Numbers, or names.
Column = Array | Sequence[str]
# The names of the three columns, joined by commas.
_EDGES = re.compile(r"(source,target|src,dst|from,to),.*")
_RESHAPED = re.compile(
    r"(var1,var2|level_0,level_1|,),(?!var3$).*|(x1,x2|.*,variable|.*,name),value"
)
_INDEX_NAMES = (("source", "target"), ("row", "col"), ("row", "column"), ("var1", "var2"))
_WHOLE = re.compile(r"\d{1,15}", re.ASCII)


def is_header(names: Sequence[str]) -> bool:
    """Return whether these are the names that a program gives to the columns of a long form."""
    joined = ",".join(names).lower()
    return len(names) == 3 and bool(_EDGES.fullmatch(joined) or _RESHAPED.fullmatch(joined))


def named_indices(header: Sequence[str]) -> list[int]:
    """Return the places of any two columns that are named as a listing's indices are."""
    names = [name.lower() for name in header]
    if "var3" in names:
        return []  # MATLAB's names for a table's variables.
    pair = next((pair for pair in _INDEX_NAMES if set(pair) <= set(names)), ())
    return [names.index(name) for name in pair]


def as_numbers(column: Column) -> Column:
    """Return names as numbers if all of them are whole numbers."""
    if not isinstance(column, np.ndarray) and all(map(_WHOLE.fullmatch, column)):
        return np.array(column, float)
    return column


def may_index(keys: Sequence[Sequence[str]], header: Sequence[str], reading: Reading) -> bool:
    """Return whether the columns before a table's last, which end with names, may be indices.

    If not, they are variables, with a column of text among them.
    """
    if "layout" in reading.options or "text_columns" in reading.options:
        return reading.options.get("layout") == "triplets"
    if is_header(header[-3:]) or triplets.named_order(header[-3:]):
        return True
    *numbering, rows, columns = keys
    if any(cells.is_number(key[0]) and not _WHOLE.fullmatch(key[0]) for key in numbering):
        return False
    return not cells.is_number(rows[0]) or is_grid(rows, columns)


def is_plausible(rows: Column, columns: Column, header: Sequence[str]) -> bool:
    """Return whether two columns could be the positions of a matrix's entries."""
    if isinstance(rows, np.ndarray) and isinstance(columns, np.ndarray):
        found = triplets.evidence(np.column_stack([rows, columns]))
        if found and (found.likely or (found.possible and _is_edges(header))):
            return True
        return is_grid(rows, columns)
    names = _names(rows), _names(columns)
    # In a table of records, each name comes once.
    recur = len({*names[0], *names[1]}) < 2 * len(rows)
    return recur and 2 * len(set(zip(*names, strict=True))) > len(rows)


def to_matrix(
    columns: Sequence[Column], header: Sequence[str], line_of: entries.LineOf, reading: Reading
) -> Matrix:
    """The columns are the row, the column, and the value or its two parts."""
    rows, others = columns[:2]
    parts = [np.asarray(part) for part in columns[2:]]
    if not (isinstance(rows, np.ndarray) and isinstance(others, np.ndarray)):
        return _from_names(_names(rows), _names(others), parts, line_of, reading)
    has_gaps = not _count_up(rows, others)
    if has_gaps and is_grid(rows, others):
        return _from_names(_names(rows), _names(others), parts, line_of, reading)
    if _is_edges(header) and not _count_up(np.append(rows, others)):
        reading.doubt(
            "its nodes' numbers have gaps, and were read as names. If the gaps are empty rows "
            "and columns, call the first two columns row and col."
        )
        return _from_names(_names(rows), _names(others), parts, line_of, reading)
    matrix = triplets.from_columns([rows, others, *parts], None, reading, line_of)
    if _is_edges(header):
        entries.doubt_unless_square(matrix, reading)
        _doubt_undirected(matrix, reading)
    return matrix


def _is_edges(header: Sequence[str]) -> bool:
    return bool(_EDGES.fullmatch(",".join(header).lower()))


def is_grid(rows: Column, columns: Column) -> bool:
    """Return whether every row meets every column once, as in a reshaped table."""
    # Sets, since an array of names would give each the room of the longest.
    m, n = len(set(rows)), len(set(columns))
    return min(m, n) > 1 and m * n == len(rows) == len(set(zip(rows, columns, strict=True)))


def _count_up(*indices: Array) -> bool:
    """Return whether each uses every number from 0, or each from 1, up to its largest."""
    used = [np.unique(index) for index in indices]

    def all_count_from(base: int) -> bool:
        return all(np.array_equal(numbers, base + np.arange(len(numbers))) for numbers in used)

    return all_count_from(0) or all_count_from(1)


def _names(column: Column) -> Sequence[str]:
    if isinstance(column, np.ndarray):
        return [f"{number:.15g}" for number in column.real.tolist()]
    return column


def _from_names(
    rows: Sequence[str],
    columns: Sequence[str],
    parts: list[Array],
    line_of: entries.LineOf,
    reading: Reading,
) -> Matrix:
    """Number the names as they come. Where rows and columns share names, they share numbers."""
    for names in (rows, columns):
        if "" in names:
            raise reading.error("an entry lacks a name. Fill it in.", line_of(names.index("")))
    row_labels, column_labels = tuple(dict.fromkeys(rows)), tuple(dict.fromkeys(columns))
    every = tuple(dict.fromkeys(row_labels + column_labels))
    is_full = len(row_labels) * len(column_labels) == len(rows)
    same = len(every) == len(row_labels) == len(column_labels)
    shared = same or (not is_full and len(every) < len(row_labels) + len(column_labels))
    if shared:
        row_labels = column_labels = every
    if shared and not same and "symmetry" not in reading.options:
        reading.doubt(
            "some of its names occur only as rows or only as columns. Each was given both, "
            "so the matrix is square, with empty rows or columns."
        )
    places = []
    for names, labels in ((rows, row_labels), (columns, column_labels)):
        numbers = {label: k for k, label in enumerate(labels)}
        places.append(np.array([numbers[name] for name in names]))
    reading.row_labels, reading.column_labels = row_labels, column_labels
    reading.details.append("entries whose rows and columns have names")
    listed = entries.from_columns([*places, *parts], line_of)
    as_listed = entries.from_places(listed, (len(row_labels), len(column_labels)), reading)
    matrix = triangles.completed(as_listed, None, reading)
    if shared:
        _doubt_undirected(matrix, reading)
    return matrix


def _doubt_undirected(matrix: Sparse, reading: Reading) -> None:
    """An undirected graph lists each edge once, in either direction."""
    if "symmetry" in reading.options or triangles.lone_triangle(matrix):
        return
    if triangles.lists_pairs_once(matrix):
        triangles.doubt_symmetry("it lists each pair in one direction only", matrix, reading)
