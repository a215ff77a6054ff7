"""The sentences around the causes: what κ₂ means, and the answers to the usual questions."""

from dataclasses import dataclass

import numpy as np

from condest_core.diagnosis import notes
from condest_core.diagnosis.case import USEFUL_DIGITS, Case, digits_text, kappa_text, lost_digits
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.evidence.collected import Evidence
from condest_core.diagnosis.evidence.regressors import CONDITION_INDEX_ALARM, VIF_ALARM
from condest_core.diagnosis.evidence.scalings import TITLES, UNIT_COLUMNS
from condest_core.diagnosis.findings import WELL_CONDITIONED
from condest_core.terms import Status
from condest_core.ties import largest_first
from condest_core.wording import verdicts
from condest_core.wording.notation import at_least, count, is_or_are, joined, plain

# Below this κ₂ a scaled matrix counts as cured.
_CURED = 1e6
_MOST_VIFS_LISTED = 30
_NOT_COUNTED = "they could not be counted in a reasonable time"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`headline` and `meaning` are the estimate's, corrected by what the diagnosis found."""

    headline: str = ""
    meaning: tuple[str, ...] = ()
    # Whether it is rank deficient as given, but has full rank once it is scaled.
    only_seems_singular: bool = False
    # The answers, each empty where its question does not arise.
    definiteness: str = ""
    collinearity: str = ""
    inflations: tuple[str, ...] = ()
    scaling: str = ""
    by_scaling: str = ""
    notes: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        """Return all that follows the causes, for a terminal."""
        lines = [
            self.definiteness and f"Is it positive definite? {self.definiteness}",
            self.collinearity and f"Are its columns collinear? {self.collinearity}",
            *(f"  {line}" for line in self.inflations),
            self.scaling and f"Would scaling cure it? {self.scaling}",
            self.by_scaling,
        ]
        return [*filter(None, lines), *self.notes]

    def remarks(self) -> list[str]:
        """Return the notes as the JSON has them."""
        return list(filter(None, [self.scaling, *self.notes, self.definiteness, self.collinearity]))


def verdict_on(case: Case, causes: list[Cause]) -> Verdict:
    evidence, result = case.evidence, case.evidence.result
    headline, meaning = verdicts.headline(result), verdicts.meaning(result)
    is_scaled_regular = (
        evidence.scaled.status is Status.CONVERGED and not evidence.dependence.nullity
    )
    only_seems_singular = result.status is Status.RANK_DEFICIENT and is_scaled_regular
    if only_seems_singular:
        digits = round(lost_digits(evidence.scaled.kappa))
        cost = f"may cost about {digits} of double precision's 16 digits"
        cost = cost if digits else "costs next to no accuracy"
        headline = f"Badly scaled: κ₂ ≥ {at_least(result.kappa)}"
        meaning = [
            "That is past what double precision can measure, but the matrix has full rank.",
            f"Once it is scaled, solving with it {cost}.",
        ]
    return Verdict(
        headline=headline,
        meaning=tuple(meaning),
        only_seems_singular=only_seems_singular,
        definiteness=_definiteness(case),
        collinearity=_collinearity(evidence),
        inflations=_inflations(case),
        scaling=_would_scaling_cure(case),
        by_scaling=_by_scaling(evidence),
        notes=notes.notes_on(case, causes),
    )


