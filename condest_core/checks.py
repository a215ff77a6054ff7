"""Checks of the options that callers pass."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import SupportsInt, cast

from condest_core.errors import MatrixError


def whole_number(name: str, value: object, least: int) -> int:
    """Return `value` as an int. Floats such as 1e5 pass when they are whole."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    whole = int(cast(SupportsInt, value)) if is_whole and not isinstance(value, bool) else None
    if whole is None or whole < least:
        raise MatrixError(f"{name} is {value!r}. Give a whole number of at least {least}.")
    return whole


def number(name: str, value: object, least: float, most: float = math.inf) -> float:
    """Return `value` as a float in [least, most]."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise MatrixError(f"{name} is {value!r}. Give a number {span}.")
    return float(value)


def probability(name: str, value: object) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise MatrixError(f"{name} is {value!r}. Give a probability above 0 and below 1.")
    return float(value)


def is_boolean(value: object) -> bool:
    """Return whether `value` is Python's or NumPy's boolean, without importing NumPy."""
    return type(value).__name__ == "bool"


def optional_flag(name: str, value: object) -> bool | None:
    """Return `value` as True, False or None. NumPy's booleans pass."""
    if value is not None and not is_boolean(value):
        raise MatrixError(f"{name} is {value!r}. Give True, False or None.")
    return None if value is None else bool(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value`, which must be among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise MatrixError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")
    return value


def same_shape(of_result: tuple[int, int], of_matrix: tuple[int, int]) -> None:
    """Refuse a result that cannot be for the matrix that was passed with it."""
    if of_result != of_matrix:
        raise MatrixError(
            f"The result is for a matrix of shape {of_result}, not {of_matrix}. "
            "Pass the matrix that it was computed for."
        )
