"""The processes that share a matrix and its long vectors. Usually there is one."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from condest_core.arrays import Array, norm

T = TypeVar("T")


class Processes:
    """One process, which holds everything. `distributed/communicator.py` has the case of many.

    Every process must call these methods in the same order, and each gets the same answer.
    """

    count = 1
    rank = 0

    def summed(self, values: Sequence[float]) -> Sequence[float]:
        """Return the sum of each value over the processes."""
        return values

    def meet(self) -> None:
        """Wait for the other processes, and raise if one of them has failed."""
        self.summed([])

    def largest(self, value: float) -> float:
        return value

    def from_first(self, value: T) -> T:
        """Return the value that process 0 gives."""
        return value

    def fail(self, error: BaseException) -> None:
        """Raise this process's error on all of them, at the latest from their next sum."""
        raise error

    def norm(self, part: Array) -> float:
        """Return a vector's norm from this process's part, with no overflow or underflow."""
        return norm(part)

    def inner(self, x: Array, y: Array) -> float:
        """Return the real part of two vectors' inner product, from this process's parts."""
        return self.summed([float(np.vdot(x, y).real)])[0]

    def any(self, condition: bool) -> bool:
        """Return whether the condition holds on some process."""
        return self.summed([float(condition)])[0] > 0


ONE_PROCESS = Processes()
