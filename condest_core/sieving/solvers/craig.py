"""Craig's method: the least ‖d‖ in the Krylov space of AᴴA. It is CG on AAᴴy = b, with x = Aᴴy."""

from collections.abc import Iterator

import numpy as np

from condest_core.arrays import Array
from condest_core.sieving.solvers.golub_kahan import golub_kahan
from condest_core.sieving.system import Iterate, System


def craig(A: System, b: Array) -> Iterator[Iterate]:
    steps = golub_kahan(A, b)
    beta, alpha, v = next(steps)
    x, zeta = np.zeros_like(v), -1.0
    for next_beta, next_alpha, next_v in steps:
        # One more row of a forward substitution with the bidiagonal.
        zeta *= -beta / alpha
        x += zeta * v
        yield x, (alpha, next_beta)
        beta, alpha, v = next_beta, next_alpha, next_v
