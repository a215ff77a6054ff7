"""Turns a rough solver into solves of a stated accuracy, and measures each residual with A."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Floats
from condest_core.errors import Breakdown
from condest_core.operators.space import Space

# GMRES restarts when its two bases would pass this many numbers, but within these many steps.
_STORED_NUMBERS, _SHORTEST_CYCLE, _LONGEST_CYCLE = 2**26, 20, 200
# MINRES stores nothing, and its residual is measured this often.
_MINRES_CYCLE = 400
# It starts afresh before its rounding errors have grown by this factor.
_MOST_DRIFT = 1e12
# A solve has stalled when a whole cycle does not shrink its residual by this factor.
_LEAST_GAIN = 2
# A recurrence aims this far below the tolerance, since the true residual drifts from its own.
_AIM = 0.9


@dataclass(frozen=True, kw_only=True)
class System:
    """Ky = w, where K maps `unknowns` to `sides`, and `roughly` is like a multiple of K⁻¹."""

    # Sets its third argument to scale·Kx + keep·y, as a `Product` does.
    multiply_add: Callable[[Floats, float, Floats, float], object]
    roughly: Callable[[Floats], Floats]
    unknowns: Space
    sides: Space
    # Whether K is Hermitian, and `roughly` linear, Hermitian and seemingly definite.
    suits_minres: bool = False

    def times(self, x: Floats) -> Floats:
        image = self.sides.zeros()
        self.multiply_add(x, 1.0, image, 0.0)
        return image


class Solution(NamedTuple):
    y: Floats
    # ‖w − Ky‖ as it was computed, and how far rounding may have moved that.
    residual: float
    rounding: float


def solve(
    system: System, w: Floats, tolerance: float, product_error: float
) -> Generator[None, None, Solution]:
    """Iterate until the residual is within `tolerance`, or stalls. Yield before each rough solve.

    `product_error` is how far rounding may move K's product with a unit vector.
    """
    y, r = system.unknowns.zeros(), w
    residual, rounding = system.sides.norm(w), 0.0
    cycle = _minres if system.suits_minres else _flexible_gmres
    while residual > max(tolerance, rounding):
        next_y = yield from cycle(system, r, _AIM * max(tolerance, rounding))
        system.unknowns.add(next_y, 1.0, y)
        next_r = system.sides.copy(w)
        system.multiply_add(next_y, -1.0, next_r, 1.0)
        before, after = residual, system.sides.norm(next_r)
        if after < before:
            y, r, residual = next_y, next_r, after
            rounding = product_error * system.unknowns.norm(y)
        if not after * _LEAST_GAIN <= before:
            if cycle is _flexible_gmres:
                break
            # MINRES needs a definite solver, which no probe can vouch for.
            cycle = _flexible_gmres
    return Solution(y, residual, rounding)


def _flexible_gmres(system: System, r: Floats, tolerance: float) -> Generator[None, None, Floats]:
    """One cycle of Saad's FGMRES, in which the rough solver may differ from step to step."""
    sides, unknowns = system.sides, system.unknowns
    most = min(max(_STORED_NUMBERS // (2 * sides.total_size), _SHORTEST_CYCLE), _LONGEST_CYCLE)
    hessenberg, first_length = np.zeros((most + 1, most)), sides.norm(r)
    basis, directions = [r / first_length], []
    # The residual's norm is `first_length` over that of this left null vector of the Hessenberg.
    null = [1.0]
    for k in range(most):
        yield
        directions.append(system.roughly(basis[k]))
        v = system.times(directions[k])
        overlap = sides.dot(v, basis[0])
        for j in range(k + 1):
            hessenberg[j, k] = overlap
            # The next overlap is taken in the same pass, and after the last comes ‖v‖².
            overlap = sides.mix_dot(v, 1.0, -overlap, basis[j], basis[j + 1] if j < k else v)
        length = hessenberg[k + 1, k] = math.sqrt(overlap)
        if length == 0:
            break
        null.append(-float(hessenberg[: k + 1, k] @ null) / length)
        if first_length <= tolerance * math.hypot(*null):
            break
        sides.scale(v, 1 / length)
        basis.append(v)
    steps = len(directions)
    square = hessenberg[: steps + 1, :steps]
    scales = np.abs(square).max(axis=0)
    if not scales.all():
        raise Breakdown("it returns only zeros")
    weights = (
        np.linalg.lstsq(square / scales, first_length * np.eye(steps + 1)[0], rcond=0)[0] / scales
    )
    step = unknowns.zeros()
    for weight, direction in zip(weights, directions, strict=True):
        unknowns.add(step, weight, direction)
    return step


class _Direction(NamedTuple):
    p: Floats
    image: Floats
    z: Floats
    # How far the recurrence has magnified a rounding error in the first p.
    drift: float


def _minres(system: System, r: Floats, tolerance: float) -> Generator[None, None, Floats]:
    """MINRES in its Orthodir form, which keeps the residual itself, and so its 2-norm.

    The images Kp of its directions are orthonormal under M, and z is MKp.
    """
    space, M = system.sides, system.roughly
    step, r = space.zeros(), space.copy(r)
    latest: list[_Direction] = []
    p = M(r)
    for _ in range(_MINRES_CYCLE):
        yield
        image, drift = system.times(p), 0.0
        for old in latest:
            overlap = space.dot(image, old.z)
            space.add(p, -overlap, old.p)
            space.add(image, -overlap, old.image)
            drift -= overlap * old.drift
        z = M(image)
        square, along = space.dots([(image, z), (r, z)])
        if not square > (drift / _MOST_DRIFT) ** 2:
            break
        space.add(step, along / square, p)
        if space.mix_square(r, 1.0, -along / square, image) <= tolerance**2:
            break
        length = math.sqrt(square)
        for vector in (p, image, z):
            space.scale(vector, 1 / length)
        latest = [*latest[-1:], _Direction(p, image, z, drift / length if latest else 1.0)]
        p = space.copy(z)
    return step
