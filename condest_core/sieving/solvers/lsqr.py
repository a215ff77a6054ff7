"""LSQR, of Paige and Saunders: the least ‖Ad‖ in the Krylov space of AᴴA. The paper's solver."""

import math
from collections.abc import Iterator

import numpy as np

from condest_core.arrays import Array
from condest_core.sieving.solvers.golub_kahan import golub_kahan
from condest_core.sieving.system import Iterate, System


def lsqr(A: System, b: Array) -> Iterator[Iterate]:
    steps = golub_kahan(A, b)
    phi_bar, rho_bar, w = next(steps)
    x = np.zeros_like(w)
    for beta, alpha, v in steps:
        # A rotation extends the QR factorization of the bidiagonal. R gains ρ and θ.
        rho = math.hypot(rho_bar, beta)
        c, s = rho_bar / rho, beta / rho
        theta, rho_bar = s * alpha, -c * alpha
        phi, phi_bar = c * phi_bar, s * phi_bar

        x += (phi / rho) * w
        w = v - (theta / rho) * w
        yield x, (rho, theta)
