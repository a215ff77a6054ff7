"""Progress reports, the clock and Ctrl-C: everything that can end a run from outside."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

from condest_core import checks
from condest_core.errors import MatrixError
from condest_core.terms import Limit

_REPORT_SECONDS = 0.1


@dataclass(frozen=True)
class Progress:
    """Where a run stands. Its bounds are provisional: only the result is certified."""

    method: str
    phase: str
    iterations: int
    kappa: float
    kappa_upper: float
    seconds: float


# Returning True stops the run, as Ctrl-C does.
ProgressCallback: TypeAlias = Callable[[Progress], object]


class Monitor:
    """Passes progress on, and remembers the first reason to stop."""

    def __init__(self, progress: ProgressCallback | None, time_limit: float | None) -> None:
        if progress is not None and not callable(progress):
            raise MatrixError(f"progress is {progress!r}. Give a function of one argument.")
        self.limit: Limit | None = None
        self._progress = progress
        self._started = time.perf_counter()
        self._allowed = (
            math.inf if time_limit is None else checks.number("time_limit", time_limit, 0)
        )
        self._last = Progress("", "", 0, 1.0, math.inf, 0.0)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return self._allowed - self.seconds

    def stop(self, limit: Limit) -> None:
        self.limit = self.limit or limit

    def report(
        self, method: str, phase: str, iterations: int, kappa: float, kappa_upper: float = math.inf
    ) -> bool:
        """Tell the caller, if there is news, and return whether the run may go on."""
        seconds, last = self.seconds, self._last
        if self._progress is not None and (
            (method, phase) != (last.method, last.phase)
            or iterations > 1.5 * last.iterations
            or seconds > last.seconds + _REPORT_SECONDS
        ):
            self._last = Progress(method, phase, iterations, kappa, kappa_upper, seconds)
            try:
                answer = self._progress(self._last)
            except KeyboardInterrupt:
                answer = True
            # NumPy's booleans count; the number that a `write` returns does not.
            if type(answer).__name__ == "bool" and answer:
                self.stop(Limit.INTERRUPT)
        if seconds >= self._allowed:
            self.stop(Limit.TIME)
        return self.limit is None

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Turn Ctrl-C into a request to stop. A second one leaves the block at once."""
        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, self._on_signal)
        try:
            yield
        except KeyboardInterrupt:
            self.stop(Limit.INTERRUPT)
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def _on_signal(self, *_: object) -> None:
        if self.limit is Limit.INTERRUPT:
            raise KeyboardInterrupt
        self.limit = Limit.INTERRUPT
