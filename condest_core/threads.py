"""Plain threads that share work with their caller.

A `ThreadPoolExecutor` refuses all work once the main script has ended, though other threads may
still be calling us. Numba's own threads would abort the process when two callers meet under
`workqueue`, and under OpenMP they spin, which is ruinous on a busy machine.
"""

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeAlias, TypeVar

P = TypeVar("P")
T = TypeVar("T")

# A task, its part, and the queue for its result. None ends the thread that takes it.
_Job: TypeAlias = tuple[Callable[[Any], Any], Any, SimpleQueue[Any]] | None


class Helpers:
    """Threads that live as long as this object."""

    def __init__(self, count: int) -> None:
        self._jobs: SimpleQueue[_Job] = SimpleQueue()
        self._count, self._process = 0, os.getpid()
        # The system may refuse a thread. The caller's own can do all the work.
        with suppress(RuntimeError):
            for _ in range(count):
                threading.Thread(target=_serve, args=(self._jobs,), daemon=True).start()
                self._count += 1

    def __del__(self) -> None:
        for _ in range(self._count):
            self._jobs.put(None)

    def each(self, task: Callable[[P], T], parts: Sequence[P]) -> list[T]:
        """Return the result of `task` on each part. The caller's thread takes the first."""
        # A fork copies this object, but not its threads.
        is_alone = not self._count or os.getpid() != self._process
        if is_alone or len(parts) < 2:
            return [task(part) for part in parts]
        replies: list[SimpleQueue[Any]] = [SimpleQueue() for _ in parts[1:]]
        for part, reply in zip(parts[1:], replies, strict=True):
            self._jobs.put((task, part, reply))
        results = [task(parts[0]), *(reply.get() for reply in replies)]
        for result in results:
            if isinstance(result, Exception):
                raise result
        return results


def _serve(jobs: SimpleQueue[_Job]) -> None:
    while job := jobs.get():
        task, part, reply = job
        try:
            reply.put(task(part))
        except Exception as error:
            reply.put(error)
        # A task may refer to the helpers, which could then never be freed and end this thread.
        del job, task, part
