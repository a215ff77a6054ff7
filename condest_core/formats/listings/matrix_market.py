"""Matrix Market, in all its fields and symmetries."""

import re
from itertools import zip_longest

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import assemble, triangles
from condest_core.formats.listings import entries
from condest_core.formats.options import SYMMETRIES
from condest_core.formats.reading import Reading
from condest_core.formats.text.columns import BYTES_PER_NUMBER, Columns, data_lines, line_at
from condest_core.formats.text.file_text import FileText
from condest_core.matrices import Matrix

_WIDTHS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}
_SIZE = re.compile(r"\+?[0-9]{1,30}")


def read(content: bytes, reading: Reading, whole: FileText | None = None) -> Matrix:
    """With `whole`, the entries come from there, and `content` is only its first lines."""
    banner = re.search(rb"(?i)%+ ?Matrix ?Market([^\n]*)", content)
    assert banner
    sparse, field, symmetry = _declared(
        banner[1].decode(), line_at(content, banner.start()), reading
    )
    lines = data_lines(content, banner.end())
    start, end, text = next(lines, (len(content), 0, ""))
    sizes, line = re.split(r"[\s,;]+", text.strip(",;")), line_at(content, start)
    if len(sizes) != (3 if sparse else 2) or not all(map(_SIZE.fullmatch, sizes)):
        wanted = "rows, columns and entries" if sparse else "rows and columns"
        raise reading.error(f"the size line is {text[:60]!r}. It must give the {wanted}.", line)
    m, n, *count = map(int, sizes)
    _, _, first_entry = next(lines, (0, 0, ""))
    indices = 2 if sparse else 0
    width = indices + _WIDTHS[field]
    separator = _separator(first_entry, width) if sparse else ""
    if sparse:
        reading.require_sparse(m, n, count[0] * (1 if symmetry == "general" else 2), line)
    else:
        reading.require_sparse(m, n, 0, line)
        reading.require(m * n * width * BYTES_PER_NUMBER, f"a dense {m}×{n} matrix", line)
    parser = Columns(whole or content, end, width, indices, separator, reading)
    columns = parser.carefully()
    values = _values(columns[indices:], len(columns[0]), field, reading)
    if not sparse:
        return _array(values, m, n, symmetry, reading, line)
    listed = entries.Entries(columns[0], columns[1], values, parser.line_of)
    header = entries.Header(shape=(m, n), count=count[0], base=1, symmetry=symmetry, line=line)
    return entries.to_matrix(listed, header, reading)


def _separator(entry: str, width: int) -> str:
    """Return "" for the standard's blanks, unless a spreadsheet has put commas or semicolons."""
    if len(entry.split()) == width and ", " not in entry:
        return ""
    return next((mark for mark in ",;" if len(entry.split(mark)) == width), "")


def _declared(banner: str, line: int, reading: Reading) -> tuple[bool, str, str]:
    words = re.findall(r"[^\s,;\"\0]+", banner.lower())
    allowed = (("matrix",), ("coordinate", "array"), tuple(_WIDTHS), SYMMETRIES)
    for word, choices in zip_longest(words[: len(allowed)], allowed, fillvalue=""):
        if word not in choices:
            problem = f"the banner has {word[:40]!r} where it needs one of: {', '.join(choices)}."
            raise reading.error(problem, line)
    if words[1:3] == ["array", "pattern"]:
        raise reading.error("an array cannot be a pattern. Correct the banner.", line)
    reading.details.append(" ".join(words[1:4]))
    return words[1] == "coordinate", words[2], words[3]


def _values(columns: list[Array], count: int, field: str, reading: Reading) -> Array:
    if field == "pattern":
        return np.ones(count)
    if field == "complex":
        return assemble.joined_parts(*columns)
    if "integer" in field and (columns[0] % 1).any():
        reading.warn("the banner says integer, but some values are not. They were read as written.")
    return columns[0]


def _array(values: Array, m: int, n: int, symmetry: str, reading: Reading, line: int) -> Array:
    if symmetry == "general" or m != n or len(values) == n * n:
        entries.check_count(len(values), m * n, reading, line)
        full = values.reshape(n, m).T
    else:
        # A skew-symmetric array may or may not list its zero diagonal.
        skipped = int(symmetry == "skew-symmetric" and len(values) != n * (n + 1) // 2)
        columns, rows = np.triu_indices(n, skipped)
        entries.check_count(len(values), len(rows), reading, line)
        full = np.zeros((n, n), values.dtype)
        full[rows, columns] = values
    completed: Array = triangles.completed(full, symmetry, reading)
    return completed
