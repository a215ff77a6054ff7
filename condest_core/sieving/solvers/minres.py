"""MINRES, of Paige and Saunders: the least ‖Ad‖ in the Krylov space of a Hermitian A.

With a preconditioner, the space is that of MA, and the norm is that of M.
"""

import math
from collections.abc import Iterator

import numpy as np

from condest_core.arrays import Array
from condest_core.sieving.system import Iterate, Precondition, System, identity


def minres(A: System, b: Array, M: Precondition = identity) -> Iterator[Iterate]:
    x, old_v, w, old_w = (np.zeros_like(b) for _ in range(4))
    v, z = b, M(b)
    beta = eta = math.sqrt(A.inner(v, z))
    c, s, old_c, old_s = 1.0, 0.0, 1.0, 0.0
    while beta:
        # A step of Lanczos, which adds β, α and the next β to its tridiagonal.
        v, z = v / beta, z / beta
        next_v = A @ z - beta * old_v
        alpha = A.inner(z, next_v)
        next_v -= alpha * v
        next_z = M(next_v)
        next_beta = math.sqrt(A.inner(next_v, next_z))

        # The last two rotations, and a new one, turn that column into ε, δ and γ of R.
        epsilon, delta = old_s * beta, s * alpha + old_c * c * beta
        gamma_bar = c * alpha - old_c * s * beta
        gamma = math.hypot(gamma_bar, next_beta)
        old_c, old_s, c, s = c, s, gamma_bar / gamma, next_beta / gamma

        old_w, w = w, (z - delta * w - epsilon * old_w) / gamma
        x += (c * eta) * w
        eta *= -s
        yield x, (alpha, next_beta)
        old_v, v, z, beta = v, next_v, next_z, next_beta
