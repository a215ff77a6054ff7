"""Decides where an uninterruptible call may run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from condest_core.direct.cost import Cost

# The longest that Ctrl-C may have to wait. Starting a worker costs about half as much.
_LONGEST_IN_PROCESS = 1.5
# Calls this cheap are run without asking how much memory is free.
_TRIVIAL = Cost(0.05, 5e7)


class Abandoned(Exception):
    """The call was stopped before it gave a result."""


def memory_budget(needed: float = float("inf")) -> float:
    """Return the bytes that a factorization may take: half of what is free."""
    if needed <= _TRIVIAL.memory:
        return _TRIVIAL.memory
    import psutil

    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError):
        container = int(Path("/sys/fs/cgroup/memory.max").read_text())
        free = min(free, container - psutil.Process().memory_info().rss)
    return free / 2


@contextmanager
def caller(
    worst: Cost, seconds_left: float, go_on: Callable[[], bool]
) -> Iterator[Callable[..., Any]]:
    """Yield call(function, *arguments): in this process if that is surely brief, else in a worker.

    A worker raises `Abandoned` when `go_on` returns False, and MemoryError past the budget.
    """
    brief = max(_TRIVIAL.seconds, min(_LONGEST_IN_PROCESS, seconds_left / 2))
    if worst.seconds <= brief and worst.memory <= memory_budget(worst.memory):
        yield lambda function, *arguments: function(*arguments)
        return
    from condest_core.direct.worker import Worker

    with Worker(go_on, memory_budget()) as worker:
        yield worker.call
