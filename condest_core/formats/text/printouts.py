"""What surrounds a matrix that was printed for people: titles, and MATLAB's scale factor."""

import re
from collections.abc import Sequence

from condest_core.formats.reading import Reading
from condest_core.formats.text import cells

_SCALE_FACTOR = re.compile(r"(1\.0+e[+-]\d{1,3}) +\*")
# A true zero is displayed as 0, so this is an entry that the scale factor has rounded away.
_ROUNDED_ZERO = re.compile(rb"(?<![\d.])0\.0+(?![\di]| [+-] )")


def scale_factor(line: str, reading: Reading) -> float | None:
    """Return the common factor, if this is a line such as `1.0e+03 *`."""
    if not (found := _SCALE_FACTOR.fullmatch(line)):
        return None
    reading.details.append(f"scaled by {found[1]}")
    return float(found[1])


def doubt_rounded_zeros(content: bytes, scale: float, reading: Reading) -> None:
    if scale != 1 and _ROUNDED_ZERO.search(content):
        reading.doubt(
            "its common scale factor has rounded some entries to 0.0000, so they are lost. "
            "Save the matrix to a file instead, or display it with format long e."
        )


def skip_title(words: Sequence[str], line: int, reading: Reading) -> None:
    """Pass over a line above the matrix. A title may hold a number, but hardly several."""
    if sum(map(cells.is_number, words)) > 1:
        reading.doubt(f"line {line} holds numbers, but was skipped as a title.")
