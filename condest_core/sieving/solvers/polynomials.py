"""From a solver's coefficients to its polynomial.

The error of a polynomial method is d = p(Z)x*, where Z is AᴴA, or A itself. Each function here
takes the two coefficients of every iteration, and returns the diagonal and the superdiagonal of an
upper bidiagonal B. After t iterations, the roots of p are the squared singular values of B's
leading t×t block. It returns None if there is no such B, as when the roots have both signs.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from condest_core.arrays import Floats
from condest_core.compiled import deferred_kernel
from condest_core.krylov.tridiagonal import cholesky

ToBidiagonal: TypeAlias = Callable[[Floats, Floats], Floats | None]


def as_given(diagonal: Floats, superdiagonal: Floats) -> Floats:
    return np.array([diagonal, superdiagonal])


@deferred_kernel(lambda diagonal, *_: 3 * len(diagonal))
def after_qr_step(diagonal: Floats, superdiagonal: Floats) -> Floats:
    """Return R of Bᵀ = QR. It is the B of the solver whose norm has one more factor of √Z.

    So it leads from CRAIG to LSQR, from LSQR to LSMR, and from CG to MINRES.
    """
    R, c = np.zeros((2, len(diagonal))), 1.0
    for k in range(len(diagonal)):
        R[0, k] = np.hypot(c * diagonal[k], superdiagonal[k])
        c, s = c * diagonal[k] / R[0, k], superdiagonal[k] / R[0, k]
        if k + 1 < len(diagonal):
            R[1, k] = s * diagonal[k + 1]
    return R


def of_step_lengths(alpha: Floats, beta: Floats) -> Floats | None:
    """For x ← x + αp and p ← r + βp. Gradient descent has β = 0, and so the roots 1/α."""
    lengths = alpha * np.sign(alpha[:1])
    return np.sqrt([1 / lengths, beta / lengths]) if (lengths > 0).all() else None


def of_tridiagonal(alpha: Floats, beta: Floats) -> Floats | None:
    """For Lanczos's tridiagonal ±BᵀB, whose eigenvalues are the Ritz values and CG's roots."""
    B = np.array(cholesky(alpha * np.sign(alpha[:1]), beta, 0.0))
    return B if B.shape[1] == len(alpha) else None


def harmonic_of_tridiagonal(alpha: Floats, beta: Floats) -> Floats | None:
    """For the harmonic Ritz values of that tridiagonal, which are MINRES's roots."""
    B = of_tridiagonal(alpha, beta)
    return None if B is None else after_qr_step(B[0], B[1])
