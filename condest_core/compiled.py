"""The ways that a function is compiled: always cached on disk, and without the GIL."""

import logging
from collections.abc import Callable
from typing import TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., object])


class _Announcer(event.Listener):  # type: ignore[misc]
    """Logs the first compilation, which would otherwise look like a hang."""

    announced = False

    def on_start(self, compilation: event.Event) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("condest_core") and not self.announced:
            self.announced = True
            logging.getLogger("condest").info("Compiling kernels. They are cached for later runs.")

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: F) -> F:
    """Compile `function` with strict IEEE arithmetic."""
    return _compile(function)


def vector_kernel(function: F) -> F:
    """Compile `function`, letting its sums be reordered so that they use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract"})


def inlined_kernel(function: F) -> F:
    """Compile `function` into its callers, so that constant arguments unroll its loops."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


def compilable(function: F) -> F:
    """Leave `function` as plain Python, which kernels may also call."""
    return cast(F, register_jitable(error_model="numpy")(function))


def _compile(function: F, **options: object) -> F:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Numba found no folder to write to, as on a read-only install with no home.
        return cast(F, numba.njit(**options)(function))
