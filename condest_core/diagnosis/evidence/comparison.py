"""Estimates κ₂ under each scaling, with one factorization where it can, and picks the best."""

from functools import partial
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.diagnosis.evidence import scalings
from condest_core.diagnosis.evidence.estimator import Estimator, Run
from condest_core.diagnosis.evidence.factoring import cheap_seconds, factored_cheaply
from condest_core.diagnosis.evidence.factors import Factors
from condest_core.diagnosis.evidence.incidence import Matching
from condest_core.diagnosis.evidence.lines import scaled
from condest_core.diagnosis.evidence.scalings import (
    BALANCED,
    EQUILIBRATED,
    SYMMETRIC,
    UNIT_COLUMNS,
    Scales,
)
from condest_core.diagnosis.findings import WELL_CONDITIONED
from condest_core.matrices import Matrix, is_sparse
from condest_core.result import Estimate
from condest_core.terms import Status

# A scaling is the best only if it beats the simpler ones by more than the estimates' own width.
_TIE = 1.02
# Two scalings that are this many decades apart may judge differently.
_FAR_DECADES = 2
_SIMPLEST_FIRST = (SYMMETRIC, UNIT_COLUMNS, EQUILIBRATED, BALANCED)


class Scaled(NamedTuple):
    """A scaling, and the run on the matrix under it."""

    scales: Scales
    run: Run


