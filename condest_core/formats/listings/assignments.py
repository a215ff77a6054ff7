"""Entries that are assigned one by one, as in K[1][2] = 4 or J(3, 1) = -2; by Ipopt, or in code."""

import re

from condest_core.formats.listings import entries
from condest_core.formats.literals import literal
from condest_core.formats.reading import Reading
from condest_core.formats.text.columns import data_lines, line_at
from condest_core.matrices import Matrix

# Ipopt numbers the entries in parentheses, before them or after.
_ENTRY = rb"(?:\( *\d+\) *)?\b%s[\[(] *(\d{1,18}) *(?:,|\]\[) *(\d{1,18}) *[\])] *="
_VALUE = rb" *([^;\n#%]*?)(?: +\( *\d+\))?[ \t\r]*(?:;|$|(?=[#%]))"
_NAME = re.compile(_ENTRY % rb"([A-Za-z_][\w.]*)")
_SIZES = (
    r"dimension (?P<m>\d+) by (?P<n>\d+)(?: with (?P<count>\d+) nonzero)?",
    r"dimension (?P<m>\d+)(?: with (?P<count>\d+) nonzero)?",
    r"(?:zeros|sparse|lil_\w+)\(+ *(?P<m>\d+)(?: *, *(?P<n>\d+))? *\)",
)


def read(content: bytes, reading: Reading) -> Matrix:
    # A script may write the matrix out, and then change an entry.
    first = _NAME.search(content)
    assert first
    is_written_out = re.search(rb"= *[\w.(]*\[[^\]]*[\s,;]", content[: first.start()])
    if is_written_out and (matrix := literal.read(content, reading)) is not None:
        return matrix
    names = list(dict.fromkeys(found[1].decode() for found in _NAME.finditer(content)))
    name = reading.choose(names)
    pattern = re.compile(_ENTRY % re.escape(name.encode()) + _VALUE, re.MULTILINE)
    spans = [found.span() for found in pattern.finditer(content)]
    if not spans:
        raise reading.error(f"the entries of {name} have no values that can be read.")
    # The log or the script around the entries is no part of them.
    start, end = spans[0][0], spans[-1][1]
    listed = entries.matching(pattern, content[:end], start, reading)
    header = _header(content[:start], name)
    if re.search(rb"\b%s\b *[\[(=]" % re.escape(name.encode()), content[end:]):
        reading.doubt(
            f"{name} is used again after line {line_at(content, end)}, which was skipped."
        )
    reading.details.append(f"counting from {entries.base_of(listed, header, reading)}")
    matrix = entries.to_matrix(listed, header, reading)
    if header.shape is None:
        entries.doubt_unless_square(matrix, reading)
    return matrix


def _header(above: bytes, name: str) -> entries.Header:
    """Return the size that the last line before the entries states for this name, if it does."""
    for start, _, text in list(data_lines(above))[-1:]:
        for size in _SIZES:
            if name in text and (found := re.search(size, text)):
                m, n, count = (found.groupdict().get(part) for part in ("m", "n", "count"))
                shape = int(found["m"]), int(n or m or 0)
                return entries.Header(
                    shape=shape, count=(count and int(count)) or None, line=line_at(above, start)
                )
    return entries.Header()
