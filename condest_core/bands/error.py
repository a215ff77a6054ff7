"""The sieve's error in bands of σ, for a matrix whose singular vectors are unknown.

The run's own coefficients say where the error lay that it went on to remove. What it never removed
is known only by its measured ‖d‖ and ‖Ad‖, and counts for the lowest band.
"""

import math
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from condest_core import checks
from condest_core.arrays import Array, Floats, Integers, MatrixLike
from condest_core.bands.filters import squares_above
from condest_core.bands.gauss_rule import band_edges
from condest_core.errors import MatrixError
from condest_core.krylov import lsqr
from condest_core.krylov.golub_kahan import extend
from condest_core.krylov.stopping import never_stopping
from condest_core.operators.operator import Operator
from condest_core.operators.products import Products
from condest_core.operators.wrap import as_operator
from condest_core.result import SieveResult
from condest_core.search.monitor import Monitor, ProgressCallback
from condest_core.trace import Trace, covering
from condest_core.wording.notebook_progress import shows_progress

_MOST_ROWS = 600
# A run of up to so many iterations is lengthened, to at least so many.
_SHORT_RUN, _FEWEST_ROOTS = 600, 200
# A matrix is the run's own if it gives the first coefficient to within this share.
_SAME_MATRIX = 1e-3
# A band's value counts if it is this many times its rounding.
_CLEAR = 10
# The error that is left at the end may be ignored where it is below this share of ‖d‖.
_NEGLIGIBLE = 0.03
# Nearly all of an error lies below this many times its ‖Ad‖/‖d‖.
_REACH = 4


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
        """For each row, whether it could be estimated."""
        known: Array = ~np.isnan(self.norms[:, 0])
        return known

    @property
    def shares(self) -> Floats:
        """Each band's share of ‖d‖². A row adds up to 1, unless the error is zero."""
        squares = self.norms**2
        shares: Floats = squares / np.maximum(squares.sum(axis=1, keepdims=True), 1e-300)
        return shares


