"""FreeFem's two forms of a sparse matrix, COO and Morse. Complex values are written (re,im)."""

import re

from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.formats.text.columns import data_lines, line_at
from condest_core.matrices import Matrix

# By the size line's flag "half".
_SYMMETRIES = ("general", "symmetric", "hermitian")
_MORSE_FIELDS, _COO_FIELDS = 4, 7
_COMPLEX_ENTRY = re.compile(rb"(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\(\S+\))")


def read(content: bytes, reading: Reading) -> Matrix:
    banner = re.search(rb"\((COO|Morse)\).*", content)
    assert banner
    form, lines = banner[1].decode(), data_lines(content, banner.end())
    start, end, text = next(lines, (len(content), 0, ""))
    line, fields = line_at(content, start), _MORSE_FIELDS if form == "Morse" else _COO_FIELDS
    sizes = [int(word) for word in text.split() if word.isdecimal()]
    if not len(sizes) == len(text.split()) == fields:
        problem = f"the size line is {text[:60]!r}, where the {form} form has {fields} integers."
        raise reading.error(f"{problem} Write the matrix again.", line)
    if form == "Morse":
        m, n, half, count = sizes
        base = 1
    else:
        # The flag "fortran" is 1 where the indices count from 1.
        m, n, count, half, base, *_ = sizes
    if half >= len(_SYMMETRIES):
        raise reading.error(f"the flag for symmetry is {half}. It must be 0, 1 or 2.", line)
    if "(" in next(lines, (0, 0, ""))[2]:
        listed = entries.matching(_COMPLEX_ENTRY, content, end, reading)
    else:
        listed = entries.in_columns(content, end, reading)
    symmetry = _SYMMETRIES[half]
    reading.details.append(f"{form}, {symmetry}")
    header = entries.Header(shape=(m, n), count=count, base=base, symmetry=symmetry, line=line)
    return entries.to_matrix(listed, header, reading)
