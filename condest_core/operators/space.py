"""The long vectors of the recurrences, and all that is done to them: make, combine, measure."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.compiled import compilable_methods, deferred_kernel, kernel, vector_kernel
from condest_core.intrinsics import add_in_any_order, fma


class LsqrVectors(NamedTuple):
    """The vectors that an iteration of LSQR or LSMR updates in one pass."""

    target: Floats  # x*
    v: Floats
    w: Floats
    h: Floats  # LSMR's second direction; empty for LSQR
    x: Floats


class LsqrStep(NamedTuple):
    """The weights in h ← w + h_keep·h, x ← x + length·(h or w) and w ← v_scale·v + w_keep·w."""

    length: float
    v_scale: float
    w_keep: float
    h_keep: float


class Space(NamedTuple):
    """Packed vectors of `size` reals, which hold the caller's entries in the given `order`.

    A complex vector is packed as twice as many reals. That repeats each singular value and changes
    none. Every sum over a long vector is taken here or in a product, and never by BLAS, whose
    threads would spin on while ours multiply. On several processes each sum makes them all wait, so
    there are ways to take several at once, and to take none.
    """

    size: int
    is_complex: bool
    order: Array | None = None
    # Whether the entries of a pair of vectors alternate, so that one pass can multiply both.
    interleaves: bool = True

    @property
    def total_size(self) -> int:
        """The size over all processes. Only this may guide a decision, since they must agree."""
        return self.size

    def summed(self, values: Sequence[float]) -> Sequence[float]:
        """Return the sum of each value over the processes."""
        return values

    def zeros(self) -> Floats:
        return np.zeros(self.size)

    def stack(self, height: int) -> Floats:
        """Return this many zero vectors. Their memory is taken only once they are written to."""
        return np.zeros((height, self.size))

    def copy(self, x: Floats) -> Floats:
        return x.copy()

    def pack(self, vector: Array) -> Floats:
        """Return a packed copy of a caller's vector."""
        parts = np.ascontiguousarray(vector, complex if self.is_complex else float).view(np.float64)
        return parts.copy() if self.order is None else parts[self.order]

    def unpack(self, packed: Floats) -> Array:
        """Undo `pack`."""
        parts = np.empty(self.size)
        parts[slice(None) if self.order is None else self.order] = packed
        return parts.view(complex) if self.is_complex else parts

    def scale(self, y: Floats, factor: float) -> None:
        """Set y ← factor·y."""
        y *= factor

    def add(self, y: Floats, weight: float, x: Floats) -> None:
        """Set y ← y + weight·x."""
        _add(y, weight, x)

    def mix(self, y: Floats, keep: float, weight: float, x: Floats) -> None:
        """Set y ← keep·y + weight·x."""
        _mix(y, keep, weight, x)

    def mix_square(self, y: Floats, keep: float, weight: float, x: Floats) -> float:
        """Mix, and return ‖y‖²."""
        return self.summed([_mix(y, keep, weight, x)])[0]

    def mix_dot(self, y: Floats, keep: float, weight: float, x: Floats, other: Floats) -> float:
        """Mix, and return y's inner product with another vector."""
        return self.summed([_mix_dot(y, keep, weight, x, other)])[0]

    def combine(self, weights: Floats, stack: Floats) -> Sequence[Floats]:
        """Return one combination of the stack's first vectors for each row of `weights`."""
        return list(np.einsum("jk,ki->ji", weights, stack[: weights.shape[1]]))

    def dot(self, x: Floats, y: Floats) -> float:
        return self.dots([(x, y)])[0]

    def dots(self, pairs: Sequence[tuple[Floats, Floats]]) -> Sequence[float]:
        return self.summed([_dot(x, y) for x, y in pairs])

    def norm(self, x: Floats) -> float:
        return math.sqrt(self.dot(x, x))

    def take_lsqr_step(
        self, vectors: LsqrVectors, step: LsqrStep, pair: Floats
    ) -> tuple[float, float]:
        """Take the step, and put v and d = x* − x in the `halves` of `pair`.

        Return ‖x‖² and ‖d‖² over this process's entries, still to be `summed`.
        """
        return _take_lsqr_step(vectors, step, pair, self.interleaves)

    def halves(self, pair: Floats) -> tuple[Floats, Floats]:
        """Return the two vectors of a pair."""
        if self.interleaves:
            return pair[0::2], pair[1::2]
        return pair[: self.size], pair[self.size :]


compilable_methods(Space, Space.add, Space.summed, Space.take_lsqr_step)


def _add_by_numpy(y: Floats, weight: float, x: Floats) -> None:
    y += np.float64(weight) * x


@deferred_kernel(lambda y, *_: 2 + len(y) / 500, stand_in=_add_by_numpy)
def _add(y: Floats, weight: float, x: Floats) -> None:
    for i in range(len(x)):
        y[i] += weight * x[i]


@vector_kernel
def _mix(y: Floats, keep: float, weight: float, x: Floats) -> float:
    square = 0.0
    for i in range(len(x)):
        y_i = keep * y[i] + weight * x[i]
        y[i] = y_i
        square += y_i * y_i
    return square


@vector_kernel
def _mix_dot(y: Floats, keep: float, weight: float, x: Floats, other: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        y_i = keep * y[i] + weight * x[i]
        y[i] = y_i
        total += y_i * other[i]
    return total


@vector_kernel
def _dot(x: Floats, y: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


@kernel
def _take_lsqr_step(
    vectors: LsqrVectors, step: LsqrStep, pair: Floats, interleaves: bool
) -> tuple[float, float]:
    target, v, w, h, x = vectors
    length, v_scale, w_keep, h_keep = step
    for i in range(len(h)):
        h[i] = fma(h_keep, h[i], w[i])
        x[i] = fma(length, h[i], x[i])
    length_along_w = 0.0 if len(h) else length
    x_square = d_square = 0.0
    for i in range(len(x)):
        x_i = fma(length_along_w, w[i], x[i])
        x[i] = x_i
        w[i] = fma(v_scale, v[i], w_keep * w[i])
        x_square = add_in_any_order(x_square, x_i * x_i)
        d_i = target[i] - x_i
        if interleaves:
            pair[2 * i], pair[2 * i + 1] = v[i], d_i
        else:
            pair[i], pair[len(x) + i] = v[i], d_i
        d_square = add_in_any_order(d_square, d_i * d_i)
    return x_square, d_square
