"""Rows or columns with no entries."""

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.wording.notation import capitalized, joined


def examine(case: Case) -> Cause | None:
    empty = weak.empty_lines(case)
    if not weak.is_singular(case) or not empty or weak.directions(case):
        return None
    remedy = (
        "An empty row is a missing equation, and an empty column is an unknown that no equation "
        "uses. Fill in or remove each."
    )
    finding = capitalized(joined(list(empty))) + "."
    return weak.as_cause(case, "empty", finding, remedy, weak.removal_trial(case))
