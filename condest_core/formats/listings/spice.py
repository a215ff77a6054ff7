"""The matrix that ngspice's mdump writes, as do other programs built on Kundert's Sparse."""

import re

from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.formats.text.columns import data_lines, line_at
from condest_core.matrices import Matrix

_SIZE = re.compile(rb"^[ \t]*(\d+)[ \t]+(real|complex)\s*$", re.MULTILINE | re.IGNORECASE)
_LAST_LINE = re.compile(rb"\n[ \t]*0[ \t]+0\b[^\n]*")


def read(content: bytes, reading: Reading) -> Matrix:
    size = _SIZE.search(content)
    assert size
    if b"factored" in content[: size.start()].lower():
        raise reading.error(
            "it holds the matrix's LU factors, whose κ is not the matrix's. "
            "In ngspice, only op leaves a matrix that can be read: run that, and then mdump."
        )
    last = _LAST_LINE.search(content, size.end())
    if not last:
        raise reading.error("its list of entries does not end with 0 0. It may be cut short.")
    if _SIZE.search(content, last.end()):
        raise reading.error("it holds several matrices. Give each a file of its own.")
    if rest := next(data_lines(content, last.end()), None):
        line = line_at(content, rest[0])
        reading.warn(f"the right-hand side, from line {line} on, was skipped.")
    order = int(size[1])
    reading.details.append(size[2].decode())
    header = entries.Header(
        shape=(order, order), base=1, symmetry="general", line=line_at(content, size.start())
    )
    listed = entries.in_columns(content[: last.start()], size.end(), reading)
    return entries.to_matrix(listed, header, reading)
