"""What PETSc's MatView prints: rows of (column, value), dense rows, MATLAB or Matrix Market."""

import re

from condest_core.formats import triangles
from condest_core.formats.listings import entries, matrix_market
from condest_core.formats.reading import Reading
from condest_core.formats.tables import plain_text
from condest_core.formats.text import cells
from condest_core.formats.text.columns import line_at
from condest_core.matrices import Matrix

# An indented object belongs to the one above it.
_OBJECT = re.compile(rb"\n%?(\w+) Object:")
_ROW_OR_ENTRY = re.compile(rb"row (\d{1,18}):|\((\d{1,18}), ([^()\n]*)\)")
_SCRIPT = re.compile(rb"zzz = zeros\((\d+), ?[34]\);\s*zzz = \[")
_DENSE_ROW = re.compile(rb"^[ \t]*[+-]?\d\.\d+e[+-]\d", re.MULTILINE)


def read(content: bytes, reading: Reading) -> Matrix:
    content = _chosen_object(content, reading)
    if b"%%MatrixMarket" in content:
        return matrix_market.read(content, reading)
    if script := _SCRIPT.search(content):
        return _from_script(content, script, reading)
    if first := re.search(rb"row \d+:", content):
        return _from_rows(content, first.start(), reading)
    if first := _DENSE_ROW.search(content):
        # As MATLAB code, the rows are closed by a bracket.
        end = content.rfind(b"]") if b"]" in content else len(content)
        rows = _only(content, first.start(), end)
        reading.options.setdefault("layout", "dense")
        return plain_text.read(cells.compact_complex(rows.decode()).encode(), reading)
    raise reading.error(
        "it describes a PETSc matrix, but lists no entries. Save it with -mat_view binary:FILE."
    )


def _only(content: bytes, start: int, end: int) -> bytes:
    """Return a part of the text, with each line keeping its number."""
    return b"\n" * content.count(b"\n", 0, start) + content[start:end]


def _chosen_object(content: bytes, reading: Reading) -> bytes:
    objects = list(_OBJECT.finditer(b"\n" + content))
    ends = [found.start() for found in objects[1:]] + [len(content)]
    spans = [
        (found.start(), end)
        for found, end in zip(objects, ends, strict=False)
        if found[1] in (b"Mat", b"Matrix")
    ]
    if not spans:
        return content
    numbered = {str(k): span for k, span in enumerate(spans, 1)}
    return _only(content, *numbered[reading.choose(list(numbered))])


def _from_script(content: bytes, script: re.Match[bytes], reading: Reading) -> Matrix:
    reading.details.append("ascii_matlab")
    end = content.find(b"]", script.end())
    if end < 0:
        raise reading.error("its list of entries is never closed. It may be cut short.")
    if _SCRIPT.search(content, end):
        raise reading.error("it holds several matrices. Give each a file of its own.")
    size = re.search(rb"% Size = (\d+) (\d+)", content[: script.start()])
    header = entries.Header(
        shape=(int(size[1]), int(size[2])) if size else None,
        count=int(script[1]),
        base=1,
        line=line_at(content, script.start()),
    )
    listed = entries.in_columns(content[:end], script.end(), reading)
    return entries.to_matrix(listed, header, reading)


def _from_rows(content: bytes, start: int, reading: Reading) -> Matrix:
    listed = entries.matching(_ROW_OR_ENTRY, content, start, reading)
    numbers = [int(number) for number in re.findall(rb"row (\d+):", content[start:])]
    if numbers != list(range(len(numbers))):
        due = next(k for k, number in enumerate(numbers) if number != k)
        raise reading.error(
            f"it has row {numbers[due]} where row {due} is due. "
            "Give the whole of one matrix, and nothing else."
        )
    # Every row is listed, but nothing shows an empty column at the end.
    m, n = len(numbers), int(listed.columns.max(initial=0)) + 1
    matrix = entries.as_listed(listed, entries.Header(shape=(m, n), base=0), reading)
    entries.doubt_unless_square(matrix, reading)
    if not re.search(rb"type: \w*sbaij", content[:start]) or m != n:
        return triangles.completed(matrix, None, reading)
    reading.details.append("SBAIJ, one triangle of a symmetric matrix")
    if matrix.data.imag.any() and "symmetry" not in reading.options:
        problem = "it does not say whether it is symmetric or Hermitian, and was read as symmetric."
        reading.doubt(problem, "symmetry", "symmetric", ["hermitian"])
    return triangles.completed(matrix, "symmetric", reading)
