"""Results in plain sentences, for the library, the command and the pages alike."""

import math
from collections.abc import Callable

from condest_core.precision import Precision
from condest_core.result import Estimate, PreconditionedEstimate, SieveResult
from condest_core.search.monitor import Progress
from condest_core.terms import Limit, Status, Stop
from condest_core.wording.notation import at_least, at_most, count, plain

Style = Callable[[str], str]

_FEWEST_DIGITS, _MOST_DIGITS = 4, 9
_DOUBLE_DIGITS = 16
# A narrower interval is given as one number.
_NEGLIGIBLE_WIDTH = 1e-6
# Past this κ, the sieve's residual can reach rounding before its error has shown a null vector.
_MAY_BE_SINGULAR = 1e11

# The method `inverse` reaches at least to this κ, times the risk and the width. See methods.md.
_INVERSE_REACH, _USUAL_RTOL = 1e13, 0.01

_LIMITS = {
    Limit.ITERATIONS: ("the iteration limit was reached", "Raise the limit"),
    Limit.TIME: ("the time limit was reached", "Allow more time"),
    Limit.INTERRUPT: ("it was stopped", "Run it again for longer"),
    Limit.MEMORY: ("this method would not fit in memory", "Use the method 'bracket'"),
    Limit.PRECISION: ("rounding kept the bounds apart", "Ask for less accuracy"),
}
STOPS = {
    Stop.SMALL_ERROR: "the error ‖d‖ fell below τ",
    Stop.SMALL_RESIDUAL: "the backward error fell below c₁",
    Stop.RANK_DEFICIENT: "κ̂ passed c₃",
    Stop.EXACT: "the system was solved exactly",
    Stop.LIMIT: "no criterion had fired",
}


def headline(result: Estimate, style: Style = str, *, in_doubt: bool = False) -> str:
    """Say what is known about κ₂, and whether the file may have been misread."""
    claim = _claim(result, style).replace("κ₂", result.SYMBOLS[0])
    return doubted(claim) if in_doubt else claim


def doubted(claim: str) -> str:
    return f"{claim}, but the reading of the file is in doubt"


def _claim(result: Estimate, style: Style) -> str:
    """Only a closed interval is stated with an equals sign."""
    lower = style(at_least(result.kappa))
    if result.status is Status.RANK_DEFICIENT:
        claim = f"= {lower}" if math.isinf(result.kappa) else f"≥ {lower}"
        return f"Rank deficient: κ₂ {claim}"
    if result.status is Status.UNFINISHED:
        return f"Unfinished: κ₂ ≥ {lower}, and it may be {_how_large(result, style)}"
    if may_be_rounding(result):
        sign = "≥" if math.isinf(result.kappa_upper) else "≈"
        rough = style(at_least(result.kappa, 1))
        return f"κ₂ {sign} {rough} as written, but the rounding of the entries may be what sets it"
    if math.isinf(result.kappa_upper):
        return f"κ₂ ≥ {lower}, a lower bound only"
    # Show as many digits as the interval supports, and the entries.
    width = max(result.kappa_upper / result.kappa - 1, 1e-16)
    digits = min(max(_FEWEST_DIGITS, _digits_for(width)), _digits_borne(result))
    if width < _NEGLIGIBLE_WIDTH:
        return f"κ₂ = {style(plain(result.kappa, digits))}"
    low, high = style(at_least(result.kappa, digits)), style(at_most(result.kappa_upper, digits))
    return f"κ₂ = {style(plain(result.kappa, digits))}, between {low} and {high}"


def may_be_rounding(result: Estimate) -> bool:
    """Return whether the entries' own rounding may be what sets this κ₂."""
    return result.rounded_entries is not None and result.rounded_entries.may_set_kappa


def _digits_for(uncertainty: float) -> int:
    """Return the digits of a number up to the first that this relative uncertainty touches."""
    return min(_MOST_DIGITS, 1 - math.floor(math.log10(uncertainty)))


def _digits_borne(result: Estimate) -> int:
    rounded = result.rounded_entries
    return _digits_for(rounded.effect) if rounded and rounded.effect else _MOST_DIGITS


def _rounding(result: Estimate) -> list[str]:
    if may_be_rounding(result):
        return [f"{result.rounded_entries} Export it again in double precision, with 17 digits."]
    return [str(result.rounded_entries)] if _digits_borne(result) < _FEWEST_DIGITS else []


def _how_large(result: Estimate, style: Style) -> str:
    if math.isinf(result.kappa_upper):
        return "far larger"
    return f"as large as {style(at_most(result.kappa_upper))}"


def meaning(result: Estimate, precision: Precision | None = None) -> list[str]:
    """Say what the result costs in accuracy, how sure it is, and what to try.

    `precision` is the matrix's own, if the caller knows more of it than the result does.
    """
    return [*_rounding(result), *_cost_and_risk(result, precision)]


