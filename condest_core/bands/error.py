"""The sieve's error in bands of σ, for a matrix whose singular vectors are unknown.

The run's own coefficients say where the error lay that it went on to remove. What it never removed
is known only by its measured ‖d‖ and ‖Ad‖, and counts for the lowest band.
"""

import math
from dataclasses import dataclass

import numpy as np

from condest_core import checks
from condest_core.arrays import Array, Floats, Integers, MatrixLike
from condest_core.bands.filters import squares_above
from condest_core.bands.gauss_rule import band_edges
from condest_core.errors import MatrixError
from condest_core.operators.operator import Certificate, Operator
from condest_core.operators.wrap import as_operator
from condest_core.result import SieveResult
from condest_core.search.monitor import Monitor, ProgressCallback
from condest_core.sieving.options import Options
from condest_core.sieving.problem import Problem
from condest_core.sieving.repeat import Repeat
from condest_core.sieving.solvers import SOLVERS, Solver
from condest_core.sieving.system import System
from condest_core.sieving.trace import Trace, covering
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

    It takes a few products, or twice those of a short run. It reads the coefficients of a Krylov
    solver with a polynomial, in double precision. Any other run is left unresolved.
    """
    bands = checks.whole_number("bands", bands, 1)
    monitor = Monitor(progress, time_limit)
    needs_no_adjoint = getattr(result, "solver", "lsqr") in ("cg", "minres", "given")
    operator = as_operator(A, may_be_hermitian=needs_no_adjoint)
    found = bands_of_run(operator, result, bands, monitor, may_replay=True)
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
    solver, B, first_norm = solver_to_read(result), trace._roots, None
    if solver and B is not None and result.target is not None and len(rows):
        first_norm = _first_norm(System(operator, float(highest)), result.target, solver, B)
        if first_norm:
            B = _lengthened(operator, result, B, monitor) if may_replay else B
            # B's singular values are the square roots of the polynomial's variable.
            edges_of_b = edges ** (solver.power / 2)
            squares[:, 1:] = _upper_bands(B, solver.weight, first_norm, iteration, edges_of_b)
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


def solver_to_read(result: SieveResult) -> Solver | None:
    """Return the run's solver, if its coefficients tell where the error lay."""
    solver = SOLVERS.get(result.solver)
    return solver if solver and solver.weight and result.precision == "double" else None


def _first_norm(A: System, target: Array, solver: Solver, B: Floats) -> float | None:
    """Return ‖Z^(W/2)·x*‖, for the solver's Z and W, or None if the run was on another matrix."""
    length, vector = A.normalized(A @ target)
    # Each factor is what one more √Z does to the norm.
    if solver.power == 2:
        factors = [length]
        for product in (A.H, A, A.H)[: solver.weight]:
            length, vector = A.normalized(product @ vector)
            factors.append(length)
    else:
        image = A @ vector
        root = math.sqrt(abs(A.inner(vector, image)))
        factors = [1.0, length, root, A.norm(image) / (root or 1.0)][: solver.weight + 1]
    *factors, next_factor = factors
    return math.prod(factors) if math.isclose(next_factor, B[0, 0], rel_tol=_SAME_MATRIX) else None


def _lengthened(operator: Operator, result: SieveResult, B: Floats, monitor: Monitor) -> Floats:
    """A short run has too few roots to tell neighbouring bands apart. Run it again, for longer."""
    count = B.shape[1]
    if count > _SHORT_RUN or result.target is None:
        return B
    last = max(2 * count, _FEWEST_ROOTS)
    largest = Certificate(float(result.sigma_max / operator.unit), result.v_max)
    try:
        problem = Problem(operator, Options(solver=result.solver, min_iterations=last))
        repeat = Repeat(problem, result.target, result.error_tolerance, largest)
        while repeat.may_go_on_to(last) and monitor.report("bands", "replay", 1):
            monitor.count(repeat.advance(last))
    except MatrixError:
        # CG may prove not to suit the matrix.
        return B
    longer = repeat.recorder.roots()
    if longer is None or longer.shape[1] <= count:
        return B
    # A run that imitated exact arithmetic does not repeat itself here.
    return longer if np.allclose(longer[0, :count], B[0], _SAME_MATRIX, 0) else B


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