@shows_progress
def error_bands(
    A: MatrixLike,
    result: SieveResult,
    *,
    bands: int = 48,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> ErrorBands:
    """Estimate where in the spectrum the error lay, during a run of the sieve.

    Args:
        A: The matrix of that run.
        result: What `sieve(A, trace=True)` returned.
        bands: How many bands to divide the spectrum into.
        time_limit: Seconds. If it is stopped, all but iteration 0 is left unresolved.
        progress: Called with a `Progress`. If it returns True, the work stops.

    It takes a few products, or twice those of a short run.
    """
    bands = checks.whole_number("bands", bands, 1)
    monitor = Monitor(progress, time_limit)
    found = bands_of_run(as_operator(A), result, bands, monitor, may_replay=True)
    monitor.raise_callers_error()
    return found


def bands_of_run(
    operator: Operator, result: SieveResult, bands: int, monitor: Monitor, *, may_replay: bool
) -> ErrorBands:
    """Do as `error_bands`. With no replay it is always quick, but coarser on a short run."""
    trace = _checked_trace(result, operator)
    lowest, highest = result.sigma_min_lanczos / operator.unit, result.sigma_max / operator.unit
    edges = band_edges(float(lowest), float(highest), bands)
    rows = covering(trace.iteration, _MOST_ROWS, [result.best_at, result.detected_at or 0])
    iteration, errors = np.append(0, trace.iteration[rows]), np.append(1.0, trace.error_norm[rows])
    is_unresolved, resolved_above = _what_is_not_resolved(result, trace)
    is_unresolved = np.append(False, is_unresolved[rows])

    squares = np.zeros((len(iteration), bands))
    random_vector = next(islice(operator.random_vectors(result.seed), trace._draw, None))
    target = operator.products.domain.pack(random_vector.unit)
    first_norm = _first_norm(operator.products, target, trace) if len(rows) else None
    if first_norm:
        B = _lengthened(operator.products, target, trace, monitor) if may_replay else trace._roots
        squares[:, 1:] = _upper_bands(B, _power(trace), first_norm, iteration, edges)
    if not (monitor.report("bands", "filtering", 1) and first_norm):
        is_unresolved[1:] = True
    squares[:, 0] = np.maximum(errors**2 - squares.sum(axis=1), 0)
    shares = squares / np.maximum(squares.sum(axis=1, keepdims=True), 1e-300)
    shares[is_unresolved] = np.nan
    return ErrorBands(
        edges=edges * operator.unit,
        iteration=iteration,
        norms=np.sqrt(shares) * errors[:, None],
        resolved_above=max(resolved_above, edges[0] * operator.unit),
    )


def _checked_trace(result: SieveResult, operator: Operator) -> Trace:
    if not isinstance(result, SieveResult) or result.trace is None:
        raise MatrixError("The result has no trace. Call sieve with trace=True.")
    checks.same_shape(result.shape, operator.given_shape)
    return result.trace


def _power(trace: Trace) -> int:
    return 3 if trace._is_lsmr else 2


def _first_norm(A: Products, target: Floats, trace: Trace) -> float | None:
    """Return ‖AᴴAx*‖, or ‖AAᴴAx*‖ for LSMR. Return None if the run was on another matrix."""
    vector, norms = target, [1.0]
    halves = cycle([(A.forward, A.range), (A.adjoint, A.domain)])
    for product, space in islice(halves, _power(trace) + 1):
        image = space.zeros()
        norms.append(extend(product, vector, norms[-1] or 1.0, image, math.inf))
        vector = image
    *factors, first_coefficient = norms
    is_same = math.isclose(first_coefficient, trace._roots[0, 0], rel_tol=_SAME_MATRIX)
    return math.prod(factors) if is_same else None


def _lengthened(A: Products, target: Floats, trace: Trace, monitor: Monitor) -> Floats:
    """A short run has too few roots to tell neighbouring bands apart. Run it again, for longer."""
    B, count = trace._roots, trace._roots.shape[1]
    if count > _SHORT_RUN:
        return B
    solver = lsqr.Solver(A, target, never_stopping(1.0), trace._is_lsmr)
    logs, last = [np.empty((0, lsqr.LOG_WIDTH))], max(2 * count, _FEWEST_ROOTS)
    while solver.iteration < last and not solver.exhausted and monitor.report("bands", "replay", 1):
        logs.append(solver.advance(last - solver.iteration, watching=False)[0])
        monitor.count(len(logs[-1]))
    longer = lsqr.root_bidiagonal(np.concatenate(logs))
    # A run that imitated exact arithmetic does not repeat itself here.
    is_same = longer.shape[1] > count and np.allclose(longer[0, :count], B[0], _SAME_MATRIX, 0)
    return longer if is_same else B


def _upper_bands(
    B: Floats, power: int, first_norm: float, iteration: Integers, edges: Floats
) -> Floats:
    """Return ‖d‖² in each band but the lowest."""
    # The last iteration has no coefficient of its own yet, so the one before stands for it.
    known = np.minimum(iteration, B.shape[1] - 1)
    above, rounding = squares_above(B, power, first_norm, known, edges[1:-1])
    squares = -np.diff(above, axis=1, append=0)
    # Rounding hides the bands that lie far below all roots. The solver has not touched those yet,
    # so they hold what they will be seen to hold later.
    later = np.zeros(squares.shape[1])
    for row, least_clear in zip(squares[::-1], _CLEAR * rounding[::-1], strict=True):
        row[:] = later = np.where(row > least_clear, row, np.minimum(later, least_clear))
    return squares


def _what_is_not_resolved(result: SieveResult, trace: Trace) -> tuple[Array, float]:
    """Return which iterations the error that was never removed obscures, and up to which σ.

    If the run ended with its best error still there, that lies low. Otherwise what remains may lie
    anywhere, as may all that rounding stirs up once the smallest direction has left the error.
    """
    errors, quotients = trace.error_norm, trace.rayleigh_quotient
    if not len(errors):
        return np.zeros(0, bool), 0.0
    is_late = trace.iteration > (result.detected_at or math.inf)
    is_debris = is_late & (quotients > _REACH * result.sigma_min)
    still_counts = errors[-1] > _NEGLIGIBLE * errors
    if still_counts[np.searchsorted(trace.iteration, result.best_at)] and not is_debris[-1]:
        return is_debris, _REACH * quotients[-1]
    return is_debris | still_counts, 0.0
