"""Golub–Kahan from a right vector v₁:  aₖuₖ = Avₖ − bₖ₋₁uₖ₋₁,  bₖvₖ₊₁ = Aᴴuₖ − aₖvₖ."""

import math
from typing import Any, NamedTuple

import numpy as np

from condest_core.arrays import Floats
from condest_core.compiled import deferred_kernel
from condest_core.krylov.basis import Basis, Collector, collect, lengthened
from condest_core.krylov.golub_kahan import extend
from condest_core.operators.products import Product, Products
from condest_core.operators.space import Space

# Craig's error takes no more terms once their weights pass this, so that it cannot overflow.
_LARGEST_WEIGHT = 1e100


class _Coefficients(NamedTuple):
    """Entry k is for step k. The entries 0 start the recurrence."""

    a: Floats
    b: Floats
    craig_weights: Floats  # pₖ₋₁(0), the weight of vₖ in Craig's error


class _Vectors(NamedTuple):
    u: Floats
    v: Floats
    craig_error: Floats  # empty in a replay, which has no use for it


def _take_steps(
    forward: Product,
    adjoint: Product,
    domain: Space,
    vectors: _Vectors,
    coefficients: _Coefficients,
    collector: Collector,
    first: int,
    last: int,
) -> int:
    """Take the steps from `first` to `last`, and return the last that could be taken."""
    u, v, craig_error = vectors
    a, b, craig_weights = coefficients
    for k in range(first, last + 1):
        if k <= len(collector.stored) or len(collector.sums):
            collect(domain, collector, k - 1, v, b[k - 1])
        if len(craig_error) and craig_weights[k]:
            domain.add(craig_error, craig_weights[k] / b[k - 1], v)
        a[k] = extend(forward, v, b[k - 1], u, a[k - 1])
        b[k] = extend(adjoint, u, a[k], v, b[k - 1])
        if b[k] == 0:
            return k
        if abs(craig_weights[k]) * a[k] < _LARGEST_WEIGHT * b[k]:
            craig_weights[k + 1] = -craig_weights[k] * a[k] / b[k]
    return last


def _microseconds_in_python(*arguments: Any) -> float:
    *_, first, last = arguments
    return 10.0 * int(last - first + 1)


_take_steps_compiled = deferred_kernel(_microseconds_in_python)(_take_steps)


class Bidiagonalization(Basis):
    """Builds the bidiagonal B, with diagonal `a` and superdiagonal `b`, in two products a step.

    Along the way it sums Σ pₖ(0)vₖ₊₁, the error of Craig's method, which is sieved like LSQR's.
    That gives a certificate for σmin at any moment, when there is no time for a replay.
    """

    def __init__(self, A: Products, start: Floats, collector: Collector | None = None) -> None:
        super().__init__(A.domain, start, collector)
        self._A = A
        is_replay = collector is not None
        self._vectors = _Vectors(
            u=A.range.zeros(),
            v=A.domain.copy(start),
            craig_error=np.zeros(0) if is_replay else A.domain.zeros(),
        )
        self._coefficients = _Coefficients(
            a=np.array([math.inf, 0.0]), b=np.array([1.0, 0.0]), craig_weights=np.array([0.0, 1.0])
        )

    @property
    def a(self) -> Floats:
        return self._coefficients.a[1 : self.steps + 1]

    @property
    def b(self) -> Floats:
        return self._coefficients.b[1 : self.steps + 1]

    @property
    def exhausted(self) -> bool:
        return bool(self._coefficients.b[self.steps] == 0)

    def advance(self, count: int) -> None:
        A = self._A
        last = self.steps + min(count, A.batch)
        if last + 2 > len(self._coefficients.a):
            self._coefficients = _Coefficients(
                *(lengthened(c, last + 2) for c in self._coefficients)
            )
        take_steps = _take_steps_compiled if A.compiled else _take_steps
        self.steps = take_steps(
            A.forward, A.adjoint, A.domain, self._vectors, self._coefficients, self._collector,
            self.steps + 1, last,
        )  # fmt: skip

    def sieved_vector(self) -> tuple[float, Floats] | None:
        """Return Craig's error d, after ‖Ad‖/‖d‖ as the recurrence gives it with no product."""
        error = self._vectors.craig_error
        image_norm = float(self.a[-1] * abs(self._coefficients.craig_weights[self.steps]))
        length = self.space.norm(error)
        return (image_norm / length, error) if image_norm and length else None

    def _replay(self, collector: Collector) -> "Bidiagonalization":
        return Bidiagonalization(self._A, self._start, collector)
