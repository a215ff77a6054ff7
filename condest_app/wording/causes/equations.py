"""One dependency as an equation, or as a description where it is too long for that."""

import numpy as np

from condest_app.wording.causes.case import Case
from condest_core.diagnosis import Dependency, Form
from condest_core.terms import EPS
from condest_core.ties import largest_first

# A coefficient has this many digits, or fewer where the relation is only a near one.
_EXACT_DIGITS, _NEAR_DIGITS = 6, 4
# An equation reads better than "add up to zero" up to this many terms.
LONGEST_PLAIN_SUM = 6
_LARGEST_NAMED = 4


def describe(case: Case, dependency: Dependency, *, near: bool = False) -> str:
    """Return a line such as "row 201 = 2 × row 11 − row 58"."""
    if dependency.form is Form.SPREAD:
        text = _spread(case, dependency)
    elif dependency.form is Form.CONSTANT and len(dependency.indices) > LONGEST_PLAIN_SUM:
        text = _constant(case, dependency)
    else:
        text = _equation(case, dependency, near)
    return f"{text} (to 1 part in {_closeness(case, dependency)})" if near else text


def _closeness(case: Case, dependency: Dependency) -> str:
    """Return how many times smaller the sum is than its terms."""
    return case.number(1 / max(dependency.residual, EPS), 1)


def _equation(case: Case, dependency: Dependency, near: bool) -> str:
    axis, subject = dependency.axis, dependency.subject
    left = f"{axis} {case.name(axis, subject)}"
    if len(dependency.indices) == 1:
        return f"{left} is empty"
    digits = _NEAR_DIGITS if near else _EXACT_DIGITS
    terms = [
        f"{_signed_factor(case, -complex(coefficient), digits)}{axis} {case.name(axis, index)}"
        for index, coefficient in zip(dependency.indices, dependency.coefficients, strict=True)
        if index != subject
    ]
    right = " ".join(terms)
    right = right.removeprefix("+ ") if right.startswith("+") else "−" + right.removeprefix("− ")
    return f"{left} {'≈' if near else '='} {right}"


def _signed_factor(case: Case, value: complex, digits: int) -> str:
    """Return "+ ", "− 2 × " or "+ (1 − 2i) × "."""
    negligible = abs(value) * 10.0**-digits
    real, imaginary = (case.number(abs(part), digits) for part in (value.real, value.imag))
    real_sign, imaginary_sign = ("−" if part < 0 else "+" for part in (value.real, value.imag))
    if abs(value.imag) <= negligible:
        return f"{real_sign} " if real == "1" else f"{real_sign} {real} × "
    imaginary = "i" if imaginary == "1" else f"{imaginary}i"
    if abs(value.real) <= negligible:
        return f"{imaginary_sign} {imaginary} × "
    return f"+ ({real_sign.strip('+')}{real} {imaginary_sign} {imaginary}) × "


def _constant(case: Case, dependency: Dependency) -> str:
    axis, indices = dependency.axis, dependency.indices
    order = case.result.shape[0 if axis == "row" else 1]
    if len(indices) == order:
        where = f"all {order:,} {axis}s"
    else:
        part = "a connected part of " if _is_whole_block(case, dependency) else ""
        where = f"{part}{len(indices):,} {axis}s ({case.names(axis, indices, _LARGEST_NAMED)})"
    return f"a vector that is constant on {where}, which add up to zero"


def _is_whole_block(case: Case, dependency: Dependency) -> bool:
    structure = case.found.structure
    if structure is None:
        return False
    blocks = structure.row_blocks if dependency.axis == "row" else structure.column_blocks
    block = np.flatnonzero(blocks == blocks[dependency.subject])
    return np.array_equal(block, dependency.indices)


def _spread(case: Case, dependency: Dependency) -> str:
    axis, indices = dependency.axis, dependency.indices
    largest = indices[largest_first(np.abs(dependency.coefficients))[:_LARGEST_NAMED]]
    return (
        f"a vector that is spread over {len(indices):,} {axis}s, and largest on "
        f"{case.names(axis, largest)}"
    )
