"""Numbers as visitors type and paste them."""

import re

from condest_core import MatrixError
from condest_core.formats.text.arithmetic import BadArithmetic, evaluated


def parse_values(text: str) -> tuple[float, ...]:
    """Read a pasted list. Commas separate values, so a decimal comma is refused, not misread."""
    text = (
        re.sub(r"[\[\]{}\ufeff]" if "\\" not in text else "\ufeff", " ", text)
        .replace("−", "-")
        .strip()
    )
    if enclosed := re.fullmatch(r"(?:(?:np\.)?array|c)?\(([^()]*(?:\([^()]*\)[^()]*)*)\)", text):
        text = enclosed[1]
    packed = re.search(r"\d+,\d+", text)
    spaced = re.search(r"\d[\s;]+\d", text)
    if packed and "." not in text and (spaced or re.search(r"(?<!\d)0,\d|,0\d", text)):
        raise MatrixError(
            f"{packed.group()!r} may be one number or two. Write decimals with a point, "
            "and put a space after each comma."
        )
    return tuple(parse_number(word) for word in re.findall(r"[^\s,;]+", text))


def parse_number(word: str) -> float:
    """Read one real number, which may be written as arithmetic, such as 1/3 or 2^-20."""
    try:
        number = evaluated(word.strip())
    except BadArithmetic as error:
        advice = f"In {error}" if error.is_well_formed else "Write it as 0.001, 1e-3 or 1/1000."
        raise MatrixError(f"{word[:40]!r} is not a number. {advice}") from None
    if isinstance(number, complex):
        raise MatrixError(f"{word[:40]!r} is complex. Give a real number.")
    return float(number)
