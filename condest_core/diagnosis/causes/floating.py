"""A part that nothing holds in place, or next to nothing."""

from collections.abc import Sequence

import numpy as np

from condest_core.arrays import Integers
from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.equations import LONGEST_PLAIN_SUM
from condest_core.diagnosis.findings import Dependency, Form
from condest_core.wording.notation import count

# A free body has this many rigid-body modes, in two dimensions and in three.
_RIGID_MODES = {2: 3, 3: 6}
_REMEDY = (
    "Add the boundary condition or the connection that is missing. If none is, as for the "
    "pressure of an enclosed flow, fix one unknown for each null vector, or give the null space "
    "to the solver."
)
_REMEDY_IF_HELD = "Look for a boundary condition or a link that is missing, or far too weak."


def examine(case: Case) -> Cause | None:
    if is_free_body(case):
        return _free_body(case)
    modes = weak.directions(case)
    parts = [mode for mode in modes if _floats(case, mode)]
    if not parts or any(weak.is_local(case, mode) and mode not in parts for mode in modes):
        return None
    where, trial = _where(case, parts), weak.fixing_trial(case)
    if weak.is_singular(case):
        subject = "Null vectors are" if len(parts) > 1 else "A null vector is"
        finding = (
            f"{subject} constant on {where}. That usually means a floating part, with no boundary "
            "condition or no path to ground."
        )
        return weak.as_cause(case, "floating", finding, _REMEDY, trial)
    finding = (
        f"A direction that is constant on {where} is far weaker than the rest, as when a part is "
        "barely held in place, or is grounded by a leak alone."
    )
    return weak.as_cause(case, "weakly_held", finding, _REMEDY_IF_HELD, trial)


def _floats(case: Case, mode: Dependency) -> bool:
    evidence = case.evidence
    if not evidence.is_square or not evidence.mesh.is_constant(mode):
        return False
    # In any but a Hermitian matrix, a few columns that add up to zero may be just a relation.
    fewest = 1 if evidence.is_hermitian else min(LONGEST_PLAIN_SUM, evidence.matrix.shape[1] / 2)
    is_long = mode.axis == "column" and len(mode.indices) > fewest
    return is_long or evidence.mesh.is_detached(mode.axis, mode.indices)


def _where(case: Case, parts: Sequence[Dependency]) -> str:
    unknowns, order = parts[0].indices, case.evidence.matrix.shape[1]
    if len(parts) > 1:
        return f"{len(parts)} sets of unknowns"
    if len(unknowns) == order:
        return "all the unknowns"
    if len(unknowns) <= LONGEST_PLAIN_SUM:
        return case.names.lines("column", unknowns, "unknown")
    return f"{len(unknowns):,} of the {order:,} unknowns"


def is_free_body(case: Case) -> bool:
    """Return whether the weak directions are a body's translations, and rotations of the same."""
    modes = weak.directions(case)
    constants = [mode for mode in modes if mode.form is Form.CONSTANT]
    if not case.evidence.is_square or len(modes) not in _RIGID_MODES.values() or not constants:
        return False
    if _is_loose_piece(case, modes):
        return True
    if not case.evidence.is_hermitian:
        return False
    body = np.concatenate([mode.indices for mode in constants])
    is_on_body = [np.isin(mode.indices, body) for mode in modes]
    if _RIGID_MODES.get(len(constants)) == len(modes) and all(map(np.all, is_on_body)):
        return True
    # A frame's rotations also turn its joints, which no translation does. Hourglass modes can have
    # the same count, but they are not constant from one neighbour to the next.
    has_the_count = _dimension(modes) <= len(constants) < len(modes)
    is_level = all(map(case.evidence.mesh.is_constant, constants))
    return has_the_count and is_level and all(map(np.any, is_on_body))


def _is_loose_piece(case: Case, modes: Sequence[Dependency]) -> bool:
    """On a few elements the modes come in any mixture, but nothing else touches them."""
    moving, order = _moving(modes), case.evidence.matrix.shape[1]
    # Those of three separate islands would share no unknown.
    overlap = sum(len(mode.indices) for mode in modes) > len(moving)
    return overlap and 2 * len(moving) < order and case.evidence.mesh.is_detached("column", moving)


def _dimension(modes: Sequence[Dependency]) -> int:
    """Return that of the body with so many rigid-body modes. It has as many translations."""
    return next(dimension for dimension, rigid in _RIGID_MODES.items() if rigid == len(modes))


def _moving(modes: Sequence[Dependency]) -> Integers:
    return np.unique(np.concatenate([mode.indices for mode in modes]))


def _free_body(case: Case) -> Cause | None:
    modes, order = weak.directions(case), case.evidence.matrix.shape[1]
    kind, floats, remedy = "floating", "floats", _REMEDY
    reason = "rigid-body modes of a free body, so a boundary condition or a connection is missing"
    if not weak.is_singular(case):
        kind, floats, remedy = "weakly_held", "is barely held", _REMEDY_IF_HELD
        reason = "rigid-body modes of a free body, which next to nothing resists"
    moving = _moving(modes)
    finding = f"The whole model {floats}: it has the {reason}."
    if len(moving) < order:
        first, last = (case.names.one("column", index) for index in moving[[0, -1]])
        finding = (
            f"A part {floats}: {len(moving):,} of the {order:,} unknowns, from {first} to {last}. "
            f"It has the {reason}."
        )
    translations = _dimension(modes)
    # All the modes lie on the same unknowns, so a line for each would only bury the part.
    summary = (
        f"{count(translations, 'translation')}, each constant on the unknowns of one direction, "
        f"and {count(len(modes) - translations, 'rotation')}"
    )
    listed = [(summary, Culprits(f"the part that {floats}", "column", moving))]
    return weak.as_cause(case, kind, finding, remedy, weak.fixing_trial(case), listed)
