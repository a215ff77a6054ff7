"""Numbers as visitors type and paste them."""

import re

from condest_core import MatrixError


def parse_values(text: str) -> tuple[float, ...]:
    """Read a pasted list. Commas separate values, so a decimal comma is refused, not misread."""
    text = re.sub(r"^\s*(np\.)?array|[\[\]()\ufeff]", " ", text).replace("−", "-")
    packed = re.search(r"\d+,\d+", text)
    spaced = re.search(r"\d[\s;]+\d", text)
    if packed and "." not in text and (spaced or re.search(r"(?<!\d)0,\d|,0\d", text)):
        raise MatrixError(
            f"{packed.group()!r} may be one number or two. Write decimals with a point, "
            "and put a space after each comma."
        )
    return tuple(parse_number(word) for word in re.findall(r"[^\s,;]+", text))


def parse_number(word: str) -> float:
    """Read one number, also with a Fortran exponent."""
    try:
        return float(word.lower().replace("d", "e").replace("−", "-").replace("_", "?"))
    except ValueError:
        raise MatrixError(f"{word[:40]!r} is not a number. Write it as 0.001 or 1e-3.") from None
