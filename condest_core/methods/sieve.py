"""The forward-error sieve: Algorithm 1 of Avron, Druinsky and Toledo."""

import math

from condest_core.arrays import Array, MatrixLike
from condest_core.distributed.entry import collective, monitor_for
from condest_core.methods.sieving import Sieving
from condest_core.result import SieveResult
from condest_core.search.monitor import ProgressCallback
from condest_core.terms import EPS, RANK_DEFICIENT_KAPPA
from condest_core.wording.notebook_progress import shows_progress

MAX_ITERATIONS = 100_000


@shows_progress
@collective
def sieve(
    A: MatrixLike,
    *,
    seed: int = 0,
    max_iterations: int = MAX_ITERATIONS,
    trace: bool = False,
    right_vectors: Array | None = None,
    residual_tolerance: float = 8 * EPS,
    tight_residual_tolerance: float = 4 * EPS,
    small_error_probability: float = 1e-3,
    rank_deficient_kappa: float = RANK_DEFICIENT_KAPPA,
    tighten_below: float = math.sqrt(EPS),
    extra_iterations: float = 0.25,
    min_iterations: int = 0,
    repeats: int = 1,
    reorthogonalize: bool = False,
    solver: str = "lsqr",
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> SieveResult:
    """Bound κ₂(A) from below by watching the error of LSQR on a system with a known solution.

    Args:
        seed: Picks the random vectors. The same seed gives the same result.
        max_iterations: The limit for each repeat.
        trace: Record the run.
        right_vectors: Columns to project the error on (left vectors if A is wide). Implies `trace`.
        residual_tolerance: c₁. Stop at this backward error.
        tight_residual_tolerance: c₁′. Replaces c₁ once σ̂min/σ̂max ≤ `tighten_below`, which is c₄.
        small_error_probability: c₂. The chance that the small-error criterion fires too early.
        rank_deficient_kappa: c₃. Stop at this κ̂, and call the matrix rank deficient.
        extra_iterations: The share of iterations added after a criterion fires; 0 for none.
        min_iterations: Run on to this iteration, even past the stop.
        repeats: ℓ, the number of independent runs. The best one is returned.
        reorthogonalize: Imitate exact arithmetic, storing two vectors an iteration.
        solver: "lsqr", as in the paper, or "lsmr".
        time_limit: Seconds.
        progress: Called with a `Progress`. If it returns True, the run stops.
    """
    monitor = monitor_for(A, progress, time_limit)
    sieving = Sieving(
        A,
        seed=seed,
        trace=trace,
        right_vectors=right_vectors,
        residual_tolerance=residual_tolerance,
        tight_residual_tolerance=tight_residual_tolerance,
        small_error_probability=small_error_probability,
        rank_deficient_kappa=rank_deficient_kappa,
        tighten_below=tighten_below,
        extra_iterations=extra_iterations,
        min_iterations=min_iterations,
        repeats=repeats,
        reorthogonalize=reorthogonalize,
        solver=solver,
    )
    return sieving.advance(monitor, max_iterations).result()
