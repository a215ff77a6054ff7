"""Reads a large, regular Matrix Market file in pieces, so that its text is never held whole."""

from typing import IO

from condest_core.errors import MatrixError
from condest_core.formats.listings import matrix_market
from condest_core.formats.reading import Reading
from condest_core.formats.text import decoding
from condest_core.formats.text.file_text import FileText
from condest_core.matrices import Matrix

_HEAD = 2**20


def read(file: IO[bytes], reading: Reading) -> Matrix | None:
    """Return the matrix, or None if the file is anything else or needs a closer look."""
    whole = FileText(file)
    head = whole[0:_HEAD].rpartition(b"\n")[0]
    try:
        if head.startswith(b"%%MatrixMarket matrix") and decoding.as_utf8(head, reading) == head:
            return matrix_market.read(head, reading, whole)
    except MatrixError:
        pass  # The reading of the whole text words it, with its line.
    reading.details.clear()
    reading.warnings.clear()
    reading.doubts.clear()
    file.seek(0)
    return None
