"""Short relations that nearly hold, such as those among collinear regressors."""

import math
from dataclasses import replace

import numpy as np

from condest_core.diagnosis import cure
from condest_core.diagnosis.case import USEFUL_DIGITS, Case
from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.causes import dependent
from condest_core.diagnosis.causes import weak_directions as weak
from condest_core.diagnosis.evidence.regressors import VIF_ALARM, Regressors
from condest_core.diagnosis.evidence.scalings import UNIT_COLUMNS
from condest_core.diagnosis.findings import Part, no_indices
from condest_core.wording.notation import capitalized, plain

# With fewer rows than this for each column, even independent columns have large VIFs.
_FEWEST_ROWS_PER_COLUMN = 2
# The advice may be to do without half of the columns, or this many in a small table.
_DISPENSABLE_COLUMNS = 8


def examine(case: Case) -> Cause | None:
    if weak.is_singular(case):
        return None
    return _close_relations(case) or _collinear_regressors(case)


def _close_relations(case: Case) -> Cause | None:
    if not dependent.has_relations(case):
        return None
    if weak.directions(case)[0].axis == "column":
        remedy = "Remove or merge one column of each relation, if the model can spare it."
    else:
        remedy = "Remove or reformulate one row of each relation: it says next to nothing new."
    trial = weak.removal_trial(case)
    cause = weak.as_cause(case, "nearly_dependent", dependent.finding(case), remedy, trial)
    # As below, an alarming VIF counts even where the units are what sets κ₂.
    return replace(cause, is_evident=True) if cause and collinear(case) else cause


def collinear(case: Case) -> Regressors | None:
    """Return the regressors if a VIF is alarming, and there are rows enough for that to matter."""
    m, n = case.evidence.matrix.shape
    regressors = case.evidence.regressors if m >= _FEWEST_ROWS_PER_COLUMN * n else None
    return regressors if regressors and regressors.inflation.max() >= VIF_ALARM else None


def has_heavy_rows(case: Case) -> bool:
    """A few of those make any columns look collinear."""
    unit_columns = case.evidence.comparison.trials.get(UNIT_COLUMNS)
    by_columns = case.gain(unit_columns.run.estimate) if unit_columns else 0.0
    return case.gain(case.evidence.scaled) > by_columns + USEFUL_DIGITS


def _collinear_regressors(case: Case) -> Cause | None:
    """A statistician's alarm rings long before κ₂ troubles a solver."""
    (m, n), regressors, names = case.evidence.matrix.shape, collinear(case), case.names
    if regressors is None or has_heavy_rows(case):
        return None
    # Where most columns would have to go, no few of them are to blame.
    half = (n + 1) // 2
    most = half if case.evidence.decays_steadily else max(half, _DISPENSABLE_COLUMNS)
    relations = regressors.relations(most)
    if not relations:
        return None
    details: list[str] = []
    culprits = []
    for column, inflation, others in relations:
        name = f"column {names.one('column', column)}"
        vif = f"VIF {plain(inflation)}{' without those above' if details else ''}"
        details.append(f"{name} nearly follows from {names.lines('column', others)} ({vif})")
        culprits.append(Culprits(name, "column", np.union1d(others, [column])))
    redundant = np.sort([relation.column for relation in relations])
    lines = names.lines("column", redundant)
    trial = case.tried(
        cure.removal(
            "Remove the redundant columns",
            f"without {lines}",
            Part(no_indices(), redundant),
            (m, n),
        )
    )
    involved = np.unique(np.concatenate([part.indices for part in culprits]))
    return case.cause(
        "nearly_dependent",
        f"{capitalized(names.lines('column', involved))} are nearly dependent, so a fit can "
        "hardly tell their coefficients apart.",
        f"If the coefficients matter, gather more varied data, or do without {lines}, after which "
        f"every VIF is below {VIF_ALARM}. For powers of one variable, use orthogonal polynomials "
        "instead. Predictions within the data's range are not harmed.",
        # The VIFs do not depend on the units, which may well be what sets κ₂.
        trial=trial if trial and trial.works else None,
        details=details,
        culprits=culprits,
        digits=min(math.log10(relations[0].inflation) / 2, case.lost_digits),
        is_evident=True,
    )
