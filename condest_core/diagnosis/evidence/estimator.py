"""The many estimates of one diagnosis: under one clock, and with their factorizations kept."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from condest_core import randomness
from condest_core.arrays import Array
from condest_core.diagnosis.evidence.factors import BorrowedSolver, Factors
from condest_core.direct import guard
from condest_core.direct.cost import Cost
from condest_core.errors import Abandoned, Breakdown
from condest_core.matrices import Matrix
from condest_core.methods import dense
from condest_core.methods.estimate import DEFAULT_MAX_ITERATIONS
from condest_core.operators.operator import Operator
from condest_core.operators.wrap import as_operator
from condest_core.result import Estimate
from condest_core.search.monitor import Monitor, Progress, ProgressCallback
from condest_core.search.scheduler import Forecast, Route, Stages, settle
from condest_core.search.search import Search
from condest_core.terms import RANK_DEFICIENT_KAPPA, Limit, Status

if TYPE_CHECKING:
    from condest_core.direct.inverses import Inverse, SparseInverse

_RTOL = 0.01
# For a run that is made only for its factors.
_ROUGH_RTOL = 0.5
# A diagnosis rests on up to about ten estimates, so each takes a tenth of the usual risk.
_FAILURE_PROBABILITY = 1e-4
# An estimate that may give way gets this share of the time that is left.
_SHARE_OF_TIME = 0.5
# What a solve or a call in a worker may raise. None of them says anything about the matrix.
SETBACKS = (Breakdown, Abandoned, MemoryError)


class Run(NamedTuple):
    """An estimate, and what is at hand for further work on its matrix."""

    estimate: Estimate
    # For a square matrix only.
    factors: Factors | None = None
    # Its dominant eigenvectors are the singular vectors of the least singular values.
    inverse: "Inverse | None" = None


class Estimator:
    """Runs estimates as `estimate` does, until the time is up or the caller stops it."""

    def __init__(
        self,
        seed: int,
        time_limit: float | None,
        progress: ProgressCallback | None,
        rtol: float = _RTOL,
    ) -> None:
        self._rtol = rtol
        self._monitor = Monitor(progress, time_limit)
        self._deadline = time.perf_counter() + (math.inf if time_limit is None else time_limit)
        self._seed, self._runs = seed, 0
        self._hosts = ExitStack()
        self._stage = ""
        self._has_given_way = False
        self.random = randomness.generator(seed)
        # From this κ₂ on, a run counts as rank deficient.
        self.singular_kappa = RANK_DEFICIENT_KAPPA

    @contextmanager
    def working(self) -> Iterator[None]:
        """Turn Ctrl-C into a request to stop, and let go of the factorizations at the end."""
        is_done = False
        with self._monitor.interruptible(), self._hosts:
            yield
            is_done = True
        self._monitor.raise_callers_error()
        if not is_done:
            # A second Ctrl-C left the block, so there is nothing to return.
            raise KeyboardInterrupt

    @contextmanager
    def singular_from(self, kappa: float) -> Iterator[None]:
        """Use another threshold for zero within this block."""
        usual, self.singular_kappa = self.singular_kappa, kappa
        try:
            yield
        finally:
            self.singular_kappa = usual

    def judged(self, run: Run) -> Run:
        """Return the run, as rank deficient if it has passed the threshold for zero."""
        if run.estimate.kappa < self.singular_kappa:
            return run
        return run._replace(
            estimate=replace(run.estimate, status=Status.RANK_DEFICIENT, limit=None)
        )

    def interrupt(self) -> None:
        self._monitor.stop(Limit.INTERRUPT)

    @property
    def limit(self) -> Limit | None:
        """What has cut any of the work short."""
        return self._monitor.limit or (Limit.TIME if self._has_given_way else None)

    def begin(self, stage: str) -> bool:
        """Report what follows under this name, and return whether the work may go on."""
        self._stage = stage
        return self.go_on()

    def go_on(self) -> bool:
        return self._monitor.report("diagnosis", self._stage, kappa=1.0)

    def host_for(self, worst: Cost) -> guard.Host:
        """Return a place for a call that cannot be interrupted. It lasts as long as the work."""
        return self._hosts.enter_context(guard.host_for(worst, self._monitor, self.go_on))

    def run(
        self,
        matrix: Matrix,
        *,
        factors: Factors | None = None,
        null_vectors: Sequence[Array] = (),
        independent: bool = False,
        may_give_way: bool = False,
    ) -> Run:
        """Estimate κ₂, with the help of the matrix's factors or of likely null vectors.

        A matrix that was built from the vectors of earlier runs needs an `independent` start.
        A run that `may_give_way` leaves part of a time limit to the work that follows.
        """
        share = _SHARE_OF_TIME if may_give_way else 1.0
        search = self._search(matrix, independent=independent, share_of_time=share)
        if dense.is_quickest(search.operator):
            return self._settled(search, [dense.SVD], factors)
        # Imported late, so that a small matrix never waits for Numba.
        from condest_core.methods.routes import routes_for

        shortcut = _shortcut(matrix, factors, null_vectors)
        run = self._settled(search, [shortcut, *routes_for("auto")], factors)
        self._has_given_way |= run.estimate.limit is Limit.TIME
        return run

    def run_on_factors(self, operator: Any, factors: Factors, hermitian: bool) -> Run:
        """Estimate κ₂ of a LinearOperator through these factors, or else leave it unfinished."""
        search = self._search(operator, hermitian=hermitian, independent=True)
        return self._settled(search, [_shortcut(operator, factors, ())], None)

    def run_lanczos(self, operator: Any, max_iterations: int) -> Run:
        """Estimate κ₂ of a Hermitian LinearOperator, from products alone."""
        from condest_core.methods.routes import routes_for

        search = self._search(operator, hermitian=True, independent=True)
        search.monitor.max_iterations = max_iterations
        return self._settled(search, routes_for("lanczos"), None)

    def run_factorization(self, matrix: Matrix, seconds: float, rtol: float = _ROUGH_RTOL) -> Run:
        """Estimate κ₂ by a sparse factorization, unless that should take longer."""
        from condest_core.methods.routes import routes_for

        routes = [
            replace(route, run=partial(_within, seconds, route))
            for route in routes_for("factorization")
            if route.family != "dense"
        ]
        return self._settled(self._search(matrix, rtol=rtol), routes, None)

    def _search(
        self,
        matrix: Matrix,
        *,
        hermitian: bool = False,
        independent: bool = False,
        share_of_time: float = 1.0,
        rtol: float | None = None,
    ) -> Search[Operator]:
        self._runs += 1
        counted = 0

        def relay(report: Progress) -> bool:
            nonlocal counted
            self._monitor.count(report.iterations - counted)
            counted = report.iterations
            self._monitor.report(report.method, self._stage, report.kappa, report.kappa_upper)
            return self._monitor.limit is Limit.INTERRUPT

        seconds_left = max(self._deadline - time.perf_counter(), 0.0)
        return Search(
            as_operator(matrix, hermitian=hermitian or None),
            Monitor(relay, share_of_time * seconds_left, DEFAULT_MAX_ITERATIONS),
            rtol=rtol or self._rtol,
            failure_probability=_FAILURE_PROBABILITY,
            seed=self._seed + self._runs if independent else self._seed,
        )

    def _settled(
        self, search: Search[Operator], routes: Sequence[Route[Any]], factors: Factors | None
    ) -> Run:
        kept: Inverse | None = None

        def keep(inverse: "Inverse", hosts: ExitStack) -> None:
            nonlocal kept
            kept = inverse
            self._hosts.enter_context(hosts)

        search.keep_inverse = keep
        if self.go_on():
            settle(search, routes)
        if search.monitor.limit is Limit.INTERRUPT:
            self.interrupt()
        if not search.settled and not self.go_on():
            search.monitor.stop(cast(Limit, self.limit))
        with suppress(*SETBACKS):
            if kept is not None and kept.can_solve():
                factors = Factors(cast("SparseInverse", kept).solve, search.operator.unit)
        return self.judged(Run(search.result(), factors, kept))


def _shortcut(
    matrix: Matrix, factors: Factors | None, null_vectors: Sequence[Array]
) -> Route[Operator]:
    """Return the route that tries what is at hand."""
    from condest_core.direct.inverses import SquareInverse
    from condest_core.methods.inverse import InverseRun
    from condest_core.methods.largest import bound_largest

    def stages(search: Search[Operator]) -> Stages:
        yield Forecast(0.0)
        operator = search.operator
        for vector in null_vectors:
            search.bounds.offer(vector)
        bound_largest(search)
        if factors is not None and not search.over:
            search.begin("factorization")
            A = operator.entries() if operator.has_entries else matrix / operator.unit
            solver = BorrowedSolver(factors.rescaled(1 / np.float64(operator.unit), 1.0))
            # An inverse asks for a new solver, and is handed this one whatever it asks.
            inverse = SquareInverse(
                A, search.bounds.sigma_max, solver=lambda *_, **__: solver, is_solid=False
            )
            InverseRun(search, inverse, known_error=0.0).run()
        return Limit.PRECISION

    return Route(
        name="what is at hand",
        methods=(),
        family="at hand",
        takes=Operator,
        applies=lambda _: factors is not None or len(null_vectors) > 0,
        cost=lambda _: Forecast(0.0),
        run=stages,
    )


def _within(seconds: float, route: Route[Any], search: Search[Operator]) -> Stages:
    """Run the route, but end the whole search once it forecasts more than this."""
    with closing(route.run(search)) as stages:
        for forecast in stages:
            if forecast.seconds > seconds:
                search.monitor.stop(Limit.TIME)
            yield forecast
    return None
