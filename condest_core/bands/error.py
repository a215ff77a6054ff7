"""The sieve's error in bands of σ, for a matrix whose singular vectors are unknown.

The Gauss rule of x* is a small diagonal problem that the solver cannot tell from the real one. We
solve that mirror, where every component is in view, and check it against the real run's ‖d‖ and
‖Ad‖ at each iteration that we report.
"""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np
import scipy.sparse as sp

from condest_core import checks
from condest_core.arrays import Array, Floats, Integers, MatrixLike
from condest_core.bands.gauss_rule import GaussRule, band_edges, band_of, gauss_rule
from condest_core.errors import MatrixError
from condest_core.krylov import lsqr
from condest_core.krylov.stopping import never_stopping
from condest_core.monitor import Monitor, ProgressCallback
from condest_core.operators.operator import Operator
from condest_core.operators.wrap import as_operator
from condest_core.result import SieveResult
from condest_core.terms import EPS
from condest_core.trace import Trace, covering

_MOST_ROWS = 600
# The rule has this many nodes for each iteration of the run, where that is affordable.
_NODES_PER_ITERATION = 2
# The fewest that are worth having, and as many as take no time to speak of.
_FEWEST_NODES, _FREE_NODES = 100, 600
# The rule's SVD and the mirror together cost this many sparse multiply-adds, times nodes².
_WORK_PER_NODE_SQUARED = 60
# The mirror stands for the run where its ‖d‖ and ‖Ad‖/‖d‖ are within this factor of the run's.
_AGREEMENT = 1.25
# Among such iterations, one that is 10% earlier or later counts as 1% further off.
_WEIGHT_OF_DELAY = 0.1
# Below this share of σmax, ‖Ad‖ is rounding, which the mirror does not imitate.
_ROUNDING = 64 * EPS
# An error whose quotient is this many times σ̂min no longer lies along the smallest direction.
_DEBRIS_QUOTIENT = 4


@dataclass(frozen=True, eq=False)
class ErrorBands:
    """`norms[k, j]` estimates the error's norm in band j, at `iteration[k]`.

    Band j holds the singular values from `edges[j]` to `edges[j + 1]`, and band 0 all lower ones
    too. Error that is shown at or below `resolved_above` may lie anywhere down there. A row that
    could not be estimated is NaN, and `resolved` is false for it.
    """

    edges: Floats
    iteration: Integers
    norms: Floats
    resolved_above: float

    @property
    def resolved(self) -> Array:
        known: Array = ~np.isnan(self.norms[:, 0])
        return known

    @property
    def shares(self) -> Floats:
        """Each band's share of ‖d‖². A row adds up to 1, unless the error is zero."""
        squares = self.norms**2
        shares: Floats = squares / np.maximum(squares.sum(axis=1, keepdims=True), 1e-300)
        return shares


