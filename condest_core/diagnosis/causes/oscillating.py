"""Directions that alternate from one unknown to the next, and that the matrix does not feel.

Fixing an unknown would make the matrix regular and leave the pattern in the solution, so no cure
is offered.
"""

from condest_core.arrays import Integers
from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes import floating, low_rank, resonance
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.evidence.lines import is_of_one_sign, submatrix
from condest_core.diagnosis.evidence.shapes import Shape
from condest_core.diagnosis.findings import Dependency

_NAMED = 3
# Kinds cannot have been mixed up if they are known for this share of a direction's unknowns.
_MOSTLY = 0.9
_REMEDY = (
    "The matrix cannot tell why. The usual reasons are an unstable pair of elements, which gives "
    "a checkerboard pressure; too few integration points, which give hourglass modes; and central "
    "differences that uncouple odd nodes from even ones. Change the discretization, or stabilize "
    "it. Holding single unknowns would only hide the pattern."
)
_OR_A_RIGID_MOTION = (
    " But if these neighbours are unlike quantities, such as deflections and rotations, it may be "
    "a rigid motion, and then a support or a boundary condition is missing."
)


def examine(case: Case) -> Cause | None:
    modes = weak.directions(case)
    wide = [mode for mode in modes if not weak.is_local(case, mode)]
    if 2 * len(wide) <= len(modes) or floating.is_free_body(case) or resonance.fits(case):
        return None
    shapes = [case.evidence.mesh.shape_of(mode) for mode in wide]
    alternating = [
        mode for mode, shape in zip(wide, shapes, strict=True) if shape is Shape.ALTERNATING
    ]
    if all(_must_alternate(case, mode) for mode in alternating) or weak.may_be_partial(case):
        return None
    if low_rank.sinks_with_no_gap(case):
        return None
    # In any indefinite matrix but a saddle point's, rough directions near zero are the rule.
    is_usual = resonance.is_indefinite(case) and not case.evidence.mesh.lacks_diagonal.any()
    if is_usual:
        return None
    listed = []
    for number, (mode, shape) in enumerate(zip(wide, shapes, strict=True), start=1):
        name, first = f"mode {number}", case.names.several(mode.axis, mode.indices, _NAMED)
        detail = f"{name} is {shape}, on {len(mode.indices):,} {mode.axis}s ({first})"
        listed.append((detail, Culprits(name, mode.axis, mode.indices)))
    how = "does not resist" if weak.is_singular(case) else "hardly resists"
    finding = f"The matrix {how} a pattern that alternates between neighbouring unknowns."
    remedy = _REMEDY + (_OR_A_RIGID_MOTION if _may_mix_kinds(case, wide[0].indices) else "")
    return weak.as_cause(case, "oscillating", finding, remedy, None, listed)


def _must_alternate(case: Case, mode: Dependency) -> bool:
    """Entries of one sign, as in a table of counts or a blur, can cancel in no other way."""
    evidence = case.evidence
    if not evidence.is_square or evidence.mesh.lacks_diagonal[mode.indices].any():
        return False
    return is_of_one_sign(submatrix(evidence.matrix, mode.indices, mode.indices))


def _may_mix_kinds(case: Case, unknowns: Integers) -> bool:
    """Kinds were told apart in the nodes that were found, and in a saddle point's multipliers."""
    mesh = case.evidence.mesh
    is_multiplier = mesh.lacks_diagonal & (not mesh.is_hollow)
    is_known = mesh.nodes.is_in_node | is_multiplier
    return bool(is_known[unknowns].mean() < _MOSTLY)
