"""Keeps what the sieve measures, and turns it into Ritz values and a trace."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats, Integers
from condest_core.krylov import bidiagonal
from condest_core.sieving import solvers
from condest_core.sieving.frames import Frame, Frames
from condest_core.sieving.solvers import Solver
from condest_core.sieving.solvers.polynomials import ToBidiagonal
from condest_core.sieving.trace import Trace, thinned

# The log has a row for each iteration: the solver's two coefficients, and then these columns.
BACKWARD_ERROR, ERROR_NORM, QUOTIENT, ENERGY = range(2, 6)
COEFFICIENTS, LOG_WIDTH = 2, 6
# A trace holds every iteration up to this many.
MOST_POINTS = 4096
# Its projections hold about this many numbers, but at least this many iterations.
_MOST_PROJECTIONS, _FEWEST_PROJECTED = 2_000_000, 64
# Errors wait until they hold this many numbers. They then make one matrix product, which is quick.
_PROJECTED_AT_ONCE = 50_000
# The accuracy of σmin(R). On a long run, the last digits would cost more than the run.
_SHORT_RUN_RTOL, _LONG_RUN_RTOL = 1e-12, 1e-5
_FIRST_CAPACITY = 256
# An iteration with no more significant bits than this keeps its projections: 16 in each doubling.
_EARLY_BITS = 5


class Standing(NamedTuple):
    """Where a run stands: its latest error, and the best so far, whose quotient is σ̂min."""

    iteration: int
    error: Array
    quotient: float
    backward_error: float
    sigma_min: float
    best_at: int
    best_error: Array


class Recorder:
    """Without a trace it keeps the solver's coefficients alone: two numbers an iteration."""

    def __init__(
        self,
        solver: Solver,
        target: Array,
        unpack: Callable[[Array], Array],
        trace: bool,
        vectors: Array | None,
        frames: Frames | None = None,
    ) -> None:
        """`unpack` returns a copy of an error, in the form that `vectors` have."""
        self._solver, self._unpack = solver, unpack
        self.keeps_trace = bool(trace) or vectors is not None
        self._log = np.empty((_FIRST_CAPACITY, LOG_WIDTH if self.keeps_trace else COEFFICIENTS))
        self._first_residual = self._first_energy = math.nan
        self._count = 0
        self._vectors = vectors
        self._stride = 1
        self._projections: dict[int, Floats] = {}
        self._waiting: dict[int, Array] = {}
        self.project(0, target)
        self.frames = frames
        self._take_frame_if_due(target)

    def copy(self) -> "Recorder":
        """Return the record so far. The log is shared, since later rows are only added to it."""
        copied = copy.copy(self)
        copied._projections, copied._waiting = dict(self._projections), dict(self._waiting)
        copied.frames = self.frames and self.frames.copy()
        return copied

    def without_vectors(self) -> "Recorder":
        copied = copy.copy(self)
        copied._projections, copied._waiting, copied.frames = {}, {}, None
        return copied

    def steps_until_due(self) -> float:
        """Return how many iterations may pass before the error must be seen again."""
        to_frame = self.frames.due - self._count if self.frames else math.inf
        if self._vectors is None:
            return to_frame
        return min(to_frame, self._stride - self._count % self._stride)

    def begin(self, residual_norm: float, energy: float) -> None:
        """Take ‖Ad‖ and dᴴAd for the error at iteration 0."""
        self._first_residual, self._first_energy = residual_norm, energy

    def add(self, rows: Floats | Sequence[Sequence[float]], error: Array) -> None:
        """Take the rows of one or more iterations, and the last one's error."""
        end = self._count + len(rows)
        if end > len(self._log):
            self._log = np.resize(self._log, (2 * end, self._log.shape[1]))
        self._log[self._count : end] = np.asarray(rows)[:, : self._log.shape[1]]
        self._count = end
        self._take_frame_if_due(error)
        if self._vectors is not None and end % self._stride == 0:
            self.project(end, error)
            affordable = max(_FEWEST_PROJECTED, _MOST_PROJECTIONS // self._vectors.shape[1])
            if end >= min(MOST_POINTS, affordable) * self._stride:
                self._thin_projections()

    def _take_frame_if_due(self, error: Array) -> None:
        if self.frames and self._count >= self.frames.due:
            self.frames.take(self._count, self._unpack(error))

    def mark(self, iteration: int, error: Array, *, with_frame: bool) -> None:
        """Keep what is asked for of this error too, though it was not due."""
        self.project(iteration, error)
        if with_frame and self.frames and iteration not in self.frames.kept:
            self.frames.kept[iteration] = Frame.of(self._unpack(error))

    def _thin_projections(self) -> None:
        """Keep only every other projection, of those so far and from now on."""
        self._flush()
        self._stride *= 2
        self._projections = {t: row for t, row in self._projections.items() if self._is_kept(t)}

    def _is_kept(self, iteration: int) -> bool:
        """Keep evenly spaced iterations, and enough early ones to fill a logarithmic axis."""
        early_stride = 1 << max(0, iteration.bit_length() - _EARLY_BITS)
        return iteration % min(self._stride, early_stride) == 0

    def project(self, iteration: int, error: Array) -> None:
        if self._vectors is not None:
            self._waiting[iteration] = self._unpack(error)
            if len(self._waiting) * len(error) > _PROJECTED_AT_ONCE:
                self._flush()

    def _flush(self) -> None:
        if self._waiting and self._vectors is not None:
            rows = np.abs(np.array(list(self._waiting.values())).conj() @ self._vectors)
            self._projections.update(zip(self._waiting, map(np.array, rows), strict=True))
            self._waiting = {}

    def _bidiagonal(self, of_coefficients: ToBidiagonal | None) -> Floats | None:
        first, second = self._log[: self._count, :COEFFICIENTS].T.copy()
        return of_coefficients(first, second) if of_coefficients else None

    def roots(self) -> Floats | None:
        """Return the bidiagonal that holds the polynomial's roots, if the solver has one."""
        return self._bidiagonal(self._solver.roots)

    def least_ritz_value(self) -> float:
        """Return it as a singular value of A, or infinity if the solver has none."""
        R = self._bidiagonal(self._solver.ritz)
        if R is None or not self._count:
            return math.inf
        least = bidiagonal.extreme(R[0], R[1], bidiagonal.BELOW)
        return float(least ** (2 // self._solver.power))

    def _least_ritz_values(self, iterations: Integers, rtol: float) -> Floats:
        R = self._bidiagonal(self._solver.ritz)
        if R is None:
            return np.full(len(iterations), np.nan)
        least = bidiagonal.smallest_by_order(R[0], R[1], iterations, rtol)
        return least ** (2 // self._solver.power)

    def _minimized(self, log: Floats, roots: Floats | None) -> Floats | None:
        """Return the norm that the textbook bounds, over its first value."""
        solver = self._solver
        if solver.minimizes == solvers.A_NORM:
            return np.array(np.sqrt(log[ENERGY] / (self._first_energy or math.nan)))
        if solver.bound is None or roots is None:
            return None
        if solver.minimizes == solvers.ERROR_NORM:
            return np.array(log[ERROR_NORM])
        return np.array(log[QUOTIENT] * log[ERROR_NORM] / self._first_residual)

    def trace(
        self,
        scale: float,
        sigma_max: float,
        sigma_min: float,
        best_at: int,
        marks: list[int],
        points: int,
    ) -> Trace:
        """Return the trace in the caller's units. It always keeps `best_at` and the `marks`."""
        log = self._log[: self._count].T
        # The returned σ̂min is recomputed with A itself, and differs from the loop's by rounding.
        quotient = np.maximum(log[QUOTIENT] * scale, sigma_min)
        best = np.minimum.accumulate(np.minimum(quotient, sigma_max))
        best[max(best_at - 1, 0) :] = sigma_min
        curves = [log[BACKWARD_ERROR], log[ERROR_NORM], quotient]
        kept = thinned(curves, points, [mark - 1 for mark in (best_at, *marks) if mark])
        rtol = _SHORT_RUN_RTOL if self._count <= points else _LONG_RUN_RTOL
        self._flush()
        seen, roots = sorted(self._projections), self.roots()
        return Trace(
            iteration=kept + 1,
            backward_error=curves[0][kept],
            error_norm=curves[1][kept],
            rayleigh_quotient=quotient[kept],
            sigma_min_best=best[kept],
            sigma_min_R=self._least_ritz_values(kept + 1, rtol) * scale,
            projections=np.array([self._projections[t] for t in seen]) if seen else None,
            projection_iteration=np.array(seen) if seen else None,
            _roots=roots,
            _scale=scale,
            minimized=self._minimized(log[:, kept], roots),
            _power=self._solver.power,
        )
