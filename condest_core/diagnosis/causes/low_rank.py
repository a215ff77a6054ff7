"""A matrix that holds less information than it has lines, with no line in particular to blame."""

from functools import partial

import numpy as np

from condest_core.diagnosis.case import Case, Trial
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.cure import Change, Effect
from condest_core.diagnosis.equations import is_between_sums
from condest_core.diagnosis.evidence.lines import FULL_DENSITY, density, is_of_one_sign
from condest_core.diagnosis.evidence.ridge import with_ridge
from condest_core.diagnosis.findings import NULLITY_CAP, Dependency, Form
from condest_core.wording.notation import is_or_are, plain

# A relation is in no way special if it takes this share of the rank in terms.
_GENERIC = 0.9


def examine(case: Case) -> Cause | None:
    evidence, found = case.evidence, case.evidence.dependence
    if lifted := below_rounding(case):
        return _lifted_by_rounding(case, lifted)
    if not weak.is_singular(case) or weak.may_be_partial(case):
        return None
    order = min(evidence.matrix.shape)
    rank, modes = order - found.nullity, weak.directions(case)
    has_no_gap = sinks_with_no_gap(case)
    is_generic = (
        _is_full(case)
        and rank > 1
        and len(modes) > 0
        and all(_is_generic(mode, rank) for mode in modes)
        and not all(map(is_between_sums, modes))
    )
    if not (has_no_gap or is_generic):
        return None
    # One relation among a few lines is best given as an equation.
    is_spread = bool(modes) and modes[0].form is Form.SPREAD
    if found.nullity == 1 and not (evidence.ridge and (has_no_gap or is_spread)) and _is_full(case):
        return None
    its_rank = f"{rank:,}" if found.is_complete else f"at most {rank:,}"
    finding = f"Its rank is {its_rank} of {order:,}, and no line in particular is to blame. "
    if not (found.is_complete or evidence.decays_steadily):
        finding += "The search stopped before it could tell whether a gap lies above the zeros."
    elif has_no_gap:
        finding += (
            "Its singular values sink below rounding with no gap, as those of a blur or a smooth "
            "kernel do, so the rank depends on the threshold."
        )
    else:
        finding += "That is usual where there are fewer observations or factors than variables."
    remedy = f"Solve {weak.BY_SVD}"
    if evidence.ridge:
        remedy = (
            "Add a ridge to the diagonal, also known as a jitter or a nugget. Or solve "
            f"{weak.BY_SVD}"
        )
    if has_no_gap:
        remedy += " For noisy data, regularize at the level of the noise, and not of rounding."
    trial = _ridge_trial(case, evidence.ridge) if evidence.ridge else None
    return weak.as_cause(case, "low_rank", finding, remedy, trial, [])


def _is_full(case: Case) -> bool:
    return density(case.evidence.matrix) >= FULL_DENSITY


def sinks_with_no_gap(case: Case) -> bool:
    """Return whether it is singular only because its singular values decay past rounding."""
    evidence, found = case.evidence, case.evidence.dependence
    has_ended = found.is_complete or found.nullity >= NULLITY_CAP
    if not found.nullity or found.is_clear or not has_ended:
        return False
    if _is_full(case) or evidence.decays_steadily:
        return True
    # A large blur is known by its entries, since its spectrum is out of reach.
    has_no_relation = all(mode.form is Form.SPREAD for mode in weak.directions(case))
    return found.is_complete and has_no_relation and is_of_one_sign(evidence.matrix)


def below_rounding(case: Case) -> int:
    """Count a full matrix's singular values that the rounding of its entries could have made."""
    evidence = case.evidence
    is_suspect = weak.may_be_rounded_null_space(case) and _is_full(case)
    if not is_suspect or evidence.regressors or not evidence.kappa_of_rounding:
        return 0
    if not evidence.spectrum:
        return 0
    values, largest, order = evidence.spectrum
    lifted = int(np.sum(values * evidence.kappa_of_rounding <= largest))
    modes = weak.directions(case)
    # As above, one relation is best given as an equation, and so are relations among a few lines.
    are_short = all(
        mode.form is not Form.SPREAD if lifted == 1 else not _is_generic(mode, order - lifted)
        for mode in modes
    )
    return 0 if are_short and len(modes) >= lifted else lifted


def _is_generic(relation: Dependency, rank: int) -> bool:
    return relation.form is Form.SPREAD or len(relation.indices) > _GENERIC * rank + 1


def _lifted_by_rounding(case: Case, lifted: int) -> Cause:
    evidence, order = case.evidence, min(case.evidence.matrix.shape)
    assert evidence.precision is not None
    finding = (
        f"{lifted:,} of its {order:,} singular values {is_or_are(lifted)} within what rounding to "
        f"{evidence.precision.name} can make of zero. So its rank may be as low as "
        f"{order - lifted:,}, as where there are fewer observations or factors than variables."
    )
    remedy = f"If the entries cannot be had with all their digits, solve {weak.BY_SVD}"
    return case.cause("low_rank", finding, remedy, digits=case.lost_digits, is_evident=True)


def _ridge_trial(case: Case, ridge: float) -> Trial | None:
    size = plain(float(ridge * case.unit))
    return case.tried(
        Change(
            action=f"Add a ridge of {size}",
            done=f"with a ridge of {size}",
            effect=Effect.CHANGES,
            cost="A ridge changes the problem. This one makes the matrix regular, and a larger "
            "one lowers κ₂ in proportion.",
            transform=partial(with_ridge, ridge, case.evidence.is_single),
            is_last=True,
        )
    )
