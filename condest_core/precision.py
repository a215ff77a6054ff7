"""The precision that a matrix's entries seem to have been rounded to, judged from their values.

A file does not say whether 1.2345 was meant exactly. A number counts as rounded only if it fills
the digits that the longest numbers have, and some of those have no simpler explanation.
"""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.matrices import Matrix, is_sparse

# Of so many entries from all over the matrix, so many different values are spelled out.
_SAMPLED, _SPELLED = 4096, 200
# A shorter number may well be meant exactly. Longer ones have all their digits.
_FEWEST_DIGITS, _MOST_DIGITS = 4, 13
# A binary fraction of so few bits, such as 1/64, needs no rounding.
_EXACT_BITS = 16
# Neither does a decimal fraction whose digits have no larger factor than this, besides 2s and 5s.
_SIMPLE_NUMERATOR = 100
# The digits between a short number and a small shift of it, as in 2.0001 or 0.9999.
_RUN = re.compile(r"00+|99+")
# So many values are needed for a pattern that one of them could show by chance.
_ENOUGH_VALUES = 8
# Numbers of two or three digits count as rounded only in a matrix with this share of nonzeros, as
# a printed table of correlations is. A sparse model's short coefficients are usually meant exactly.
_FULL = 0.5
# So many of them must fill those digits, and end in so many different ones.
_ENOUGH_SHORT_VALUES, _ENOUGH_ENDINGS = 6, 4
# A quotient is whole if it is this near to it. That allows for 13 digits, and tells 1/128 from 0.
_NEARLY_WHOLE = 4e-3
# By base, so many zeros at its end that only one rounded number in about a hundred has them.
_ZEROS_OF_EXACT = {10: 100, 2: 128}
# The arrays that were read from fractions, by their identity, for as long as they live.
_EXACT: WeakValueDictionary[int, Array] = WeakValueDictionary()


@dataclass(frozen=True, kw_only=True)
class Precision:
    """Numbers of so many `digits` in this `base`, with no digit worth less than `finest`."""

    name: str
    base: int
    digits: int
    finest: float = 0.0
    includes_whole_numbers: bool = True

    @property
    def decimal_digits(self) -> int:
        return round(self.digits * float(np.log10(self.base)))

    def errors(self, entries: Array) -> Floats:
        """Return the most that rounding may have changed each entry."""
        if entries.dtype.kind == "c":
            return np.hypot(self.errors(entries.real), self.errors(entries.imag))
        sizes = np.abs(entries)
        with np.errstate(all="ignore"):
            leading = np.floor(np.log10(sizes) if self.base == 10 else np.log2(sizes))
            last = float(self.base) ** (leading + 1 - self.digits)
            last[(last < self.finest) & _is_multiple(sizes, self.finest)] = self.finest
            is_rounded = ~_is_multiple(sizes, last * _ZEROS_OF_EXACT[self.base])
        if not self.includes_whole_numbers:
            is_rounded &= sizes % 1 != 0
        return np.where(is_rounded, last / 2, 0.0)


SINGLE = Precision(name="single precision", base=2, digits=24)
_SHORT_FLOATS = (
    Precision(name="half precision", base=2, digits=11),
    Precision(name="bfloat16 precision", base=2, digits=8),
)


class _Spelling(NamedTuple):
    """A value with its significant digits, and how many places it has after the point."""

    value: float
    digits: str
    decimals: int


def declare_exact(matrix: Array) -> None:
    """Note that this very array was written in fractions. Its values alone cannot show that."""
    _EXACT[id(matrix)] = matrix


def _is_declared_exact(matrix: Matrix) -> bool:
    """A view of it, such as its transpose, is exact too."""
    return id(matrix) in _EXACT or id(getattr(matrix, "base", None)) in _EXACT


def precision_of(matrix: Matrix) -> Precision | None:
    """Return None if the entries seem exact, or to have all the digits of double precision."""
    if _is_declared_exact(matrix):
        return None
    values = _sample(matrix)
    bits = _significant_bits(values)
    if bits.max(initial=0) <= _EXACT_BITS:
        return _short_float(values, bits)
    is_single = bits.max() <= SINGLE.digits
    spelled = []
    for value in values[:: math.ceil(len(values) / _SPELLED)].tolist():
        spelled.append(_spelled(value))
        if len(spelled[-1].digits) > _MOST_DIGITS:
            return SINGLE if is_single else None
    is_long = max(len(each.digits) for each in spelled) > SINGLE.decimal_digits
    if is_long and _were_single(spelled):
        return SINGLE
    return _decimal(spelled, may_be_short=_may_be_printed_short(matrix, values))


def _sample(matrix: Matrix) -> Floats:
    """Return the different sizes of some real and imaginary parts, from all over the matrix."""
    values = matrix.data if is_sparse(matrix) else matrix.ravel(order="K")
    if len(values) > _SAMPLED and not is_sparse(matrix) and not values[:_SAMPLED].all():
        values = values[values != 0]
    if len(values) > _SAMPLED:
        # Evenly spaced places could all fall on the same entry of a stencil.
        values = values[np.random.default_rng(0).integers(len(values), size=_SAMPLED)]
    sizes = np.unique(np.abs(np.concatenate((values.real, values.imag))))
    return np.asarray(sizes[sizes > 0], float)


