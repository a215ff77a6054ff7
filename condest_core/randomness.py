"""The random start vector, and what can be said of it with high probability."""

import math
from statistics import NormalDist

import numpy as np

from condest_core import checks
from condest_core.arrays import Floats

# Users build their matrices from default_rng(seed) and its children, and x* must not depend on A.
_STREAM = (0x636F6E64, 0x657374)
_BLOCK = 2**16


def generator(seed: int) -> np.random.Generator:
    """Return the estimators' own random stream for `seed`."""
    seed = checks.whole_number("seed", seed, 0)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=_STREAM))


def shared_normals(seed: int, draw: int, places: range) -> Floats:
    """Return some entries of an endless vector of standard normals, without making the others.

    Each block has a stream of its own, so the vector does not depend on how processes divide it.
    """
    normals = np.empty(len(places))
    first = places.start - places.start % _BLOCK
    for start in range(first, places.stop, _BLOCK):
        sequence = np.random.SeedSequence(seed, spawn_key=(*_STREAM, draw, start // _BLOCK))
        low, high = max(start, places.start), min(start + _BLOCK, places.stop)
        block = np.random.default_rng(sequence).standard_normal(high - start)
        normals[low - places.start : high - places.start] = block[low - start :]
    return normals


def least_component(probability: float, gaussian_norm: float) -> float:
    """Return the paper's τ = √2·erf⁻¹(probability)/‖x̂‖.

    Along any fixed direction, x̂/‖x̂‖ has a component below τ with that probability.
    """
    if probability < 1e-6:
        # 0.5 + probability/2 would round; the first term of the series is exact to 1e-12.
        return probability * math.sqrt(math.pi / 2) / gaussian_norm
    return NormalDist().inv_cdf(0.5 + probability / 2) / gaussian_norm


def least_chi(probability: float, degrees: int) -> float:
    """Return a length that `degrees` standard normals fall short of with at most `probability`."""
    # The density is largest at the origin, so P(χ < t) ≤ (t²/2)^(k/2) / Γ(k/2 + 1).
    return math.sqrt(2) * math.exp((math.log(probability) + math.lgamma(degrees / 2 + 1)) / degrees)


def klein_lu_count(columns: int, error: float = 0.1, failure: float = 1e-12) -> int:
    """Return how many power iterations give σmax to `error`, but for probability `failure`."""
    return math.ceil((2 * math.log(2 * columns) - math.log(error * failure**2)) / error)
