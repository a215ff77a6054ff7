"""An eigenvalue that a shift has brought next to zero, as in K − ω²M near a natural frequency.

That is the physics, so there is no cure to try on the matrix.
"""

import numpy as np

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import low_rank
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.findings import Form
from condest_core.matrices import magnitudes

# A row's sum is a shift if it is between these shares of the sum of its entries' sizes.
_LEAST_SHIFT, _MOST_SHIFT = 1e-10, 0.5
_MOSTLY = 0.6
_REMEDY = (
    "The matrix cannot tell why. The usual reasons are a frequency next to a resonance, a load "
    "next to buckling, and a shift next to an eigenvalue. Move it, or add the damping that the "
    "real system has. If it is meant, the large response is real."
)


def examine(case: Case) -> Cause | None:
    if not fits(case):
        return None
    modes = weak.directions(case)
    subject = "One eigenvalue is" if len(modes) == 1 else f"{len(modes)} eigenvalues are"
    where = "zero" if weak.is_singular(case) else "far nearer zero than the rest"
    start = "It is indefinite" if is_indefinite(case) else "A shift seems to have been subtracted"
    finding = f"{subject} {where}. {start}, as at a resonance."
    return weak.as_cause(case, "resonance", finding, _REMEDY, None)


def fits(case: Case) -> bool:
    modes = weak.directions(case)
    if not modes or not case.evidence.is_square or not case.evidence.matrix.diagonal().all():
        return False
    if (
        weak.may_be_partial(case)
        or low_rank.sinks_with_no_gap(case)
        or low_rank.below_rounding(case)
    ):
        return False
    if any(mode.form is Form.CONSTANT or weak.is_local(case, mode) for mode in modes):
        return False
    if weak.may_be_rounded_null_space(case):
        # Rounding moves a free body's zero eigenvalues to either side, so their signs say nothing.
        counts = case.evidence.signs and case.evidence.signs.inertia
        return bool(counts and min(counts.positive, counts.negative) > len(modes))
    return _is_shifted(case) or (not weak.is_singular(case) and is_indefinite(case))


def is_indefinite(case: Case) -> bool:
    signs = case.evidence.signs
    if signs is None or signs.negative_direction is None:
        return False
    return signs.inertia is None or signs.inertia.positive > 0


def _is_shifted(case: Case) -> bool:
    """Most rows of a stiffness matrix add up to zero, and those of K − ω²M to less."""
    matrix = case.evidence.matrix
    sizes = magnitudes(matrix).sum(axis=1)
    shifts = -np.sign(matrix.diagonal().real) * matrix.sum(axis=1).real / sizes
    return bool(np.mean((shifts > _LEAST_SHIFT) & (shifts < _MOST_SHIFT)) > _MOSTLY)
