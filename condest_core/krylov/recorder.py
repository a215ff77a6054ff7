"""Collects the solver's logs, and turns them into R and a trace."""

import copy
import math

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.krylov import bidiagonal, lsqr
from condest_core.operators.products import Products
from condest_core.trace import Trace, thinned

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


class Recorder:
    """Without a trace it keeps R alone: two numbers an iteration."""

    def __init__(self, A: Products, target: Floats, trace: bool, vectors: Array | None) -> None:
        self._A, self.keeps_trace = A, trace
        self._log = np.empty((_FIRST_CAPACITY, lsqr.LOG_WIDTH if trace else lsqr.THETA + 1))
        self._count = 0
        self._vectors = vectors
        self._stride = 1
        self._projections: dict[int, Floats] = {}
        self._waiting: dict[int, Array] = {}
        self.project(0, target)

    def copy(self) -> "Recorder":
        """Return the record so far. The log is shared, since later rows are only added to it."""
        copied = copy.copy(self)
        copied._projections, copied._waiting = dict(self._projections), dict(self._waiting)
        return copied

    def without_projections(self) -> "Recorder":
        copied = copy.copy(self)
        copied._projections, copied._waiting = {}, {}
        return copied

    def steps_until_due(self) -> float:
        """Return how many iterations may pass before the error must be seen again."""
        return np.inf if self._vectors is None else self._stride - self._count % self._stride

    def add(self, log: Floats, error: Floats) -> None:
        end = self._count + len(log)
        if end > len(self._log):
            self._log = np.resize(self._log, (2 * end, self._log.shape[1]))
        self._log[self._count : end] = log[:, : self._log.shape[1]]
        self._count = end
        if self._vectors is not None and end % self._stride == 0:
            self.project(end, error)
            affordable = max(_FEWEST_PROJECTED, _MOST_PROJECTIONS // self._vectors.shape[1])
            if end >= min(MOST_POINTS, affordable) * self._stride:
                self._thin_projections()

    def _thin_projections(self) -> None:
        """Keep only every other projection, of those so far and from now on."""
        self._flush()
        self._stride *= 2
        self._projections = {t: row for t, row in self._projections.items() if self._is_kept(t)}

    def _is_kept(self, iteration: int) -> bool:
        """Keep evenly spaced iterations, and enough early ones to fill a logarithmic axis."""
        early_stride = 1 << max(0, iteration.bit_length() - _EARLY_BITS)
        return iteration % min(self._stride, early_stride) == 0

    def project(self, iteration: int, error: Floats) -> None:
        if self._vectors is not None:
            self._waiting[iteration] = self._A.domain.unpack(error)
            if len(self._waiting) * len(error) > _PROJECTED_AT_ONCE:
                self._flush()

    def _flush(self) -> None:
        if self._waiting and self._vectors is not None:
            rows = np.abs(np.array(list(self._waiting.values())).conj() @ self._vectors)
            self._projections.update(zip(self._waiting, map(np.array, rows), strict=True))
            self._waiting = {}

    def R(self) -> tuple[Floats, Floats]:
        """Return R's diagonal and superdiagonal."""
        log = self._log[: self._count]
        return log[:, lsqr.RHO].copy(), log[:, lsqr.THETA].copy()

    def sigma_min_R(self) -> float:
        return bidiagonal.extreme(*self.R(), bidiagonal.BELOW) if self._count else math.inf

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
        quotient = np.maximum(log[lsqr.QUOTIENT] * scale, sigma_min)
        best = np.minimum.accumulate(np.minimum(quotient, sigma_max))
        if best_at:
            best[best_at - 1 :] = sigma_min
        curves = [log[lsqr.BACKWARD_ERROR], log[lsqr.ERROR_NORM], quotient]
        kept = thinned(curves, points, [mark - 1 for mark in (best_at, *marks) if mark])
        rtol = _SHORT_RUN_RTOL if self._count <= points else _LONG_RUN_RTOL
        self._flush()
        seen = sorted(self._projections)
        return Trace(
            iteration=kept + 1,
            backward_error=curves[0][kept],
            error_norm=curves[1][kept],
            rayleigh_quotient=quotient[kept],
            sigma_min_best=best[kept],
            sigma_min_R=bidiagonal.smallest_by_order(*self.R(), kept + 1, rtol) * scale,
            projections=np.array([self._projections[t] for t in seen]) if seen else None,
            projection_iteration=np.array(seen) if seen else None,
            _roots=lsqr.root_bidiagonal(log.T),
            _scale=scale,
        )
