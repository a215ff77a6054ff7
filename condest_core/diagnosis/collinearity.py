"""The answer to "Are its columns collinear?", for a table of regressors."""

import math

import numpy as np

from condest_core.diagnosis.evidence.regressors import (
    CONDITION_INDEX_ALARM,
    VIF_ALARM,
    Regressors,
    SetInflation,
)
from condest_core.diagnosis.names import Names
from condest_core.ties import largest_first
from condest_core.wording.notation import count, is_or_are, plain

_MOST_VIFS_LISTED = 30
_MOST_NAMED = 4


def answer(regressors: Regressors, names: Names) -> str:
    alarms = sum(inflation >= VIF_ALARM for _, _, inflation in _terms(regressors, names))
    index = regressors.condition_index
    is_past = index >= CONDITION_INDEX_ALARM
    word = "Yes" if alarms else "By one measure" if is_past else "No"
    by_vif = (
        f"{count(alarms, 'VIF')} {is_or_are(alarms)} at or past" if alarms else "no VIF reaches"
    )
    text = (
        f"{word}. {_model(regressors, names)}, {by_vif} the usual alarm of {VIF_ALARM}. The "
        f"largest condition index is {_number(index)}, {'past' if is_past else 'below'} its alarm "
        f"of {CONDITION_INDEX_ALARM}."
    )
    if is_past and not alarms and math.isfinite(index):
        within = ", and to others of their own factor or basis" if regressors.sets else ""
        text += f" Unlike a VIF, it also counts how near columns come to the intercept{within}."
    return text


def inflations(regressors: Regressors, names: Names) -> tuple[str, ...]:
    """Return a line for each single column and each set, or for those with the largest VIFs."""
    terms = sorted(_terms(regressors, names))
    listed = np.sort(largest_first(np.array([vif for _, _, vif in terms]))[:_MOST_VIFS_LISTED])
    lines = [terms[place][1] for place in listed]
    if len(terms) > len(listed):
        lines.append(f"and {len(terms) - len(listed):,} more that are no larger")
    return tuple(lines)


def _model(regressors: Regressors, names: Names) -> str:
    if not len(regressors.intercept):
        return "With an intercept added"
    columns = names.lines("column", regressors.intercept, most=_MOST_NAMED)
    if regressors.has_stand_in:
        return f"With {columns} standing in for the intercept, so that the fit must add none"
    return f"With {columns} as the intercept"


def _terms(regressors: Regressors, names: Names) -> list[tuple[int, str, float]]:
    """Return the first column of each, its line, and the VIF that it is judged by."""
    terms = [
        (int(each.members.columns[0]), _line_of_set(each, regressors, names), each.worst)
        for each in regressors.sets
    ]
    in_sets = {column for each in regressors.sets for column in each.members.columns}
    for column, inflation in enumerate(regressors.inflation.tolist()):
        if column not in in_sets:
            line = f"column {names.one('column', column)}: VIF {_number(inflation)}"
            terms.append((column, line, inflation))
    return terms


def _line_of_set(each: SetInflation, regressors: Regressors, names: Names) -> str:
    members, generalised, worst = each
    what = "one factor" if members.is_factor else "one basis"
    columns = names.lines("column", members.columns, most=_MOST_NAMED)
    line = f"{columns}, {what}: generalised VIF {_number(generalised)}"
    if worst >= VIF_ALARM:
        return line
    if generalised >= VIF_ALARM:
        line += f", but at most {plain(worst)} for any one contrast"
    single = regressors.inflation[members.columns].max()
    if single >= VIF_ALARM:
        line += f". Singly they reach {plain(single)}, which comes from their coding"
        line += ": a commoner reference level lowers that" if members.is_factor else ""
    return line


def _number(value: float) -> str:
    return "infinite" if math.isinf(value) else plain(value)
