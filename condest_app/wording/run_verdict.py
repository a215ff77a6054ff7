"""The verdict on a run of the sieve: one sentence, then the figures beside the truth."""

import math
from typing import NamedTuple

from condest_app.wording import verdicts
from condest_app.wording.notation import at_least, count, pretty, relative, typeset
from condest_core import SieveResult, Status
from condest_core.terms import EPS

_DIGITS, _MOST_DIGITS = 3, 15
# Past this ratio, a percentage no longer says how far apart two values are.
_LARGEST_AS_PERCENTAGE = 2
_LARGEST_AS_DIGITS = 0.005


class Figure(NamedTuple):
    """`colour` names a quantity of the glossary."""

    label: str
    value: str
    note: str
    colour: str = ""


def headline(kappa: float, truth: float | None, status: Status) -> tuple[str, str]:
    """Return the sentence, and κ̂ as it stands there. It is rounded down where it is a bound."""
    bound = typeset(at_least(kappa, _DIGITS))
    if status is Status.RANK_DEFICIENT:
        return f"Rank deficient: κ₂ {'=' if math.isinf(kappa) else '≥'} {bound}.", bound
    if status is Status.UNFINISHED:
        claim, shown = f"Unfinished: κ₂ ≥ {bound}", bound
        if truth is None:
            return f"{claim}, and it may be far larger.", shown
    elif truth is None:
        return f"The sieve proved that κ is at least {bound}.", bound
    else:
        shown = pretty(kappa, _DIGITS)
        claim = f"The sieve found κ ≈ {shown}"
    if math.isinf(truth):
        return f"{claim}, but the matrix is singular.", shown
    error = max(kappa / truth, truth / kappa) - 1
    if error > _LARGEST_AS_DIGITS:
        return f"{claim}, off by {off_by(kappa, truth)}.", shown
    # To be right to d digits is to have a relative error of at most 5·10⁻ᵈ.
    digits = min(_MOST_DIGITS, math.floor(-math.log10(max(error, EPS) / 5)))
    return f"{claim}, right to {digits} digits.", shown


def off_by(value: float, truth: float) -> str:
    """Say how far an estimate is from the truth. It is the same for their reciprocals."""
    ratio = max(value / truth, truth / value)
    if ratio >= _LARGEST_AS_PERCENTAGE:
        return f"{pretty(ratio, 2)} times"
    return relative(ratio - 1)


def figures(result: SieveResult, kappa: float | None, sigma_min: float | None) -> list[Figure]:
    """Return the run's estimates beside the true `kappa` and `sigma_min`, and its length."""
    shown_kappa = headline(result.kappa, kappa, result.status)[1]
    estimates = (
        ("Certified σ̂min", result.sigma_min, "sigma_min_best"),
        ("Lanczos σ̃min", result.sigma_min_lanczos, "sigma_min_R"),
    )
    met = "Cut short" if result.detected_at is None else f"Criterion met at {result.detected_at:,}"
    return [
        Figure("Lower bound κ̂", shown_kappa, _beside(result.kappa, kappa)),
        *(
            Figure(label, pretty(value, _DIGITS), _beside(value, sigma_min), colour)
            for label, value, colour in estimates
        ),
        Figure(met, count(result.iterations, "iteration"), verdicts.STOPS[result.stop]),
    ]


def caveat(result: SieveResult, kappa: float | None) -> str:
    """Say what the headline leaves out, if the true `kappa` does not speak for itself."""
    if result.status is Status.UNFINISHED:
        return " ".join(verdicts.meaning(result))
    if result.status is Status.CONVERGED and kappa is None:
        return verdicts.sieve_caveat(result)
    return ""


def _beside(value: float, truth: float | None) -> str:
    if truth is None:
        return "truth unknown"
    note = f"true {pretty(truth, _DIGITS)}"
    is_comparable = min(value, truth) > 0 and max(value, truth) < math.inf
    return f"{note}, off by {off_by(value, truth)}" if is_comparable else note
