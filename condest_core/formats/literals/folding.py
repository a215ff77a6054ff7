"""Gives a list the shape that its call asks for, as in matrix(c(1, 2, 3, 4), nrow = 2)."""

import re
from contextlib import suppress

import numpy as np

from condest_core.formats.literals.statement import Statement
from condest_core.formats.tables.rows import Row
from condest_core.formats.text.arithmetic import BadArithmetic, Names, evaluated

_MAY_TAKE_SIZES = re.compile(r"(?i).*(?:matrix|from_row_slice)")
# A flat list may be wrapped after a comma, and its lines are then no rows.
_FLAT = re.compile(r".\s*(?:,\s*+|[^\[{;\n])*+\s*.?")
_LEFT_OPEN = -1
_BY_ROWS = re.compile(r"byrow\s*=\s*T|,\s*T(?:RUE)?\s*\)")
_BY_COLUMNS = re.compile(r"""order\s*=\s*["']F""")


def folded(rows: list[Row], body: str, around: Statement, names: Names) -> list[Row] | None:
    """`body` is the list's text. Return None if a shape is asked for that cannot be given."""
    is_of_r = body.startswith("c(") and around.calls[-1:] in (["matrix"], ["array"])
    must_fold = is_of_r or any(call.endswith("reshape") for call in around.calls)
    shape = _shape_in(around.arguments, names)
    is_flat = is_of_r or _FLAT.fullmatch(body)
    if not (must_fold or (shape and is_flat and _MAY_TAKE_SIZES.fullmatch(around.calls[-1]))):
        return rows
    cells = [row.cells for row in rows]
    if is_flat:
        cells = [[cell for row in cells for cell in row]]
    if not shape or len(set(map(len, cells))) > 1:
        return None
    # R's matrix fills by columns, and so does the plain reshape of MATLAB and Julia.
    by_columns = is_of_r and not _BY_ROWS.search(around.arguments)
    by_columns |= "reshape" in around.calls or bool(_BY_COLUMNS.search(around.arguments))
    try:
        matrix = np.array(cells, dtype=object).reshape(shape, order="F" if by_columns else "C")
    except ValueError:
        return None
    return [Row(rows[0].line + k, row) for k, row in enumerate(matrix.tolist())]


def _shape_in(arguments: str, names: Names) -> tuple[int, ...]:
    """Return the numbers of rows and of columns, or nothing if the arguments give neither."""
    named, unnamed = {}, []
    for argument in re.split(r"[(),]", arguments):
        name, _, value = (part.strip() for part in argument.rpartition("="))
        with suppress(BadArithmetic):
            size = _LEFT_OPEN if value == ":" else evaluated(value, names)
            if not isinstance(size, int | float) or size % 1:
                continue
            if name in ("nrow", "ncol"):
                named[name] = int(size)
            elif not name:
                unnamed.append(int(size))
    if not named and not unnamed:
        return ()
    unnamed += [_LEFT_OPEN] * (2 - len(named) - len(unnamed))
    sizes = [named[name] if name in named else unnamed.pop(0) for name in ("nrow", "ncol")]
    # A third size makes no matrix, and a size of zero fits no list.
    return (0, 0) if unnamed else tuple(sizes)
