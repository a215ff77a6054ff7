"""One dependency as an equation, or as a description where it is too long for that."""

import numpy as np

from condest_core.arrays import Array, Integers
from condest_core.diagnosis.findings import Dependency, Form, Structure
from condest_core.diagnosis.names import Names
from condest_core.terms import EPS
from condest_core.ties import largest_first
from condest_core.wording.notation import plain

# A coefficient has this many digits, or fewer where the relation is only a near one.
_EXACT_DIGITS, _NEAR_DIGITS = 6, 4
# An equation reads better than "add up to zero" up to this many terms.
LONGEST_PLAIN_SUM = 6
_LARGEST_NAMED = 4
# A coefficient counts as ±1 if it is this near.
_NEARLY_ONE = 1e-4


def describe(
    dependency: Dependency, names: Names, structure: Structure | None, *, near: bool = False
) -> str:
    """Return a line such as "row 201 = 2 × row 11 − row 58"."""
    if is_between_sums(dependency) and len(dependency.indices) > LONGEST_PLAIN_SUM:
        text = _sums(names, dependency, near)
    elif dependency.form is Form.SPREAD:
        text = _spread(names, dependency)
    elif dependency.form is Form.CONSTANT and len(dependency.indices) > LONGEST_PLAIN_SUM:
        text = _constant(names, dependency, structure)
    else:
        text = _equation(names, dependency, near)
    return f"{text} (to 1 part in {_closeness(dependency)})" if near else text


def is_between_sums(dependency: Dependency) -> bool:
    """Return whether it says that some lines add up to the sum of some others."""
    signs = np.sign(dependency.coefficients.real)
    return bool(
        signs.min() < 0
        and np.allclose(dependency.coefficients, signs, 0, _NEARLY_ONE)
        and signs.all()
    )


def with_constant(
    names: Names, column: int, others: Integers, coefficients: Array, constant: complex
) -> str:
    """Return a line such as "column 3 = 100 − column 1 − column 2"."""
    terms = [
        f"{_signed_factor(complex(coefficient), _EXACT_DIGITS)}column {names.one('column', other)}"
        for other, coefficient in zip(others, coefficients, strict=True)
    ]
    start = _signed_factor(constant, _EXACT_DIGITS)
    start = start.removesuffix(" × ") if start.endswith(" × ") else f"{start}1"
    return f"column {names.one('column', column)} = {_sum_of([start, *terms])}"


def _sum_of(terms: list[str]) -> str:
    text = " ".join(terms)
    return text.removeprefix("+ ") if text.startswith("+") else "−" + text.removeprefix("− ")


def _sums(names: Names, dependency: Dependency, near: bool) -> str:
    is_added = dependency.coefficients.real > 0
    sides = [
        f"{'the sum of ' if len(lines) > 1 else ''}{names.lines(dependency.axis, lines)}"
        for lines in sorted((dependency.indices[is_added], dependency.indices[~is_added]), key=len)
    ]
    return f" {'≈' if near else '='} ".join(sides)


def _closeness(dependency: Dependency) -> str:
    """Return how many times smaller the sum is than its terms."""
    return plain(1 / max(dependency.residual, EPS), 1)


def _equation(names: Names, dependency: Dependency, near: bool) -> str:
    axis, subject = dependency.axis, dependency.subject
    left = f"{axis} {names.one(axis, subject)}"
    if len(dependency.indices) == 1:
        return f"{left} is empty"
    digits = _NEAR_DIGITS if near else _EXACT_DIGITS
    terms = [
        f"{_signed_factor(-complex(coefficient), digits)}{axis} {names.one(axis, index)}"
        for index, coefficient in zip(dependency.indices, dependency.coefficients, strict=True)
        if index != subject
    ]
    return f"{left} {'≈' if near else '='} {_sum_of(terms)}"


def _signed_factor(value: complex, digits: int) -> str:
    """Return "+ ", "− 2 × " or "+ (1 − 2i) × "."""
    negligible = abs(value) * 10.0**-digits
    real, imaginary = (plain(abs(part), digits) for part in (value.real, value.imag))
    real_sign, imaginary_sign = ("−" if part < 0 else "+" for part in (value.real, value.imag))
    if abs(value.imag) <= negligible:
        return f"{real_sign} " if real == "1" else f"{real_sign} {real} × "
    imaginary = "i" if imaginary == "1" else f"{imaginary}i"
    if abs(value.real) <= negligible:
        return f"{imaginary_sign} {imaginary} × "
    return f"+ ({real_sign.strip('+')}{real} {imaginary_sign} {imaginary}) × "


def _constant(names: Names, dependency: Dependency, structure: Structure | None) -> str:
    axis, indices = dependency.axis, dependency.indices
    where = f"{len(indices):,} {axis}s ({names.several(axis, indices, _LARGEST_NAMED)})"
    if structure:
        blocks = structure.row_blocks if axis == "row" else structure.column_blocks
        if len(indices) == len(blocks):
            where = f"all {len(indices):,} {axis}s"
        elif np.array_equal(np.flatnonzero(blocks == blocks[dependency.subject]), indices):
            where = f"a connected part of {where}"
    return f"a vector that is constant on {where}, which add up to zero"


def _spread(names: Names, dependency: Dependency) -> str:
    axis, indices = dependency.axis, dependency.indices
    largest = indices[largest_first(np.abs(dependency.coefficients))[:_LARGEST_NAMED]]
    return (
        f"a vector that is spread over {len(indices):,} {axis}s, and largest on "
        f"{names.several(axis, largest)}"
    )
