"""Decides where an uninterruptible call may run."""

import math
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol, TypeVar

from condest_core.direct.cost import Cost
from condest_core.errors import MatrixWarning
from condest_core.search.monitor import Monitor

T = TypeVar("T")

# The longest that Ctrl-C may have to wait.
_LONGEST_IN_PROCESS = 1.5
# What it takes to start a worker.
_START_SECONDS = 0.4
# Calls this cheap are run without asking how much time or memory is left.
_TRIVIAL = Cost(0.05, 5e7)


class Host(Protocol):
    """A place to run calls: this process, or a `Worker`."""

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Return function(*arguments)."""

    def build(self, factory: Callable[..., T], *arguments: Any) -> T:
        """Make an object that stays in the host. Only its methods can be used."""


class ThisProcess:
    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return function(*arguments)

    def build(self, factory: Callable[..., T], *arguments: Any) -> T:
        return factory(*arguments)


def memory_budget(needed: float = math.inf) -> float:
    """Return the bytes that a route may take: half of what is free."""
    if needed <= _TRIVIAL.memory:
        return _TRIVIAL.memory
    from condest_core.direct.memory import free_bytes

    return free_bytes() / 2


def start_seconds(worst: Cost) -> float:
    """Return what it should take to make a host ready for a call that costs at most this."""
    return _START_SECONDS if worst.seconds > _LONGEST_IN_PROCESS else 0.0


def is_brief(worst: Cost, monitor: Monitor) -> bool:
    """Return whether a call that costs no more than this may run where it cannot be stopped."""
    is_quick = worst.seconds <= _TRIVIAL.seconds or (
        worst.seconds <= _LONGEST_IN_PROCESS and monitor.has_time_for(2 * worst.seconds)
    )
    return is_quick and worst.memory <= memory_budget(worst.memory)


def host_for(
    worst: Cost, monitor: Monitor, go_on: Callable[[], bool]
) -> AbstractContextManager[Host]:
    """Return this process if the call is surely brief, and else a worker that obeys `go_on`."""
    if is_brief(worst, monitor):
        return nullcontext(ThisProcess())
    return stoppable_host(go_on, memory_budget())


def stoppable_host(
    go_on: Callable[[], bool], memory: float, **environment: str
) -> AbstractContextManager[Host]:
    """Return a `Worker`. Where none can be started, warn and return this process."""
    # Imported here, so that small matrices do not wait for psutil.
    from condest_core.direct.worker import NoWorker, Worker

    try:
        return Worker(go_on, memory, **environment)
    except NoWorker as cause:
        warnings.warn(
            f"No worker process can be started: {cause}. Its work runs in this process, where it "
            "cannot be stopped for time or memory. Set sys.executable to this Python's path.",
            MatrixWarning,
            stacklevel=1,
        )
        return nullcontext(ThisProcess())