def cost_in_digits(result: Estimate, precision: Precision | None = None) -> str:
    """Return what can follow "solving with it", counted out of the matrix's own digits."""
    lost = round(math.log10(result.kappa))
    if not lost:
        return "costs next to no accuracy"
    held, digits = digits_held(result, precision)
    return f"may cost {f'about {lost}' if lost < held else 'all'} of {digits}"


def digits_held(result: Estimate, precision: Precision | None = None) -> tuple[int, str]:
    """Return how many digits the matrix's entries have, and words for those digits."""
    name, held, rounded = "double precision", _DOUBLE_DIGITS, result.rounded_entries
    if precision:
        name, held = precision.name, precision.decimal_digits
    elif rounded and rounded.digits:
        name, held = rounded.precision, rounded.digits
    if name.endswith("precision"):
        return held, f"{name}'s {held} digits"
    return held, f"the {held} digits that its entries seem to have"


def _cost_and_risk(result: Estimate, precision: Precision | None) -> list[str]:
    if result.status is Status.RANK_DEFICIENT:
        return [
            "The matrix is singular to double precision, so no digit of a solution is safe.",
            "The certificate is a vector that the matrix sends to zero, up to rounding.",
        ]
    if isinstance(result, SieveResult) and (caveat := result.caveat()):
        return ["This is a lower bound, and no answer.", caveat]
    if result.limit is not None:
        cause, remedy = _LIMITS[result.limit]
        if isinstance(result, PreconditionedEstimate):
            return [f"This is not an answer: {cause}.", f"{remedy}."]
        if result.method == "inverse" and result.limit is Limit.PRECISION:
            return _beyond_inverse(result)
        other = "equilibrate the matrix" if result.method != "sieve" else "use the method 'auto'"
        return [f"This is not an answer: {cause}.", f"{remedy}, or {other}."]
    cost = f"Solving with it {cost_in_digits(result, precision)}."
    if isinstance(result, PreconditionedEstimate):
        cost = result.guarantee()
    if isinstance(result, SieveResult):
        return [cost, sieve_caveat(result)]
    if result.method == "dense":
        return [cost]
    return [
        cost,
        "The lower bound is certified; the upper one fails with probability at most "
        f"{plain(result.failure_probability)}.",
    ]


def _beyond_inverse(result: Estimate) -> list[str]:
    reach = plain(_INVERSE_REACH * result.failure_probability * _USUAL_RTOL, 1)
    return [
        "This is not an answer: the solves could not be made accurate enough.",
        f"Even with an exact solver, rounding can stop the method 'inverse' from κ₂ = "
        f"{plain(_INVERSE_REACH)} × failure_probability × rtol. That is {reach} at this risk and "
        f"an rtol of {_USUAL_RTOL}.",
        "Raise either of them, or use the method 'factorization'.",
    ]


def sieve_caveat(result: SieveResult) -> str:
    """Say how far a finished sieve can be trusted."""
    if result.stop is Stop.SMALL_RESIDUAL and result.kappa > _MAY_BE_SINGULAR:
        return "It stopped at the level of rounding, so the matrix may be singular."
    return "The sieve gives no upper bound, and without a gap it can fall a third short."


def effort(result: Estimate) -> str:
    """Say what ran."""
    if isinstance(result, SieveResult):
        solver = "" if result.solver == "lsqr" else f" with {result.solver_title}"
        how = f"sieve{solver}, where {STOPS[result.stop]}"
    elif isinstance(result, PreconditionedEstimate):
        how = f"lanczos on MA, where M is {result.preconditioner}"
    elif result.tried == ("dense",):
        return "By a dense SVD."
    else:
        others = [name for name in result.tried if name != result.method]
        how = result.method + (f" (also ran: {', '.join(others)})" if others else "")
    return f"By {how}: {count(result.iterations, 'iteration')}, {count(result.matvecs, 'product')}."


def standing(report: Progress) -> tuple[str, float]:
    """Say where a run stands, and what share of double precision's decades it has ruled out."""
    if report.method == "bands":
        return f"estimating the bands of σ, step {report.iterations:,}", 1.0
    if report.method == "diagnosis":
        return report.phase, 0.0
    bounds = f"κ₂ ≥ {at_least(report.kappa)}"
    if math.isfinite(report.kappa_upper):
        bounds += f", at most {at_most(report.kappa_upper)}"
    open_decades = math.log10(max(min(report.kappa_upper, 1e16) / report.kappa, 1))
    return f"{report.phase}, iteration {report.iterations:,}: {bounds}", 1 - open_decades / 16


def downloading(done: int, total: int | None) -> tuple[str, float | None]:
    return f"downloading, {done / 1e6:.1f} MB", done / total if total else None
