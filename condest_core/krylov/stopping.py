"""The paper's stopping criteria."""

import math
from typing import NamedTuple

from condest_core.compiled import compilable
from condest_core.terms import EPS, Stop

# Compiled code reports a criterion by its place here.
CRITERIA = (None, Stop.RANK_DEFICIENT, Stop.EXACT, Stop.SMALL_ERROR, Stop.SMALL_RESIDUAL)
_NONE, _RANK_DEFICIENT, _EXACT, _SMALL_ERROR, _SMALL_RESIDUAL = range(5)


class Rules(NamedTuple):
    """The thresholds, for an operator whose σ̂max is `sigma_max`."""

    sigma_max: float
    residual_tolerance: float  # c₁
    tight_residual_tolerance: float  # c₁′
    error_tolerance: float  # τ, from c₂
    rank_deficient_kappa: float  # c₃
    tighten_below: float  # c₄


def never_stopping(sigma_max: float) -> Rules:
    """Return thresholds that no run reaches, for a caller that counts the iterations itself."""
    return Rules(
        sigma_max=float(sigma_max),
        residual_tolerance=0.0,
        tight_residual_tolerance=0.0,
        error_tolerance=0.0,
        rank_deficient_kappa=math.inf,
        tighten_below=0.0,
    )


@compilable
def residual_threshold(rules: Rules, sigma_min: float) -> float:
    """Return c₁, or c₁′ once the matrix has shown itself ill conditioned."""
    if sigma_min <= rules.tighten_below * rules.sigma_max:
        return rules.tight_residual_tolerance
    return rules.residual_tolerance


@compilable
def criterion(
    rules: Rules, backward_error: float, error_norm: float, sigma_min: float, exhausted: bool
) -> int:
    """Return the place in CRITERIA of the criterion that this iteration meets."""
    if sigma_min <= rules.sigma_max / rules.rank_deficient_kappa:
        return _RANK_DEFICIENT
    # x* has unit length, so an error this small is rounding alone.
    if exhausted or error_norm <= 64 * EPS:
        return _EXACT
    if error_norm <= rules.error_tolerance:
        return _SMALL_ERROR
    if backward_error <= residual_threshold(rules, sigma_min):
        return _SMALL_RESIDUAL
    return _NONE
