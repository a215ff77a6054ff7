"""The words and thresholds that results are stated in. Imports nothing heavy."""

import sys
from enum import Enum, StrEnum

EPS = sys.float_info.epsilon
RANK_DEFICIENT_KAPPA = 1 / (64 * EPS)
METHODS = (
    "auto",
    "sieve",
    "bracket",
    "lanczos",
    "preconditioned",
    "inverse",
    "factorization",
    "dense",
)
PRECONDITIONERS = ("jacobi", "ssor", "amg")


class End(Enum):
    """An end of the spectrum."""

    LARGEST = "σmax"
    SMALLEST = "σmin"


class Status(StrEnum):
    """Whether a result is an answer. Each member equals its string.

    "converged": the interval is as narrow as was asked, or as rounding allows.
    "rank_deficient": κ₂ is past 7e13, so the matrix is singular to working precision.
    "lower_bound": the sieve finished, but in a way that does not show that its bound is near κ₂.
    "unfinished": only the bounds so far hold, and the result's `limit` says why.
    """

    CONVERGED = "converged"
    RANK_DEFICIENT = "rank_deficient"
    LOWER_BOUND = "lower_bound"
    UNFINISHED = "unfinished"


class Stop(StrEnum):
    """The criterion that ended the sieve. Each member equals its string.

    "small_residual": the backward error fell below c₁.
    "small_error": the error fell below τ, which the start's least component is unlikely to be.
    "rank_deficient": κ̂ passed c₃.
    "exact": the recurrence ended by itself, or only rounding is left of the error.
    "limit": none fired before a limit was reached.
    """

    SMALL_RESIDUAL = "small_residual"
    SMALL_ERROR = "small_error"
    RANK_DEFICIENT = "rank_deficient"
    EXACT = "exact"
    LIMIT = "limit"


class Limit(StrEnum):
    """What left a run unfinished. Each member equals its string.

    "iterations", "time": `max_iterations` or `time_limit` was reached.
    "interrupt": Ctrl-C, or `progress` or `on_step` returned True.
    "memory": what was left to try would not fit.
    "precision": rounding, or an operator's inexact products, keep the interval open.
    "solver": the sieve's solver ended or failed before a criterion fired.
    """

    ITERATIONS = "iterations"
    TIME = "time"
    INTERRUPT = "interrupt"
    MEMORY = "memory"
    PRECISION = "precision"
    SOLVER = "solver"
