"""hypre's IJ text: each process's first and last row and column, and then its triplets."""

import re

from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.formats.text.columns import line_at
from condest_core.matrices import Matrix

_BOUNDS = re.compile(rb"\n[ \t]*(\d+)[ \t]+(-?\d+)[ \t]+(\d+)[ \t]+(-?\d+)[ \t\r]*(?=\n|\Z)")
_ONE_SHARE = (
    "hypre writes one file for each process. Join them all, in order: cat NAME.0* > whole.txt"
)


def read(content: bytes, reading: Reading) -> Matrix:
    shares = list(_BOUNDS.finditer(b"\n" + content))
    base = int(shares[0][1])
    if base > 1:
        raise reading.error(f"its rows start at {base}, so it is part of a matrix. {_ONE_SHARE}")
    next_row = next_column = base
    for share in shares:
        first_row, last_row, first_column, last_column = map(int, share.groups())
        if (first_row, first_column) != (next_row, next_column):
            problem = f"rows from {next_row} and columns from {next_column} should come next."
            raise reading.error(f"{problem} {_ONE_SHARE}", line_at(content, share.start()))
        next_row, next_column = last_row + 1, last_column + 1
    # The lines of bounds are left empty, so that the entries keep their line numbers.
    body = _BOUNDS.sub(b"\n", b"\n" + content)[1:].replace(b" , ", b" ")
    listed = entries.in_columns(body, 0, reading)
    if (reach := listed.columns.max(initial=0)) >= next_column:
        problem = f"it declares columns up to {next_column - 1}, but has column {reach:.0f}."
        raise reading.error(f"{problem} {_ONE_SHARE}")
    if (reach := listed.rows.max(initial=0)) < next_row - 1:
        problem = f"it declares rows up to {next_row - 1}, but ends at row {reach:.0f}."
        reading.doubt(f"{problem} It may be cut short.")
    reading.details.append(f"counting from {base}")
    header = entries.Header(shape=(next_row - base, next_column - base), base=base)
    return entries.to_matrix(listed, header, reading)
