"""Unknowns that are fixed by a huge number on the diagonal."""

import numpy as np

from condest_core.diagnosis.case import Case, kappa_text
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes.boundary_rows import fixing_rows, rescaling_trial
from condest_core.terms import Status
from condest_core.wording.notation import capitalized, is_or_are, plain

# A whole boundary is known by its first few unknowns.
_FIRST_NAMED, _MOST_NAMED = 3, 8
# κ₂ without them is worth giving if it is this many times lower.
_NOTABLE_GAIN = 2


def examine(case: Case) -> Cause | None:
    evidence = case.evidence
    fixed, penalized, _ = evidence.constraints
    if not len(penalized) or evidence.unconstrained is None:
        return None
    most = _FIRST_NAMED if len(penalized) > _MOST_NAMED else _MOST_NAMED
    unknowns = case.names.lines("column", penalized, "unknown", most)
    largest = float(np.abs(evidence.matrix.diagonal()[penalized]).max() * case.unit)
    by = "a penalty of" if len(penalized) == 1 else "penalties of up to"
    others = len(fixed) - len(penalized)
    also = f", and {others:,} more by rows of one entry" if others else ""
    is_singular = (
        evidence.dependence.nullity and evidence.unconstrained.status is Status.RANK_DEFICIENT
    )
    without = (
        "the null space remains" if is_singular else f"κ₂ is {kappa_text(evidence.unconstrained)}"
    )
    them = "it" if len(fixed) == 1 else "them"
    matters = is_singular or evidence.result.kappa > _NOTABLE_GAIN * evidence.unconstrained.kappa
    effect = f" Without {them}, {without}." if matters else ""
    return case.cause(
        "penalties",
        f"{capitalized(unknowns)} {is_or_are(len(penalized))} fixed by {by} "
        f"{plain(largest, 2)}{also}.{effect}",
        "A direct solver is not harmed by penalties or barrier terms. For an iterative one, "
        "scale these rows and columns to the size of the others, or eliminate their unknowns.",
        trial=None if is_singular else rescaling_trial(case, fixing_rows(case)),
        culprits=[Culprits("penalty rows", "row", penalized)],
        is_evident=True,
        blames_unknowns=True,
    )
