"""All that is measured about one matrix. Each piece is worked out when it is first asked for."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from condest_core.arrays import Array, norm
from condest_core.diagnosis.evidence import constraints, inertia
from condest_core.diagnosis.evidence.comparison import Comparison, Scaled
from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator, Run
from condest_core.diagnosis.evidence.factoring import cheap_seconds
from condest_core.diagnosis.evidence.incidence import structure_of
from condest_core.diagnosis.evidence.lines import (
    FULL_DENSITY,
    adjoint,
    as_columns,
    density,
    largest_in_lines,
    scaled,
    without,
)
from condest_core.diagnosis.evidence.near_dependencies import WIDE_GAP, near_dependencies
from condest_core.diagnosis.evidence.null_space import NullSpace, null_space
from condest_core.diagnosis.evidence.one_norm import kappa_1
from condest_core.diagnosis.evidence.regressors import Regressors, is_table
from condest_core.diagnosis.evidence.relations import null_entries
from condest_core.diagnosis.evidence.ridge import ridge_for
from condest_core.diagnosis.evidence.scalings import Scales
from condest_core.diagnosis.evidence.shapes import Mesh
from condest_core.diagnosis.evidence.spectrum import (
    Spectrum,
    can_be_whole,
    lower_spectrum,
    whole_spectrum,
)
from condest_core.diagnosis.evidence.suspects import (
    Suspects,
    find_outliers,
    left_vector,
    suspects_of,
)
from condest_core.diagnosis.findings import WELL_CONDITIONED, Axis, Form, Part
from condest_core.matrices import Matrix, magnitudes
from condest_core.precision import SINGLE, Precision
from condest_core.result import Estimate
from condest_core.rounded_entries import errors_times, with_rounded_entries
from condest_core.terms import RANK_DEFICIENT_KAPPA, Status

# Rounding to single precision, and a product or two in it, leave a zero σ below 4ε·σmax.
SINGLE_SINGULAR_KAPPA = 1 / (4 * float(np.finfo(np.float32).eps))
# A fine mesh can pass that threshold too, but with less than this share of its singular values.
_MANY_NULL = 0.1
# Below this κ₂ after scaling, neither the spectrum nor the weakest direction shows a fault.
UNREMARKABLE = 1e3


class Evidence:
    """`matrix` is a dense array, or a CSR array with no stored zeros. `result` is its estimate."""

    def __init__(
        self,
        matrix: Matrix,
        result: Estimate,
        estimator: Estimator,
        precision: Precision | None,
        *,
        is_stored_single: bool = False,
        may_be_table: bool = True,
    ) -> None:
        self.matrix, self.result, self.estimator = matrix, result, estimator
        self.precision = precision
        self.is_single = is_stored_single or precision is SINGLE
        # Set if the null space was found at the level of the entries' decimal rounding.
        self.rounded_singular_kappa: float | None = None
        self.is_table = may_be_table and is_table(matrix)
        self.is_square = matrix.shape[0] == matrix.shape[1]
        # The lines that the entries of an estimate's vectors belong to.
        self.axis: Axis = "row" if matrix.shape[0] < matrix.shape[1] else "column"
        self.row_sizes, self.column_sizes = largest_in_lines(magnitudes(matrix))
        self.empty = Part(
            np.flatnonzero(self.row_sizes == 0), np.flatnonzero(self.column_sizes == 0)
        )
        self.suspects = suspects_of(result.v_min)
        self.outliers = find_outliers(self.row_sizes, self.column_sizes)
        estimator.begin("reading the pattern")
        self.structure, matching = structure_of(matrix)
        sizes = self.row_sizes, self.column_sizes
        self.comparison = Comparison(matrix, sizes, result, matching, estimator)
        self.is_hermitian = self.comparison.is_hermitian
        self.best_scaling = self.comparison.best

    @cached_property
    def scaled(self) -> Estimate:
        """The estimate under the best scaling."""
        scales, run = self.comparison.trials[self.best_scaling]
        return with_rounded_entries(run.estimate, self.matrix, scales)

    @cached_property
    def constraints(self) -> constraints.Constraints:
        if not self.estimator.begin("without the fixed unknowns"):
            return constraints.NONE
        return constraints.find_constraints(self.matrix, self.is_hermitian)

    @cached_property
    def unconstrained(self) -> Estimate | None:
        if not len(self.constraints.unknowns):
            return None
        rest = without(self.constraints.lines, self.matrix)
        return self.estimator.run(rest, may_give_way=True).estimate

    @cached_property
    def dependence(self) -> NullSpace:
        """The null space, and the near dependencies beside it."""
        if not self.estimator.begin("seeking dependencies"):
            return NullSpace()
        if self.comparison.equilibrated.run.estimate.kappa >= WELL_CONDITIONED:
            self.comparison.factor_if_cheap()
        scales, run = self._judge
        if null := self._null_space():
            return null
        if run.estimate.status is not Status.CONVERGED:
            return NullSpace()
        trials = Scaled(scales, run), self.comparison.equilibrated
        near = near_dependencies(self.matrix, *trials, self.is_hermitian, self.estimator)
        return NullSpace(is_complete=True, is_clear=True, near_dependencies=near)

    @cached_property
    def mesh(self) -> Mesh:
        weak = self.dependence.dependencies or self.dependence.near_dependencies
        return Mesh(self.matrix, self.row_sizes, weak)

    @property
    def _judge(self) -> Scaled:
        judge = self.comparison.judge
        is_lost = judge.run.estimate.status is not Status.CONVERGED
        if is_lost and self.result.status is Status.CONVERGED:
            return Scaled(Scales(*map(np.ones, self.matrix.shape)), Run(self.result))
        return judge

    def _null_space(self) -> NullSpace | None:
        """Take single precision's threshold for zero, unless it only cuts a mesh's spectrum."""
        if self.precision is SINGLE:
            with self.estimator.singular_from(SINGLE_SINGULAR_KAPPA):
                null = self._null_space_at_threshold()
            is_readable = null and any(d.form is not Form.SPREAD for d in null.dependencies)
            is_large = null and null.nullity >= _MANY_NULL * min(self.matrix.shape)
            if null and (null.is_clear or is_readable or is_large):
                return null
        null = self._null_space_at_threshold()
        return null and (self._with_lifted_null_vectors(null) or null)

    def _with_lifted_null_vectors(self, exact: NullSpace) -> NullSpace | None:
        """Rounding may spare some null vectors and lift others. Return them all, if it did."""
        kappa = self.kappa_of_rounding
        if self.precision is SINGLE or not kappa or (exact.effective_scaled_kappa or 0) < kappa:
            return None
        with self.estimator.singular_from(kappa):
            null = self._null_space_at_threshold()
        if not (null and null.is_clear and null.nullity > exact.nullity):
            return None
        self.rounded_singular_kappa = kappa
        return null

    @cached_property
    def kappa_of_rounding(self) -> float | None:
        """The scaled κ₂ that the entries' rounding could leave of a singular matrix."""
        if self.precision is None:
            return None
        (rows, columns), run = self._judge
        # ‖E‖₂² ≤ ‖E‖₁·‖E‖∞.
        by_row = rows * errors_times(self.precision, self.matrix, columns)
        by_column = columns * errors_times(self.precision, self.matrix.T, rows)
        error = math.sqrt(by_row.max()) * math.sqrt(by_column.max())
        return float(run.estimate.sigma_max) / error if error else None

    def _null_space_at_threshold(self) -> NullSpace | None:
        """A null vector that one scaling shows and another does not is due to the units."""
        scales, run = self._judge
        run = self.estimator.judged(run)
        if run.estimate.status is not Status.RANK_DEFICIENT:
            return None
        if self.is_hermitian and not np.allclose(*scales, atol=0):
            # The search relies on the symmetry, which scaling the columns alone has undone.
            scales, run = self.comparison.equilibrated
            run = self.estimator.judged(run)
        null = null_space(self.matrix, scales, run, self.is_hermitian, self.estimator)
        second = self.comparison.second_judge if null.is_doubtful else None
        if second is None or second.run.estimate.status is not Status.RANK_DEFICIENT:
            return null
        other = null_space(self.matrix, *second, self.is_hermitian, self.estimator)
        return other if other.is_better_than(null) else null

    @cached_property
    def spectrum(self) -> Spectrum | None:
        """The scaled matrix's singular values, or its least ones, unless they cost too much."""
        scales, run = self._judge
        least_kappa = min(UNREMARKABLE, self.kappa_of_rounding or math.inf)
        if run.estimate.kappa < least_kappa or not self.estimator.begin("seeking a gap"):
            return None
        tall = as_columns(scaled(self.matrix, *scales), self.axis)
        if can_be_whole(tall):
            kappa = RANK_DEFICIENT_KAPPA if self.is_regular else self._singular_kappa
            return whole_spectrum(tall, kappa, self.estimator)
        return lower_spectrum(tall, run, self.estimator)

    @property
    def decays_steadily(self) -> bool:
        """Whether the singular values fall all the way, with no gap for lines to explain."""
        is_remarkable = self._judge.run.estimate.kappa >= UNREMARKABLE
        if not (
            is_remarkable and can_be_whole(as_columns(self.matrix, self.axis)) and self.spectrum
        ):
            return False
        return self.spectrum.decays_steadily(may_be_mesh=density(self.matrix) < FULL_DENSITY)

    @property
    def decays_to_noise(self) -> bool:
        """Whether they fall steadily, and so far that some lines are bound to nearly cancel."""
        return self._judge.run.estimate.kappa >= WIDE_GAP**2 and self.decays_steadily

    @property
    def is_regular(self) -> bool:
        return self.dependence.is_complete and not self.dependence.nullity

    @property
    def _singular_kappa(self) -> float:
        usual = SINGLE_SINGULAR_KAPPA if self.is_single else RANK_DEFICIENT_KAPPA
        return self.rounded_singular_kappa or usual

    @cached_property
    def row_suspects(self) -> Suspects | None:
        """Those of a square matrix's left singular vector."""
        if not self.is_square or not self.estimator.begin("examining the rows"):
            return None
        if self.is_regular:
            self.comparison.factor_if_cheap()
        return suspects_of(self._left_vector())

    def _left_vector(self) -> Array:
        matrix, result, factors = self.matrix, self.result, self.comparison.factors
        if self.is_hermitian:
            return result.v_min
        if result.status is not Status.RANK_DEFICIENT:
            return left_vector(matrix, result.v_min, factors)
        # All of the dependencies among rows together make a null vector of the adjoint.
        vector = np.zeros(matrix.shape[0], matrix.dtype)
        for dependency in self.dependence.dependencies:
            if dependency.axis == "row":
                coefficients = null_entries(dependency)
                weight = self.estimator.random.uniform(1, 2) / norm(coefficients)
                vector[dependency.indices] += weight * coefficients
        if vector.any():
            return vector / norm(vector)
        mirrored = self.estimator.run(adjoint(matrix), factors=factors and factors.of_adjoint())
        return mirrored.estimate.v_min

    @cached_property
    def kappa_1(self) -> float | None:
        rows, factors = self.row_suspects, self.comparison.factors
        if not (rows and factors and self.is_regular):
            return None
        return kappa_1(self.matrix, factors, rows.indices, self.estimator.go_on)

    @cached_property
    def signs(self) -> inertia.Signs | None:
        """Those of the eigenvalues, or None if the matrix is not Hermitian in its own precision."""
        if not (self.is_hermitian or (self.is_single and self.is_square)):
            return None
        trial = (
            self._judge
            if np.allclose(*self._judge.scales, atol=0)
            else self.comparison.equilibrated
        )
        scale = np.sqrt(trial.scales.rows) * np.sqrt(trial.scales.columns)
        if not self.is_hermitian:
            H = scaled(self.matrix, scale, scale)
            if magnitudes(H - adjoint(H)).max() * SINGLE_SINGULAR_KAPPA > magnitudes(H).max():
                return None
        known = self._known_of(trial.run.estimate)
        if not self.estimator.begin("counting negative eigenvalues"):
            return inertia.Signs()
        with self.estimator.singular_from(self._singular_kappa):
            return inertia.signs_of(self.matrix, scale, known, self._cheap_seconds, self.estimator)

    def _known_of(self, estimate: Estimate) -> inertia.Known | None:
        null = self.dependence
        rest = null.effective if null.nullity else estimate
        kappa = null.effective_scaled_kappa if null.nullity else estimate.kappa
        if not null.is_complete or kappa is None or (rest and rest.status is not Status.CONVERGED):
            return None
        is_of_one_sign = rest is not None and set(rest.tried) <= {"lanczos", "preconditioned"}
        return inertia.Known(null.nullity, estimate.sigma_max / kappa, is_of_one_sign)

    @property
    def _cheap_seconds(self) -> float:
        estimates = self.result, self._judge.run.estimate
        return max(cheap_seconds(self.matrix, estimate) for estimate in estimates)

    @cached_property
    def ridge(self) -> float | None:
        """One that lets Cholesky succeed, if the matrix is semidefinite or barely indefinite."""
        if self.signs is None:
            return None
        counts, direction = self.signs
        diagonal = self.matrix.diagonal().real
        is_wanted = self.dependence.nullity or direction is not None or (counts and counts.zero)
        if not is_wanted or (diagonal[self.row_sizes > 0] <= 0).any():
            return None
        curvature = 0.0 if direction is None else np.vdot(direction, self.matrix @ direction).real
        with self.estimator.singular_from(self._singular_kappa):
            return ridge_for(
                self.matrix,
                sigma_max=float(norm(self.matrix @ self.result.v_max)),
                curvature=float(curvature),
                is_single=self.is_single,
                seconds=self._cheap_seconds,
                estimator=self.estimator,
            )

    @cached_property
    def regressors(self) -> Regressors | None:
        if self.is_table and self.estimator.go_on():
            with suppress(*SETBACKS):
                return Regressors(self.matrix, self.estimator)
        return None
