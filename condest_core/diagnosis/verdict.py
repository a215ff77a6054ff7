"""The sentences around the causes: what κ₂ means, and the answers to the usual questions."""

from dataclasses import dataclass

import numpy as np

from condest_core.diagnosis import collinearity, cure, notes
from condest_core.diagnosis.case import USEFUL_DIGITS, Case, digits_text, kappa_text
from condest_core.diagnosis.cause import Cause
from condest_core.diagnosis.causes.units import advised_scaling
from condest_core.diagnosis.evidence.scalings import TITLES
from condest_core.diagnosis.findings import WELL_CONDITIONED
from condest_core.precision import SINGLE
from condest_core.terms import Status
from condest_core.wording import verdicts
from condest_core.wording.notation import at_least, count, is_or_are, joined, plain

# Below this κ₂ a scaled matrix counts as cured.
_CURED = 1e6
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
    scaling_helps: bool = False
    # Whether scaling helps and no cause says so. Only then is `scaling` worth printing.
    scaling_is_news: bool = False

    def lines(self) -> list[str]:
        """Return all that follows the causes, for a terminal."""
        lines = [
            self.definiteness and f"Is it positive definite? {self.definiteness}",
            self.collinearity and f"Are its columns collinear? {self.collinearity}",
            *(f"  {line}" for line in self.inflations),
        ]
        if self.scaling_is_news:
            lines += [f"Would scaling cure it? {self.scaling}", self.by_scaling]
        return [*filter(None, lines), *self.notes]

    def remarks(self) -> list[str]:
        """Return the notes as the JSON has them."""
        return list(filter(None, [self.scaling, *self.notes, self.definiteness, self.collinearity]))


def verdict_on(case: Case, causes: list[Cause]) -> Verdict:
    evidence, result = case.evidence, case.evidence.result
    precision = SINGLE if evidence.is_single else None
    headline, meaning = verdicts.headline(result), verdicts.meaning(result, precision)
    is_scaled_regular = (
        evidence.scaled.status is Status.CONVERGED and not evidence.dependence.nullity
    )
    only_seems_singular = result.status is Status.RANK_DEFICIENT and is_scaled_regular
    if only_seems_singular:
        cost = verdicts.cost_in_digits(evidence.scaled, precision)
        headline = f"Badly scaled: κ₂ ≥ {at_least(result.kappa)}"
        meaning = [
            "That is past what double precision can measure, but the matrix has full rank.",
            f"Once it is scaled, solving with it {cost}.",
        ]
    regressors = evidence.regressors
    return Verdict(
        headline=headline,
        meaning=tuple(meaning),
        only_seems_singular=only_seems_singular,
        definiteness=_definiteness(case),
        collinearity=collinearity.answer(regressors, case.names) if regressors else "",
        inflations=collinearity.inflations(regressors, case.names) if regressors else (),
        scaling=_would_scaling_cure(case),
        by_scaling=_by_scaling(case),
        scaling_helps=is_scaled_regular and case.gain(evidence.scaled) >= USEFUL_DIGITS,
        scaling_is_news=_is_scaling_news(case, causes),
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


def _would_scaling_cure(case: Case) -> str:
    result, scaled = case.evidence.result, case.evidence.scaled
    after, gain = kappa_text(scaled), case.gain(scaled)
    if case.evidence.dependence.nullity or scaled.status is Status.RANK_DEFICIENT:
        return "No: it is rank deficient under every scaling that was tried."
    if scaled.status is Status.UNFINISHED:
        return "Unknown: no run on a scaled matrix finished."
    title = TITLES[case.evidence.best_scaling].title
    if gain >= USEFUL_DIGITS:
        return _what_scaling_wins(case)
    if result.status is Status.UNFINISHED:
        return f"Unknown: scaled, κ₂ is {after}, but the run on the original is unfinished."
    word = "No need" if result.kappa < WELL_CONDITIONED else "No"
    return f'{word}: under the best scaling, "{title}", κ₂ is {after}.'


def _what_scaling_wins(case: Case) -> str:
    evidence, name = case.evidence, advised_scaling(case)
    if case.gain(evidence.comparison.trials[name].run.estimate) < USEFUL_DIGITS:
        name = evidence.best_scaling
    scales, run = evidence.comparison.trials[name]
    is_known = evidence.result.status is Status.CONVERGED
    wins = f"wins back {'' if is_known else 'at least '}{digits_text(case.gain(run.estimate))}"
    word = "Yes" if run.estimate.kappa < _CURED else "Partly"
    text = (
        f'the scaling "{TITLES[name].title}" brings κ₂ to {kappa_text(run.estimate)}, and {wins}.'
    )
    if cure.reweights_fit(name, evidence.matrix.shape):
        text += " But it scales the rows, which reweights a least-squares fit."
    return f"{word}: {text} {cure.span_of(scales)}".strip()


def _is_scaling_news(case: Case, causes: list[Cause]) -> bool:
    """It is not if it wins no digit, or next to none more than a cure that one can solve with."""
    evidence = case.evidence
    cures = [cause.cure for cause in causes if cause.cure]
    usable = [each for each in cures if each.effect is not cure.Effect.EVIDENCE]
    won = max((case.gain(each.estimate) for each in usable), default=0.0)
    advised = evidence.comparison.trials[advised_scaling(case)].run.estimate
    return not evidence.dependence.nullity and case.gain(advised) >= won + USEFUL_DIGITS


def _by_scaling(case: Case) -> str:
    """List κ₂ under the scalings that help, if there are several that keep the problem."""
    evidence = case.evidence
    each = [
        f"{kappa_text(run.estimate)} ({TITLES[name].title})"
        for name, (_, run) in evidence.comparison.trials.items()
        if case.gain(run.estimate) >= USEFUL_DIGITS
        and not cure.reweights_fit(name, evidence.matrix.shape)
    ]
    is_worth_it = len(each) > 1 and not evidence.dependence.nullity
    return f"By scaling, κ₂ is {joined(each)}." if is_worth_it else ""