class Comparison:
    """The scalings that were tried, by name. Equilibration is always among them."""

    def __init__(
        self,
        matrix: Matrix,
        sizes: tuple[Floats, Floats],
        result: Estimate,
        matching: Matching,
        estimator: Estimator,
    ) -> None:
        """`sizes` are the largest entries of the rows, and of the columns."""
        self._matrix, self._result, self._estimator = matrix, result, estimator
        self._is_square = matrix.shape[0] == matrix.shape[1]
        self._has_tried_factoring = False
        self.trials: dict[str, Scaled] = {}

        estimator.begin("scaling")
        equilibrating = scalings.equilibrating(matrix, estimator.go_on)
        equilibrated = scaled(matrix, *equilibrating)
        self.is_hermitian = scalings.is_hermitian(equilibrated, equilibrating)
        self._balancing = partial(
            scalings.balancing,
            equilibrated,
            equilibrating,
            matching,
            estimator.go_on,
            hermitian=self.is_hermitian,
        )
        balancing = self._balancing(briefly=self._is_well_conditioned())
        # The likeliest to be well conditioned goes first. It is quick, and its factors are good.
        usual = [(BALANCED, balancing), (EQUILIBRATED, equilibrating)]
        for name, scales in usual if self._is_square else reversed(usual):
            self._try(name, scales)
        self._try_the_special_ones(*sizes)
        # A milder scaling for a second opinion, if all of those are rank deficient.
        self.second_judge = self._briefly_balanced()
        if self.second_judge and self.second_judge.run.estimate.status is Status.CONVERGED:
            self.trials[BALANCED], self.second_judge = self.second_judge, None

    def _briefly_balanced(self) -> Scaled | None:
        """On a long chain, the slopes that full balancing builds up can make a null vector."""
        is_deficient = self.judge.run.estimate.status is Status.RANK_DEFICIENT
        if not (is_deficient and self._is_square and self._estimator.go_on()):
            return None
        scales = self._balancing(briefly=True)
        if scales is None or scalings.decades_apart(scales, self.judge.scales) < _FAR_DECADES:
            return None
        return self._trial(scales, may_give_way=True)

    def _try_the_special_ones(self, row_sizes: Floats, column_sizes: Floats) -> None:
        if self.is_hermitian:
            self._try(SYMMETRIC, scalings.unit_diagonal(self._matrix, row_sizes))
        if self.is_hermitian and not self._null_vectors() and not self._is_well_conditioned():
            # Without its symmetry, it would take far longer than the rest unless it is factored.
            self.factor_if_cheap()
            if not self.factors:
                return
        self._try(UNIT_COLUMNS, scalings.unit_columns(self._matrix, column_sizes))

    def _is_well_conditioned(self) -> bool:
        return self._result.kappa_upper < WELL_CONDITIONED

    def _try(self, name: str, scales: Scales | None) -> None:
        may_go_on = self._estimator.begin(f"scaling: {name.replace('_', ' ')}")
        if scales is None or not (may_go_on or name == EQUILIBRATED):
            return
        if trial := self._trial(scales, may_give_way=bool(self.trials)):
            self.trials[name] = trial

    def _trial(self, scales: Scales, *, may_give_way: bool) -> Scaled | None:
        """Return None if the scaled entries overflow."""
        for known in self.trials.values():
            if all(map(np.array_equal, known.scales, scales)):
                return known
        with np.errstate(all="ignore"):
            matrix = scaled(self._matrix, *scales)
            null_vectors = [vector / self._along_v(scales) for vector in self._null_vectors()]
        if not np.isfinite(matrix.data if is_sparse(matrix) else matrix).all():
            return None
        run = self._estimator.run(
            matrix,
            factors=self.factors and self.factors.rescaled(*scales),
            null_vectors=null_vectors,
            may_give_way=may_give_way,
        )
        return Scaled(scales, run)

    def factor_if_cheap(self) -> None:
        """Factor a square matrix that has no factors yet, unless its estimate took far less."""
        is_wanted = self._is_square and not self.factors and not self._has_tried_factoring
        if not is_wanted or not self._estimator.go_on():
            return
        self._has_tried_factoring = True
        seconds = cheap_seconds(self._matrix, self._result)
        name = self.best
        scales, run = self.trials[name]
        # The search for null vectors factors a singular matrix itself, if it has to.
        if run.estimate.status is not Status.RANK_DEFICIENT:
            factors = factored_cheaply(scaled(self._matrix, *scales), seconds, self._estimator)
            self.trials[name] = Scaled(scales, run._replace(factors=factors))

    def _along_v(self, scales: Scales) -> Floats:
        """Return the scale of the side that an estimate's vectors belong to."""
        return scales.rows if len(scales.rows) < len(scales.columns) else scales.columns

    def _null_vectors(self) -> list[Array]:
        return [
            run.estimate.v_min * self._along_v(scales)
            for scales, run in self.trials.values()
            if run.estimate.status is Status.RANK_DEFICIENT
        ]

    @property
    def factors(self) -> Factors | None:
        """Solves with the unscaled matrix, from the best scaling that has any."""
        for scales, run in sorted(self.trials.values(), key=_converged_kappa):
            if run.factors:
                return scales.undone(run.factors)
        return None

    @property
    def best(self) -> str:
        """The simplest scaling that reaches the least κ, or equilibration if none has an answer."""
        least = min(map(_converged_kappa, self.trials.values()))
        if least == np.inf and EQUILIBRATED in self.trials:
            return EQUILIBRATED
        tried = (name for name in _SIMPLEST_FIRST if name in self.trials)
        return next(name for name in tried if _converged_kappa(self.trials[name]) <= _TIE * least)

    @property
    def judging(self) -> str:
        """The scaling under which dependence is judged, so that units are not mistaken for it."""
        is_settled = self.trials[self.best].run.estimate.status is Status.CONVERGED
        prefers_balanced = not is_settled and self._is_square and BALANCED in self.trials
        return BALANCED if prefers_balanced else self.best

    @property
    def judge(self) -> Scaled:
        judge = self.trials[self.judging]
        return self._with_factors(judge) if judge.run.estimate.status is Status.CONVERGED else judge

    def _with_factors(self, trial: Scaled) -> Scaled:
        factors = trial.run.factors or (self.factors and self.factors.rescaled(*trial.scales))
        return trial._replace(run=trial.run._replace(factors=factors))

    @property
    def equilibrated(self) -> Scaled:
        return self._with_factors(self.trials[EQUILIBRATED])


def _converged_kappa(trial: Scaled) -> float:
    """An unfinished run's κ is only a lower bound, and a singular matrix's says nothing."""
    estimate = trial.run.estimate
    return estimate.kappa if estimate.status is Status.CONVERGED else np.inf
