"""Rows or columns that depend on others, exactly or nearly, as a cause."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from condest_app.wording.causes.case import (
    DOUBLE_DIGITS,
    Case,
    Cause,
    Culprits,
    capitalized,
    is_or_are,
    joined,
)
from condest_app.wording.causes.equations import LONGEST_PLAIN_SUM, describe
from condest_app.wording.notation import count
from condest_core import Status
from condest_core.arrays import Integers
from condest_core.diagnosis import Dependency, Form
from condest_core.terms import EPS
from condest_core.ties import first_largest

MOST_LISTED = 12
# A free body has this many rigid-body modes, in two dimensions and in three.
_RIGID_MODES = {2: 3, 3: 6}
# A near dependency that cancels no better than this may be how the problem is meant.
_LOOSE = 1e-3
# Without the null space, scaling is worth a word if it lowers κ₂ by this factor.
_USEFUL_GAIN = 10
_NO_GAP = "other singular values are nearly as small, so the count depends on the threshold"


def exact(case: Case) -> Cause | None:
    found = case.found
    if not found.nullity:
        return None
    # An empty line is a dependency too, but not a proper one.
    proper = [dependency for dependency in found.dependencies if len(dependency.indices) > 1]
    kind, finding, remedy = _reading(case, proper)
    empty = _empty_lines(case)
    details, culprits = _listed(case, proper, near=False), list(_culprits(proper))
    if kind == "floating" and _are_rigid_modes(case, proper):
        # All the modes lie on the same unknowns, so a line for each would only bury the part.
        details = [_rigid_modes(proper)]
        culprits = [Culprits("the part that floats", "column", _moving(proper))]
    return Cause(
        kind=kind,
        finding=f"{finding} {_nullity(case)} {_without_null_space(case)}".strip(),
        remedy=remedy,
        details=(*(empty if proper else ()), *details),
        culprits=(*empty.values(), *culprits),
        digits=DOUBLE_DIGITS,
        caveat=_NO_GAP if found.nullity_is_complete and not found.nullity_is_clear else "",
    )


def _reading(case: Case, proper: Sequence[Dependency]) -> tuple[str, str, str]:
    """Return the kind of singularity, what was found, and the remedy."""
    if not proper and _empty_lines(case):
        return (
            "empty",
            capitalized(joined(list(_empty_lines(case)))) + ".",
            "An empty row is a missing equation, and an empty column is an unknown that no "
            "equation uses. Fill in or remove each.",
        )
    are_spread = all(dependency.form is Form.SPREAD for dependency in proper)
    # A search that was cut short may not have reached the side on which they are short.
    if not proper or (are_spread and case.found.limit):
        finding = "It is singular, but its null vectors were not resolved into relations."
        return "unknown", finding, "Allow more time." if case.found.limit else ""
    is_rigid = _are_rigid_modes(case, proper)
    if is_rigid or _floats(case, proper):
        meaning = "which means a floating body or a missing boundary condition"
        return (
            "floating",
            _free_body(case, proper) if is_rigid else f"{_floating(case, proper)}, {meaning}.",
            "Add a boundary condition or fix an unknown for each null vector, or give the null "
            "space to the solver.",
        )
    if are_spread:
        return (
            "null_space",
            "It is singular, and no short relation was found: the null space is spread out.",
            "Look for a freedom that the model leaves open, and add a condition that fixes it. "
            "Or solve in the least-squares sense.",
        )
    return "dependent", _dependent(case, proper, "dependent"), _removal(case, proper)


def _are_rigid_modes(case: Case, modes: Sequence[Dependency]) -> bool:
    """Return whether these are a body's translations, and rotations of the same unknowns."""
    translations = [mode.indices for mode in modes if mode.form is Form.CONSTANT]
    if not case.found.is_hermitian or _RIGID_MODES.get(len(translations)) != len(modes):
        return False
    body = np.concatenate(translations)
    return all(np.isin(mode.indices, body).all() for mode in modes)


def _floats(case: Case, dependencies: Sequence[Dependency]) -> bool:
    """Return whether a constant is free on some unknowns, and no short relation says more."""
    half = case.result.shape[1] / 2
    has_local = any(d.form is Form.SHORT and len(d.indices) <= half for d in dependencies)
    if has_local or not case.is_square:
        return False
    # In any other matrix, a few columns that add up to zero are just a relation.
    fewest = 1 if case.found.is_hermitian else min(LONGEST_PLAIN_SUM, half)
    return any(
        d.axis == "column" and d.form is Form.CONSTANT and len(d.indices) > fewest
        for d in dependencies
    )


def _moving(modes: Sequence[Dependency]) -> Integers:
    return np.unique(np.concatenate([mode.indices for mode in modes]))


def _rigid_modes(modes: Sequence[Dependency]) -> str:
    translations = sum(mode.form is Form.CONSTANT for mode in modes)
    return (
        f"{count(translations, 'translation')}, each constant on the unknowns of one direction, "
        f"and {count(len(modes) - translations, 'rotation')}"
    )


def _free_body(case: Case, modes: Sequence[Dependency]) -> str:
    moving, order = _moving(modes), case.result.shape[1]
    reason = "rigid-body modes of a free body, so a boundary condition or a connection is missing"
    if len(moving) == order:
        return f"The whole model floats: it has the {reason}."
    first, last = (case.name("column", int(index)) for index in (moving[0], moving[-1]))
    return (
        f"A part floats: {len(moving):,} of the {order:,} unknowns, from {first} to {last}. "
        f"It has the {reason}."
    )


