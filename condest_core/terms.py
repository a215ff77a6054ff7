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
SOLVERS = ("lsqr", "lsmr")


class End(Enum):
    """An end of the spectrum."""

    LARGEST = "σmax"
    SMALLEST = "σmin"


class Status(StrEnum):
    """Whether a result is an answer."""

    CONVERGED = "converged"
    RANK_DEFICIENT = "rank_deficient"
    UNFINISHED = "unfinished"


class Stop(StrEnum):
    """The criterion that ended the sieve."""

    SMALL_RESIDUAL = "small_residual"
    SMALL_ERROR = "small_error"
    RANK_DEFICIENT = "rank_deficient"
    EXACT = "exact"
    LIMIT = "limit"


class Limit(StrEnum):
    """What left a run unfinished."""

    ITERATIONS = "iterations"
    TIME = "time"
    INTERRUPT = "interrupt"
    MEMORY = "memory"
    PRECISION = "precision"
