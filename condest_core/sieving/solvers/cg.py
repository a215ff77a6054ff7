"""Conjugate gradients, of Hestenes and Stiefel: the least dᴴAd in the Krylov space of A, or MA."""

from collections.abc import Iterator

import numpy as np

from condest_core.arrays import Array
from condest_core.sieving.system import Iterate, Precondition, System, identity


def cg(A: System, b: Array, M: Precondition = identity) -> Iterator[Iterate]:
    x, r = np.zeros_like(b), b.copy()
    p = M(r).copy()
    rho = A.inner(r, p)
    while rho:
        Ap = A @ p
        alpha = rho / A.curvature(p, Ap)
        x += alpha * p
        r -= alpha * Ap

        z = M(r)
        old_rho, rho = rho, A.inner(r, z)
        beta = rho / old_rho
        p *= beta
        p += z
        yield x, (alpha, beta)
