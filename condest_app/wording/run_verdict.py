"""The verdict on a run of the sieve: one sentence, then the figures beside the truth."""

import math
from typing import NamedTuple

from condest_app.wording.solvers import capitalized
from condest_core import Estimate, SieveResult, Status, Stop
from condest_core.terms import EPS
from condest_core.wording import verdicts
from condest_core.wording.notation import at_least, at_most, count, pretty, relative, typeset

_DIGITS, _MOST_DIGITS = 3, 15
# Past this ratio, a percentage no longer says how far apart two values are.
_LARGEST_AS_PERCENTAGE = 2
_LARGEST_AS_DIGITS = 0.005


class Truth(NamedTuple):
    """What a run is judged against. The true κ is from `kappa` to `1 + width` times that."""

    kappa: float
    sigma_min: float
    width: float = 0.0
    # Where it came from, unless that was the singular values themselves.
    source: str = ""
    estimate: Estimate | None = None

    @classmethod
    def of(cls, result: Estimate) -> "Truth | None":
        source = f"estimate, by {result.method}"
        if result.status is Status.CONVERGED:
            width = result.kappa_upper / result.kappa - 1
            return cls(result.kappa, float(result.sigma_min), width, source, result)
        is_singular = result.status is Status.RANK_DEFICIENT
        return cls(math.inf, 0.0, source=source, estimate=result) if is_singular else None

    def in_words(self) -> list[str]:
        """Return two short lines: what is known, and where it came from."""
        low, high = at_least(self.sigma_min / (1 + self.width)), at_most(self.sigma_min)
        known = f"True σmin: {typeset(low)} to {typeset(high)}"
        return [known if self.sigma_min else "Singular to double precision", f"from {self.source}"]


class Figure(NamedTuple):
    """`colour` names a quantity of the glossary, and `amount` is the value as a number."""

    label: str
    value: str
    note: str
    amount: float | None
    colour: str = ""


def headline(
    kappa: float, truth: float | None, status: Status, width: float = 0.0, solver: str = "LSQR"
) -> tuple[str, str]:
    """Return the sentence, and κ̂ as it stands there. It is rounded down where it is a bound.

    The truth may be known only to a relative `width`.
    """
    bound = typeset(at_least(kappa, _DIGITS))
    if status is Status.RANK_DEFICIENT:
        return f"Rank deficient: κ₂ {'=' if math.isinf(kappa) else '≥'} {bound}.", bound
    if status is not Status.CONVERGED:
        opening = "Unfinished:" if status is Status.UNFINISHED else f"{solver} proves only"
        claim, shown = f"{capitalized(opening)} κ₂ ≥ {bound}", bound
        if truth is None:
            return f"{claim}, and it may be far larger.", shown
    elif truth is None:
        return f"The sieve proved that κ is at least {bound}.", bound
    else:
        shown = pretty(kappa, _DIGITS)
        claim = f"The sieve found κ ≈ {shown}"
    if math.isinf(truth):
        return f"{claim}, but the matrix is singular.", shown
    if within := _within(kappa, truth, width):
        return f"{claim}, {within} of the truth.", shown
    error = error_of(kappa, truth)
    if error > _LARGEST_AS_DIGITS or width:
        return f"{claim}, off by {off_by(kappa, truth)}.", shown
    # To be right to d digits is to have a relative error of at most 5·10⁻ᵈ.
    digits = min(_MOST_DIGITS, math.floor(-math.log10(max(error, EPS) / 5)))
    return f"{claim}, right to {digits} digits.", shown


def error_of(value: float, truth: float) -> float:
    """Return the larger over the smaller, less 1: the one measure of error on every page.

    For the sieve it is σ̂min/σmin − 1, as in the paper, and κ̂ gets the same figure as σ̂min.
    """
    smaller, larger = sorted((value, truth))
    return larger / smaller - 1 if smaller else math.inf


def off_by(value: float, truth: float) -> str:
    """Say how far an estimate is from the truth. It is the same for their reciprocals."""
    ratio = max(value / truth, truth / value)
    if ratio >= _LARGEST_AS_PERCENTAGE:
        return f"{pretty(ratio, 2)} times"
    return relative(ratio - 1)


def headline_so_far(kappa: float, truth: Truth | None) -> str:
    claim = f"Sieving: κ₂ ≥ {typeset(at_least(kappa, _DIGITS))} so far"
    if truth is None or math.isinf(truth.kappa) or kappa >= truth.kappa:
        return f"{claim}."
    return f"{claim}, of {pretty(truth.kappa, _DIGITS)}."


def figures(
    result: SieveResult, truth: Truth | None, *, is_going: bool = False, unknown: str = "unknown"
) -> list[Figure]:
    """Return the run's estimates beside the truth, which may be `unknown`, and its length."""

    def figure(label: str, value: float, true_value: float | None, colour: str = "") -> Figure:
        note = f"truth {unknown}"
        if truth and true_value is not None:
            note = _beside(value, true_value, truth.width)
        amount = float(value) if math.isfinite(value) else None
        return Figure(label, pretty(value, _DIGITS), note, amount, colour)

    kappa, sigma_min = (truth.kappa, truth.sigma_min) if truth else (None, None)
    shown_kappa = headline(result.kappa, kappa, result.status)[1]
    ending = "Still running" if is_going else "Cut short"
    why = verdicts.STOPS[result.stop]
    if result.detected_at is not None:
        ending = f"Criterion met at {result.detected_at:,}"
    if result.stop is Stop.LIMIT and result.detected_at is not None:
        why = "among its extra iterations"
    elif is_going:
        why = "no criterion has fired yet"
    lanczos = figure("Lanczos σ̃min", result.sigma_min_lanczos, sigma_min, "sigma_min_R")
    if result.trace and not result.trace.has_ritz_values:
        lanczos = Figure(lanczos.label, "none", "this run has no Ritz values", None)
    return [
        figure("Lower bound κ̂", result.kappa, kappa)._replace(value=shown_kappa),
        figure("Certified σ̂min", result.sigma_min, sigma_min, "sigma_min_best"),
        lanczos,
        Figure(ending, count(result.iterations, "iteration"), why, result.iterations),
    ]


def _beside(value: float, truth: float, width: float) -> str:
    note = f"true {pretty(truth, _DIGITS)}"
    if not (min(value, truth) > 0 and max(value, truth) < math.inf):
        return note
    if within := _within(value, truth, width):
        return f"{note}, {within}"
    error = error_of(value, truth)
    if value < truth and _LARGEST_AS_DIGITS < error < _LARGEST_AS_PERCENTAGE - 1:
        # 100 is 25% above 80, but 80 is not 25% below 100.
        return f"{note}, {relative(error)} higher"
    return f"{note}, off by {off_by(value, truth)}"


def _within(value: float, truth: float, width: float) -> str:
    """Say how near a value is at worst, if the truth is known too roughly to tell them apart."""
    error = error_of(value, truth)
    return f"within {relative(error + width)}" if width and error <= width else ""
