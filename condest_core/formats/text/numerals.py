"""A compiled parser for large runs of plain numbers. It declines whatever it is not sure of.

NumPy's parser takes several times as long, and SciPy's misreads or crashes on damaged text.
"""

from fractions import Fraction

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.compiled import compilable, kernel

# Within this range of exponents, no part of a product overflows or underflows.
_REACH = 250
_EXACT = [Fraction(10) ** q for q in range(-_REACH, _REACH + 1)]
# Each power of ten as the sum of two doubles, which holds 106 bits of it.
_POWERS = np.array([(float(p), float(p - Fraction(float(p)))) for p in _EXACT])
_NEWLINE, _RETURN, _TAB, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _D, _E = b"\n\r\t +-.0de"
_ONE, _TEN, _FULL = np.uint64(1), np.uint64(10), np.uint64(10**18)
# Setting this bit turns a capital into its small letter.
_LOWER_CASE = 32
_LARGEST_INDEX = np.uint64(2**31 - 1)


def parse(chunk: bytes, width: int, indices: int, separator: str) -> list[Array] | None:
    """Return the columns in some whole lines, the first `indices` of them as integers."""
    text = np.frombuffer(chunk if chunk.endswith(b"\n") else chunk + b"\n", np.uint8)
    lines = _count_lines(text)
    if 2 * lines * width > 4 * len(chunk):
        return None  # Mostly blank lines, for which the tables below would be far too large.
    whole, real = np.empty((indices, lines), np.int32), np.empty((width - indices, lines))
    rows = _parse(text, ord(separator or " "), _POWERS, whole, real)
    return [*whole[:, :rows], *real[:, :rows]] if rows >= 0 else None


@kernel
def _count_lines(text: Array) -> int:
    # bytes.count would hold the GIL, and the other thread would wait.
    count = 0
    for i in range(len(text)):
        count += text[i] == _NEWLINE
    return count


@compilable
def _halves(x: float) -> tuple[float, float]:
    """Split x into two numbers of 26 bits, whose products are exact."""
    spread = (2.0**27 + 1) * x
    high = spread - (spread - x)
    return high, x - high


@compilable
def _nearest(digits: np.uint64, power: float, power_rest: float) -> float:
    """Return digits·(power + power_rest) correctly rounded, or NaN if it is too near a tie."""
    head = float(digits)
    rest = float(np.int64(digits - np.uint64(head)))
    (a, b), (c, d), product = _halves(head), _halves(power), head * power
    tail = (((a * c - product) + a * d + b * c) + b * d) + (head * power_rest + rest * power)
    doubt = product * 2.0**-96
    low, high = product + (tail - doubt), product + (tail + doubt)
    return float(low) if low == high else np.nan


@kernel
def _parse(text: Array, separator: int, powers: Floats, whole: Array, real: Floats) -> int:
    """Fill the tables and return the number of rows, or −1. A final newline bounds every loop."""

    # Nested, because passing the array to a function would count a reference for each number.
    def more_digits(at: np.uint64, number: np.uint64) -> tuple[np.uint64, np.uint64]:
        """Append the digits from `at` on to `number`, up to 19. Return it, and where they end."""
        digit = np.uint64(text[at] - _ZERO)
        while digit < _TEN and number < _FULL:
            number, at = _TEN * number + digit, at + _ONE
            digit = np.uint64(text[at] - _ZERO)
        return number, at

    at, end, row, field = np.uint64(0), np.uint64(len(text)), 0, 0
    width, separated = len(whole) + len(real), separator == _SPACE
    while at < end:
        byte = text[at]
        if byte == _NEWLINE:
            if field not in (0, width) or (separated and separator != _SPACE):
                return -1
            row, field, at = row + (field > 0), 0, at + _ONE
            continue
        if byte == separator != _SPACE:
            if separated or field == 0:
                return -1
            separated, at = True, at + _ONE
            continue
        if byte in (_SPACE, _TAB) or (byte == _RETURN and text[at + _ONE] == _NEWLINE):
            at += _ONE
            continue
        if field == width or (field > 0 and not separated):
            return -1

        negative = byte == _MINUS
        at += np.uint64(negative | (byte == _PLUS))
        first, exponent = at, 0
        digits, at = more_digits(at, np.uint64(0))
        if field < len(whole):
            if at == first or negative or digits > _LARGEST_INDEX:
                return -1
            whole[field, row] = digits
        else:
            if text[at] == _POINT:
                first, fraction = first + _ONE, at + _ONE
                digits, at = more_digits(fraction, digits)
                exponent = -int(np.int64(at - fraction))
            if at == first:
                return -1
            if _D <= (text[at] | _LOWER_CASE) <= _E:
                sign = text[at + _ONE]
                first = at + _ONE + np.uint64((sign == _MINUS) | (sign == _PLUS))
                power, at = more_digits(first, np.uint64(0))
                if at == first or power > _LARGEST_INDEX:
                    return -1
                exponent += int(np.int64(power)) * (-1 if sign == _MINUS else 1)
            if abs(exponent) > _REACH:
                return -1
            value = _nearest(digits, powers[exponent + _REACH, 0], powers[exponent + _REACH, 1])
            if np.isnan(value):
                return -1
            real[field - len(whole), row] = -value if negative else value
        # Anything glued to the number, a twentieth digit included, is for a slower parser.
        if text[at] > _SPACE and text[at] != separator:
            return -1
        field, separated = field + 1, separator == _SPACE
    return row
