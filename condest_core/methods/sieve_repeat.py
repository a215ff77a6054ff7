"""One repeat of the sieve: LSQR from one x*. Its values are for the scaled operator."""

import math
from dataclasses import dataclass, replace

import numpy as np

from condest_core import randomness
from condest_core.arrays import Array, Floats
from condest_core.krylov import bidiagonal
from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.krylov.lsqr import Solver
from condest_core.krylov.recorder import Recorder
from condest_core.krylov.reorthogonalize import reorthogonalized
from condest_core.krylov.stopping import Rules
from condest_core.operators.operator import Certificate, Operator, RandomVector
from condest_core.result import ratio
from condest_core.search.monitor import Monitor
from condest_core.terms import Limit, Stop

# Batches start this short and double, so that progress is reported from the first iterations.
_FIRST_BATCH = 16


@dataclass(frozen=True, kw_only=True)
class Schedule:
    most: int
    least: int
    extra: float

    def returns_at(self, detected_at: int | None) -> int:
        if detected_at is None:
            return self.most
        return min(self.most, math.ceil((1 + self.extra) * detected_at))

    def ends_at(self, detected_at: int | None) -> int:
        return max(self.returns_at(detected_at), min(self.least, self.most))


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """What a repeat has found so far. `stop` is the criterion that has fired, if one has."""

    smallest: Certificate
    stop: Stop | None
    iterations: int
    best_at: int
    detected_at: int | None
    returned_at: int
    rules: Rules
    is_lsmr: bool
    recorder: Recorder

    def summary(self) -> "Findings":
        """Return this without what is large: the vector and the projections."""
        smallest = self.smallest._replace(vector=np.zeros(0))
        return replace(self, smallest=smallest, recorder=self.recorder.without_projections())


class Repeat:
    def __init__(
        self,
        operator: Operator,
        target: RandomVector,
        largest: Certificate,
        *,
        rules: Rules,
        small_error_probability: float,
        lsmr: bool,
        reorthogonalize: bool,
        trace: bool,
        vectors: Array | None,
    ) -> None:
        products = operator.products
        self._operator, self._largest, self._is_lsmr = operator, largest, lsmr
        self._target = products.domain.pack(target.unit)
        tau = randomness.least_component(small_error_probability, target.length)
        self._rules = rules._replace(sigma_max=largest.quotient, error_tolerance=tau)
        self._recorder = Recorder(products, self._target, trace, vectors)
        if reorthogonalize:
            products = reorthogonalized(products)
        self._solver = Solver(products, self._target, self._rules, lsmr)
        self._stop: Stop | None = None
        self._detected_at: int | None = None
        if self._solver.exhausted:
            # b = Ax* = 0, so x* itself is a null vector.
            self._stop, self._detected_at = Stop.RANK_DEFICIENT, 0

    def iterate(self, monitor: Monitor, schedule: Schedule) -> None:
        """Go on until the schedule ends, or the monitor stops it."""
        with monitor.interruptible():
            self._iterate(monitor, schedule)
        if self._stop is None:
            monitor.stop(Limit.ITERATIONS)

    def _iterate(self, monitor: Monitor, schedule: Schedule) -> None:
        solver, recorder = self._solver, self._recorder
        while not solver.exhausted and solver.iteration < schedule.ends_at(self._detected_at):
            t, kappa = solver.iteration, ratio(self._rules.sigma_max, solver.sigma_min)
            if not monitor.report("sieve", "sieving", kappa):
                return
            wanted = min(schedule.ends_at(self._detected_at) - t, _FIRST_BATCH + t)
            count = int(min(wanted, recorder.steps_until_due()))
            log, met = solver.advance(count, watching=self._stop is None)
            monitor.count(len(log))
            recorder.add(log, solver.error)
            if met and self._stop is None:
                self._stop, self._detected_at = met, solver.iteration
                if met is Stop.EXACT and solver.iteration >= schedule.least:
                    return

    def findings(self, schedule: Schedule) -> Findings:
        """Certify the best error so far. That leaves the run as it is."""
        solver, recorder = self._solver, self._recorder.copy()
        candidates = [(self._target, 0)] if self._detected_at == 0 else []
        if solver.best_at:
            candidates.append((solver.best_error, solver.best_at))
            recorder.project(solver.best_at, solver.best_error)
        if solver.iteration:
            recorder.project(solver.iteration, solver.error)
        if self._stop is Stop.EXACT:
            candidates.append((self._ritz_vector(solver.iteration), solver.iteration))
        smallest, best_at = self._largest, 0
        for packed, iteration in candidates:
            certificate = self._operator.certify(self._operator.products.domain.unpack(packed))
            if certificate and certificate.quotient <= smallest.quotient:
                smallest, best_at = certificate, iteration
        return Findings(
            smallest=smallest,
            stop=self._stop,
            iterations=solver.iteration,
            best_at=best_at,
            detected_at=self._detected_at,
            returned_at=min(solver.iteration, schedule.returns_at(self._detected_at)),
            rules=self._rules,
            is_lsmr=self._is_lsmr,
            recorder=recorder,
        )

    def _ritz_vector(self, iterations: int) -> Floats:
        """The error vanished at a stroke, so it was never sieved; but the space is invariant."""
        basis = Bidiagonalization(self._operator.products, self._target)
        while basis.steps < iterations and not basis.exhausted:
            basis.advance(iterations - basis.steps)
        sigma_min = bidiagonal.extreme(basis.a, basis.b, bidiagonal.BELOW)
        (vector,) = basis.combine([bidiagonal.right_vector(basis.a, basis.b, sigma_min)])
        return vector
