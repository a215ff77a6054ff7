"""Spectra that are given by a formula, and the classical families of them."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from condest_core import checks
from condest_core.arrays import Floats
from condest_core.errors import MatrixError
from condest_core.formats.text.arithmetic import BadArithmetic, evaluated

MOST_VALUES = 1_000_000
# The Marchenko–Pastur law is integrated over so many steps.
_STEPS = 20_000


class Parameter(NamedTuple):
    """`name` stands in its family's template. It goes from `least` to `most`, by `step`."""

    name: str
    label: str
    least: float
    usual: float
    most: float
    step: float


@dataclass(frozen=True)
class Family:
    title: str
    description: str
    template: str
    parameters: tuple[Parameter, ...]

    def formula(self, **values: float) -> str:
        """A parameter that is left out has its usual value."""
        return self.template.format(
            **{p.name: f"{values.get(p.name, p.usual):g}" for p in self.parameters}
        )

    def values_in(self, formula: str) -> dict[str, float] | None:
        """Return the parameters that give this formula, or None if none within their ranges do."""
        pattern = re.escape("".join(self.template.split()))
        pattern = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>[0-9]*\\.?[0-9]+)", pattern)
        if not (found := re.fullmatch(pattern, "".join(formula.replace("**", "^").split()))):
            return None
        values = {name: float(text) for name, text in found.groupdict().items()}
        return values if all(p.least <= values[p.name] <= p.most for p in self.parameters) else None


FAMILIES = {
    "geometric": Family(
        "Geometric decay",
        "Each value is a fixed share of the one before, as for a smooth kernel.",
        "{ratio}^k",
        (Parameter("ratio", "Ratio", 0.5, 0.9, 0.999, 0.001),),
    ),
    "algebraic": Family(
        "Algebraic decay",
        "The values fall as a power of their number, as for repeated integration.",
        "1/(k+1)^{power}",
        (Parameter("power", "Power", 0.25, 2.0, 6.0, 0.25),),
    ),
    "strakos": Family(
        "Strakoš",
        "A few values stand far apart at the top, where rounding delays a solver most.",
        "strakos(10^-{decades}, 1, {rho})",
        (
            Parameter("decades", "Decades", 1.0, 3.0, 12.0, 0.5),
            Parameter("rho", "ρ, from crowded to even", 0.5, 0.9, 1.0, 0.01),
        ),
    ),
    "marchenko_pastur": Family(
        "Marchenko–Pastur",
        "The singular values of a large random matrix. κ grows as it nears a square.",
        "marchenko_pastur({ratio})",
        (Parameter("ratio", "Columns for each row", 0.05, 0.5, 1.0, 0.01),),
    ),
}


def from_formula(formula: str, count: int | None = None) -> Floats:
    """Return the singular values that a formula gives, descending.

    Args:
        formula: Arithmetic in k, which counts from 0, and n, the count; such as "0.9**k". It may
            use logspace, linspace, geomspace, strakos(low, high, ρ) and marchenko_pastur(ratio).
        count: How many values. It may be left out for a list that gives its own, such as
            "logspace(-6, 0, 100)".
    """
    if not isinstance(formula, str):
        raise MatrixError(f"formula is {formula!r}. Give text, such as '0.9**k'.")
    count = None if count is None else _checked_count(count)
    try:
        values = np.atleast_1d(evaluated(formula.strip(), _names(count)))
    except BadArithmetic as error:
        needs_count = count is None and re.search(r"\b[kn]\b", formula)
        advice = " A formula in k or n needs a count." if needs_count else ""
        raise MatrixError(f"In the formula {error}{advice}") from None
    if values.dtype.kind == "c" or (values < 0).any():
        k = int(np.argmax((values.imag != 0) | (values.real < 0)))
        raise MatrixError(
            f"{formula!r} is {values[k]:.3g} for k = {k}, and a singular value is real and not "
            "negative. Change the formula, or put it in abs( )."
        )
    if count is not None and len(values) not in (1, count):
        raise MatrixError(
            f"{formula!r} gives {len(values):,} values, where {count:,} were asked for."
        )
    return np.sort(np.broadcast_to(values, count or len(values)).astype(float))[::-1].copy()


def own_count(formula: str) -> int | None:
    """Return the length of a list such as logspace(-6, 0, 100), or None for any other text."""
    try:
        count = len(from_formula(formula))
    except MatrixError:
        return None
    return count if count > 1 else None


def _checked_count(count: Any) -> int:
    if (count := checks.whole_number("The count", count, 1)) > MOST_VALUES:
        raise MatrixError(f"The count is {count:.3g}, and a formula gives at most {MOST_VALUES:,}.")
    return int(count)


def _names(count: int | None) -> dict[str, Any]:
    def length(given: Any = None) -> int:
        if given is None and count is None:
            raise MatrixError("it needs to be told the count.")
        if given is None:
            return int(count or 0)
        given = _checked_count(int(given) if given % 1 == 0 else given)
        # Refused before it is made, since a long formula could ask for many such lists.
        if count not in (None, given):
            raise MatrixError(f"it lists {given:,} values, where {count:,} were asked for.")
        return int(given)

    def spaced(space: Any) -> Any:
        return lambda first, last, given=None: space(float(first), float(last), length(given))

    names = {name: spaced(getattr(np, name)) for name in ("linspace", "logspace", "geomspace")}
    names["strakos"] = lambda low, high, rho: _strakos(low, high, rho, length())
    names["marchenko_pastur"] = lambda ratio: _marchenko_pastur(float(ratio), length())
    return names if count is None else names | {"k": np.arange(float(count)), "n": float(count)}


def _strakos(low: float, high: float, rho: float, n: int) -> Floats:
    """λᵢ = λ₁ + (i − 1)/(n − 1)·(λₙ − λ₁)·ρⁿ⁻ⁱ, for i from 1 to n."""
    values: Floats = low + np.linspace(0, 1, n) * (high - low) * rho ** np.arange(n - 1.0, -1, -1)
    return values


def _marchenko_pastur(ratio: float, n: int) -> Floats:
    """Return n evenly spaced quantiles of the singular values of G/√m, for a large Gaussian G."""
    if not 0 < ratio <= 1:
        raise MatrixError(f"the ratio is {ratio:g}. Give columns over rows, above 0 and up to 1.")
    # With σ² = 1 + ratio − 2·√ratio·cos θ, the law's density in θ is smooth: sin²θ/σ².
    edges = np.linspace(0, math.pi, _STEPS + 1)

    def square(theta: Floats) -> Floats:
        root = math.sqrt(ratio)
        return np.asarray((1 - root) ** 2 + 4 * root * np.sin(theta / 2) ** 2)

    middles = (edges[1:] + edges[:-1]) / 2
    shares = np.append(0, np.cumsum(np.sin(middles) ** 2 / square(middles)))
    return np.sqrt(square(np.interp((np.arange(n) + 0.5) / n, shares / shares[-1], edges)))
