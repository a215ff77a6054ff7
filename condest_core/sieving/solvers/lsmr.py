"""LSMR, of Fong and Saunders: the least ‖AᴴAd‖ in the Krylov space of AᴴA."""

import math
from collections.abc import Iterator

import numpy as np

from condest_core.arrays import Array
from condest_core.sieving.solvers.golub_kahan import golub_kahan
from condest_core.sieving.system import Iterate, System


def lsmr(A: System, b: Array) -> Iterator[Iterate]:
    steps = golub_kahan(A, b)
    beta, alpha_bar, h = next(steps)
    x, h_bar = np.zeros_like(h), np.zeros_like(h)
    zeta_bar, c_bar, s_bar, old_rhos = alpha_bar * beta, 1.0, 0.0, 1.0
    for beta, alpha, v in steps:
        # LSQR's rotation, which gives R.
        rho = math.hypot(alpha_bar, beta)
        c, s = alpha_bar / rho, beta / rho
        theta, alpha_bar = s * alpha, c * alpha

        # A second one, which factors Rᵀ.
        theta_bar, rho_bar = s_bar * rho, math.hypot(c_bar * rho, theta)
        c_bar, s_bar = c_bar * rho / rho_bar, theta / rho_bar
        zeta, zeta_bar = c_bar * zeta_bar, -s_bar * zeta_bar

        h_bar = h - (theta_bar * rho / old_rhos) * h_bar
        old_rhos = rho * rho_bar
        x += (zeta / old_rhos) * h_bar
        h = v - (theta / rho) * h
        yield x, (rho, theta)
