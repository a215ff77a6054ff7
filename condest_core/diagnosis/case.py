"""One matrix under examination: its evidence, its lines' names, and the means to try a cure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from condest_core.diagnosis.cause import Cause, Culprits
from condest_core.diagnosis.cure import Change, Cure
from condest_core.diagnosis.evidence.collected import Evidence
from condest_core.diagnosis.evidence.lines import without_stored_zeros
from condest_core.diagnosis.findings import no_indices
from condest_core.diagnosis.names import Names
from condest_core.matrices import is_sparse
from condest_core.result import Estimate
from condest_core.terms import Status
from condest_core.wording.notation import at_least, count, plain, uncapitalized

DOUBLE_DIGITS = 16
# A cure works if it wins back this many digits, or half of those that are lost.
USEFUL_DIGITS = 1
# Its cause can lead from this many, or again from half.
LEADING_DIGITS = 2
# What a cure leaves of a large matrix is examined from this many lost digits on.
MUCH_LEFT = 7
MOST_LISTED = 12


def lost_digits(kappa: float) -> float:
    return min(math.log10(kappa), DOUBLE_DIGITS)


def digits_text(digits: float) -> str:
    return count(round(digits), "digit")


def kappa_text(estimate: Estimate) -> str:
    """Return what can follow "κ₂ is"."""
    if math.isinf(estimate.kappa):
        return "infinite"
    is_known = estimate.status is Status.CONVERGED
    return plain(estimate.kappa) if is_known else f"at least {at_least(estimate.kappa)}"


class Trial(NamedTuple):
    """A change, the estimate after it, and the digits that it is sure to win back."""

    change: Change
    estimate: Estimate
    digits: float
    works: bool
    # Whether it may yet work, had its estimate finished.
    is_open: bool

    @property
    def has_failed(self) -> bool:
        return not (self.works or self.is_open)


@dataclass(frozen=True)
class Case:
    """The matrix is the user's over `unit`, after the `earlier` cure if there is one."""

    evidence: Evidence
    names: Names
    given_shape: tuple[int, int]
    unit: float = 1.0
    earlier: Cure | None = None

    @property
    def lost_digits(self) -> float:
        return lost_digits(self.evidence.result.kappa)

    def gain(self, cured: Estimate | None) -> float:
        """Return how many digits a cure with this estimate is sure to win back."""
        if cured is None or cured.status is not Status.CONVERGED:
            return 0.0
        return max(0.0, self.lost_digits - lost_digits(cured.kappa))

    def measured(self, change: Change, estimate: Estimate) -> Trial:
        """Judge a change by the estimate after it."""
        enough = min(USEFUL_DIGITS, self.lost_digits / 2)
        digits = self.gain(estimate)
        is_unfinished = estimate.status is Status.UNFINISHED
        is_open = is_unfinished and self.lost_digits - lost_digits(estimate.kappa) >= enough
        return Trial(change, estimate, digits, works=digits >= enough > 0, is_open=is_open)

    def tried(self, change: Change) -> Trial | None:
        """Make the change, and estimate κ₂ again. Return None if it leaves no usable matrix."""
        evidence = self.evidence
        evidence.estimator.begin(f"trying a cure: {uncapitalized(change.action)}")
        with np.errstate(all="ignore"):
            cured = change.transform(evidence.matrix)
        if not min(cured.shape) or not np.isfinite(cured.data if is_sparse(cured) else cured).all():
            return None
        factors = evidence.comparison.factors
        factors = factors.rescaled(*change.scales) if factors and change.scales else None
        run = evidence.estimator.run(cured, factors=factors, independent=True, may_give_way=True)
        return self.measured(change, run.estimate)

    def after(self, cure: Cure, given: Evidence) -> "Case":
        """Return the case of what this cure leaves of the given matrix."""
        if cure.unscaled and lost_digits(cure.estimate.kappa) >= MUCH_LEFT:
            # A scaling that leaves so much only disguises the next cause.
            run = given.estimator.run(cure.unscaled.transform(given.matrix), independent=True)
            cure = Cure(**vars(cure.unscaled), estimate=run.estimate, shape=cure.shape)
        matrix = without_stored_zeros(cure.transform(given.matrix))
        # A square matrix does not become a table of regressors by losing a column.
        evidence = Evidence(
            matrix, cure.estimate, given.estimator, given.precision, may_be_table=given.is_table
        )
        return Case(evidence, self.names.after(cure.kept), self.given_shape, self.unit, cure)

    def cause(
        self,
        kind: str,
        finding: str,
        remedy: str = "",
        *,
        trial: Trial | None = None,
        details: Sequence[str] = (),
        culprits: Sequence[Culprits] = (),
        digits: float | None = None,
        caveat: str = "",
        is_evident: bool = False,
        blames_unknowns: bool = False,
    ) -> Cause:
        """Put a cause in the given matrix's terms. `digits` are the trial's, unless given.

        If it `blames_unknowns`, each culprit's row and column go together.
        """
        as_given = self.names.as_given
        culprits = [part._replace(indices=as_given(part.axis, part.indices)) for part in culprits]
        both = self.evidence.is_hermitian or blames_unknowns
        rows, columns = (
            np.unique(
                np.concatenate(
                    [no_indices(), *(c.indices for c in culprits if both or c.axis == axis)]
                )
            )
            for axis in ("row", "column")
        )
        if len(details) > MOST_LISTED:
            details = [*details[:MOST_LISTED], f"and {count(len(details) - MOST_LISTED, 'other')}"]
        if trial and trial.is_open:
            caveat = "the trial of its cure did not finish"
        return Cause(
            kind=kind,
            finding=finding,
            details=tuple(details),
            remedy=remedy,
            cure=None if trial is None or trial.has_failed else self._cure(trial),
            outcome=self._outcome(trial) if trial else "",
            caveat=caveat,
            rows=rows,
            columns=columns,
            culprits=tuple(culprits[:MOST_LISTED]),
            digits=(trial.digits if trial else 0.0) if digits is None else digits,
            is_evident=is_evident,
        )

    def _cure(self, trial: Trial) -> Cure:
        change = self.earlier.then(trial.change) if self.earlier else trial.change
        return Cure(**vars(change), estimate=trial.estimate, shape=self.given_shape)

    def _outcome(self, trial: Trial) -> str:
        change, after = trial.change, kappa_text(trial.estimate)
        tried = f"Tried{' as well' if self.earlier else ''}: {change.done},"
        if trial.is_open:
            return f"{tried} the estimate did not finish, so this cure is unproven."
        if trial.works:
            before = kappa_text(self.evidence.result).replace("infinite", "infinity")
            return f"{tried} κ₂ falls from {before} to {after}. {change.cost}"
        is_singular = trial.estimate.status is Status.RANK_DEFICIENT
        left = "it is still singular" if is_singular else f"κ₂ is still {after}"
        return f"{tried} {left}, so that is not enough."
