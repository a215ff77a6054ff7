"""The monitor for several processes, which acts only on what all of them know."""

import math

from condest_core.distributed.communicator import Communicator
from condest_core.search.monitor import Monitor, ProgressCallback
from condest_core.terms import Limit


class SharedMonitor(Monitor):
    """Its clock moves only at a sum, and a request to stop takes effect after the next one."""

    def __init__(
        self,
        processes: Communicator,
        progress: ProgressCallback | None,
        time_limit: float | None,
        max_iterations: float,
    ) -> None:
        super().__init__(progress, time_limit, max_iterations)
        self._processes = processes

    def report(self, method: str, phase: str, kappa: float, kappa_upper: float = math.inf) -> bool:
        if self._processes.is_asked_to_stop:
            self.stop(Limit.INTERRUPT)
        return super().report(method, phase, kappa, kappa_upper)

    def raise_callers_error(self) -> None:
        if self._callers_error is not None:
            self._processes.fail(self._callers_error)
        self._processes.meet()

    def _ask_to_stop(self) -> None:
        self._processes.ask_to_stop()

    def _on_signal(self, *_: object) -> None:
        self._ask_to_stop()

    def _on_keyboard_interrupt(self) -> None:
        # It may have cut a step short on this process alone, so the run cannot go on.
        raise KeyboardInterrupt

    def _seconds(self) -> float:
        return self._processes.seconds
