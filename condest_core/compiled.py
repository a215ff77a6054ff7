"""The ways that a function is compiled: cached on disk where it can be, and without the GIL.

Compiling takes a tenth of a second for one short loop, and seconds for a batch of steps. So that a
small matrix need not wait, only the innermost loops are compiled at once. The rest is deferred.
"""

import functools
import inspect
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import overload_method, register_jitable

F = TypeVar("F", bound=Callable[..., object])

# A deferred kernel is compiled once doing without it would have cost a process this long.
PATIENCE_SECONDS = 0.2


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
    """Compile `function`, letting its sums be reordered so that they use vector instructions.

    Call it only from Python. A kernel that called it would get a copy of its own, which may fuse
    other products, and a result would depend on which copy the cache supplies. What kernels call
    must spell out each `fma` and `add_in_any_order`.
    """
    return _compile(function, fastmath={"reassoc", "contract"})


def inlined_kernel(function: F) -> F:
    """Compile `function` into its callers, so that constant arguments unroll its loops."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


def deferred_kernel(
    microseconds: Callable[..., float], stand_in: Callable[..., object] | None = None
) -> Callable[[F], F]:
    """Make a kernel that runs as Python until it is found in the cache, or is worth compiling.

    `microseconds` takes a call's arguments, and says roughly what that call loses uncompiled.
    `stand_in` runs in place of the function's own Python.

    A result must not depend on the cache, so both forms must give the same bits. Python and Numba
    agree on +, −, ×, ÷ and sqrt. They differ on `math.hypot`, on `x ** 2`, and on NumPy's sums
    and logarithms.
    """

    def defer(function: F) -> F:
        compiled: Any = kernel(function)
        uncompiled = stand_in or functools.partial(_interpret, function)
        is_cached = functools.cache(lambda: _is_cached(compiled))
        seconds_lost = 0.0

        @functools.wraps(function)
        def call(*arguments: object) -> object:
            nonlocal seconds_lost
            if compiled.overloads or is_cached():
                return compiled(*arguments)
            seconds_lost += 1e-6 * microseconds(*arguments)
            return (uncompiled if seconds_lost < PATIENCE_SECONDS else compiled)(*arguments)

        # Other kernels see the compiled form.
        call._numba_type_ = numba.typeof(compiled)  # type: ignore[attr-defined]
        return cast(F, call)

    return defer


def _interpret(function: Callable[..., object], *arguments: object) -> object:
    """Run `function` as compiled code would: it overflows in silence, and returns plain numbers."""
    # Python's own floats would raise an error on a division by zero.
    numbers = [np.float64(each) if type(each) is float else each for each in arguments]
    with np.errstate(all="ignore"):
        return _plain(function(*numbers))


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        make = getattr(value, "_make", tuple)
        return make(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _is_cached(dispatcher: Any) -> bool:
    return isinstance(dispatcher._cache, _OptionalCache) and dispatcher._cache.has_entries()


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
    # No kernel is called from C, and the wrapper for that takes time to compile.
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    # Numba may find no folder to write to, as on a read-only install with no home.
    with suppress(RuntimeError):
        dispatcher._cache = _OptionalCache(function)
    return cast(F, dispatcher)


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """What `cache=True` sets up, except that a full disk only leaves the kernel uncached."""

    def has_entries(self) -> bool:
        return bool(self._cache_file._load_index())

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)
