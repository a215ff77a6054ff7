"""What Golub–Kahan and Lanczos share: a long basis, of which only combinations are ever needed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Floats
from condest_core.compiled import compilable
from condest_core.operators.space import Space

# The basis is stored while it fits in this many numbers (2 MB). Past that, it is replayed.
_STORED_NUMBERS = 2**18
# Fewer stored vectors than this would seldom spare a replay.
_FEWEST_STORED = 16


class Collector(NamedTuple):
    """What is kept of the basis vectors as they pass: the first few, or combinations of all."""

    stored: Floats
    weights: Floats  # weights[j, k] is the weight of basis vector k in sums[j]
    sums: Floats


@compilable
def collect(space: Space, collector: Collector, k: int, v: Floats, v_norm: float) -> None:
    """Pass basis vector k, which is v/v_norm, to the collector."""
    if k < len(collector.stored):
        space.add(collector.stored[k], 1 / v_norm, v)
    for j in range(len(collector.sums)):
        if collector.weights[j, k]:
            space.add(collector.sums[j], collector.weights[j, k] / v_norm, v)


def storing_collector(space: Space, at_least: int = 0) -> Collector:
    """Return the collector for a first run, which stores as many vectors as are cheap."""
    count = max(at_least, _STORED_NUMBERS // space.total_size)
    stored = space.stack(count if count >= _FEWEST_STORED else 0)
    return Collector(stored=stored, weights=np.zeros((0, 0)), sums=space.stack(0))


class Basis(ABC):
    """A resumable recurrence from the unit vector `start`, with no reorthogonalization."""

    def __init__(self, space: Space, start: Floats, collector: Collector | None) -> None:
        self.space = space
        self.steps = 0
        self._start = start
        self._collector = collector or storing_collector(space)

    @property
    @abstractmethod
    def exhausted(self) -> bool:
        """Whether the Krylov space is invariant, so that no step can follow."""

    @abstractmethod
    def advance(self, count: int) -> None:
        """Take up to `count` steps, and at most one batch."""

    @abstractmethod
    def _replay(self, collector: Collector) -> "Basis":
        """Return the same recurrence at its start."""

    @property
    def stored(self) -> int:
        """Return how many steps' vectors can be combined without a replay."""
        return len(self._collector.stored)

    def sieved_vector(self) -> tuple[float, Floats] | None:
        """Return a vector with a small quotient that needs no replay, after that quotient."""
        return None

    def combine(
        self, combinations: Sequence[Floats], go_on: Callable[[], bool] = lambda: True
    ) -> Sequence[Floats]:
        """Return Σ weights[k]·vₖ for each array of weights.

        If `go_on` ends a replay early, the vectors are partial sums: valid, but weaker.
        """
        count = max(map(len, combinations))
        weights = np.zeros((len(combinations), count))
        for row, combination in zip(weights, combinations, strict=True):
            row[: len(combination)] = combination
        if count <= self.stored:
            return self.space.combine(weights, self._collector.stored)
        sums = self.space.stack(len(weights))
        replay = self._replay(Collector(stored=self.space.stack(0), weights=weights, sums=sums))
        while replay.steps < count and not replay.exhausted and go_on():
            replay.advance(count - replay.steps)
        return list(sums)


def lengthened(values: Floats, needed: int) -> Floats:
    """Return `values`, or a copy that is padded with zeros to well past the needed length."""
    if needed <= len(values):
        return values
    longer = np.zeros(2 * needed + 256)
    longer[: len(values)] = values
    return longer
