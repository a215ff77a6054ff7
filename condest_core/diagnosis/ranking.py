"""Tries each cause, ranks them by the digits that they win back, and examines what is left."""

from condest_core.diagnosis.case import LEADING_DIGITS, MUCH_LEFT, USEFUL_DIGITS, Case, lost_digits
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import gap, no_culprit
from condest_core.diagnosis.causes.table import CAUSES
from condest_core.diagnosis.cure import Effect
from condest_core.diagnosis.evidence.collected import Evidence
from condest_core.diagnosis.evidence.small_end import has_quick_svd
from condest_core.terms import Status

# A more specific cause leads with this share of the digits that the best one wins back.
_ABOUT_AS_MUCH = 0.75
# A rival may be a second cause if its digits fit into those that are left, with this slack.
_SLACK = 0.5
_MOST_CURES_IN_TURN = 3
_OUT_OF_SCALE = {"penalties", "multipliers", "boundary_rows"}
_COLLINEAR = {"dependent", "nearly_dependent"}
_BY_SCALING = {kind for row in CAUSES if row.family == "scaling" for kind in row.kinds}


def causes_of(case: Case) -> list[Cause]:
    """Return the causes, the likeliest first. There is always one."""
    found = _examined(case)
    lead = _lead(case, found)
    if lead is None:
        return [no_culprit.examine(case), *found]
    later = _after(lead, found, case, case.evidence, _MOST_CURES_IN_TURN - 1)
    if case.evidence.estimator.limit:
        # Only a search that finished can say that nothing else is to blame.
        later = [cause for cause in later if cause.kind != "inherent"]
    return [lead, *later]


def _examined(case: Case) -> list[Cause]:
    """Return the causes that fit the evidence, the more specific first."""
    evidence = case.evidence
    if no_culprit.is_well_conditioned(evidence.result) and not evidence.is_table:
        return []
    found: dict[object, Cause] = {}
    for row in CAUSES:
        family = row.family or row.kinds
        if family not in found and (cause := row.examine(case)):
            found[family] = cause
    if no_culprit.is_well_conditioned(evidence.result):
        return [cause for cause in found.values() if cause.kind not in _BY_SCALING]
    return list(found.values())


def _lead(case: Case, found: list[Cause]) -> Cause | None:
    enough = min(LEADING_DIGITS, case.lost_digits / 2)
    proven = [cause for cause in found if cause.is_evident or cause.digits >= enough]
    if case.evidence.is_table and any(c.is_evident and c.kind in _COLLINEAR for c in proven):
        # The units of a table's columns cost a fit nothing, but their collinearity does.
        proven = [cause for cause in proven if cause.kind not in _BY_SCALING]
    most = max((cause.digits for cause in proven), default=0.0)
    # While half of the digits are unexplained, a cause whose trial did not finish may be the one.
    if 2 * most < case.lost_digits and not case.evidence.dependence.nullity:
        for cause in found:
            if cause.cure and not _is_proven(cause):
                return cause
    return next((cause for cause in proven if cause.digits >= _ABOUT_AS_MUCH * most), None)


def _is_proven(cause: Cause) -> bool:
    return cause.cure is not None and cause.cure.estimate.status is Status.CONVERGED


def _after(lead: Cause, found: list[Cause], case: Case, given: Evidence, turns: int) -> list[Cause]:
    """Return the causes of what the lead leaves. Its rivals mostly explain the same digits."""
    rivals, cure = [cause for cause in found if cause is not lead], lead.cure
    if cure is None or not _is_proven(lead):
        others = [each for each in rivals if each.cure is None or each.cure.effect is Effect.KEEPS]
        # A cure that was not enough may have reached only some of the directions under a gap.
        has_failed = cure is None and lead.outcome
        deeper = gap.examine(case, explained=len(lead.culprits)) if has_failed else None
        return [deeper, *others] if deeper else others
    if cure.is_last:
        return []
    left = lost_digits(cure.estimate.kappa)
    fitting = [rival for rival in rivals if rival.digits <= left + _SLACK]
    if lead.kind in _BY_SCALING:
        # The others were judged under a scaling already.
        return fitting or no_culprit.what_is_left(cure.estimate, case)
    # A scaling at the cure's end would hide these from the examination of what it leaves.
    hidden = _OUT_OF_SCALE if cure.unscaled else {"penalties"}
    facts = [rival for rival in rivals if rival.kind in hidden]
    dependence, matrix = case.evidence.dependence, case.evidence.matrix
    is_table = case.evidence.is_table
    # One that wins just as much is only another way to cure the same thing.
    is_rivalled = any(abs(rival.digits - lead.digits) > USEFUL_DIGITS for rival in fitting)
    has_clues = is_rivalled or (dependence.nullity and dependence.near_dependencies)
    is_worth_it = has_clues or left >= MUCH_LEFT or has_quick_svd(matrix) or is_table
    may_have_more = is_table or not no_culprit.is_well_conditioned(cure.estimate)
    cured = None
    if turns and is_worth_it and may_have_more and given.estimator.go_on():
        cured = case.after(cure, given)
        found = _examined(cured)
        if (second := _lead(cured, found)) and second.kind != "unknown":
            return [second, *_after(second, found, cured, given, turns - 1)]
    return [*facts, *no_culprit.what_is_left(cure.estimate, cured)]
