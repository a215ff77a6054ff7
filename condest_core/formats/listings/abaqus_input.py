"""Abaqus's keyword *MATRIX INPUT, whose parameters say how to read the entries under it."""

import re
from typing import NamedTuple

import numpy as np

from condest_core.formats import triangles
from condest_core.formats.listings import abaqus
from condest_core.formats.reading import Reading
from condest_core.formats.tables import plain_text
from condest_core.formats.text import cells
from condest_core.formats.text.columns import Columns, data_lines, line_at, separator_of
from condest_core.matrices import Matrix, Sparse

_COMMENT = re.compile(rb"^[ \t]*\*\*.*", re.MULTILINE)
# A keyword's line goes on wherever it ends with a comma, and another parameter follows.
_KEYWORD = re.compile(rb"^[ \t]*\*(?:.*,\s*\n(?=[ \t]*[A-Za-z]))*.*", re.MULTILINE)
_TRAILING_COMMA = re.compile(rb",(?=[ \t\r]*$)", re.MULTILINE)


class _Matrix(NamedTuple):
    """One keyword's parameters and line, and where its entries start and end."""

    parameters: dict[str, str]
    line: int
    start: int
    end: int


def read(content: bytes, reading: Reading) -> Matrix:
    if reading.options.get("layout") == "dense":
        return plain_text.read(content, reading)
    content = _COMMENT.sub(b"", content)
    chosen = _chosen(_matrices(content), reading)
    if source := chosen.parameters.get("INPUT"):
        raise reading.error(
            f"its entries are in another file, {source}. Put them under this line, in place of "
            "INPUT, so that they are read as it says.",
            chosen.line,
        )
    body = content[: chosen.start] + _TRAILING_COMMA.sub(b"", content[chosen.start : chosen.end])
    first = next(data_lines(body, chosen.start), None)
    if first is None:
        raise reading.error("*MATRIX INPUT has no entries under it.", chosen.line)
    parser = Columns(body, chosen.start, abaqus.WIDTH, 0, separator_of(first[2], reading), reading)
    table = np.column_stack(parser.carefully())
    numbering = abaqus.numbering(table)
    if numbering is None:
        raise reading.error(
            "its first four columns are not nodes and degrees of freedom. Correct them.",
            chosen.line,
        )
    reading.satisfies(layout="triplets")
    values = _scale_factor(chosen, reading) * table[:, -1]
    listed = abaqus.as_listed(numbering, values, parser.line_of, reading)
    return triangles.completed(listed, _symmetry(chosen, listed, reading), reading)


def _matrices(content: bytes) -> list[_Matrix]:
    keywords = list(_KEYWORD.finditer(content))
    ends = [keyword.start() for keyword in keywords[1:]] + [len(content)]
    found = []
    for keyword, end in zip(keywords, ends, strict=True):
        name, *settings = keyword[0].decode().split(",")
        if _canonical(name) == "*MATRIXINPUT":
            pairs = (setting.partition("=") for setting in settings)
            parameters = {_canonical(key): value.strip().strip('"') for key, _, value in pairs}
            found.append(_Matrix(parameters, line_at(content, keyword.start()), keyword.end(), end))
    return found


def _canonical(word: str) -> str:
    """Abaqus minds neither case nor blanks."""
    return "".join(word.split()).upper()


def _chosen(matrices: list[_Matrix], reading: Reading) -> _Matrix:
    """A matrix goes by its NAME, or by its place, as the blocks of a table do."""
    places = [f"block {k}" for k in range(1, len(matrices) + 1)]
    names = [matrix.parameters.get("NAME", "") for matrix in matrices]
    if reading.options.get("variable") in places or len(set(names) - {""}) < len(names):
        names = places
    return matrices[names.index(reading.choose(names))]


def _scale_factor(matrix: _Matrix, reading: Reading) -> float:
    factor = matrix.parameters.get("SCALEFACTOR")
    if factor is None:
        return 1.0
    reading.details.append(f"scaled by {factor}")
    return cells.value(factor, ".", reading, matrix.line, " as the SCALE FACTOR").real


def _symmetry(matrix: _Matrix, listed: Sparse, reading: Reading) -> str:
    stated = _canonical(matrix.parameters.get("TYPE", "SYMMETRIC"))
    if stated not in ("SYMMETRIC", "UNSYMMETRIC"):
        problem = f"its TYPE is {stated[:40]!r}. It must be SYMMETRIC or UNSYMMETRIC."
        raise reading.error(problem, matrix.line)
    reading.details.append(stated.lower())
    if stated == "UNSYMMETRIC" or not (listed != listed.T).nnz:
        return "general"
    if "TYPE" in matrix.parameters or not triangles.clashes(listed, listed.T, listed).nnz:
        return "symmetric"
    if "symmetry" not in reading.options:
        problem = "with no TYPE it should be symmetric, but it is not. It was read as it stands."
        reading.doubt(problem, "symmetry", "general")
    return "general"
