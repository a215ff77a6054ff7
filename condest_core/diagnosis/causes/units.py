"""Rows or columns of many sizes, which a scaling evens out."""

from condest_core.diagnosis import cure
from condest_core.diagnosis.case import USEFUL_DIGITS, Case, Trial, digits_text
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.evidence.regressors import VIF_ALARM
from condest_core.diagnosis.evidence.scalings import UNIT_COLUMNS
from condest_core.diagnosis.findings import WELL_CONDITIONED


def examine(case: Case) -> Cause | None:
    trial = scaling_trial(case)
    if trial is None:
        return None
    regressors = case.evidence.regressors
    is_collinear = regressors is not None and regressors.inflation.max() >= VIF_ALARM
    has_more = case.earlier or is_collinear or case.evidence.dependence.near_dependencies
    if trial.estimate.kappa < WELL_CONDITIONED and not has_more:
        finding = "Only the units are bad: the rows or columns differ in size."
    else:
        finding = (
            f"Bad units cost about {digits_text(trial.digits)}: the rows or columns differ in size."
        )
    return case.cause("units", finding, f"{trial.change.action}.", trial=trial)


def scaling_trial(case: Case) -> Trial | None:
    """Return the scaling to advise, if it helps."""
    name = advised_scaling(case)
    scales, run = case.evidence.comparison.trials[name]
    trial = case.measured(cure.named_scaling(name, scales), run.estimate)
    return trial if trial.digits >= USEFUL_DIGITS and not case.evidence.dependence.nullity else None


def advised_scaling(case: Case) -> str:
    """Return the best one's name, unless it reweights a fit for less than a digit more."""
    best, trials = case.evidence.best_scaling, case.evidence.comparison.trials
    if UNIT_COLUMNS not in trials or not cure.reweights_fit(best, case.evidence.matrix.shape):
        return best
    by_best, by_columns = (case.gain(trials[name].run.estimate) for name in (best, UNIT_COLUMNS))
    return UNIT_COLUMNS if by_columns + USEFUL_DIGITS > by_best else best
