"""Reads a matrix that is written as a literal, such as A = [1 2; 3 4] or Matrix([[1, 2], [3, 4]]).

`brackets.py` finds the lists, and `variables.py` names them. For the one that is chosen,
`statement.py` reads what is around it, `text/arithmetic.py` evaluates its cells, and
`folding.py` gives it the shape that a call asks for.
"""

import re
from typing import Any

import numpy as np

from condest_core.formats.binary.matlab import choose_variable
from condest_core.formats.literals import folding, statement
from condest_core.formats.literals.brackets import (
    OPENER,
    Found,
    in_square_brackets,
    without_comments,
)
from condest_core.formats.literals.variables import Variable, variables_in
from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.formats.tables import blocks, grid, meaning
from condest_core.formats.tables.rows import Cell, Label, Row
from condest_core.formats.tables.table import Table
from condest_core.formats.text import cells
from condest_core.formats.text.arithmetic import BadArithmetic, Names, evaluated
from condest_core.matrices import Matrix, is_sparse

_HEAD, _TAIL = 2**16, 2**12
_BYTES_PER_BYTE = 40
# With any of these options, the rows are read as a table's are.
_OF_TABLES = {"labels", "blanks", "text_columns", "size_line"}
_DECIMAL_COMMAS = re.compile(r"\d,\d+[ \t]+[-+]?\d+,\d")
_QUOTED = re.compile(r"""(["'])(.*)\1""")


def read(content: bytes, reading: Reading) -> Matrix | None:
    """Return None if the text is no literal, such as a table with brackets in its labels."""
    is_closed = len(content) <= _HEAD or re.search(rb"[\])}]", content[-_TAIL:])
    if not (is_closed and OPENER.search(_as_code(content[:_HEAD]))):
        return None
    reading.require(_BYTES_PER_BYTE * len(content), "its cells")
    text = _as_code(content)
    variables = variables_in(text, reading)
    return _matrix(_chosen(variables, reading), text, reading) if variables else None


def _as_code(content: bytes) -> str:
    return in_square_brackets(without_comments(cells.in_ascii(content.decode(errors="ignore"))))


def _chosen(variables: dict[str, Variable], reading: Reading) -> Variable:
    first, *others = variables.values()
    if not others and (not first.name or blocks.is_name(reading.options.get("variable", ""))):
        return first
    is_asked = "variable" in reading.options
    paths = dict(zip(variables, reading.paths(list(variables)), strict=True))
    name = choose_variable({name: each.shape for name, each in variables.items()}, reading)
    if others and not is_asked:
        another = next(path for other, path in paths.items() if other != name)
        reading.warn(
            f"{name} was read, as its only matrix. For another of its lists, set "
            f"{named('variable')} to {another!r}."
        )
    return variables[name]


def _matrix(variable: Variable, text: str, reading: Reading) -> Matrix:
    found = variable.found
    line = text.count("\n", 0, found.start) + 1
    if found.fault:
        raise reading.error(found.fault, line)
    body = text[found.start : found.end]
    if not reading.apply("decimal") and "." not in body and (pair := _DECIMAL_COMMAS.search(body)):
        problem = f"in {pair[0]}…, the commas may be decimal marks, or may part the entries."
        raise reading.ambiguous(problem, "decimal", (".", ","), line)
    reading.details.append("a literal")
    names = statement.scalars_in(text[: found.start])
    around = statement.around(variable.before, variable.after, names, is_joined=found.is_joined)
    rows = _evaluated_rows(found, names, text, reading)
    if not (folded := folding.folded(rows, body, around, names)):
        reading.doubt(f"line {line} asks for a shape that is unclear or does not fit the list.")
    # Only the list is read, so say if the text goes on to make another matrix of it.
    if operation := around.unapplied[:40]:
        reading.doubt(f"line {line} applies {operation!r} to the list. It was read without that.")
    if variable.name and (change := statement.change_to(variable.name, text[found.end :])):
        reading.doubt(f"{change[:40]!r} changes it later, and was not carried out.")
    matrix = _of_rows(folded or rows, found, reading)
    if around.is_conjugated:
        matrix = matrix.conj()
    if around.is_transposed:
        matrix = matrix.T
        reading.row_labels, reading.column_labels = reading.column_labels, reading.row_labels
    with np.errstate(all="ignore"):
        scaled: Matrix = around.factor * matrix
    return scaled.tocsr() if is_sparse(scaled) else scaled


def _of_rows(rows: list[Row], found: Found, reading: Reading) -> Matrix:
    has_text = any(isinstance(cell, str) for row in rows for cell in row.cells)
    if has_text or _OF_TABLES & reading.options.keys():
        return grid.to_matrix([Row(n, list(map(_as_cell, row))) for n, row in rows], reading)
    reading.is_exact = cells.are_fractions(row.cells for row in found.rows)
    table = Table(
        values=_stacked(rows, reading),
        first_row=found.rows[0].cells,
        line_of=lambda k: rows[k].line,
        is_sized="variable" not in reading.options,
        last_column_apart=found.last_column_apart,
    )
    return meaning.of_literal(table, reading)


def _evaluated_rows(found: Found, names: Names, text: str, reading: Reading) -> list[Row]:
    rows: list[Row] = []
    line, counted = 1, 0
    takes_labels = text.startswith("\\begin{tabular}", found.start)
    for start, texts in found.rows:
        line, counted = line + text.count("\n", counted, start), start
        # Most rows hold only plain numbers, and are read at one stroke.
        if all(map(cells.PLAIN.fullmatch, texts)):
            rows.append(Row(line, list(map(float, texts))))
            continue
        cells.refuse_elision(texts, reading, line)
        values = []
        for number, cell in enumerate(texts, 1):
            try:
                values.append(_value(cell, names))
            except BadArithmetic as error:
                if error.is_well_formed or not takes_labels:
                    place = f"entry {number} of row {len(rows) + 1} is not a number."
                    raise reading.error(f"{place} In {error}", line) from None
                values.append(cell)
        rows.append(Row(line, values))
    return rows


def _value(cell: str, names: Names) -> Any:
    """Text in quotes, a blank, and NaN or infinity stay text, which a table's reader judges."""
    if cells.PLAIN.fullmatch(cell):
        return float(cell)
    if cell in cells.LOGICAL:
        return cells.LOGICAL[cell]
    if quoted := _QUOTED.fullmatch(cell):
        return quoted[2] if cells.is_number(quoted[2]) else Label(quoted[2])
    if not cell or re.fullmatch(r"(?i)[+-]?(?:np\.)?(?:nan|inf|none|null)", cell):
        return cell
    return evaluated(cells.without_pairs(cell) if cell[0] == "(" else cell, names)


def _as_cell(value: Any) -> Cell:
    return f"{value.real!r}{value.imag:+}i" if isinstance(value, complex) else value


def _stacked(rows: list[Row], reading: Reading) -> Any:
    for number, row in enumerate(rows, 1):
        if len(row.cells) != len(rows[0].cells):
            problem = (
                f"row {number} has {len(row.cells)} entries, and row 1 has {len(rows[0].cells)}."
            )
            raise reading.error(f"{problem} Give them the same number.", row.line)
    return np.array([row.cells for row in rows])
