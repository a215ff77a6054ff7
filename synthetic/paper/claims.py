"""A claim of the paper, and the rules that decide whether a measurement agrees with it.

There is one tolerance for each kind of statement, and none for any single claim.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

ITERATION_TOLERANCE = 0.15
SINGLE_RUN_FACTOR = 2


@dataclass(frozen=True)
class Claim:
    """What the paper states, beside what was measured."""

    claim: str
    paper: str
    measured: str
    tolerance: str
    agrees: bool


def between(
    claim: str, paper: str, values: Sequence[float], low: float, high: float, unit: str = ""
) -> Claim:
    """For a stated range or bound, which is taken as it stands. The median decides."""
    ends = _shown(low, unit), _shown(high, unit)
    if math.isinf(high):
        tolerance = f"at least {ends[0]}"
    else:
        tolerance = f"{ends[0]} to {ends[1]}" if low else f"at most {ends[1]}"
    middle = median(values)
    measured = _shown(middle, unit)
    if spread(values, unit) != measured:
        measured += f" ({spread(values, unit)})"
    return Claim(claim, paper, measured, tolerance, bool(low <= middle <= high))


def near_iteration(claim: str, stated: int, values: Sequence[float]) -> Claim:
    """For an iteration that the paper gives roughly."""
    slack = round(ITERATION_TOLERANCE * stated)
    return between(claim, f"about {stated}", values, stated - slack, stated + slack)


def late_iteration(claim: str, paper: str, values: Sequence[float], least: int) -> Claim:
    """For an event that should come late. One that never came is infinite, and does not agree."""
    found = between(claim, paper, values, least, math.inf)
    return replace(found, agrees=found.agrees and math.isfinite(median(values)))


def like_one_run(claim: str, stated: float, values: Sequence[float], unit: str = "") -> Claim:
    """For a figure that the paper took from one random run."""
    low, high = stated / SINGLE_RUN_FACTOR, stated * SINGLE_RUN_FACTOR
    return between(claim, _shown(stated, unit), values, low, high, unit)


def to_digits(claim: str, digits: int, errors: Sequence[float]) -> Claim:
    """For a number of correct significant digits."""
    return between(claim, f"{digits} digits", errors, 0, 5 * 10.0**-digits)


def same(claim: str, stated: object, values: Sequence[object]) -> Claim:
    """For a statement that holds or does not. Most runs must match."""
    matches = sum(value == stated for value in values)
    measured = ", ".join(dict.fromkeys(str(value).replace("_", " ") for value in values))
    if 0 < matches < len(values):
        measured += f" ({matches} of {len(values)} match)"
    paper = str(stated).replace("_", " ")
    return Claim(claim, paper, measured, "the same", 2 * matches > len(values))


def spread(values: Sequence[float], unit: str = "") -> str:
    """Return the range of some measurements, or their one value."""
    least, most = (_shown(end, unit) for end in (min(values), max(values)))
    return least if least == most else f"{least} to {most}"


def _shown(value: float, unit: str) -> str:
    if unit == "%":
        return f"{100 * value:.3g}%"
    if math.isfinite(value) and 100 <= value < 1e6:
        return f"{value:.0f}"
    return f"{value:.3g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