def error_bands(
    A: MatrixLike,
    result: SieveResult,
    *,
    bands: int = 48,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> ErrorBands:
    """Estimate where in the spectrum the error lay, during a traced run of the sieve on A.

    If it is stopped, the later iterations are left unresolved.
    """
    bands = checks.whole_number("bands", bands, 1)
    monitor, operator = Monitor(progress, time_limit), as_operator(A)
    trace = _checked_trace(result, operator)
    target = next(islice(operator.random_vectors(result.seed), trace._draw, None))
    with monitor.interruptible():
        rule = gauss_rule(
            operator, target.unit, _affordable_nodes(operator, result, trace), monitor
        )
    monitor.raise_callers_error()

    significant = rule.significant(operator.columns)
    lowest = min(significant.nodes[0], float(result.sigma_min / operator.unit))
    edges = band_edges(lowest, rule.nodes[-1], bands)
    rows = covering(trace.iteration, _MOST_ROWS, [result.best_at, result.detected_at or 0])
    errors = np.append(1.0, trace.error_norm[rows])
    quotients = (trace.rayleigh_quotient[rows] / operator.unit).astype(float)
    mirror = _Mirror(rule, trace._is_lsmr)
    matched = mirror.matching(trace.iteration[rows], errors[1:], quotients)
    matched[_is_debris(result, trace)[rows]] = -1
    shares = mirror.shares(np.append(0, matched), band_of(rule.nodes, edges), bands)
    return ErrorBands(
        edges=edges * operator.unit,
        iteration=np.append(0, trace.iteration[rows]),
        norms=np.sqrt(shares) * errors[:, None],
        resolved_above=significant.resolved_above(edges[1] / edges[0]) * operator.unit,
    )


def _checked_trace(result: SieveResult, operator: Operator) -> Trace:
    if not isinstance(result, SieveResult) or result.trace is None:
        raise MatrixError("The result has no trace. Call sieve with trace=True.")
    checks.same_shape(result.shape, operator.given_shape)
    return result.trace


def _affordable_nodes(operator: Operator, result: SieveResult, trace: Trace) -> int:
    """Return as many nodes as are useful, unless they would cost more than the run did."""
    useful = _NODES_PER_ITERATION * int(trace.iteration.max(initial=0))
    work_of_run = result.matvecs * operator.products.work
    affordable = math.isqrt(work_of_run // _WORK_PER_NODE_SQUARED)
    return max(_FEWEST_NODES, min(useful, max(affordable, _FREE_NODES)))


def _is_debris(result: SieveResult, trace: Trace) -> Array:
    """Mark the iterations after the smallest direction has left the error.

    What remains then was stirred up by rounding, which differs from the run to its mirror.
    """
    is_late = trace.iteration > (result.detected_at or math.inf)
    debris: Array = is_late & (trace.rayleigh_quotient > _DEBRIS_QUOTIENT * result.sigma_min)
    return debris


class _Mirror:
    """The solver on diag(nodes), with the rule's components as its solution."""

    def __init__(self, rule: GaussRule, is_lsmr: bool) -> None:
        self._rule, self._is_lsmr = rule, is_lsmr
        self._operator = as_operator(sp.diags_array(rule.nodes, format="csr"))

    def _start(self) -> lsqr.Solver:
        products = self._operator.products
        sigma_max = float(self._rule.nodes[-1] / self._operator.unit)
        target = products.domain.pack(self._rule.components)
        return lsqr.Solver(products, target, never_stopping(sigma_max), self._is_lsmr)

    def matching(self, iterations: Integers, errors: Floats, quotients: Floats) -> Integers:
        """Return the mirror's iteration that stands for each of the run's, or −1 if none does.

        Rounding delays the two by different amounts, so it need not be the same iteration.
        """
        log = _advance(self._start(), len(self._rule.nodes))
        own = self._signature(log[:, lsqr.ERROR_NORM], log[:, lsqr.QUOTIENT] * self._operator.unit)
        own_times = np.log(np.arange(1, len(log) + 1))
        matched = np.full(len(iterations), -1)
        for k, wanted in enumerate(self._signature(errors, quotients).T):
            mismatch = np.abs(own - wanted[:, None]).max(axis=0)
            close = np.flatnonzero(mismatch <= math.log(_AGREEMENT))
            if len(close):
                delay = np.abs(own_times[close] - math.log(iterations[k]))
                matched[k] = 1 + close[np.argmin(mismatch[close] + _WEIGHT_OF_DELAY * delay)]
        return matched

    def _signature(self, errors: Floats, quotients: Floats) -> Floats:
        """Return the logarithms of ‖d‖ and ‖Ad‖/‖d‖, as far as they are above rounding."""
        errors = np.maximum(errors, _ROUNDING)
        least_quotients = _ROUNDING * self._rule.nodes[-1] / errors
        return np.log([errors, np.maximum(quotients, least_quotients)])

    def shares(self, iterations: Integers, band: Integers, bands: int) -> Floats:
        """Return each band's share of ‖d‖² at these iterations, and NaN for an iteration of −1."""
        solver, domain = self._start(), self._operator.products.domain
        shares = np.full((len(iterations), bands), np.nan)
        for iteration in np.unique(iterations[iterations >= 0]):
            _advance(solver, iteration)
            error = domain.unpack(solver.error) if iteration else self._rule.components
            sums = np.bincount(band, error**2, bands)
            shares[iterations == iteration] = sums / (sums.sum() or 1.0)
        return shares


def _advance(solver: lsqr.Solver, last: int) -> Floats:
    """Run on to iteration `last`, and return the log."""
    logs = [np.empty((0, lsqr.LOG_WIDTH))]
    while solver.iteration < last and not solver.exhausted:
        logs.append(solver.advance(int(last) - solver.iteration, watching=False)[0])
    return np.concatenate(logs)
