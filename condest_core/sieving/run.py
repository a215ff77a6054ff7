"""A run of the sieve that can be stopped, looked at and continued."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from condest_core import checks
from condest_core.arrays import Array, MatrixLike
from condest_core.operators.operator import Certificate
from condest_core.result import SieveResult, ratio
from condest_core.search.monitor import Monitor
from condest_core.sieving import algorithm
from condest_core.sieving.criteria import residual_threshold
from condest_core.sieving.options import Options
from condest_core.sieving.problem import Problem
from condest_core.sieving.recorder import MOST_POINTS
from condest_core.sieving.repeat import Findings, Repeat
from condest_core.sieving.trace import Trace
from condest_core.terms import RANK_DEFICIENT_KAPPA, Limit, Status, Stop

# A thinned trace gains one logarithmically spaced point for this many of its own.
_LOGARITHMIC_PART = 4


class Sieving:
    """However often it is stopped on the way, it ends with the result of an unbroken run."""

    def __init__(self, A: MatrixLike, options: Options, *, has_frames: bool = False) -> None:
        """With `has_frames`, its recorder also keeps pictures of the error."""
        self._has_frames = has_frames
        self._problem = problem = Problem(A, options)
        self._operator = operator = problem.operator
        self._random_vectors = operator.random_vectors(options.seed)
        self._v = operator.products.domain.pack(next(self._random_vectors).unit)
        self._power_steps: Iterator[None] | None = algorithm.find_sigma_max(
            operator.products, self._v, operator.columns
        )
        self._target, self._tau = self._next_target()
        self._repeat: Repeat | None = None
        self._ended: list[Findings] = []
        # The products so far, less those that only served a snapshot.
        self._matvecs = operator.matvecs

    def advance(self, monitor: Monitor, max_iterations: int) -> "Snapshot":
        """Go on until the run ends, or the monitor stops it."""
        most = checks.whole_number("max_iterations", max_iterations, 1)
        self._operator.tally[0] = self._matvecs
        latest: Findings | None = None
        with monitor.interruptible():
            if self._power_steps:
                self._find_largest(self._power_steps, monitor)
            while len(self._ended) < self._problem.options.repeats:
                self._repeat = self._repeat or Repeat(
                    self._problem, self._target, self._tau, self._largest, self._has_frames
                )
                self._repeat.iterate(monitor, most)
                if not self._power_steps:
                    self._matvecs = self._operator.matvecs
                latest = self._repeat.findings(most, is_a_pause=monitor.limit is Limit.TIME)
                if monitor.limit:
                    break
                self._end_repeat(latest)
                latest = None
        monitor.raise_callers_error()
        repeats = (*self._ended, latest) if latest else tuple(self._ended)
        if not repeats:
            # Ctrl-C came twice, before there was anything to return.
            raise KeyboardInterrupt
        matvecs = self._operator.matvecs
        return Snapshot(self._problem, self._largest, repeats, monitor.limit, matvecs)

    def close(self) -> None:
        """Give the run up. That ends the caller's solver, if it is still under way."""
        if self._repeat:
            self._repeat.close()

    def _next_target(self) -> tuple[Array, float]:
        """A chosen x* takes the τ of the one that it replaces."""
        c2, chosen = self._problem.options.small_error_probability, self._problem.target
        drawn, tau = algorithm.draw_target(self._random_vectors, c2)
        return drawn if chosen is None else chosen, tau

    def _find_largest(self, steps: Iterator[None], monitor: Monitor) -> None:
        """If this is cut short, a repeat that takes no step stands in, and is made anew later."""
        with monitor.interruptible():
            if all(monitor.report("sieve", "finding σmax", 1.0) for _ in steps):
                self._power_steps = None
        self._matvecs, self._repeat = self._operator.matvecs, None
        largest = self._operator.certify(self._operator.products.domain.unpack(self._v))
        assert largest is not None
        self._largest = largest

    def _end_repeat(self, findings: Findings) -> None:
        self._ended.append(findings)
        self.close()
        self._repeat, self._matvecs = None, self._operator.matvecs
        if len(self._ended) < self._problem.options.repeats:
            self._target, self._tau = self._next_target()
        # Only the best one's vector and history will be wanted.
        best = min(self._ended, key=_quotient)
        self._ended = [each if each is best else each.summary() for each in self._ended]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Where a run stood. It is cheap to take, and any thread may turn it into a result later."""

    problem: Problem
    largest: Certificate
    repeats: tuple[Findings, ...]
    limit: Limit | None
    matvecs: int

    @property
    def best(self) -> Findings:
        return min(self.repeats, key=_quotient)

    def result(self, points: int = MOST_POINTS) -> SieveResult:
        """A trace, if one was asked for, is thinned to about so many points."""
        operator, options, solver = self.problem.operator, self.problem.options, self.problem.solver
        largest, best = self.largest, self.best
        kappa = ratio(largest.quotient, best.smallest.quotient)
        sigma_max, sigma_min = map(operator.unscaled, (largest.quotient, best.smallest.quotient))
        stop = Stop.LIMIT if self.limit or best.stop is None else best.stop
        status = self._status(kappa, stop)
        lanczos = min(repeat.recorder.least_ritz_value() for repeat in self.repeats)
        M = options.preconditioner
        return SieveResult(
            kappa=kappa,
            kappa_upper=math.inf,
            sigma_max=sigma_max,
            sigma_min=sigma_min,
            v_max=operator.exported(largest.vector),
            v_min=operator.exported(best.smallest.vector),
            status=status,
            method="sieve",
            iterations=sum(repeat.iterations for repeat in self.repeats),
            matvecs=self.matvecs,
            tried=("sieve",),
            limit=self.limit if status is Status.UNFINISHED else None,
            failure_probability=0.0,
            shape=operator.given_shape,
            seed=options.seed,
            sigma_min_lanczos=operator.unscaled(min(lanczos, best.smallest.quotient)),
            stop=stop,
            detected_at=best.detected_at,
            best_at=best.best_at,
            returned_at=best.returned_at,
            error_tolerance=best.rules.error_tolerance,
            residual_tolerance=residual_threshold(best.rules, best.smallest.quotient),
            trace=self._trace(sigma_max, sigma_min, points),
            target=operator.exported(best.target),
            solver=solver.name,
            solver_title=solver.title,
            solver_fault=self.repeats[-1].solver_fault,
            preconditioner=M if M is None or isinstance(M, str) else "given",
            precision=options.precision,
        )

    def _status(self, kappa: float, stop: Stop) -> Status:
        if kappa >= RANK_DEFICIENT_KAPPA or stop is Stop.RANK_DEFICIENT:
            return Status.RANK_DEFICIENT
        if stop is Stop.LIMIT:
            return Status.UNFINISHED
        return Status.CONVERGED if self.problem.is_the_papers else Status.LOWER_BOUND

    def _trace(self, sigma_max: float, sigma_min: float, points: int) -> Trace | None:
        best = self.best
        if not best.recorder.keeps_trace:
            return None
        marks = [best.detected_at or 0, best.returned_at]
        if points < MOST_POINTS and best.iterations:
            # So few would leave gaps on a logarithmic axis.
            spaced = np.geomspace(1, best.iterations, points // _LOGARITHMIC_PART)
            marks += spaced.astype(int).tolist()
        unit = self.problem.operator.unit
        return best.recorder.trace(unit, sigma_max, sigma_min, best.best_at, marks, points)


def _quotient(findings: Findings) -> float:
    return findings.smallest.quotient
