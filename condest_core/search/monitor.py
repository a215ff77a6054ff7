"""Decides when a run must stop: by the clock, the iteration limit, Ctrl-C or the caller's word.

No method reads a clock of its own. Each asks here, so that there is one answer for all.
"""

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

# The caller hears of progress this often, and whenever the iterations have grown by this factor.
_REPORT_SECONDS, _REPORT_GROWTH = 0.1, 1.5
# After Ctrl-C or the time limit, certificates may take this many seconds more.
_GRACE_SECONDS = 0.25
# A replay for a certificate is usually done within this share of the steps.
_USUAL_REPLAY = 0.5


@dataclass(frozen=True)
class Progress:
    """`method` is in this `phase`, after so many `iterations` and `seconds` in all.

    `kappa` and `kappa_upper` are the bounds so far. Only those of a result are certified.
    """

    method: str
    phase: str
    iterations: int
    kappa: float
    kappa_upper: float
    seconds: float


# Returning True stops the run, as Ctrl-C does.
ProgressCallback: TypeAlias = Callable[[Progress], object]


@dataclass
class Pace:
    """How long a recurrence's steps have taken, which is how long their replay would take."""

    steps: int = 0
    seconds: float = 0.0


class Monitor:
    """Passes progress on, counts the iterations, and remembers the first reason to stop."""

    def __init__(
        self,
        progress: ProgressCallback | None = None,
        time_limit: float | None = None,
        max_iterations: float = math.inf,
    ) -> None:
        if progress is not None and not callable(progress):
            raise MatrixError(f"progress is {progress!r}. Give a function of one argument.")
        self.max_iterations = max_iterations
        self._progress = progress
        self._time_limit = math.inf
        if time_limit is not None:
            self._time_limit = checks.number("time_limit", time_limit, 0)
        self._started = time.perf_counter()
        self._iterations = 0
        self._limit: Limit | None = None
        self._interrupted = False
        self._grace_ends = math.inf
        self._callers_error: Exception | None = None
        self._last_report = Progress("", "", 0, 1.0, math.inf, 0.0)

    @property
    def limit(self) -> Limit | None:
        """The first reason to stop, or None while the run may go on."""
        return self._limit

    @property
    def iterations(self) -> int:
        return self._iterations

    @property
    def hurried(self) -> bool:
        """Whether someone is waiting, so that even certificates must be cut short."""
        return self._grace_ends < math.inf

    def stop(self, limit: Limit) -> None:
        self._limit = self._limit or limit
        if limit is Limit.TIME:
            self._grace_ends = min(self._grace_ends, self._time_limit + _GRACE_SECONDS)
        elif limit is Limit.INTERRUPT:
            self._grace_ends = min(self._grace_ends, self._seconds() + _GRACE_SECONDS)

    def count(self, iterations: int) -> None:
        self._iterations += iterations

    def grant(self, iterations: int) -> int:
        """Return how many of these iterations may be taken. If none, the run stops."""
        granted = int(min(iterations, self.max_iterations - self._iterations))
        if granted <= 0:
            self.stop(Limit.ITERATIONS)
        return max(granted, 0)

    def has_time_for(self, seconds: float) -> bool:
        return self._seconds() + seconds <= self._time_limit

    def timer(self, seconds: float) -> Callable[[], bool]:
        """Return a function that is true for this many seconds from now."""
        end = self._seconds() + seconds
        return lambda: self._seconds() < end

    @contextmanager
    def timing(self, pace: Pace) -> Iterator[None]:
        """Add the time that the block takes to `pace`."""
        started = self._seconds()
        yield
        pace.seconds += self._seconds() - started

    def reserve_replay(self, pace: Pace) -> None:
        """Stop if further steps would leave no time to replay these for a certificate."""
        if not self.has_time_for(_USUAL_REPLAY * pace.seconds):
            self.stop(Limit.TIME)

    def steps_to_spare(self, pace: Pace) -> float:
        """Return how many steps a replay may take."""
        if not self.hurried or not pace.seconds:
            return math.inf
        seconds = max(self._grace_ends - self._seconds(), _GRACE_SECONDS)
        return seconds * pace.steps / pace.seconds

    def report(self, method: str, phase: str, kappa: float, kappa_upper: float = math.inf) -> bool:
        """Tell the caller, if there is news, and return whether the run may go on."""
        seconds, last = self._seconds(), self._last_report
        if self._progress is not None and (
            (method, phase) != (last.method, last.phase)
            or self._iterations > _REPORT_GROWTH * last.iterations
            or seconds > last.seconds + _REPORT_SECONDS
        ):
            report = Progress(method, phase, self._iterations, kappa, kappa_upper, seconds)
            self._last_report = report
            if self._wants_to_stop(self._progress, report):
                self._ask_to_stop()
        if seconds >= self._time_limit:
            self.stop(Limit.TIME)
        return self._limit is None

    def _ask_to_stop(self) -> None:
        self.stop(Limit.INTERRUPT)

    def _wants_to_stop(self, progress: ProgressCallback, report: Progress) -> bool:
        try:
            answer = progress(report)
        except KeyboardInterrupt:
            return True
        except Exception as error:
            # Raised here, it could be taken for a failure of the method that is reporting.
            self._callers_error, self._progress = error, None
            return True
        # NumPy's booleans count; the number that a `write` returns does not.
        return checks.is_boolean(answer) and bool(answer)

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
            self._on_keyboard_interrupt()
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def raise_callers_error(self) -> None:
        """Raise what `progress` raised, if anything. Call this once the run has wound down."""
        if self._callers_error is not None:
            raise self._callers_error

    def _on_keyboard_interrupt(self) -> None:
        self.stop(Limit.INTERRUPT)

    def _on_signal(self, *_: object) -> None:
        if self._interrupted:
            raise KeyboardInterrupt
        self._interrupted = True
        # A caller that loops over matrices must see this, even if a limit came first.
        self._limit = Limit.INTERRUPT
        self.stop(Limit.INTERRUPT)

    def _seconds(self) -> float:
        return time.perf_counter() - self._started
