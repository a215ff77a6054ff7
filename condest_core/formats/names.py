"""A list of names for the unknowns of a matrix whose file has none."""

import csv
from dataclasses import replace

from condest_core.formats.options import DEFAULT_MEMORY_LIMIT
from condest_core.formats.reading import MatrixFile, Reading
from condest_core.formats.text.decoding import as_utf8
from condest_core.wording.notation import count


def with_names(file: MatrixFile, content: bytes, name: str) -> MatrixFile:
    """Label the columns from a text file with one name on each line, or all on one line.

    They also label the rows of a square matrix that has no labels for those. A wide matrix takes
    names for its rows too.
    """
    reading = Reading(name, {}, DEFAULT_MEMORY_LIMIT)
    rows, columns = file.matrix.shape
    names = _names_in(as_utf8(content, reading), columns)
    file = replace(file, warnings=(*file.warnings, *reading.warnings))
    if len(names) == columns:
        row_labels = file.row_labels or (names if rows == columns else None)
        return replace(file, column_labels=names, row_labels=row_labels)
    if len(names) == rows < columns:
        return replace(file, row_labels=names)
    raise reading.error(
        f"it has {count(len(names), 'name')}, but the matrix has {count(columns, 'unknown')}. "
        "Give one name on each line, with no heading."
    )


def _names_in(content: bytes, unknowns: int) -> tuple[str, ...]:
    lines = [line.decode(errors="replace").strip() for line in content.strip().splitlines()]
    if len(lines) == 1 and unknowns > 1:
        separator = next((mark for mark in "\t;," if mark in lines[0]), " ")
        lines = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    return tuple(map(_unquoted, lines))


def _unquoted(name: str) -> str:
    """A table's writer puts a name in quotes, and doubles any quotes within it."""
    is_quoted = len(name) > 1 and name[0] == name[-1] == '"'
    return name[1:-1].replace('""', '"') if is_quoted else name.strip()
