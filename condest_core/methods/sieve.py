"""The forward-error sieve: Algorithm 1 of Avron, Druinsky and Toledo."""

import math
from dataclasses import dataclass, replace

import numpy as np

from condest_core import checks, randomness
from condest_core.arrays import Array, Floats, MatrixLike
from condest_core.distributed.entry import collective, monitor_for
from condest_core.errors import MatrixError
from condest_core.krylov import bidiagonal
from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.krylov.lsqr import Solver
from condest_core.krylov.power import power_steps
from condest_core.krylov.recorder import Recorder
from condest_core.krylov.reorthogonalize import reorthogonalized
from condest_core.krylov.stopping import Rules, residual_threshold
from condest_core.monitor import Monitor, ProgressCallback
from condest_core.operators.operator import Certificate, Operator, RandomVector
from condest_core.operators.wrap import as_operator
from condest_core.result import SieveResult, ratio
from condest_core.terms import EPS, RANK_DEFICIENT_KAPPA, SOLVERS, Limit, Status, Stop

MAX_ITERATIONS = 100_000
# Batches start this short and double, so that progress is reported from the first iterations.
_FIRST_BATCH = 16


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
    schedule = _Schedule(
        checks.whole_number("max_iterations", max_iterations, 1),
        checks.whole_number("min_iterations", min_iterations, 0),
        checks.number("extra_iterations", extra_iterations, 0, 1000),
    )
    rules = Rules(
        sigma_max=math.nan,
        residual_tolerance=checks.number("residual_tolerance", residual_tolerance, 0, 1),
        tight_residual_tolerance=checks.number(
            "tight_residual_tolerance", tight_residual_tolerance, 0, 1
        ),
        error_tolerance=math.nan,
        rank_deficient_kappa=checks.number("rank_deficient_kappa", rank_deficient_kappa, 1),
        tighten_below=checks.number("tighten_below", tighten_below, 0, 1),
    )
    c2 = checks.probability("small_error_probability", small_error_probability)
    repeats = checks.whole_number("repeats", repeats, 1)
    lsmr = checks.one_of("solver", solver, SOLVERS) == "lsmr"
    operator = as_operator(A)
    random_vectors = operator.random_vectors(seed)
    vectors = _checked_vectors(right_vectors, operator)
    trace = trace or vectors is not None

    best: _Run | None = None
    lanczos = math.inf
    with monitor.interruptible():
        largest = _largest(operator, next(random_vectors), monitor)
        for draw in range(1, repeats + 1):
            run = _Run(operator, monitor, next(random_vectors), largest, rules, c2)
            run.solve(
                schedule, lsmr=lsmr, reorthogonalize=reorthogonalize, trace=trace, vectors=vectors
            )
            lanczos = min(lanczos, run.lanczos)
            if best is None or run.smallest.quotient < best.smallest.quotient:
                best, best_draw = run, draw
            if monitor.limit:
                break
    monitor.raise_callers_error()
    if best is None:
        # Ctrl-C came twice, before there was anything to return.
        raise KeyboardInterrupt

    smallest = best.smallest
    kappa = ratio(largest.quotient, smallest.quotient)
    sigma_max, sigma_min = operator.unscaled(largest.quotient), operator.unscaled(smallest.quotient)
    stop = Stop.LIMIT if monitor.limit or best.stop is None else best.stop
    status = Status.UNFINISHED if stop is Stop.LIMIT else Status.CONVERGED
    if kappa >= RANK_DEFICIENT_KAPPA or stop is Stop.RANK_DEFICIENT:
        status = Status.RANK_DEFICIENT
    history = None
    if trace:
        marks = [best.detected_at or 0, best.returned_at]
        history = best.recorder.trace(operator.unit, sigma_max, sigma_min, best.best_at, marks)
        history = replace(history, _draw=best_draw, _is_lsmr=lsmr)
    return SieveResult(
        kappa=kappa,
        kappa_upper=math.inf,
        sigma_max=sigma_max,
        sigma_min=sigma_min,
        v_max=operator.exported(largest.vector),
        v_min=operator.exported(smallest.vector),
        status=status,
        method="sieve",
        iterations=monitor.iterations,
        matvecs=operator.matvecs,
        tried=("sieve",),
        limit=monitor.limit if status is Status.UNFINISHED else None,
        failure_probability=0.0,
        shape=operator.given_shape,
        seed=int(seed),
        sigma_min_lanczos=operator.unscaled(min(lanczos, smallest.quotient)),
        stop=stop,
        detected_at=best.detected_at,
        best_at=best.best_at,
        returned_at=best.returned_at,
        error_tolerance=best.rules.error_tolerance,
        residual_tolerance=residual_threshold(best.rules, smallest.quotient),
        trace=history,
    )