def _definiteness(case: Case) -> str:
    evidence = case.evidence
    if evidence.signs is None:
        return ""
    inertia, direction = evidence.signs
    if inertia and not (inertia.negative or inertia.zero):
        return "Yes: every eigenvalue is positive."
    if inertia and not (inertia.positive or inertia.zero):
        return "No, but −A is: every eigenvalue is negative."
    if inertia:
        signs = inertia._asdict().items()
        counts = [f"{number:,} {is_or_are(number)} {sign}" for sign, number in signs if number]
        answer = "No" if inertia.negative else "No, only semidefinite"
        text = f"{answer}: of its {count(sum(inertia), 'eigenvalue')}, {joined(counts)}."
    elif direction is not None:
        text = f"No: it has a negative eigenvalue, though {_NOT_COUNTED}."
    else:
        answer = "No, since it is singular" if evidence.dependence.nullity else "Unknown"
        text = f"{answer}. No negative eigenvalue was found, but {_NOT_COUNTED}."
    if direction is not None:
        curvature = float(np.vdot(direction, evidence.matrix @ direction).real * case.unit)
        text += (
            f" A unit vector with xᴴAx = −{plain(abs(curvature), 3)} proves it, so Cholesky fails "
            "and CG is not safe."
        )
    if evidence.ridge:
        ridge = plain(float(evidence.ridge * case.unit))
        precision = "single" if evidence.is_single else "double"
        text += f" With {ridge} added to the diagonal, Cholesky succeeds in {precision} precision."
    return text


def _collinearity(evidence: Evidence) -> str:
    if evidence.regressors is None:
        return ""
    alarms = int((evidence.regressors.inflation >= VIF_ALARM).sum())
    answer = "Yes." if alarms else "No."
    by_vif = (
        f"{count(alarms, 'VIF')} {is_or_are(alarms)} at or past" if alarms else "No VIF reaches"
    )
    by_index = ""
    if unit_columns := evidence.comparison.trials.get(UNIT_COLUMNS):
        index, side = unit_columns.run.estimate, "below"
        if index.kappa >= CONDITION_INDEX_ALARM:
            answer, side = "Yes." if alarms else "By one measure.", "past"
        by_index = (
            f" The largest condition index is {kappa_text(index)}, {side} its alarm of "
            f"{CONDITION_INDEX_ALARM}."
        )
    return f"{answer} {by_vif} the usual alarm of {VIF_ALARM}.{by_index}"


def _inflations(case: Case) -> tuple[str, ...]:
    if case.evidence.regressors is None:
        return ()
    inflation = case.evidence.regressors.inflation
    listed = np.sort(largest_first(inflation)[:_MOST_VIFS_LISTED])
    lines = [f"column {case.names.one('column', k)}: VIF {plain(inflation[k])}" for k in listed]
    if len(inflation) > len(listed):
        lines.append(f"and {len(inflation) - len(listed):,} more that are no larger")
    return tuple(lines)


def _would_scaling_cure(case: Case) -> str:
    result, scaled = case.evidence.result, case.evidence.scaled
    after, gain = kappa_text(scaled), case.gain(scaled)
    if case.evidence.dependence.nullity or scaled.status is Status.RANK_DEFICIENT:
        return "No: it is rank deficient under every scaling that was tried."
    if scaled.status is Status.UNFINISHED:
        return "Unknown: no run on a scaled matrix finished."
    title = TITLES[case.evidence.best_scaling].title
    if gain >= USEFUL_DIGITS:
        is_known = result.status is Status.CONVERGED
        wins = f"wins back {'' if is_known else 'at least '}{digits_text(gain)}"
        word = "Yes" if scaled.kappa < _CURED else "Partly"
        return f'{word}: the scaling "{title}" brings κ₂ to {after}, and {wins}.'
    if result.status is Status.UNFINISHED:
        return f"Unknown: scaled, κ₂ is {after}, but the run on the original is unfinished."
    word = "No need" if result.kappa < WELL_CONDITIONED else "No"
    return f'{word}: under the best scaling, "{title}", κ₂ is {after}.'


def _by_scaling(evidence: Evidence) -> str:
    """List κ₂ under each scaling, or nothing if all are singular."""
    trials = evidence.comparison.trials
    each = [
        f"{kappa_text(trials[name].run.estimate)} ({text.title})"
        for name, text in TITLES.items()
        if name in trials
    ]
    return "" if evidence.dependence.nullity else f"By scaling, κ₂ is {joined(each)}."
