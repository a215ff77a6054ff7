"""Regressors that follow from others, exactly or nearly, in a fit with an intercept.

A statistician's alarm rings long before κ₂ troubles a solver, and whatever the units are.
"""

import math
from collections.abc import Sequence

import numpy as np

from condest_core.arrays import Integers
from condest_core.diagnosis import cure
from condest_core.diagnosis.case import USEFUL_DIGITS, Case, Trial
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.equations import with_constant
from condest_core.diagnosis.evidence.lines import as_dense
from condest_core.diagnosis.evidence.regressors import Regressors, Relation
from condest_core.diagnosis.evidence.scalings import UNIT_COLUMNS
from condest_core.diagnosis.findings import Part, no_indices
from condest_core.wording.notation import capitalized, plain, relative

# With fewer rows than this for each column, even independent columns have large VIFs.
_FEWEST_ROWS_PER_COLUMN = 2
# The advice may be to do without half of the columns, or this many in a small table.
_DISPENSABLE_COLUMNS = 8
# No removal is advised that loses more than this share of a column.
_MOST_LOSS = 0.2


def alarming(case: Case) -> Regressors | None:
    """Return the regressors if a VIF is alarming, and there are rows enough for that to matter."""
    m, n = case.evidence.matrix.shape
    regressors = case.evidence.regressors if m >= _FEWEST_ROWS_PER_COLUMN * n else None
    return regressors if regressors and regressors.is_alarming.any() else None


def has_heavy_rows(case: Case) -> bool:
    """A few of those make any columns look collinear."""
    unit_columns = case.evidence.comparison.trials.get(UNIT_COLUMNS)
    by_columns = case.gain(unit_columns.run.estimate) if unit_columns else 0.0
    return case.gain(case.evidence.scaled) > by_columns + USEFUL_DIGITS


def examine(case: Case) -> Cause | None:
    evidence, regressors = case.evidence, case.evidence.regressors
    if regressors is None or evidence.dependence.nullity:
        return None
    # Where most columns would have to go, no few of them are to blame.
    half = (evidence.matrix.shape[1] + 1) // 2
    most = max(half, _DISPENSABLE_COLUMNS)
    if regressors.has_constant_sum and (relations := regressors.relations(most)):
        return _constant_sums(case, relations)
    if not alarming(case) or has_heavy_rows(case):
        return None
    most = half if evidence.decays_to_noise else most
    relations = regressors.relations(most + 1)
    return _near_relations(case, regressors, relations) if 0 < len(relations) <= most else None


def _constant_sums(case: Case, relations: list[Relation]) -> Cause:
    """The table as it stands is regular, and needs all of its columns. So none is removed."""
    exact = [relation for relation in relations if math.isinf(relation.inflation)]
    columns = case.names.lines("column", _involved(exact))
    spare = case.names.lines("column", np.sort([relation.column for relation in exact]))
    return _as_cause(
        case,
        "dependent",
        f"A combination of {columns} is constant, so a fit with an intercept cannot tell their "
        "coefficients apart.",
        f"If the fit adds an intercept, leave out {spare}: the fitted values stay the same. If it "
        "adds none, these columns supply one, and leaving one out can lose it.",
        relations,
    )


def _near_relations(case: Case, regressors: Regressors, relations: list[Relation]) -> Cause:
    redundant = np.sort([relation.column for relation in relations])
    lines = case.names.lines("column", redundant)
    loss = regressors.loss_without(redundant, with_intercept=True)
    reproduced = cure.reproduced("column", len(redundant), loss, of="spread")
    bare_loss = regressors.loss_without(redundant, with_intercept=False)
    trial = (
        _removal_trial(case, redundant, bare_loss) if max(loss, bare_loss) <= _MOST_LOSS else None
    )
    if loss > _MOST_LOSS:
        advice = f"Doing without {lines} would lose much: {reproduced}."
    elif trial:
        advice = f"Or do without {lines}."
    else:
        advice = f"Or do without {lines}: {reproduced}, and a fit loses the rest."
        if bare_loss > _MOST_LOSS:
            advice += f" That needs the intercept: without one, the loss is {relative(bare_loss)}."
    if _may_be_powers(case, _involved(relations)):
        advice += " For powers of one variable, use orthogonal polynomials instead."
    return _as_cause(
        case,
        "nearly_dependent",
        f"{capitalized(case.names.lines('column', _involved(relations)))} are nearly dependent, "
        "so a fit with an intercept can hardly tell their coefficients apart.",
        f"If the coefficients matter, gather more varied data, or use ridge regression. {advice}",
        relations,
        trial,
    )


def _may_be_powers(case: Case, columns: Integers) -> bool:
    """Return whether there are several, whose sizes all rise and fall together."""
    sizes = np.abs(as_dense(case.evidence.matrix[:, columns]))
    ascending = sizes[np.argsort(sizes[:, 0])]
    return len(columns) > 2 and bool((np.diff(ascending, axis=0) >= 0).all())


def _removal_trial(case: Case, redundant: Integers, loss: float) -> Trial | None:
    """Return it only if it lowers κ₂, which the units may well be what sets."""
    done = f"without {case.names.lines('column', redundant)}"
    lines, shape = Part(no_indices(), redundant), case.evidence.matrix.shape
    cost = cure.cost_of_removal("column", len(redundant), loss)
    trial = case.tried(cure.removal("Remove the redundant columns", done, lines, shape, cost))
    return trial if trial and trial.works else None


def _as_cause(
    case: Case,
    kind: str,
    finding: str,
    remedy: str,
    relations: list[Relation],
    trial: Trial | None = None,
) -> Cause:
    names = [f"column {case.names.one('column', relation.column)}" for relation in relations]
    return case.cause(
        kind,
        finding,
        remedy,
        trial=trial,
        details=[_described(case, each, is_first=not k) for k, each in enumerate(relations)],
        culprits=[
            Culprits(name, "column", _involved([relation]))
            for name, relation in zip(names, relations, strict=True)
        ],
        digits=min(math.log10(relations[0].inflation) / 2, case.lost_digits),
        is_evident=True,
    )


def _described(case: Case, relation: Relation, *, is_first: bool) -> str:
    names, (column, inflation, others, coefficients, constant) = case.names, relation
    if math.isinf(inflation):
        return with_constant(names, column, others, coefficients, complex(constant * case.unit))
    vif = f"VIF {plain(inflation)}{'' if is_first else ' without those above'}"
    subject = f"column {names.one('column', column)}"
    return f"{subject} nearly follows from {names.lines('column', others)} ({vif})"


def _involved(relations: Sequence[Relation]) -> Integers:
    return np.unique(np.concatenate([[each.column, *each.others] for each in relations]))
