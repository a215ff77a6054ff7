"""One repeat of the sieve, from one x*, which can be paused. Its values are for the scaled A."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from condest_core import checks
from condest_core.arrays import Array
from condest_core.errors import Breakdown
from condest_core.krylov import bidiagonal
from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.operators.operator import Certificate
from condest_core.result import ratio
from condest_core.search.monitor import Monitor
from condest_core.sieving import algorithm, batch
from condest_core.sieving.criteria import Decision, Rules
from condest_core.sieving.frames import Frames
from condest_core.sieving.options import Step
from condest_core.sieving.problem import Problem
from condest_core.sieving.recorder import Recorder, Standing
from condest_core.sieving.reorthogonalize import reorthogonalized
from condest_core.sieving.solvers import A_NORM
from condest_core.sieving.system import System
from condest_core.terms import Limit, Stop

# Batches start this short and double, so that progress is reported from the first iterations.
_FIRST_BATCH = 16


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """What a repeat has found so far. `stop` is the criterion that has fired, if one has."""

    target: Array
    smallest: Certificate
    stop: Stop | None
    solver_fault: str | None
    iterations: int
    best_at: int
    detected_at: int | None
    returned_at: int
    rules: Rules
    recorder: Recorder

    def summary(self) -> "Findings":
        """Return this without what is large: the vectors, the projections and the frames."""
        nothing = np.zeros(0)
        return replace(
            self,
            target=nothing,
            smallest=self.smallest._replace(vector=nothing),
            recorder=self.recorder.without_vectors(),
        )


class Repeat:
    def __init__(
        self,
        problem: Problem,
        target: Array,
        tau: float,
        largest: Certificate,
        has_frames: bool = False,
    ) -> None:
        options, operator = problem.options, problem.operator
        self._problem, self._target, self._largest = problem, target, largest
        self._decision = decision = Decision(
            options.rules(largest.quotient, tau),
            least=options.min_iterations,
            extra=options.extra_iterations,
        )
        products = operator.products
        # A batch works on packed vectors, and the plain loop on the caller's own kind.
        self._unpack = products.domain.unpack if problem.is_batched else np.copy
        first_error = products.domain.pack(target) if problem.is_batched else target
        frames = Frames(len(target)) if has_frames else None
        self.recorder = Recorder(
            problem.solver, first_error, self._unpack, options.trace, problem.right_vectors, frames
        )
        if problem.is_batched:
            products = reorthogonalized(products) if options.reorthogonalize else products
            steps = batch.sieve_the_error(
                products, problem.solver, first_error, decision, self.recorder, self._batch_size
            )
        else:
            has_energy = self.recorder.keeps_trace and problem.solver.minimizes == A_NORM
            A = System(operator, largest.quotient, has_energy=has_energy)
            steps = algorithm.sieve_the_error(A, problem.iterates, target, decision, self.recorder)
        self._steps = cast(Generator[Standing, None, None], steps)
        self._standing = Standing(0, first_error, math.nan, 1.0, largest.quotient, 0, first_error)
        self._most, self._has_ended = 0, False
        self._solver_fault: str | None = None

    def iterate(self, monitor: Monitor, most: int) -> None:
        """Go on until the run ends, reaches the iteration `most`, or is stopped by the monitor."""
        with monitor.interruptible():
            while self.may_go_on_to(most):
                kappa = ratio(self._largest.quotient, self._standing.sigma_min)
                if not monitor.report("sieve", "sieving", kappa):
                    break
                taken = self.advance(most)
                monitor.count(taken)
                if taken and self._is_told_to_stop():
                    monitor.stop(Limit.INTERRUPT)
        if self._decision.stop is None:
            monitor.stop(Limit.SOLVER if self._has_ended else Limit.ITERATIONS)

    def may_go_on_to(self, most: int) -> bool:
        last = min(most, self._decision.last_iteration)
        return not self._has_ended and self._standing.iteration < last

    def advance(self, most: int) -> int:
        """Take one iteration, or a batch of them up to `most`. Return how many were taken."""
        before, self._most = self._standing.iteration, most
        try:
            self._standing = next(self._steps)
        except StopIteration:
            self._has_ended = True
        except Breakdown as fault:
            self._has_ended = True
            self._solver_fault = f"At iteration {before + 1}, {self._problem.solver.title} {fault}."
        return self._standing.iteration - before

    def close(self) -> None:
        """Let the solver go, which may be waiting in a thread."""
        self._steps.close()

    def _batch_size(self) -> int:
        if self._problem.options.on_step:
            return 1
        iteration = self._standing.iteration
        left = min(self._most, self._decision.last_iteration) - iteration
        return int(min(left, _FIRST_BATCH + iteration, self.recorder.steps_until_due()))

    def _is_told_to_stop(self) -> bool:
        on_step = self._problem.options.on_step
        if on_step is None:
            return False
        operator, now = self._problem.operator, self._standing
        quotient = operator.unscaled(now.quotient)
        answer = on_step(Step(now.iteration, self._unpack(now.error), quotient, now.backward_error))
        return operator.processes.any(checks.is_boolean(answer) and bool(answer))

    def findings(self, most: int, *, is_a_pause: bool) -> Findings:
        """Certify the best error so far. That leaves the run as it is.

        A watched run pauses too often to pay for frames of its best and latest errors each time.
        """
        now, decision, recorder = self._standing, self._decision, self.recorder.copy()
        if now.best_at:
            recorder.mark(now.best_at, now.best_error, with_frame=not is_a_pause)
        if now.iteration:
            recorder.mark(now.iteration, now.error, with_frame=not is_a_pause)
        smallest, best_at = self._largest, 0
        for vector, iteration in self._candidates():
            certificate = self._problem.operator.certify(vector)
            if certificate and certificate.quotient <= smallest.quotient:
                smallest, best_at = certificate, iteration
        return Findings(
            target=self._target,
            smallest=smallest,
            stop=decision.stop,
            solver_fault=self._solver_fault,
            iterations=now.iteration,
            best_at=best_at,
            detected_at=decision.detected_at,
            returned_at=int(min(now.iteration, most, decision.returns_at)),
            rules=decision.rules,
            recorder=recorder,
        )

    def _candidates(self) -> list[tuple[Array, int]]:
        """Return the vectors that may be the certificate, each with its iteration."""
        now, decision, problem = self._standing, self._decision, self._problem
        # x* is the error at iteration 0. It counts if it is null, or if the solver may do worse.
        is_a_candidate = decision.detected_at == 0 or not problem.is_the_papers
        candidates = [(self._target, 0)] if is_a_candidate else []
        if now.best_at:
            candidates.append((self._unpack(now.best_error), now.best_at))
        if decision.stop is Stop.EXACT and problem.is_batched:
            candidates.append((self._ritz_vector(now.iteration), now.iteration))
        return candidates

    def _ritz_vector(self, iterations: int) -> Array:
        """The error vanished at a stroke, so it was never sieved; but the space is invariant."""
        products = self._problem.operator.products
        basis = Bidiagonalization(products, products.domain.pack(self._target))
        while basis.steps < iterations and not basis.exhausted:
            basis.advance(iterations - basis.steps)
        sigma_min = bidiagonal.extreme(basis.a, basis.b, bidiagonal.BELOW)
        (vector,) = basis.combine([bidiagonal.right_vector(basis.a, basis.b, sigma_min)])
        return products.domain.unpack(vector)
