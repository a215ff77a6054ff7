"""Null or nearly null directions that are spread out, and that fit no more specific cause."""

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import dependent
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.evidence.lines import is_of_one_sign


def examine(case: Case) -> Cause | None:
    modes, is_cut_short = weak.directions(case), weak.may_be_partial(case)
    # A search that was cut short may not have reached the side on which they are short.
    if weak.is_singular(case) and (not modes or is_cut_short):
        finding = "It is singular, but its null vectors were not resolved into relations."
        remedy = "Allow more time." if is_cut_short else ""
        return weak.as_cause(case, "unknown", finding, remedy, None)
    if not modes or dependent.has_relations(case):
        return None
    trial = weak.fixing_trial(case)
    if weak.is_singular(case):
        finding = "It is singular, and no short relation among its rows or columns was found."
        remedy = (
            "The matrix cannot tell why. Look for a freedom that the model leaves open, such as "
            "a rotation, a mechanism or a gauge, and add a condition that fixes it. Or solve in "
            "the least-squares sense."
        )
        if is_of_one_sign(case.evidence.matrix):
            remedy = f"Its entries have one sign, as a blur's do. {weak.REGULARIZE}"
        return weak.as_cause(case, "null_space", finding, remedy, trial)
    subject = "One direction is" if len(modes) == 1 else "Some directions are"
    finding = f"{subject} far weaker than the rest."
    remedy = (
        "The matrix cannot tell why. The usual reasons are a body that is barely held in place, "
        "a near mechanism, and a parameter next to a critical value."
    )
    return weak.as_cause(case, "weakly_held", finding, remedy, trial)
