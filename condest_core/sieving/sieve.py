"""`sieve`: the call. `algorithm.py` has the method."""

from contextlib import closing

from condest_core.arrays import Array, MatrixLike, PreconditionerLike
from condest_core.distributed.entry import collective, monitor_for
from condest_core.errors import warn
from condest_core.result import SieveResult
from condest_core.search.monitor import ProgressCallback
from condest_core.sieving.options import MAX_ITERATIONS, OnStep, Options, SolverLike
from condest_core.sieving.run import Sieving
from condest_core.wording.notebook_progress import shows_progress


@shows_progress
@collective
def sieve(
    A: MatrixLike,
    *,
    seed: int = Options.seed,
    max_iterations: int = MAX_ITERATIONS,
    trace: bool = Options.trace,
    right_vectors: Array | None = None,
    residual_tolerance: float = Options.residual_tolerance,
    tight_residual_tolerance: float = Options.tight_residual_tolerance,
    small_error_probability: float = Options.small_error_probability,
    rank_deficient_kappa: float = Options.rank_deficient_kappa,
    tighten_below: float = Options.tighten_below,
    extra_iterations: float = Options.extra_iterations,
    min_iterations: int = Options.min_iterations,
    repeats: int = Options.repeats,
    reorthogonalize: bool = Options.reorthogonalize,
    solver: SolverLike = Options.solver,
    preconditioner: PreconditionerLike = None,
    target: Array | None = None,
    precision: str = Options.precision,
    on_step: OnStep | None = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> SieveResult:
    """Bound κ₂(A) from below by watching a solver's error on a system with a known solution.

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
        solver: "lsqr", as in the paper, "lsmr", "craig", "gradient", "cg", "minres" or
            "gauss_seidel". Or a function: solver(A, b) yields its iterates, or takes callback=.
        preconditioner: For "cg" and "minres", in any form that `estimate_preconditioned` takes.
        target: x*, in place of a random one. It is scaled to length 1.
        precision: "double", or "single" for a solver in float32. The bound is certified in double.
        on_step: Called with a `Step` at every iteration. If it returns True, the run stops there.
        time_limit: Seconds.
        progress: Called with a `Progress`. If it returns True, the run stops.

    With a solver other than LSQR or LSMR, a chosen x* or single precision, a criterion that fires
    does not show that the bound is near κ₂. The status is then "lower_bound".
    """
    options = Options.among(locals())
    monitor = monitor_for(A, progress, time_limit)
    with closing(Sieving(A, options)) as sieving:
        result = sieving.advance(monitor, max_iterations).result()
    # Our own solvers may break down once they have converged, which is no news.
    if result.solver_fault and (result.detected_at is None or callable(solver)):
        warn(f"{result.solver_fault} The bound so far still holds.")
    return result
