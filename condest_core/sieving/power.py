"""Power iteration on AᵀA, the paper's way to σ̂max."""

import math
from collections.abc import Iterator

from condest_core.arrays import Floats
from condest_core.krylov.golub_kahan import extend
from condest_core.operators.products import Products
from condest_core.terms import EPS

_STATIONARY = 64 * EPS
# Testing for a stationary vector costs as much as a small step, so it is not done each time.
_FIRST_TEST, _TEST_EVERY = 2, 8


def power_steps(A: Products, v: Floats, count: int) -> Iterator[None]:
    """Take up to `count` steps on the unit vector `v`, in place, yielding after each."""
    u = A.range.zeros()
    v_norm = 1.0
    for step in range(1, count + 1):
        before = A.domain.copy(v) if step % _TEST_EVERY == _FIRST_TEST else None
        norm_before = v_norm
        u_norm = extend(A.forward, v, v_norm, u, math.inf)
        if u_norm == 0:
            return
        v_norm = extend(A.adjoint, u, u_norm, v, math.inf)
        yield
        if before is not None:
            change_squared = A.domain.mix_square(before, 1 / norm_before, -1 / v_norm, v)
            if change_squared <= _STATIONARY**2:
                return