def _may_be_printed_short(matrix: Matrix, values: Floats) -> bool:
    """Values in even steps, such as 0.01, 0.02, …, 0.99, come from a formula."""
    nonzeros = matrix.nnz if is_sparse(matrix) else np.count_nonzero(matrix)
    steps = np.diff(values)
    is_even = np.allclose(steps, steps[:1], atol=0)
    return bool(nonzeros >= _FULL * math.prod(matrix.shape) and not is_even)


def _significant_bits(values: Floats) -> Array:
    whole = np.ldexp(np.frexp(values)[0], 53).astype(np.int64)
    lowest_bit: Array = whole & -whole
    return 54 - np.frexp(lowest_bit)[1]


def _short_float(values: Floats, bits: Array) -> Precision | None:
    """Fractions with a common denominator fill their bits only up to one power of two."""
    for precision in _SHORT_FLOATS:
        full = values[bits == precision.digits]
        is_common = len(full) >= max(_ENOUGH_VALUES, len(values) / 4)
        if is_common and bits.max() == precision.digits and np.ptp(np.frexp(full)[1]):
            return precision
    return None


def _spelled(value: float) -> _Spelling:
    mantissa, _, exponent = np.format_float_scientific(value).partition("e")
    digits = mantissa.replace(".", "")
    return _Spelling(value, digits, len(digits) - 1 - int(exponent))


def _were_single(spelled: list[_Spelling]) -> bool:
    """Return whether these are numbers of single precision, printed to eight digits or more."""
    long = [each for each in spelled if len(each.digits) > SINGLE.decimal_digits]
    with np.errstate(over="ignore"):
        printed = [float(f"{np.float32(each.value):.{len(each.digits) - 1}e}") for each in long]
    return len(long) >= _ENOUGH_VALUES and printed == [each.value for each in long]


def _decimal(spelled: list[_Spelling], *, may_be_short: bool) -> Precision | None:
    includes_whole_numbers = _are_padded(spelled)
    judged = [each for each in spelled if each.decimals > 0 or includes_whole_numbers]
    digits = max((len(each.digits) for each in judged), default=0)
    full = [each for each in judged if len(each.digits) >= max(digits - 1, _FEWEST_DIGITS)]
    if digits < _FEWEST_DIGITS and may_be_short:
        full = [each for each in judged if len(each.digits) == digits]
        if not _are_short_and_rounded(full):
            return None
    elif all(map(_is_simple, full)):
        return None
    decimals = max(each.decimals for each in judged)
    # With a fixed number of decimals, the small entries have fewer digits than the large.
    is_fixed = decimals > 0 and all(each.decimals >= decimals - 2 for each in full)
    is_fixed &= any(each.decimals == decimals for each in full)
    has_fewer = any(each.decimals == decimals and len(each.digits) < digits for each in judged)
    return Precision(
        name=f"{decimals} decimals" if is_fixed and has_fewer else f"{digits} significant digits",
        base=10,
        digits=digits,
        finest=10.0**-decimals if is_fixed else 0.0,
        includes_whole_numbers=includes_whole_numbers,
    )


def _are_short_and_rounded(full: list[_Spelling]) -> bool:
    """No one short number shows that it was rounded, but many that end in any digit do."""
    fine = [each for each in full if each.decimals > 1 and len(each.digits) > 1]
    endings = {each.digits[-1] for each in fine}
    return len(fine) >= _ENOUGH_SHORT_VALUES and len(endings) >= _ENOUGH_ENDINGS


def _are_padded(spelled: list[_Spelling]) -> bool:
    """Return whether large whole numbers stop at one length and go on in zeros, as 1.23457e8 does.

    Among exact whole numbers, a few do so by chance.
    """
    digits = max(len(each.digits) for each in spelled)
    # Penalties and other round numbers show nothing either way.
    whole = [each for each in spelled if each.decimals <= 0 and len(each.digits) > 2]
    lengths = [len(each.digits) for each in whole if each.value >= 10**digits]
    are_many = len(lengths) >= max(2, len(whole) / 2)
    are_full = lengths.count(digits) >= len(lengths) / 2
    return are_many and are_full and sum(k < digits - 1 for k in lengths) <= len(lengths) / 4


def _is_simple(number: _Spelling) -> bool:
    numerator = int(number.digits)
    for factor in (2, 5):
        while numerator % factor == 0:
            numerator //= factor
    is_shifted = len(_RUN.sub("", number.digits, count=1)) < _FEWEST_DIGITS
    return numerator < _SIMPLE_NUMERATOR or is_shifted


def _is_multiple(sizes: Floats, unit: Any) -> Array:
    quotients = sizes / unit
    nearest = np.rint(quotients)
    is_multiple: Array = (np.abs(quotients - nearest) < _NEARLY_WHOLE) & (nearest > 0)
    return is_multiple
