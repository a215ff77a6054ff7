"""Where a PETSc matrix comes in, and the call that received it becomes collective."""

import inspect
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import wraps
from numbers import Real
from typing import Any, TypeVar, cast

from condest_core.arrays import MatrixLike
from condest_core.errors import MatrixError
from condest_core.processes import ONE_PROCESS, Processes
from condest_core.search.monitor import Monitor, ProgressCallback

F = TypeVar("F", bound=Callable[..., object])


@dataclass(frozen=True)
class SharedMatrix:
    """A PETSc `Mat`, for the length of one collective call."""

    mat: Any
    processes: Processes
    _cleanup: ExitStack = field(repr=False)

    def keep(self, petsc_object: Any) -> Any:
        """Destroy this when the call ends. Python's collector cannot, since that is collective."""
        self._cleanup.callback(petsc_object.destroy)
        return petsc_object


def is_petsc(value: object, kind: str = "Mat") -> bool:
    """Whoever holds a PETSc object has imported PETSc, so there is no need to import it here."""
    petsc = sys.modules.get("petsc4py.PETSc")
    return petsc is not None and isinstance(value, getattr(petsc, kind))


def collective(function: F) -> F:
    """Let `function(A, ...)` take a PETSc matrix. Its processes then return or raise together."""

    @wraps(function)
    def call(A: MatrixLike, *arguments: Any, **options: Any) -> object:
        if not is_petsc(A):
            return function(A, *arguments, **options)
        if not A.handle:
            raise MatrixError("The PETSc matrix has not been created, or has been destroyed.")
        with ExitStack() as cleanup, together(A.getComm()) as processes:
            given = inspect.signature(function).bind(A, *arguments, **options)
            given.apply_defaults()
            _check_that_all_agree(given.arguments, processes)
            return function(SharedMatrix(A, processes, cleanup), *arguments, **options)

    return cast(F, call)


@contextmanager
def together(comm: Any) -> Iterator[Processes]:
    """Give a PETSc communicator's processes. An error on any of them ends the block on all."""
    if comm.getSize() == 1:
        yield ONE_PROCESS
        return
    from condest_core.distributed.communicator import Communicator

    with Communicator(comm.tompi4py()) as processes:
        yield processes


def _check_that_all_agree(options: dict[str, Any], processes: Processes) -> None:
    """Processes with different options would take different steps, and wait for each other."""
    own = {name: _comparable(value) for name, value in options.items() if name != "progress"}
    for name, first in processes.from_first(own).items():
        if own[name] != first:
            raise MatrixError(
                f"{name} is {first} on process 0, but {own[name]} on process {processes.rank}. "
                "Give every process the same options."
            )
    # A process that disagrees is heard here, before the others wait for it inside PETSc.
    processes.meet()


def _comparable(option: object) -> object:
    if option is None or isinstance(option, str | Real):
        # NaN differs from itself, and has a better message elsewhere.
        return "NaN" if option != option else option
    return f"a {type(option).__name__}"


def monitor_for(
    A: MatrixLike,
    progress: ProgressCallback | None,
    time_limit: float | None,
    max_iterations: float = math.inf,
) -> Monitor:
    """Return a monitor that gives one answer to all the processes that share A."""
    processes = getattr(A, "processes", None)
    if not isinstance(processes, Processes) or processes.count == 1:
        return Monitor(progress, time_limit, max_iterations)
    from condest_core.distributed.communicator import Communicator
    from condest_core.distributed.shared_monitor import SharedMonitor

    assert isinstance(processes, Communicator)
    return SharedMonitor(processes, progress, time_limit, max_iterations)
