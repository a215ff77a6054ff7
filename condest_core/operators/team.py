"""Runs the parts of a product on plain threads, where that proves quicker.

Numba's own threads would abort the process when two callers meet under `workqueue`, and under
OpenMP they spin, which is ruinous on a busy machine.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

P = TypeVar("P")
T = TypeVar("T")

# In each period, this many products run together and as many alone. The rest go the quicker way.
_PERIOD, _TRIAL = 256, 8
# The first products of a trial only move the vectors between the cores' caches.
_SETTLING = 2
# Sharing also slows the vector updates between the products, so it must win by this factor.
_MARGIN = 1.15


class Team:
    """The parts and the order of their results are the same either way, so runs still repeat."""

    def __init__(self, threads: int, *, always: bool) -> None:
        """Unless `always`, a clock decides: on vectors that fit one cache, sharing can lose."""
        self.size = threads
        self._pool, self._always = ThreadPoolExecutor(threads - 1), always
        self._calls, self._lead = 0, 0.0

    def each(self, task: Callable[[P], T], parts: Sequence[P]) -> list[T]:
        trial, turn = divmod(self._calls % _PERIOD, _TRIAL)
        self._calls += 1
        if trial == turn == 0:
            self._lead = 0.0
        together = self._always or trial == 0 or (trial > 1 and self._lead > 0)
        started = time.perf_counter()
        if together:
            others = [self._pool.submit(task, part) for part in parts[1:]]
            results = [task(parts[0]), *(other.result() for other in others)]
        else:
            results = [task(part) for part in parts]
        if trial < 2 and turn >= _SETTLING:
            self._lead += (time.perf_counter() - started) * (-_MARGIN if together else 1)
        return results
