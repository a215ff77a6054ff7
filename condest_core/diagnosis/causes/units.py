"""Rows or columns of many sizes, which a scaling evens out."""

from condest_core.diagnosis import cure
from condest_core.diagnosis.case import USEFUL_DIGITS, Case, Trial, digits_text
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.evidence.scalings import UNIT_COLUMNS
from condest_core.diagnosis.findings import WELL_CONDITIONED


def examine(case: Case) -> Cause | None:
    trial = scaling_trial(case)
    if trial is None:
        return None
    if trial.estimate.kappa < WELL_CONDITIONED and not case.evidence.dependence.near_dependencies:
        finding = "Only the units are bad: the rows or columns differ in size."
    else:
        finding = (
            f"Bad units cost about {digits_text(trial.digits)}: the rows or columns differ in size."
        )
    return case.cause("units", finding, f"{trial.change.action}.", trial=trial)


def scaling_trial(case: Case) -> Trial | None:
    """Return the best scaling if it helps. One that keeps the problem may win a little less."""
    evidence, trials = case.evidence, {}
    for name in (evidence.best_scaling, UNIT_COLUMNS):
        if scaling := evidence.comparison.trials.get(name):
            trials[name] = case.measured(
                cure.named_scaling(name, scaling.scales), scaling.run.estimate
            )
    best = trials[evidence.best_scaling]
    milder = trials.get(UNIT_COLUMNS, best)
    if best.change.effect is not cure.Effect.KEEPS and milder.digits + USEFUL_DIGITS > best.digits:
        best = milder
    return best if best.digits >= USEFUL_DIGITS and not evidence.dependence.nullity else None
