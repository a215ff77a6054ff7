"""Factorizations of the Lanczos tridiagonal T, with diagonal `alpha` and off-diagonal `beta`.

beta[t−1] lies just past a T of order t. With that entry in an extra row, T becomes T̄, for which
MV = V₊T̄. So ‖T̄y‖ is ‖Mv‖ for the combination v = Vy of the basis.
"""

import math

import numpy as np

from condest_core.arrays import Floats
from condest_core.compiled import compilable, deferred_kernel
from condest_core.terms import EPS

# The Ritz vector is a good start, so inverse iteration needs no more steps than this.
_INVERSE_ITERATIONS = 4


@deferred_kernel(lambda alpha, *_: len(alpha))
def norm_bound(alpha: Floats, beta: Floats) -> float:
    """Return a number that is safely above ‖T̄‖, by Gershgorin's theorem."""
    bound = above = 0.0
    for k in range(len(alpha)):
        bound = max(bound, above + abs(alpha[k]) + beta[k])
        above = beta[k]
    return 1.01 * bound


@deferred_kernel(lambda alpha, *_: len(alpha))
def cholesky(alpha: Floats, beta: Floats, shift: float) -> tuple[Floats, Floats]:
    """Return a and b of the bidiagonal B with BᵀB = T + shift·I, cut where a pivot is not positive.

    B is what Golub–Kahan would build from the square root of M + shift·I.
    """
    a, b = np.empty(len(alpha)), np.empty(len(alpha))
    above = 0.0
    for k in range(len(alpha)):
        pivot = alpha[k] + shift - above * above
        if not pivot > 0:
            return a[:k], b[:k]
        a[k] = math.sqrt(pivot)
        above = b[k] = beta[k] / a[k]
    return a, b


@deferred_kernel(lambda alpha, *_: 15 * len(alpha))
def refined_vector(alpha: Floats, beta: Floats, y: Floats) -> float:
    """Move y, in place, towards the unit vector with the least ‖T̄y‖, and return ‖T̄y‖.

    A Ritz vector has the least vᴴMv, but a certificate is judged by ‖Mv‖. The two differ by the
    residual, which on an ill-conditioned matrix is long the larger part.
    """
    t = len(alpha)
    diagonal, first, second = _triangular_factor(alpha, beta)
    for _ in range(_INVERSE_ITERATIONS):
        # y ← (RᵀR)⁻¹y
        for k in range(t):
            if k >= 1:
                y[k] -= first[k - 1] * y[k - 1]
            if k >= 2:
                y[k] -= second[k - 2] * y[k - 2]
            y[k] /= diagonal[k]
        _normalize(y)
        for k in range(t - 1, -1, -1):
            if k + 1 < t:
                y[k] -= first[k] * y[k + 1]
            if k + 2 < t:
                y[k] -= second[k] * y[k + 2]
            y[k] /= diagonal[k]
        # Ry had unit length before y was normalized.
        length = _normalize(y)
    return 1 / length


@compilable
def _triangular_factor(alpha: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the diagonal and the two superdiagonals of R in T̄ = QR, by Givens rotations."""
    t = len(alpha)
    diagonal, first, second = np.empty(t), np.zeros(t), np.zeros(t)
    pivot, beside = alpha[0], beta[0]
    for k in range(t):
        # A zero on the diagonal would stop the solves. One far below rounding does no harm.
        diagonal[k] = max(np.hypot(pivot, beta[k]), EPS * EPS)
        c, s = pivot / diagonal[k], beta[k] / diagonal[k]
        if k + 1 < t:
            first[k] = c * beside + s * alpha[k + 1]
            second[k] = s * beta[k + 1]
            pivot = c * alpha[k + 1] - s * beside
            beside = c * beta[k + 1]
    return diagonal, first, second


@compilable
def _normalize(y: Floats) -> float:
    square = 0.0
    for k in range(len(y)):
        square += y[k] * y[k]
    length: float = np.sqrt(square)
    for k in range(len(y)):
        y[k] /= length
    return length
