"""Numbers and tables as people read them."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from html import escape

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WITH_EXPONENT = re.compile(r"\b\d(\.\d+)?e-?\d+\b|(?<== )inf\b")


def plain(value: float, digits: int = 4, rounding: str = ROUND_HALF_EVEN) -> str:
    """Return 625.3 or 1.235e8: short, and valid in any program."""
    if not math.isfinite(value):
        return str(value)
    rounded = Context(prec=digits, rounding=rounding).normalize(Decimal(f"{value:.13e}"))
    if -3 <= rounded.adjusted() < max(digits, 4):
        return f"{rounded:f}"
    return f"{rounded:e}".replace("e+", "e")


def at_least(value: float, digits: int = 4) -> str:
    """Round a lower bound down, so that it stays one."""
    return plain(value, digits, ROUND_FLOOR)


def at_most(value: float, digits: int = 4) -> str:
    """Round an upper bound up, so that it stays one."""
    return plain(value, digits, ROUND_CEILING)


def typeset(number: str) -> str:
    """Turn 1.2e-8 into 1.2 × 10⁻⁸."""
    mantissa, _, exponent = number.replace("inf", "∞").partition("e")
    if not exponent:
        return mantissa
    power = "10" + exponent.translate(_SUPERSCRIPTS)
    return power if mantissa == "1" else f"{mantissa}\u00a0×\u00a0{power}"


def typeset_within(sentence: str, verbatim: str = "") -> str:
    """Typeset a sentence's numbers, except for any that could have come from `verbatim`."""
    return _WITH_EXPONENT.sub(lambda m: m[0] if m[0] in verbatim else typeset(m[0]), sentence)


def pretty(value: float, digits: int = 4) -> str:
    """Return `plain`, typeset."""
    return typeset(plain(value, digits))


def relative(error: float) -> str:
    """Return a relative error as a percentage where that reads well."""
    size = abs(error)
    return f"{plain(100 * size, 2)}%" if 1e-4 <= size < 10 else pretty(size, 2)


def count(number: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def joined(parts: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def uncapitalized(text: str) -> str:
    return text[:1].lower() + text[1:]


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_or_are(number: int) -> str:
    return "is" if number == 1 else "are"


def html_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table whose cells stay text, whatever they hold."""
    lines = [
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in (("th", header), *(("td", row) for row in rows))
    ]
    return f'<div class="scroller"><table class="plain-table">{"".join(lines)}</table></div>'
