"""Watches over a call that cannot report progress or be interrupted."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager

from condest_core.direct import guard
from condest_core.direct.cost import Cost
from condest_core.operators.operator import Certifier
from condest_core.search.search import Search

# `auto` gives a call up after this many seconds, plus this many times its forecast.
_PATIENCE_SECONDS, _PATIENCE_FACTOR = 30, 20


class Watch:
    """Tells a worker whether to go on, and reports what it is doing."""

    def __init__(self, search: Search[Certifier]) -> None:
        self._search = search
        self._phase = ""
        self._is_patient: Callable[[], bool] = lambda: True

    def enter(self, phase: str, seconds: float) -> bool:
        """Begin a phase that should take this long, and return whether the run may go on."""
        has_alternative = self._search.asked_for == "auto"
        patience = _PATIENCE_SECONDS + _PATIENCE_FACTOR * seconds if has_alternative else math.inf
        self._phase, self._is_patient = phase, self._search.monitor.timer(patience)
        return self.go_on()

    def go_on(self) -> bool:
        return self._search.report(self._phase) and self._is_patient()

    def host_for(self, worst: Cost) -> AbstractContextManager[guard.Host]:
        """Return a place for a call that costs at most this, in which it can be stopped in time."""
        return guard.host_for(worst, self._search.monitor, self.go_on)