@dataclass(frozen=True)
class _Schedule:
    most: int
    least: int
    extra: float

    def returns_at(self, detected_at: int | None) -> int:
        if detected_at is None:
            return self.most
        return min(self.most, math.ceil((1 + self.extra) * detected_at))

    def ends_at(self, detected_at: int | None) -> int:
        return max(self.returns_at(detected_at), min(self.least, self.most))


class _Run:
    """One repeat: LSQR from one x*. Its values are for the scaled operator."""

    recorder: Recorder

    def __init__(
        self,
        operator: Operator,
        monitor: Monitor,
        target: RandomVector,
        largest: Certificate,
        rules: Rules,
        small_error_probability: float,
    ) -> None:
        self._operator, self._monitor = operator, monitor
        self._target = operator.products.domain.pack(target.unit)
        tau = randomness.least_component(small_error_probability, target.length)
        self.rules = rules._replace(sigma_max=largest.quotient, error_tolerance=tau)
        self.smallest = largest
        self.lanczos = math.inf
        self.stop: Stop | None = None
        self.detected_at: int | None = None
        self.best_at = self.returned_at = 0

    def solve(
        self,
        schedule: _Schedule,
        *,
        lsmr: bool,
        reorthogonalize: bool,
        trace: bool,
        vectors: Array | None,
    ) -> None:
        products = self._operator.products
        self.recorder = recorder = Recorder(products, self._target, trace, vectors)
        if reorthogonalize:
            products = reorthogonalized(products)
        solver = Solver(products, self._target, self.rules, lsmr)
        if solver.exhausted:
            # b = Ax* = 0, so x* itself is a null vector.
            self.stop, self.detected_at = Stop.RANK_DEFICIENT, 0
            self._offer(self._target, 0)
        with self._monitor.interruptible():
            self._iterate(solver, schedule)
        self.returned_at = min(solver.iteration, schedule.returns_at(self.detected_at))
        if self.stop is None:
            self._monitor.stop(Limit.ITERATIONS)
        if solver.best_at:
            self._offer(solver.best_error, solver.best_at)
            recorder.project(solver.best_at, solver.best_error)
        rho, theta = recorder.R()
        if len(rho):
            recorder.project(solver.iteration, solver.error)
            self.lanczos = bidiagonal.extreme(rho, theta, bidiagonal.BELOW)
        if self.stop is Stop.EXACT:
            self._offer_ritz_vector(solver.iteration)

    def _iterate(self, solver: Solver, schedule: _Schedule) -> None:
        while not solver.exhausted and solver.iteration < schedule.ends_at(self.detected_at):
            t, kappa = solver.iteration, ratio(self.rules.sigma_max, solver.sigma_min)
            if not self._monitor.report("sieve", "sieving", kappa):
                return
            wanted = min(schedule.ends_at(self.detected_at) - t, _FIRST_BATCH + t)
            count = int(min(wanted, self.recorder.steps_until_due()))
            log, met = solver.advance(count, watching=self.stop is None)
            self._monitor.count(len(log))
            self.recorder.add(log, solver.error)
            if met and self.stop is None:
                self.stop, self.detected_at = met, solver.iteration
                if met is Stop.EXACT and solver.iteration >= schedule.least:
                    return

    def _offer(self, packed: Floats, iteration: int) -> None:
        certificate = self._operator.certify(self._operator.products.domain.unpack(packed))
        if certificate and certificate.quotient <= self.smallest.quotient:
            self.smallest, self.best_at = certificate, iteration

    def _offer_ritz_vector(self, iterations: int) -> None:
        """The error vanished at a stroke, so it was never sieved; but the space is invariant."""
        basis = Bidiagonalization(self._operator.products, self._target)
        while basis.steps < iterations and not basis.exhausted:
            basis.advance(iterations - basis.steps)
        sigma_min = bidiagonal.extreme(basis.a, basis.b, bidiagonal.BELOW)
        (vector,) = basis.combine([bidiagonal.right_vector(basis.a, basis.b, sigma_min)])
        self._offer(vector, iterations)


def _largest(operator: Operator, start: RandomVector, monitor: Monitor) -> Certificate:
    products = operator.products
    v = products.domain.pack(start.unit)
    with monitor.interruptible():
        for _ in power_steps(products, v, randomness.klein_lu_count(operator.columns)):
            if not monitor.report("sieve", "finding σmax", 1.0):
                break
    largest = operator.certify(products.domain.unpack(v))
    assert largest is not None
    return largest


def _checked_vectors(vectors: Array | None, operator: Operator) -> Array | None:
    if vectors is None:
        return None
    if operator.processes.count > 1:
        raise MatrixError("right_vectors cannot be shared among processes. Leave the option out.")
    array, length = np.asarray(vectors), operator.columns
    if array.ndim != 2 or array.shape[0] != length or not array.size:
        raise MatrixError(
            f"right_vectors has shape {array.shape}. Give columns of {length} entries."
        )
    if array.dtype.kind not in "biufc" or not np.isfinite(array).all():
        raise MatrixError("right_vectors holds something other than finite numbers. Replace it.")
    return array
