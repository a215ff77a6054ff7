"""Short relations that nearly hold among rows or columns."""

from dataclasses import replace

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import collinear, dependent
from condest_core.diagnosis.causes import weak_directions as weak


def examine(case: Case) -> Cause | None:
    if weak.is_singular(case) or not dependent.has_relations(case):
        return None
    if weak.directions(case)[0].axis == "column":
        remedy = "Remove or merge one column of each relation, if the model can spare it."
    else:
        remedy = "Remove or reformulate one row of each relation: it says next to nothing new."
    trial = weak.removal_trial(case)
    cause = weak.as_cause(case, "nearly_dependent", dependent.finding(case), remedy, trial)
    # An alarming VIF counts even where the units are what sets κ₂.
    return replace(cause, is_evident=True) if cause and collinear.alarming(case) else cause
