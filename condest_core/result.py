"""What the estimators return."""

import json
import math
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from condest_core import checks
from condest_core.arrays import Array, Floats
from condest_core.sieving.trace import Trace
from condest_core.terms import EPS, Limit, Status, Stop
from condest_core.wording import notation

FORMAT_VERSION = 1
NOT_SAVED = ("v_max", "v_min", "trace", "ritz_values", "target", "solver_title")
# The verdict counts the steps in which CG shrinks its error by this factor.
CG_TOLERANCE = 1e-8


def ratio(sigma_max: float, sigma_min: float) -> float:
    """Return σmax/σmin, which is infinite when σmin is 0."""
    return sigma_max / sigma_min if sigma_min > 0 else math.inf


@dataclass(frozen=True)
class RoundedEntries:
    """The entries seem rounded to `precision`, which may have moved σmin by `effect` times itself.

    The bounds hold for the matrix as given. This says how far they carry over to the one before.
    `digits` is how many significant decimal digits that precision holds.
    """

    precision: str
    effect: float
    digits: int | None = None

    @property
    def may_set_kappa(self) -> bool:
        """Whether the matrix may have been singular before it was rounded."""
        return self.effect >= 1

    def __str__(self) -> str:
        seem = f"The entries seem to be rounded to {self.precision}"
        if self.may_set_kappa:
            before = "before it, the matrix may have been singular"
            return f"{seem}. That rounding may be what sets κ₂: {before}."
        return f"{seem}, which may have moved σmin, and so κ₂, by {100 * self.effect:.2g}%."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """Bounds on κ₂, and the vectors that prove the lower one. Check `status` before you use them.

    Attributes:
        kappa: sigma_max / sigma_min, a certified lower bound.
        kappa_upper: The upper bound, or inf. It fails with at most `failure_probability`.
        sigma_max, sigma_min: ‖Av‖ for the unit vectors `v_max` and `v_min`; ‖Aᴴv‖ if A is wide.
        status: A `Status`, such as "converged". If it is "unfinished", `limit` says why.
        method: The one that gave the answer. `tried` lists all that ran.
        iterations, matvecs: All the steps, and all the products and solves.
        shape, seed: As given.
        rounded_entries: Set if the entries seem to have been rounded, as in a printed file.
    """

    # What `kappa` is called, and the two values that it is the ratio of.
    SYMBOLS: ClassVar = ("κ₂", "σmax", "σmin")

    kappa: float
    kappa_upper: float
    sigma_max: float
    sigma_min: float
    v_max: Array
    v_min: Array
    status: Status
    method: str
    iterations: int
    matvecs: int
    tried: tuple[str, ...]
    limit: Limit | None
    failure_probability: float
    shape: tuple[int, int]
    seed: int
    rounded_entries: RoundedEntries | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return every field but the vectors and the trace, fit for strict JSON."""
        names = (field.name for field in fields(self) if field.name not in NOT_SAVED)
        return {"format_version": FORMAT_VERSION} | {n: plain(getattr(self, n)) for n in names}

    def to_json(self) -> str:
        """Return `to_dict` as one line of JSON."""
        return json.dumps(self.to_dict(), allow_nan=False)

    def _repr_html_(self) -> str:
        # Imported here, since the words depend on this module.
        from condest_core.wording.cards import estimate_card

        return estimate_card(self)

    def __repr__(self) -> str:
        rounded, caveat = self.rounded_entries, ""
        kappa, largest, smallest = self.SYMBOLS
        if rounded and rounded.may_set_kappa:
            claim, caveat = f"{kappa} ≈ {self.kappa:.1g} as written", f"\n{rounded}"
        elif self.status is Status.CONVERGED and math.isfinite(self.kappa_upper):
            claim = f"{kappa} = {self.kappa:.6g}, at most {self.kappa_upper:.6g}"
        else:
            claim = f"{kappa} ≥ {self.kappa:.6g}"
        status = self.status.replace("_", " ") + (f": {self.limit} limit" if self.limit else "")
        return (
            f"{claim} ({status})\n"
            f"{largest} ≥ {_six_digits(self.sigma_max)}, {smallest} ≤ "
            f"{_six_digits(self.sigma_min)}\n"
            f"{self.shape[0]}×{self.shape[1]}, by {self.method}: "
            f"{self.iterations} iterations, {self.matvecs} products{caveat}"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SieveResult(Estimate):
    """An `Estimate` from the sieve, which has no upper bound.

    Attributes:
        sigma_min_lanczos: σ̃min. It is often closer than `sigma_min`, but has no certificate. It is
            `sigma_min` if the solver has no Ritz values.
        stop: The criterion that fired, at the iteration `detected_at`.
        returned_at: Where the extra iterations ended. `v_min` is the error at `best_at`.
        error_tolerance: τ.
        residual_tolerance: c₁ or c₁′, whichever held at the end.
        trace: The run's history, if it was recorded.
        target: The unit vector x*.
        solver, preconditioner: Their names, or "given". `solver_title` is the name for a sentence.
        solver_fault: What went wrong, if the solver diverged or broke the rules.
        precision: The solver's, "double" or "single".
    """

    sigma_min_lanczos: float
    stop: Stop
    detected_at: int | None
    best_at: int
    returned_at: int
    error_tolerance: float
    residual_tolerance: float
    trace: Trace | None
    target: Array | None = None
    solver: str = "lsqr"
    solver_title: str = "LSQR"
    solver_fault: str | None = None
    preconditioner: str | None = None
    precision: str = "double"

    def to_dict(self) -> dict[str, Any]:
        """Return the scalar fields, fit for strict JSON, less those that are as in the paper."""
        usual = ("solver", "solver_fault", "preconditioner", "precision")
        return {
            name: value
            for name, value in super().to_dict().items()
            if name not in usual or value != getattr(SieveResult, name)
        }

    def caveat(self) -> str:
        """Say why the solver or x* leaves this only a lower bound. It is empty if they do not."""
        title = self.solver_title
        if self.limit is Limit.SOLVER:
            early = f"At iteration {self.iterations:,}, {title} ended before a criterion fired."
            return self.solver_fault or early
        if self.status is not Status.LOWER_BOUND:
            return ""
        if self.precision == "single":
            reason = "single precision hides what lies below its rounding"
        elif self.solver in ("lsqr", "lsmr"):
            reason = "the chosen x* may miss the smallest direction"
        else:
            reason = f"the criterion shows only that {title} has finished"
        return f"κ₂ may be far larger: {reason}."

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.caveat()}".rstrip()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PreconditionedEstimate(Estimate):
    """Bounds on λmax/λmin of MA, in the fields that an `Estimate` has for κ₂.

    `sigma_max` and `sigma_min` are (Av)ᴴM(Av)/vᴴAv for `v_max` and `v_min`. Any such quotient lies
    between λmin and λmax. `ritz_values` show where the eigenvalues lie, but not how many there are.

    `preconditioner` is M's name, or "given". `cg_steps()` says how many steps of CG are guaranteed.
    """

    SYMBOLS: ClassVar = ("λmax/λmin", "λmax", "λmin")

    preconditioner: str
    ritz_values: Floats

    def cg_steps(self, tolerance: float = CG_TOLERANCE) -> int | None:
        """Return the most steps in which CG shrinks the error's A-norm by this factor.

        That is Chebyshev's bound from `kappa_upper`, or None where there is no upper bound.
        """
        tolerance = checks.probability("tolerance", tolerance)
        if math.isinf(self.kappa_upper):
            return None
        rate = 2 * math.atanh(min(1 / math.sqrt(self.kappa_upper), 1 - EPS))
        return math.ceil(math.log(2 / tolerance) / rate)

    def guarantee(self) -> str:
        """Say what that means for CG."""
        if (steps := self.cg_steps()) is None:
            return "With no upper bound, no number of CG steps is guaranteed."
        return (
            f"CG needs at most {notation.count(steps, 'step')} to shrink the error's A-norm by "
            f"{notation.plain(CG_TOLERANCE)}."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the scalar fields and `cg_steps`, fit for strict JSON."""
        return super().to_dict() | {"cg_steps": self.cg_steps(), "cg_tolerance": CG_TOLERANCE}

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.guarantee()}"


def _six_digits(value: Any) -> str:
    if isinstance(value, np.longdouble):
        return np.format_float_scientific(value, precision=5, trim="-")
    return f"{value:.6g}"


def plain(value: Any) -> Any:
    """Return `value` as JSON holds it: infinity is the string "inf"."""
    if isinstance(value, float) and math.isinf(value):
        return "inf"
    if isinstance(value, np.longdouble):
        # Most JSON readers would turn a number beyond double precision into 0 or infinity.
        return np.format_float_scientific(value, precision=16)
    if isinstance(value, RoundedEntries):
        return {"precision": value.precision, "effect": plain(value.effect)}
    if isinstance(value, tuple):
        return list(value)
    return str(value) if isinstance(value, str) else value
