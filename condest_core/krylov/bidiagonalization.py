"""Golub–Kahan from a right vector, and the combinations of its basis that certify bounds."""

import math
from collections.abc import Callable

import numpy as np

from condest_core.arrays import Floats
from condest_core.compiled import kernel, vector_kernel
from condest_core.krylov import bidiagonal
from condest_core.krylov.golub_kahan import extend
from condest_core.operators.products import Product, Products

# The basis is stored while it fits in this many numbers (2 MB); past that it is replayed.
_STORED = 2**18


@vector_kernel
def _add(total: Floats, weight: float, v: Floats) -> None:
    for i in range(len(v)):
        total[i] += weight * v[i]


def _steps(
    A: Product,
    At: Product,
    u: Floats,
    v: Floats,
    table: Floats,
    sums: Floats,
    basis: Floats,
    follow: bool,
    start: int,
    stop: int,
) -> int:
    """Take steps start+1 to stop, adding each vₖ to `sums` with the weights in `table`."""
    a, b = table[0], table[1]
    for k in range(start + 1, stop + 1):
        if k <= len(basis):
            _add(basis[k - 1], 1 / b[k - 1], v)
        for j in range(len(sums)):
            if table[2 + j, k]:
                _add(sums[j], table[2 + j, k] / b[k - 1], v)
        a[k] = extend(A, v, b[k - 1], u, a[k - 1])
        b[k] = extend(At, u, a[k], v, b[k - 1])
        if b[k] == 0:
            return k
        if follow and abs(table[2, k]) * a[k] < 1e100 * b[k]:
            table[2, k + 1] = -table[2, k] * a[k] / b[k]
    return stop


_steps_compiled = kernel(_steps)


class Bidiagonalization:
    """A resumable run of aₖuₖ = Avₖ − bₖ₋₁uₖ₋₁, bₖvₖ₊₁ = Aᵀuₖ − aₖvₖ, from the unit vector v₁.

    Along the way it follows Σ pₖ(0)vₖ, the error of Craig's method, which is sieved like LSQR's.
    That gives a certificate for σmin at any moment, when there is no time for a replay.
    """

    def __init__(
        self, A: Products, start: Floats, *, weights: Floats | None = None, store: int = 0
    ) -> None:
        """With `weights`, form those combinations of the basis instead of following."""
        self._A, self._start = A, start
        self._u, self._v = np.zeros(A.rows), start.copy()
        self._follow = weights is None
        if weights is None:
            weights, store = np.ones((1, 1)), max(store, _STORED // A.columns)
        # Rows: a, b, then the weights of each sum. Column 0 starts the recurrence.
        self._table = np.zeros((2 + len(weights), weights.shape[1] + 2))
        self._table[:2, 0] = math.inf, 1.0
        self._table[2:, 1:-1] = weights
        self._basis = np.zeros((store if store >= 16 else 0, A.columns))
        self.sums = np.zeros((len(weights), A.columns))
        self.steps = 0
        self.replayed = 0

    @property
    def a(self) -> Floats:
        return self._table[0, 1 : self.steps + 1]

    @property
    def b(self) -> Floats:
        return self._table[1, 1 : self.steps + 1]

    @property
    def exhausted(self) -> bool:
        return bool(self._table[1, self.steps] == 0)

    @property
    def stored(self) -> int:
        """Return how many steps' vectors can be combined without a replay."""
        return len(self._basis)

    def followed_quotient(self) -> float:
        """Return ‖Ad‖/‖d‖ for d = sums[0] as the recurrence gives it, with no product."""
        a, _, weight = self._table[:, self.steps].tolist()
        length = math.sqrt(np.einsum("i,i", self.sums[0], self.sums[0]))
        return float(a * abs(weight) / length) if weight and length else math.inf

    def advance(self, count: int) -> None:
        """Take up to `count` steps, and at most one batch."""
        A = self._A
        stop = self.steps + min(count, A.batch)
        if stop + 2 > self._table.shape[1]:
            grown = np.zeros((len(self._table), 2 * stop + 256))
            grown[:, : self._table.shape[1]] = self._table
            self._table = grown
        self.steps = (_steps_compiled if A.compiled else _steps)(
            A.forward, A.adjoint, self._u, self._v, self._table, self.sums, self._basis,
            self._follow, self.steps, stop,
        )  # fmt: skip

    def ritz_vectors(
        self, orders: dict[float, int], go_on: Callable[[], bool] = lambda: True
    ) -> list[Floats]:
        """Return the extreme Ritz vector on each side, from B's leading block of that order.

        If `go_on` ends a replay early, the vectors are partial sums: valid, but weaker.
        """
        weights = np.zeros((len(orders), max(orders.values())))
        for row, (side, order) in zip(weights, orders.items(), strict=True):
            a, b = self.a[:order], self.b[:order]
            row[:order] = bidiagonal.right_vector(a, b, bidiagonal.extreme(a, b, side))
        count = weights.shape[1]
        if count <= self.stored:
            return list(np.einsum("jk,ki->ji", weights, self._basis[:count]))
        replay = Bidiagonalization(self._A, self._start, weights=weights)
        while replay.steps < count and not replay.exhausted and go_on():
            replay.advance(count - replay.steps)
        self.replayed += replay.steps
        return list(replay.sums)
