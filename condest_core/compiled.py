"""The ways that a function is compiled: cached on disk where it can be, and without the GIL."""

import inspect
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import overload_method, register_jitable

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


def compilable_methods(owner: type, *methods: Callable[..., object]) -> None:
    """Let kernels call these methods of the named tuple `owner`."""
    for method in methods:
        _register_method(owner, method)


def _register_method(owner: type, method: Callable[..., object]) -> None:
    def implementation(self: Any, *_: Any) -> Callable[..., object] | None:
        return method if self.instance_class is owner else None

    implementation.__signature__ = inspect.signature(method)  # type: ignore[attr-defined]
    overload_method(numba.types.BaseNamedTuple, method.__name__, strict=False)(implementation)


def _compile(function: F, **options: object) -> F:
    options |= {"nogil": True, "error_model": "numpy"}
    dispatcher = numba.njit(**options)(function)
    # Numba may find no folder to write to, as on a read-only install with no home.
    with suppress(RuntimeError):
        dispatcher._cache = _OptionalCache(function)
    return cast(F, dispatcher)


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """What `cache=True` sets up, except that a full disk only leaves the kernel uncached."""

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
