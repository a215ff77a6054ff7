"""How much of the solver's error lies above a given σ, from the solver's own coefficients.

Let T = BᵀB, where B is the bidiagonal whose squared singular values are the roots of the solver's
polynomial. The error d at iteration t is known through Z^(p/2)·d, which is a multiple of the
(t + 1)th vector of the recurrence. Z is AᴴA or A, and p is the solver's `weight`. For a filter f,

    dᴴ f(Z) d ≈ multiple² · [f(T) / Tᵖ]ₜₜ.

That is exact for the part of d that the run went on to remove. A Butterworth filter is a sum of
poles z, and two sweeps over B give [(T − z)⁻¹]ₜₜ for every t at once. A is never multiplied.
"""

import numpy as np

from condest_core.arrays import Array, Floats, Integers
from condest_core.compiled import kernel
from condest_core.terms import EPS

# A filter with k pairs of poles falls from 90% to 10% within a factor of 3^(1/k) in σ.
_FEWEST_PAIRS, _MOST_PAIRS = 16, 512
# Short runs get sharper filters, up to this many steps of a sweep over all poles.
_WORK = 2e7
# Summing an iteration's terms counts as this many steps.
_STEPS_PER_SUM = 4
# The poles' terms cancel, and leave about this share of their sizes.
_ROUNDING = 8 * EPS


def squares_above(
    B: Floats, power: int, first_norm: float, iterations: Integers, edges: Floats
) -> tuple[Floats, Floats]:
    """Return ‖d‖² above each edge, in a row for each iteration, and how far rounding may move it.

    `B` holds the diagonal and the superdiagonal, and `first_norm` is the multiple at iteration 0.
    The iterations ascend, and end before B's order.
    """
    a, b = B
    multiples = first_norm * np.cumprod(np.append(1.0, b[:-1] / a[:-1]))[iterations]
    steps_per_pole = len(a) + _STEPS_PER_SUM * len(iterations)
    affordable = _WORK / (max(len(edges), 1) * steps_per_pole)
    pairs = int(np.clip(affordable, _FEWEST_PAIRS, _MOST_PAIRS))
    # One pole of each conjugate pair.
    on_circle = np.exp(1j * np.pi * (np.arange(pairs) + 0.5) / pairs)
    sums, sizes = np.empty((2, len(iterations), len(edges)))
    at_once = _MOST_PAIRS // pairs
    for start in range(0, len(edges), at_once):
        some = slice(start, start + at_once)
        poles = np.outer(edges[some] ** 2, on_circle)
        sums[:, some], sizes[:, some] = _sum_over_poles(B, power, iterations, poles)
    weights = multiples[:, None] ** 2
    return weights * sums, _ROUNDING * weights * sizes


def _sum_over_poles(
    B: Floats, power: int, iterations: Integers, poles: Array
) -> tuple[Floats, Floats]:
    """Sum the terms of each row of poles, and their sizes, for each iteration."""
    pivots = _twisted_pivots(B[0], B[1], iterations, poles.real.flatten(), poles.imag.flatten())
    pivots = pivots.reshape(-1, *poles.shape)
    terms = np.divide(poles ** (1 - power) / poles.shape[1], pivots, out=pivots)
    return terms.real.sum(axis=2), np.abs(terms).sum(axis=2)


@kernel
def _twisted_pivots(a: Floats, b: Floats, rows: Integers, x: Floats, y: Floats) -> Array:
    """Return 1/[(BᵀB − z)⁻¹]ₜₜ for each t in `rows` and each z = x + iy.

    The sweeps are the differential qd transforms, which keep small singular values accurate.
    """
    pivots = np.empty((len(rows), len(x)), np.complex128)
    real, imaginary, row = -x, -y, 0
    for k in range(len(a)):
        while row < len(rows) and rows[row] == k:
            for i in range(len(x)):
                pivots[row, i] = complex(real[i] + x[i], imaginary[i] + y[i])
            row += 1
        _step(real, imaginary, b[k] ** 2, a[k] ** 2, x, y)
    real, imaginary, row = a[-1] ** 2 - x, -y, len(rows) - 1
    for k in range(len(a) - 1, -1, -1):
        while row >= 0 and rows[row] == k:
            for i in range(len(x)):
                pivots[row, i] += complex(real[i], imaginary[i])
            row -= 1
        _step(real, imaginary, a[k - 1] ** 2, b[k - 1] ** 2, x, y)
    return pivots


@kernel
def _step(real: Floats, imaginary: Floats, gain: float, add: float, x: Floats, y: Floats) -> None:
    """Replace each s by gain·s/(s + add) − z, in real numbers, which vector instructions take."""
    for i in range(len(x)):
        shifted = real[i] + add
        factor = gain / (shifted * shifted + imaginary[i] * imaginary[i])
        real[i] = factor * (real[i] * shifted + imaginary[i] * imaginary[i]) - x[i]
        imaginary[i] = factor * imaginary[i] * add - y[i]
