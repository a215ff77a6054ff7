"""`diagnose`: gathers the evidence, tries the causes, and puts the result together."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from condest_core import checks
from condest_core.arrays import MatrixLike, norm
from condest_core.diagnosis.case import Case
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.evidence.collected import Evidence
from condest_core.diagnosis.evidence.estimator import Estimator
from condest_core.diagnosis.evidence.inertia import Signs
from condest_core.diagnosis.evidence.lines import entries_of
from condest_core.diagnosis.evidence.scalings import EQUILIBRATED, TITLES
from condest_core.diagnosis.findings import Scaling, ScalingName
from condest_core.diagnosis.names import names_for
from condest_core.diagnosis.ranking import causes_of
from condest_core.diagnosis.result import Diagnosis
from condest_core.diagnosis.verdict import verdict_on
from condest_core.errors import MatrixError
from condest_core.methods.estimate import estimate
from condest_core.precision import precision_of
from condest_core.result import Estimate
from condest_core.search.monitor import ProgressCallback
from condest_core.terms import Limit, Status
from condest_core.wording.notebook_progress import shows_progress

_CUT_SHORT = {Limit.TIME: "ran out of time", Limit.INTERRUPT: "was stopped"}
# The first estimate may take this share of a time limit.
_SHARE_OF_TIME = 0.5


@shows_progress
def diagnose(
    A: MatrixLike,
    result: Estimate | None = None,
    *,
    row_labels: Iterable[object] | None = None,
    column_labels: Iterable[object] | None = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Diagnosis:
    """Find why κ₂(A) is what it is, and try the cures. Print the result for the verdict.

    Args:
        A: A matrix with entries, so no LinearOperator. It is not changed.
        result: What `estimate(A)` returned. If it is left out, that is run first.
        row_labels: Names for the rows in the verdict. A DataFrame brings its own.
        column_labels: The same for the columns.
        time_limit: Seconds, for all the estimates together. A diagnosis costs several.
        progress: Called with a `Progress`. If it returns True, the diagnosis stops.

    A limit or Ctrl-C leaves what was found so far, with the reason in `limit`.
    """
    if result is not None and not isinstance(result, Estimate):
        raise MatrixError(f"result is a {type(result).__name__}. Pass what estimate(A) returned.")
    estimator = Estimator(result.seed if result else 0, time_limit, progress)
    matrix, unit = entries_of(A)
    names = names_for(A, matrix.shape, row_labels, column_labels)
    if result is None:
        seconds = None if time_limit is None else _SHARE_OF_TIME * time_limit
        result = estimate(A, time_limit=seconds, progress=progress)
        if result.limit is Limit.INTERRUPT:
            estimator.interrupt()
    checks.same_shape(result.shape, matrix.shape)
    is_stored_single = getattr(A, "dtype", None) in (np.float32, np.complex64)
    with estimator.working():
        evidence = Evidence(
            matrix, result, estimator, precision_of(matrix), is_stored_single=is_stored_single
        )
        return _diagnosis(Case(evidence, names, matrix.shape, unit))


def _diagnosis(case: Case) -> Diagnosis:
    evidence, unit = case.evidence, case.unit
    # In the order in which a time limit should cut them off.
    rest, dependence = evidence.unconstrained, evidence.dependence
    causes = causes_of(case)
    verdict = verdict_on(case, causes)

    scalings, best = _scalings(evidence, unit), evidence.best_scaling
    fixed, penalized, fixed_lines = evidence.constraints
    penalties = np.abs(evidence.matrix.diagonal()[penalized])
    rows, signs = evidence.row_suspects, evidence.signs or Signs()
    found = Diagnosis(
        axis=evidence.axis,
        suspects=evidence.suspects.indices,
        shares=evidence.suspects.shares,
        spread=evidence.suspects.spread,
        cancellation=_cancellation(evidence, unit),
        empty_rows=evidence.empty.rows,
        empty_columns=evidence.empty.columns,
        equilibrated=scalings[EQUILIBRATED].estimate,
        row_scale=scalings[EQUILIBRATED].row_scale,
        column_scale=scalings[EQUILIBRATED].column_scale,
        nullity=dependence.nullity,
        nullity_is_complete=dependence.is_complete,
        nullity_is_clear=dependence.is_clear,
        dependencies=dependence.dependencies,
        near_dependencies=dependence.near_dependencies,
        effective=dependence.effective and _in_units(dependence.effective, unit),
        effective_scaled_kappa=dependence.effective_scaled_kappa,
        constrained=fixed,
        penalized=penalized,
        largest_penalty=float(penalties.max() * unit) if len(penalized) else None,
        constraints=fixed_lines,
        unconstrained=rest and _in_units(rest, unit),
        scalings=scalings,
        best_scaling=ScalingName.of(best, scalings[best]),
        outliers=evidence.outliers,
        structure=evidence.structure,
        is_hermitian=evidence.is_hermitian,
        kappa_1=evidence.kappa_1,
        digits=evidence.precision.decimal_digits if evidence.precision else None,
        limit=evidence.estimator.limit,
        causes=(_with_overall_caveat(causes[0], evidence), *causes[1:]),
        inertia=signs.inertia,
        negative_direction=signs.negative_direction,
        ridge=evidence.ridge and float(evidence.ridge * unit),
        variance_inflation=evidence.regressors.inflation if evidence.regressors else None,
        result=evidence.result,
        names=case.names,
        verdict=verdict,
    )
    return replace(found, row_suspects=rows.indices, row_shares=rows.shares) if rows else found


def _scalings(evidence: Evidence, unit: Any) -> dict[str, Scaling]:
    root_unit, trials = np.sqrt(unit), evidence.comparison.trials
    return {
        name: Scaling(
            estimate=evidence.scaled
            if name == evidence.best_scaling
            else trials[name].run.estimate,
            row_scale=trials[name].scales.rows / root_unit,
            column_scale=trials[name].scales.columns / root_unit,
        )
        for name in TITLES
        if name in trials
    }


def _cancellation(evidence: Evidence, unit: Any) -> float:
    tall = evidence.matrix.T if evidence.axis == "row" else evidence.matrix
    uncancelled = norm(abs(tall) @ np.abs(evidence.result.v_min))
    return min(1.0, float(evidence.result.sigma_min / unit) / uncancelled) if uncancelled else 1.0


def _in_units(estimate: Estimate, unit: Any) -> Estimate:
    return replace(
        estimate, sigma_max=estimate.sigma_max * unit, sigma_min=estimate.sigma_min * unit
    )


def _with_overall_caveat(lead: Cause, evidence: Evidence) -> Cause:
    if limit := evidence.estimator.limit:
        return replace(lead, caveat=f"the diagnosis {_CUT_SHORT.get(limit, 'is unfinished')}")
    if evidence.result.status is Status.UNFINISHED and not evidence.dependence.nullity:
        return replace(lead, caveat="the run on the matrix as given is unfinished")
    return lead