def _floating(case: Case, dependencies: Sequence[Dependency]) -> str:
    parts = [dependency for dependency in dependencies if dependency.form is Form.CONSTANT]
    if len(parts) > 1:
        return f"Null vectors are constant on {len(parts)} sets of unknowns"
    unknowns, order = len(parts[0].indices), case.result.shape[1]
    where = "all the unknowns" if unknowns == order else f"{unknowns:,} of the {order:,} unknowns"
    return f"A null vector is constant on {where}"


def _dependent(case: Case, dependencies: Sequence[Dependency], how: str) -> str:
    if len(dependencies) == 1:
        (only,) = dependencies
        return f"{capitalized(case.lines(only.axis, only.indices))} are {how}."
    found = case.found
    is_partial = not found.nullity_is_complete or found.nullity > len(found.dependencies)
    axes = [dependency.axis for dependency in dependencies]
    noun = "dependencies" if how == "dependent" else "near dependencies"
    if len(set(axes)) == 1:
        number = f"at least {len(axes)}" if is_partial else len(axes)
        return f"It has {number} separate {noun} among its {axes[0]}s."
    return (
        f"It has {noun}: {axes.count('row')} among rows, and {axes.count('column')} among columns."
    )


def _removal(case: Case, dependencies: Sequence[Dependency]) -> str:
    if dependencies[0].axis == "column":
        return "Remove or fix one column of each relation, since they cannot be told apart."
    action = "Replace one row of each relation by the missing equation"
    if not case.is_square:
        action = "Remove one row of each relation"
    return f"{action}, since that row says nothing new."


def _empty_lines(case: Case) -> dict[str, Culprits]:
    """Name those that lower the rank. A tall matrix's empty rows do not."""
    m, n = case.result.shape
    sides = ("row", case.found.empty_rows, m <= n), ("column", case.found.empty_columns, m >= n)
    return {
        f"{case.lines(axis, lines)} {is_or_are(lines)} empty": Culprits(
            f"empty {axis}s", axis, lines
        )
        for axis, lines, matters in sides
        if matters and len(lines)
    }


def _nullity(case: Case) -> str:
    nullity, cap = case.found.nullity, case.found.nullity_cap
    if case.found.nullity_is_complete:
        sought = "" if nullity > cap else f" (up to {cap} are sought)"
        return f"The nullity is {nullity:,}{sought}."
    why = f"stops at {cap}" if nullity >= cap else "could not rule out more"
    return f"The nullity is at least {nullity:,}: the search {why}."


def _without_null_space(case: Case) -> str:
    effective, scaled = case.found.effective, case.found.effective_scaled_kappa
    if effective is None:
        return ""
    text = f"Without the null space, κ₂ is {case.kappa(effective)}"
    if scaled and scaled * _USEFUL_GAIN <= effective.kappa:
        text += " because of its penalties" if case.found.largest_penalty else ""
        text += f", and scaling brings that to {case.number(scaled)}"
    return text + "."


def near(case: Case) -> Cause | None:
    dependencies = case.found.near_dependencies
    if not dependencies:
        return None
    closest = max(dependencies[0].residual, EPS)
    if _floats(case, dependencies) or all(d.form is Form.SPREAD for d in dependencies):
        kind = "weakly_held"
        subject = "One direction is" if len(dependencies) == 1 else "Some directions are"
        finding = f"{subject} far weaker than the rest, as when a body is barely held in place."
        remedy = "Look for a boundary condition or a link that is missing, or far too weak."
    else:
        kind = "nearly_dependent"
        finding = _dependent(case, dependencies, "nearly dependent")
        remedy = (
            "Remove or merge one column of each relation, or regularize the problem."
            if dependencies[0].axis == "column"
            else "Remove or reformulate one row of each relation: it says next to nothing new."
        )
    is_loose = closest > _LOOSE and case.result.status is Status.CONVERGED
    return Cause(
        kind=kind,
        finding=finding,
        remedy=remedy,
        details=tuple(_listed(case, dependencies, near=True)),
        culprits=tuple(_culprits(dependencies)),
        digits=-math.log10(closest),
        caveat="so loose a relation may be how the problem is meant" if is_loose else "",
    )


def _culprits(dependencies: Sequence[Dependency]) -> Iterator[Culprits]:
    for dependency in dependencies[:MOST_LISTED]:
        yield Culprits(_short_name(dependency), dependency.axis, dependency.indices)


def _short_name(dependency: Dependency) -> str:
    """Name it by the lines that its description starts with."""
    axis, numbers = dependency.axis, dependency.indices + 1
    if dependency.form is Form.SHORT:
        return f"{axis} {dependency.subject + 1}"
    if dependency.form is Form.CONSTANT:
        return f"{axis}s {numbers[0]}, {numbers[1]}, …"
    return f"around {axis} {numbers[first_largest(np.abs(dependency.coefficients))]}"


def _listed(case: Case, dependencies: Sequence[Dependency], *, near: bool) -> list[str]:
    lines = [describe(case, dependency, near=near) for dependency in dependencies[:MOST_LISTED]]
    if len(dependencies) > MOST_LISTED:
        lines.append(f"and {count(len(dependencies) - MOST_LISTED, 'other')}, which the JSON lists")
    return lines
