"""`diagnose`: the examinations, in the order in which a time limit should cut them off."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core import checks
from condest_core.arrays import Array, MatrixLike, norm
from condest_core.diagnosis.constraints import find_constraints
from condest_core.diagnosis.estimator import Estimator, Run
from condest_core.diagnosis.findings import WELL_CONDITIONED, Diagnosis, Scaling, ScalingName
from condest_core.diagnosis.incidence import structure_of
from condest_core.diagnosis.lines import (
    adjoint,
    largest_in_lines,
    submatrix,
    without_stored_zeros,
)
from condest_core.diagnosis.near_dependencies import near_dependencies
from condest_core.diagnosis.null_space import NullSpace, null_space
from condest_core.diagnosis.one_norm import kappa_1
from condest_core.diagnosis.relations import null_entries
from condest_core.diagnosis.scalings import EQUILIBRATED, NAMES, Scales
from condest_core.diagnosis.suspects import find_outliers, left_vector, suspects_of
from condest_core.diagnosis.trials import Comparison, Trial
from condest_core.errors import MatrixError
from condest_core.monitor import ProgressCallback
from condest_core.operators.inputs import checked_matrix, in_double_range
from condest_core.precision import precision_of
from condest_core.result import Estimate
from condest_core.rounded_entries import with_rounded_entries
from condest_core.terms import Status


def diagnose(
    A: MatrixLike,
    result: Estimate,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Diagnosis:
    """Explain `result`, an estimate for A. This costs several more estimates.

    `time_limit` is for all of them together. It, Ctrl-C or a `progress` that returns True leaves
    what was found so far, with the reason in `limit`.
    """
    if not isinstance(result, Estimate):
        raise MatrixError(f"result is a {type(result).__name__}. Pass what estimate(A) returned.")
    estimator = Estimator(result.seed, time_limit, progress)
    A, unit = in_double_range(A)
    matrix = checked_matrix(A)
    if not (sp.issparse(matrix) or isinstance(matrix, np.ndarray)):
        raise MatrixError("A LinearOperator has no entries to scale. Pass the matrix itself.")
    checks.same_shape(result.shape, matrix.shape)
    with estimator.working():
        return _Examination(without_stored_zeros(matrix), unit, result, estimator).diagnosis()


class _Examination:
    """Each step returns some fields of the `Diagnosis`. The given matrix is `unit`·`matrix`."""

    def __init__(self, matrix: Any, unit: Any, result: Estimate, estimator: Estimator) -> None:
        self._matrix, self._unit, self._result, self._estimator = matrix, unit, result, estimator
        self._sizes = largest_in_lines(abs(matrix))
        estimator.begin("reading the pattern")
        self._structure, matching = structure_of(matrix)
        self._comparison = Comparison(matrix, self._sizes, result, matching, estimator)

    def diagnosis(self) -> Diagnosis:
        found = self._at_a_glance()
        for stage, step in (
            ("without the fixed unknowns", self._constraints),
            ("seeking dependencies", self._dependencies),
            ("examining the rows", self._rows),
        ):
            if self._estimator.begin(stage):
                found = replace(found, **step(found))
        return replace(found, limit=self._estimator.limit)

    def _at_a_glance(self) -> Diagnosis:
        matrix, result = self._matrix, self._result
        is_wide = matrix.shape[0] < matrix.shape[1]
        suspects = suspects_of(result.v_min)
        uncancelled = norm(abs(matrix.T if is_wide else matrix) @ np.abs(result.v_min))
        sigma_min = float(result.sigma_min / self._unit)
        scalings, best = self._scalings(), self._comparison.best
        scales, run = self._comparison.trials[best]
        judged = with_rounded_entries(run.estimate, matrix, scales)
        scalings[best] = replace(scalings[best], estimate=judged)
        equilibrated, precision = scalings[EQUILIBRATED], precision_of(matrix)
        return Diagnosis(
            axis="row" if is_wide else "column",
            suspects=suspects.indices,
            shares=suspects.shares,
            spread=suspects.spread,
            cancellation=min(1.0, sigma_min / uncancelled) if uncancelled else 1.0,
            empty_rows=np.flatnonzero(self._sizes[0] == 0),
            empty_columns=np.flatnonzero(self._sizes[1] == 0),
            equilibrated=equilibrated.estimate,
            row_scale=equilibrated.row_scale,
            column_scale=equilibrated.column_scale,
            scalings=scalings,
            best_scaling=ScalingName.of(best, scalings[best]),
            structure=self._structure,
            outliers=find_outliers(*self._sizes),
            is_hermitian=self._comparison.is_hermitian,
            digits=precision.decimal_digits if precision else None,
        )

    def _scalings(self) -> dict[str, Scaling]:
        root_unit, trials = np.sqrt(self._unit), self._comparison.trials
        return {
            name: Scaling(
                estimate=trials[name].run.estimate,
                row_scale=trials[name].scales.rows / root_unit,
                column_scale=trials[name].scales.columns / root_unit,
            )
            for name in NAMES
            if name in trials
        }

    def _constraints(self, found: Diagnosis) -> dict[str, Any]:
        unknowns, penalized, lines = find_constraints(self._matrix, found.is_hermitian)
        if not len(unknowns):
            return {}
        everything = np.arange(self._matrix.shape[0])
        rows, columns = np.delete(everything, lines.rows), np.delete(everything, lines.columns)
        run = self._estimator.run(submatrix(self._matrix, rows, columns), may_give_way=True)
        penalties = np.abs(self._matrix.diagonal()[penalized])
        return {
            "constrained": unknowns,
            "penalized": penalized,
            "largest_penalty": float(penalties.max() * self._unit) if len(penalized) else None,
            "constraints": lines,
            "unconstrained": self._in_given_units(run.estimate),
        }

    def _dependencies(self, found: Diagnosis) -> dict[str, Any]:
        if found.equilibrated.kappa >= WELL_CONDITIONED:
            self._comparison.factor_if_cheap()
        scales, run = self._comparison.judge
        if self._result.status is Status.CONVERGED and run.estimate.status is not Status.CONVERGED:
            scales = Scales(np.ones(self._matrix.shape[0]), np.ones(self._matrix.shape[1]))
            run = Run(self._result)
        if run.estimate.status is Status.CONVERGED:
            trials = Trial(scales, run), self._comparison.equilibrated
            near = near_dependencies(self._matrix, *trials, found.is_hermitian, self._estimator)
            return {
                "nullity_is_complete": True,
                "nullity_is_clear": True,
                "near_dependencies": near,
            }
        if run.estimate.status is Status.UNFINISHED:
            return {}
        null = self._null_space(Trial(scales, run), found.is_hermitian)
        return {
            "nullity": null.nullity,
            "nullity_is_complete": null.is_complete,
            "nullity_is_clear": null.is_clear,
            "dependencies": null.dependencies,
            "near_dependencies": null.near_dependencies,
            "effective": null.effective and self._in_given_units(null.effective),
            "effective_scaled_kappa": null.effective_scaled_kappa,
        }

    def _null_space(self, judge: Trial, hermitian: bool) -> NullSpace:
        """A null vector that one scaling shows and another does not is due to the units."""
        null = null_space(self._matrix, *judge, hermitian, self._estimator)
        second = self._comparison.second_judge if null.is_doubtful else None
        if second is None or second.run.estimate.status is not Status.RANK_DEFICIENT:
            return null
        other = null_space(self._matrix, *second, hermitian, self._estimator)
        return other if other.is_better_than(null) else null

    def _rows(self, found: Diagnosis) -> dict[str, Any]:
        """Find the left singular vector of a square matrix, and with its help κ₁."""
        if self._matrix.shape[0] != self._matrix.shape[1]:
            return {}
        is_regular = found.nullity_is_complete and not found.nullity
        if is_regular:
            self._comparison.factor_if_cheap()
        rows = suspects_of(self._left_vector(found))
        fields: dict[str, Any] = {"row_suspects": rows.indices, "row_shares": rows.shares}
        factors = self._comparison.factors
        if factors and is_regular:
            fields["kappa_1"] = kappa_1(self._matrix, factors, rows.indices, self._estimator.go_on)
        return fields

    def _left_vector(self, found: Diagnosis) -> Array:
        matrix, result, factors = self._matrix, self._result, self._comparison.factors
        if found.is_hermitian:
            return result.v_min
        if result.status is not Status.RANK_DEFICIENT:
            return left_vector(matrix, result.v_min, factors)
        # All of the dependencies among rows together make a null vector of the adjoint.
        vector = np.zeros(matrix.shape[0], matrix.dtype)
        for dependency in found.dependencies:
            if dependency.axis == "row":
                coefficients = null_entries(dependency)
                weight = self._estimator.random.uniform(1, 2) / norm(coefficients)
                vector[dependency.indices] += weight * coefficients
        if vector.any():
            return vector / norm(vector)
        mirrored = self._estimator.run(adjoint(matrix), factors=factors and factors.of_adjoint())
        return mirrored.estimate.v_min

    def _in_given_units(self, estimate: Estimate) -> Estimate:
        unit = self._unit
        return replace(
            estimate, sigma_max=estimate.sigma_max * unit, sigma_min=estimate.sigma_min * unit
        )
