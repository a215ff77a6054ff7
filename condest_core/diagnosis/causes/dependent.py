"""Short relations that hold exactly among rows or columns."""

from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.equations import is_between_sums
from condest_core.diagnosis.findings import Form
from condest_core.wording.notation import capitalized


def examine(case: Case) -> Cause | None:
    if not weak.is_singular(case) or not has_relations(case):
        return None
    if weak.directions(case)[0].axis == "column":
        remedy = "Remove or fix one column of each relation, since they cannot be told apart."
    elif case.evidence.is_square:
        remedy = (
            "Replace one row of each relation by the missing equation, since that row says "
            "nothing new."
        )
    else:
        remedy = "Remove one row of each relation, since that row says nothing new."
    return weak.as_cause(case, "dependent", finding(case), remedy, weak.removal_trial(case))


def has_relations(case: Case) -> bool:
    return any(
        each.form is not Form.SPREAD or is_between_sums(each) for each in weak.directions(case)
    )


def finding(case: Case) -> str:
    dependencies, found = weak.directions(case), case.evidence.dependence
    if len(dependencies) == 1:
        lines = case.names.lines(dependencies[0].axis, dependencies[0].indices)
        return f"{capitalized(lines)} are {'' if found.nullity else 'nearly '}dependent."
    axes = [dependency.axis for dependency in dependencies]
    noun = "dependencies" if found.nullity else "near dependencies"
    if len(set(axes)) > 1:
        return (
            f"It has {noun}: {axes.count('row')} among rows, and {axes.count('column')} among "
            "columns."
        )
    is_partial = not found.is_complete or found.nullity > len(found.dependencies)
    number = f"at least {len(axes)}" if is_partial else len(axes)
    return f"It has {number} separate {noun} among its {axes[0]}s."
