"""Sums over MPI processes, on which their clock, their requests to stop and their errors ride.

The recurrences need a sum in every step anyway, so agreeing on when to stop costs no further one.
And since every sum is the same MPI call, a process that has failed can join the others at their
next one, whichever that is.
"""

import math
import os
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from types import TracebackType
from typing import Any, NoReturn, TypeVar

import numpy as np
from mpi4py import MPI

from condest_core.arrays import Array, is_safe_square, norm
from condest_core.errors import MatrixError
from condest_core.processes import Processes

T = TypeVar("T")

# A sum's message holds the seconds, the requests to stop and the failures, and then its values.
_STATUS_SLOTS, _MOST_VALUES = 3, 4
# A process that has failed waits this long for the others. Then it takes them to be waiting for it
# inside PETSc or the caller's code, where nothing can reach them, and ends the job.
PATIENCE_SECONDS = 20.0


class _SharedFailure(BaseException):
    """Carries an error out of the run on every process. No method may take it for its own."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


class Communicator(Processes):
    """Use it in a `with` block, which all of the processes then leave in the same way."""

    def __init__(self, comm: Any) -> None:
        # On a copy, our messages cannot be confused with the caller's.
        self._comm = comm.Dup()
        self.count, self.rank = comm.Get_size(), comm.Get_rank()
        # As of the last sum: the mean of the processes' clocks, and whether one has asked to stop.
        self.seconds, self.is_asked_to_stop = 0.0, False
        self._started, self._asks_to_stop = time.perf_counter(), False
        self._error: BaseException | None = None
        self._watchdog: threading.Timer | None = None
        self._own, self._totals = np.zeros((2, _STATUS_SLOTS + _MOST_VALUES))

    def __enter__(self) -> "Communicator":
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if not isinstance(error, _SharedFailure):
            if error is not None:
                self.fail(error)
            error = self._meet_for_the_last_time()
        self._comm.Free()
        if error is not None:
            raise error.error from error.error.__cause__

    def _meet_for_the_last_time(self) -> _SharedFailure | None:
        try:
            self.meet()
        except _SharedFailure as failure:
            return failure
        return None

    def summed(self, values: Sequence[float]) -> Sequence[float]:
        if len(values) > _MOST_VALUES:
            return self._reduced(values, MPI.SUM)
        end = _STATUS_SLOTS + len(values)
        seconds = time.perf_counter() - self._started
        self._own[:end] = seconds, self._asks_to_stop, self._error is not None, *values
        self._comm.Allreduce(self._own, self._totals)
        total_seconds, requests, failures, *totals = self._totals[:end].tolist()
        if failures:
            self._raise_on_all()
        self.seconds, self.is_asked_to_stop = total_seconds / self.count, requests > 0
        return list(totals)

    def largest(self, value: float) -> float:
        return self._reduced([value], MPI.MAX)[0]

    def _reduced(self, values: Sequence[float], operation: Any) -> list[float]:
        # A process that has failed joins only an ordinary sum, so one must come first.
        self.meet()
        totals = np.empty(len(values))
        self._comm.Allreduce(np.array(values, dtype=float), totals, operation)
        return list(totals.tolist())

    def from_first(self, value: T) -> T:
        self.meet()
        first: T = self._comm.bcast(value)
        return first

    def norm(self, part: Array) -> float:
        own = norm(part) if len(part) else 0.0
        (square,) = self.summed([own * own])
        if is_safe_square(square):
            return math.sqrt(square)
        # MPI does not say what the largest of a NaN and a number is.
        largest = self.largest(math.inf if math.isnan(own) else own)
        if largest in (0, math.inf):
            return largest
        return largest * math.sqrt(self.summed([(own / largest) ** 2])[0])

    def ask_to_stop(self) -> None:
        """Set `is_asked_to_stop` on every process, from the next sum on."""
        self._asks_to_stop = True

    def fail(self, error: BaseException) -> None:
        if self._error is None:
            self._error = error
            self._watchdog = threading.Timer(PATIENCE_SECONDS, self._end_the_job, [error])
            self._watchdog.daemon = True
            self._watchdog.start()

    def _raise_on_all(self) -> NoReturn:
        """Raise this process's own error, or else one that tells of the first process's."""
        if self._watchdog:
            self._watchdog.cancel()
        errors = self._comm.allgather(self._error and self._as_others_hear_it(self._error))
        raise _SharedFailure(self._error or next(filter(None, errors)))

    def _as_others_hear_it(self, error: BaseException) -> Exception:
        if isinstance(error, MatrixError):
            return MatrixError(str(error))
        return RuntimeError(f"Process {self.rank} failed with {type(error).__name__}: {error}")

    def _end_the_job(self, error: BaseException) -> None:
        traceback.print_exception(error, file=sys.__stderr__)
        print(
            f"condest: process {self.rank} failed as above, and the others are waiting for it in "
            "the middle of a product. Ending the job.",
            file=sys.__stderr__,
            flush=True,
        )
        # `mpiexec` then ends the others. MPI's own abort may not be called from this thread.
        os._exit(1)
