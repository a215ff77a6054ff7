"""The options of `sieve`, with their defaults and their checks. Its docstring explains them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from condest_core import checks
from condest_core.arrays import Array, PreconditionerLike
from condest_core.errors import MatrixError
from condest_core.sieving.criteria import Rules
from condest_core.sieving.solvers import SOLVERS
from condest_core.terms import EPS, RANK_DEFICIENT_KAPPA

MAX_ITERATIONS = 100_000
PRECISIONS: dict[str, type[np.floating[Any]]] = {"double": np.float64, "single": np.float32}


class Step(NamedTuple):
    """What `on_step` is told after an iteration.

    Attributes:
        iteration: Counted from 1.
        error: d = x* − x, in an array that is the caller's to keep.
        quotient: ‖Ad‖/‖d‖, which bounds σmin from above.
        backward_error: ‖Ad‖/(σ̂max‖x‖ + ‖b‖).
    """

    iteration: int
    error: Array
    quotient: float
    backward_error: float


OnStep: TypeAlias = Callable[[Step], object]
# A name in `SOLVERS`, or the caller's own function.
SolverLike: TypeAlias = str | Callable[..., Any]


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    seed: int = 0
    trace: bool = False
    right_vectors: Array | None = None
    residual_tolerance: float = 8 * EPS
    tight_residual_tolerance: float = 4 * EPS
    small_error_probability: float = 1e-3
    rank_deficient_kappa: float = RANK_DEFICIENT_KAPPA
    tighten_below: float = math.sqrt(EPS)
    extra_iterations: float = 0.25
    min_iterations: int = 0
    repeats: int = 1
    reorthogonalize: bool = False
    solver: SolverLike = "lsqr"
    preconditioner: PreconditionerLike = None
    target: Array | None = None
    precision: str = "double"
    on_step: OnStep | None = None

    def __post_init__(self) -> None:
        """Check what can be checked without the matrix."""
        for name, least in (("seed", 0), ("min_iterations", 0), ("repeats", 1)):
            object.__setattr__(self, name, checks.whole_number(name, getattr(self, name), least))
        for name, (low, high) in _RANGES.items():
            object.__setattr__(self, name, checks.number(name, getattr(self, name), low, high))
        checks.probability("small_error_probability", self.small_error_probability)
        checks.one_of("precision", self.precision, PRECISIONS)
        if not callable(self.solver):
            checks.one_of("solver", self.solver, SOLVERS)
        if self.on_step is not None and not callable(self.on_step):
            raise MatrixError(f"on_step is {self.on_step!r}. Give a function of one argument.")
        if self.target is not None and self.repeats > 1:
            raise MatrixError("With a chosen target, all repeats would be alike. Leave one out.")

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """Pick the options out of a function's arguments."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    def rules(self, sigma_max: float, tau: float) -> Rules:
        """Return the thresholds. Those that are left at their defaults follow the precision."""
        coarser = float(np.finfo(PRECISIONS[self.precision]).eps) / EPS

        def following(name: str, factor: float) -> float:
            value: float = getattr(self, name)
            return value * factor if value == getattr(Options, name) else value

        return Rules(
            sigma_max=sigma_max,
            residual_tolerance=following("residual_tolerance", coarser),
            tight_residual_tolerance=following("tight_residual_tolerance", coarser),
            error_tolerance=tau,
            rank_deficient_kappa=self.rank_deficient_kappa,
            tighten_below=following("tighten_below", math.sqrt(coarser)),
        )


_RANGES = {
    "extra_iterations": (0, 1000),
    "residual_tolerance": (0, 1),
    "tight_residual_tolerance": (0, 1),
    "rank_deficient_kappa": (1, math.inf),
    "tighten_below": (0, 1),
}
