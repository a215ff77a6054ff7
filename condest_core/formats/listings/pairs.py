"""Entries printed as (i, j) and a value, by deal.II, SciPy, MATLAB and Octave."""

import re
from itertools import islice

from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.formats.tables import plain_text
from condest_core.formats.text import cells, printouts
from condest_core.formats.text.columns import data_lines, line_at
from condest_core.matrices import Matrix

_ENTRY = re.compile(rb"\( *(\d{1,18}), *(\d{1,18})\)[ \t]*(?:->|[=:])?([^\n]*)")
# deal.II can also print all entries on one line.
_ENTRY_ACROSS = re.compile(rb"(\d{1,18}),(\d{1,18}):(\S+)")
_FIRST_ENTRY = re.compile(rb"^[ \t]*(?:(\( *\d+, *\d+\))|\d+,\d+:)", re.MULTILINE)
_TWO_PAIRS = re.compile(rf"{cells.PAIR.pattern}\s+{cells.PAIR.pattern}")
_INSPECTED_LINES = 1000
# Each program's statement of the size, and what its indices count from.
_HEADERS = (
    ("SciPy", 0, r"with (?P<count>\d+) stored elements.* shape \((?P<m>\d+), (?P<n>\d+)\)>"),
    ("Octave", 1, r"Sparse \(rows = (?P<m>\d+), cols = (?P<n>\d+), nnz = (?P<count>\d+).*"),
    ("MATLAB", 1, r"(?P<m>\d+) ?[×x] ?(?P<n>\d+) sparse .*\((?P<count>\d+) nonzeros?\)"),
)


def read(content: bytes, reading: Reading) -> Matrix:
    if _is_complex_table(content, reading):
        return plain_text.read(content, reading)
    first = _FIRST_ENTRY.search(content)
    assert first
    listed = entries.matching(
        _ENTRY if first[1] else _ENTRY_ACROSS, content, first.start(), reading
    )
    # Older SciPy prints no header, but only SciPy puts a blank in the pair and a tab after it.
    is_scipy = re.compile(rb"\s*\(\d+, \d+\)\t").match(content, first.start())
    header, scale = entries.Header(base=0 if is_scipy else None), 1.0
    for start, _, text in data_lines(content[: first.start()]):
        line = line_at(content, start)
        cells.refuse_elision(text.split(), reading, line)
        if stated := _header(text, line, reading):
            header = stated
        elif factor := printouts.scale_factor(text, reading):
            scale = factor
        elif len(re.findall(r"\d+", text)) > 2:
            reading.doubt(f"line {line} may be a damaged entry, but was skipped as a title.")
    printouts.doubt_rounded_zeros(content, scale, reading)
    base = entries.base_of(listed, header, reading)
    reading.details.append(f"counting from {base}")
    matrix = entries.to_matrix(listed._replace(values=scale * listed.values), header, reading)
    if header.shape is None:
        entries.doubt_unless_square(matrix, reading)
    return matrix


def _is_complex_table(content: bytes, reading: Reading) -> bool:
    """Two columns of complex numbers, each as (re,im), can look like places and their values."""
    lines = [text for _, _, text in islice(data_lines(content), _INSPECTED_LINES)]
    if not all(map(_TWO_PAIRS.fullmatch, lines)):
        return False
    places = [re.match(r"\( *(\d+), *(\d+)\)", line) for line in lines]
    if layout := reading.options.get("layout"):
        return bool(layout == "dense")
    if not all(places):
        return True
    if any(place and place[1] == place[2] for place in places) and len(lines) > 2:
        return False
    problem = "it was read as two columns of complex numbers, and not as places and values."
    reading.doubt(problem, "layout", "dense", ["triplets"])
    return True


def _header(text: str, line: int, reading: Reading) -> entries.Header | None:
    for program, base, pattern in _HEADERS:
        if found := re.search(pattern, text):
            reading.details.append(f"by {program}")
            shape = int(found["m"]), int(found["n"])
            # SciPy counts the zeros on a stored diagonal, but does not print them.
            count = None if "diagonals" in text else int(found["count"])
            return entries.Header(shape=shape, count=count, base=base, line=line)
    return None
