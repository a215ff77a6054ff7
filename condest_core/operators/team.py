"""Runs the parts of a product on several threads, where that proves quicker."""

import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from condest_core.threads import Helpers

P = TypeVar("P")
T = TypeVar("T")

# In each period, this many products run together and as many alone. The rest go the quicker way.
_PERIOD, _TRIAL = 256, 8
_TRYING_TOGETHER, _TRYING_ALONE = 0, 1
# The first products of a trial only move the vectors between the cores' caches.
_SETTLING = 2
# Sharing also slows the vector updates between the products, so it must win by this factor.
_MARGIN = 1.15


class Team:
    """The parts and the order of their results are the same either way, so runs still repeat."""

    def __init__(self, threads: int, *, always: bool) -> None:
        """Unless `always`, a clock decides: on vectors that fit one cache, sharing can lose."""
        self.size = threads
        self._always = always
        self._calls = 0
        self._seconds_gained = 0.0
        self._helpers = Helpers(threads - 1)

    def each(self, task: Callable[[P], T], parts: Sequence[P]) -> list[T]:
        """Return the result of `task` on each part."""
        stage, turn = divmod(self._calls % _PERIOD, _TRIAL)
        self._calls += 1
        if stage not in (_TRYING_TOGETHER, _TRYING_ALONE):
            return self._run(task, parts, together=self._seconds_gained > 0)
        together = stage == _TRYING_TOGETHER
        if together and turn == 0:
            self._seconds_gained = 0.0
        started = time.perf_counter()
        results = self._run(task, parts, together=together)
        if turn >= _SETTLING:
            seconds = time.perf_counter() - started
            self._seconds_gained += -_MARGIN * seconds if together else seconds
        return results

    def _run(self, task: Callable[[P], T], parts: Sequence[P], *, together: bool) -> list[T]:
        if together or self._always:
            return self._helpers.each(task, parts)
        return [task(part) for part in parts]
