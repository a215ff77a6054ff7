"""Spectra built from clusters of singular values."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from condest_core import checks
from condest_core.arrays import Floats
from condest_core.errors import MatrixError

SPACINGS = ("constant", "linear", "logarithmic")


@dataclass(frozen=True)
class Cluster:
    """`count` singular values from `low` to `high`. A cluster of one value sits at `low`.

    `spacing` is "logarithmic", "linear" or "constant".
    """

    count: int
    low: float
    high: float
    spacing: str = "logarithmic"

    def __post_init__(self) -> None:
        object.__setattr__(self, "count", checks.whole_number("count", self.count, 1))
        for name in ("low", "high"):
            object.__setattr__(self, name, checks.number(name, getattr(self, name), 0, 1e300))
        checks.one_of("spacing", self.spacing, SPACINGS)
        if self.low > self.high:
            raise MatrixError(f"low is {self.low:g}, above high at {self.high:g}. Swap them.")
        if self.spacing == "constant" and self.low != self.high:
            raise MatrixError(
                f"A constant cluster runs from {self.low:g} to {self.high:g}. "
                "Make the two equal, or choose another spacing."
            )
        if self.spacing == "logarithmic" and self.low == 0:
            raise MatrixError("A logarithmic cluster starts at 0. Raise it, or space it linearly.")

    @classmethod
    def constant(cls, count: int, value: float) -> "Cluster":
        """Return `count` copies of one singular value."""
        return cls(count, value, value, "constant")

    def values(self) -> Floats:
        """Return the values, ascending."""
        space = np.geomspace if self.spacing == "logarithmic" else np.linspace
        return np.asarray(space(self.low, self.high, self.count), dtype=float)


def spectrum(clusters: Iterable[Cluster]) -> Floats:
    """Return the singular values of all the clusters, descending."""
    parts = [cluster.values() for cluster in clusters]
    if not parts:
        raise MatrixError("The spectrum has no clusters. Add at least one.")
    return np.sort(np.concatenate(parts))[::-1].copy()
