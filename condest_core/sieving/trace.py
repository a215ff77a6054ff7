"""What the sieve records when asked to, thinned so that long runs stay cheap."""

import math
from dataclasses import InitVar, dataclass, field

import numpy as np

from condest_core.arrays import Array, Floats, Integers
from condest_core.errors import MatrixError

CURVES = ("backward_error", "error_norm", "rayleigh_quotient", "sigma_min_best", "sigma_min_R")
# A thinned trace spends one in this many of its points on the first iterations.
_HEAD_DIVISOR = 16


@dataclass(frozen=True, eq=False)
class Trace:
    """The sieve's history. Its first six arrays are equally long, and a long run is thinned.

    Attributes:
        iteration: Where the next five were taken.
        backward_error: That of the solver's iterate x.
        error_norm: ‖d‖, for the error d = x* − x.
        rayleigh_quotient: ‖Ad‖/‖d‖. `sigma_min_best` is the least so far, σ̂min.
        sigma_min_R: The least Ritz value, which for LSQR is σmin(R). NaN if the solver has none.
        projections: [k, i] is |vᵢᴴd| at `projection_iteration[k]`, which starts from d = x* at 0.
            Both are None unless right singular vectors were given.
        minimized: The norm that the solver minimizes, over its first value, at each `iteration`.
            None where the textbook has no bound on it.
    """

    iteration: Integers
    backward_error: Floats
    error_norm: Floats
    rayleigh_quotient: Floats
    sigma_min_best: Floats
    sigma_min_R: Floats
    projections: Floats | None
    projection_iteration: Integers | None
    # The diagonal and superdiagonal of a matrix whose singular values are the polynomial's roots.
    _roots: Floats | None = field(repr=False)
    _scale: float = field(repr=False)
    # No longer used, but the released constructor takes them.
    _draw: InitVar[int] = 1
    _is_lsmr: InitVar[bool] = False
    minimized: Floats | None = None
    # The polynomial is in σ to this power.
    _power: int = field(default=2, repr=False)

    @property
    def has_polynomial(self) -> bool:
        """Whether the solver damps each singular direction by a polynomial in σ."""
        return self._roots is not None

    @property
    def has_ritz_values(self) -> bool:
        """Whether `sigma_min_R` holds numbers."""
        return self.has_polynomial and not np.isnan(self.sigma_min_R).any()

    def polynomial(self, iterations: Array, sigma: Array) -> tuple[Floats, Integers]:
        """Return log₁₀|pₜ| at each σ, and how many roots of pₜ lie below it.

        The error is d = pₜ(AᴴA)x*, or pₜ(A)x* for CG and MINRES. pₜ is negative where the count is
        odd. Both have a row for each of the ascending `iterations` and a column for each σ.
        """
        from condest_core.krylov.bidiagonal import residual_polynomials

        if self._roots is None:
            raise MatrixError(
                "This run's solver has no polynomial in σ. Its measured damping is "
                "trace.projections / trace.projections[0]."
            )
        orders = np.array(iterations, dtype=np.int64, ndmin=1)
        count = self._roots.shape[1]
        if (np.diff(orders) < 0).any() or ((orders < 0) | (orders > count)).any():
            raise ValueError(f"The iterations must ascend, from 0 to at most {count}.")
        points = (np.array(sigma, dtype=float, ndmin=1) / self._scale) ** (self._power / 2)
        return residual_polynomials(self._roots[0], self._roots[1], orders, points)


def thinned(curves: list[Floats], most: int, keep: list[int]) -> Integers:
    """Return about `most` indices or fewer, with `keep` and every curve's peaks and dips."""
    length = len(curves[0])
    if length <= most:
        return np.arange(length)
    # The first iterations are all kept. Each later stretch gives every curve's peak and dip.
    head = most // _HEAD_DIVISOR
    stretches = (most - head) / (2 * len(curves))
    width = math.ceil(length / stretches)
    starts = np.arange(0, length, width)
    chosen = [np.arange(head), np.array([length - 1, *keep])]
    for curve in curves:
        buckets = np.pad(curve, (0, -length % width), mode="edge").reshape(-1, width)
        chosen += [starts + buckets.argmin(axis=1), starts + buckets.argmax(axis=1)]
    return np.unique(np.concatenate(chosen).clip(0, length - 1))


def covering(iteration: Integers, most: int, marks: list[int]) -> Integers:
    """Return about `most` places in `iteration`: its ends, the marked iterations, and others.

    Half of the others are evenly spread on a linear axis, and half on a logarithmic one.
    """
    if len(iteration) <= most:
        return np.arange(len(iteration))
    linear = np.linspace(1, iteration[-1], most // 2)
    logarithmic = np.geomspace(1, iteration[-1], most // 2)
    wanted = np.concatenate([iteration[:1], linear, logarithmic, marks])
    return np.unique(np.searchsorted(iteration, wanted).clip(0, len(iteration) - 1))
