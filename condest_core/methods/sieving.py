"""A run of the sieve that can be stopped, looked at and continued. `sieve` has its options."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from condest_core import checks, randomness
from condest_core.arrays import Array, MatrixLike
from condest_core.errors import MatrixError
from condest_core.krylov.power import power_steps
from condest_core.krylov.recorder import MOST_POINTS
from condest_core.krylov.stopping import Rules, residual_threshold
from condest_core.methods.sieve_repeat import Findings, Repeat, Schedule
from condest_core.operators.operator import Certificate, Operator
from condest_core.operators.wrap import as_operator
from condest_core.result import SieveResult, ratio
from condest_core.search.monitor import Monitor
from condest_core.terms import RANK_DEFICIENT_KAPPA, SOLVERS, Limit, Status, Stop

# A thinned trace gains one logarithmically spaced point for this many of its own.
_LOGARITHMIC_PART = 4


class Sieving:
    """However often it is stopped on the way, it ends with the result of an unbroken run."""

    def __init__(
        self,
        A: MatrixLike,
        *,
        seed: int,
        trace: bool,
        right_vectors: Array | None,
        residual_tolerance: float,
        tight_residual_tolerance: float,
        small_error_probability: float,
        rank_deficient_kappa: float,
        tighten_below: float,
        extra_iterations: float,
        min_iterations: int,
        repeats: int,
        reorthogonalize: bool,
        solver: str,
    ) -> None:
        self._schedule = partial(
            Schedule,
            least=checks.whole_number("min_iterations", min_iterations, 0),
            extra=checks.number("extra_iterations", extra_iterations, 0, 1000),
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
        self._repeats = checks.whole_number("repeats", repeats, 1)
        lsmr = checks.one_of("solver", solver, SOLVERS) == "lsmr"
        self._operator = operator = as_operator(A)
        self._seed, self._random_vectors = seed, operator.random_vectors(seed)
        vectors = _checked_vectors(right_vectors, operator)
        self._new_repeat = partial(
            Repeat,
            operator,
            rules=rules,
            small_error_probability=c2,
            lsmr=lsmr,
            reorthogonalize=reorthogonalize,
            trace=trace or vectors is not None,
            vectors=vectors,
        )
        products = operator.products
        self._v = products.domain.pack(next(self._random_vectors).unit)
        self._power_steps: Iterator[None] | None = power_steps(
            products, self._v, randomness.klein_lu_count(operator.columns)
        )
        self._target = next(self._random_vectors)
        self._repeat: Repeat | None = None
        self._ended: list[Findings] = []
        # The products so far, less those that only served a snapshot.
        self._matvecs = operator.matvecs

    def advance(self, monitor: Monitor, max_iterations: int) -> "Snapshot":
        """Go on until the run ends, or the monitor stops it."""
        schedule = self._schedule(most=checks.whole_number("max_iterations", max_iterations, 1))
        self._operator.tally[0] = self._matvecs
        latest: Findings | None = None
        with monitor.interruptible():
            if self._power_steps:
                self._find_largest(self._power_steps, monitor)
            while len(self._ended) < self._repeats:
                self._repeat = self._repeat or self._new_repeat(self._target, self._largest)
                self._repeat.iterate(monitor, schedule)
                if not self._power_steps:
                    self._matvecs = self._operator.matvecs
                latest = self._repeat.findings(schedule)
                if monitor.limit:
                    break
                self._end_repeat(latest)
                latest = None
        monitor.raise_callers_error()
        repeats = (*self._ended, latest) if latest else tuple(self._ended)
        if not repeats:
            # Ctrl-C came twice, before there was anything to return.
            raise KeyboardInterrupt
        operator = self._operator
        return Snapshot(
            operator, int(self._seed), self._largest, repeats, monitor.limit, operator.matvecs
        )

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
        self._repeat, self._matvecs = None, self._operator.matvecs
        if len(self._ended) < self._repeats:
            self._target = next(self._random_vectors)
        # Only the best one's vector and history will be wanted.
        best = min(self._ended, key=_quotient)
        self._ended = [each if each is best else each.summary() for each in self._ended]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Where a run stood. It is cheap to take, and any thread may turn it into a result later."""

    operator: Operator
    seed: int
    largest: Certificate
    repeats: tuple[Findings, ...]
    limit: Limit | None
    matvecs: int

    @property
    def best(self) -> Findings:
        return min(self.repeats, key=_quotient)

    def result(self, points: int = MOST_POINTS) -> SieveResult:
        """A trace, if one was asked for, is thinned to about so many points."""
        operator, largest, best = self.operator, self.largest, self.best
        kappa = ratio(largest.quotient, best.smallest.quotient)
        sigma_max, sigma_min = map(operator.unscaled, (largest.quotient, best.smallest.quotient))
        stop = Stop.LIMIT if self.limit or best.stop is None else best.stop
        status = Status.UNFINISHED if stop is Stop.LIMIT else Status.CONVERGED
        if kappa >= RANK_DEFICIENT_KAPPA or stop is Stop.RANK_DEFICIENT:
            status = Status.RANK_DEFICIENT
        history = None
        if best.recorder.keeps_trace:
            marks = [best.detected_at or 0, best.returned_at]
            if points < MOST_POINTS and best.iterations:
                # So few would leave gaps on a logarithmic axis.
                spaced = np.geomspace(1, best.iterations, points // _LOGARITHMIC_PART)
                marks += spaced.astype(int).tolist()
            history = best.recorder.trace(
                operator.unit, sigma_max, sigma_min, best.best_at, marks, points
            )
            draw = 1 + self.repeats.index(best)
            history = replace(history, _draw=draw, _is_lsmr=best.is_lsmr)
        lanczos = min(repeat.recorder.sigma_min_R() for repeat in self.repeats)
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
            seed=self.seed,
            sigma_min_lanczos=operator.unscaled(min(lanczos, best.smallest.quotient)),
            stop=stop,
            detected_at=best.detected_at,
            best_at=best.best_at,
            returned_at=best.returned_at,
            error_tolerance=best.rules.error_tolerance,
            residual_tolerance=residual_threshold(best.rules, best.smallest.quotient),
            trace=history,
        )


def _quotient(findings: Findings) -> float:
    return findings.smallest.quotient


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
