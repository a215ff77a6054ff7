"""The paper's stopping criteria, and the extra iterations that follow one."""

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


class Decision:
    """Which criterion has fired, and so at which iteration the run ends."""

    def __init__(self, rules: Rules, *, least: int, extra: float) -> None:
        """The run takes at `least` so many iterations, and this share of `extra` ones."""
        self.rules, self._least, self._extra = rules, least, extra
        self.stop: Stop | None = None
        self.detected_at: int | None = None
        # Where the extra iterations end, and where the run does.
        self.returns_at = self.last_iteration = math.inf

    def note(self, iteration: int, met: int) -> None:
        """Take what `criterion` returned for this iteration. Only the first to fire counts."""
        if self.stop or not met:
            return
        self.stop, self.detected_at = CRITERIA[met], iteration
        self.returns_at = math.ceil((1 + self._extra) * iteration)
        self.last_iteration = max(self.returns_at, self._least)
        if self.stop is Stop.EXACT and iteration >= self._least:
            # There is no error left to sieve.
            self.last_iteration = iteration

    def note_null_target(self) -> None:
        """b = Ax* = 0, so x* itself is a null vector."""
        self.note(0, _RANK_DEFICIENT)
