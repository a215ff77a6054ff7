"""The one way that a function is compiled: cached on disk, and without the GIL."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile `function` with strict IEEE arithmetic."""
    return _compile(function, fastmath=False)


def vector_kernel(function: F) -> F:
    """Compile `function`, letting its sums be reordered so that they use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract"})


def _compile(function: F, *, fastmath: bool | set[str]) -> F:
    options = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Numba found no folder to write to, as on a read-only install with no home.
        return cast(F, numba.njit(**options)(function))
