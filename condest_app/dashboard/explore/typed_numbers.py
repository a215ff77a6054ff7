"""Three handles on a table of clusters: the lowest one's depth, its multiplicity, and the gap."""

import re
from dataclasses import dataclass, replace

from condest_core import MatrixError
from synthetic import Cluster

Clusters = tuple[Cluster, ...]


@dataclass(frozen=True)
class Shape:
    """The lowest cluster, the one above it, and the rest."""

    floor: Cluster
    above: Cluster
    rest: Clusters

    @classmethod
    def of(cls, clusters: Clusters) -> "Shape | None":
        """Return None if there is nothing to shape: one value, or a zero among them."""
        ordered = sorted(clusters, key=lambda cluster: cluster.low)
        floor = ordered[0]
        if floor.low == 0 or sum(cluster.count for cluster in ordered) == 1:
            return None
        if len(ordered) > 1:
            return cls(floor, ordered[1], tuple(ordered[2:]))
        others = replace(floor, count=floor.count - 1, low=float(floor.values()[1]))
        return cls(Cluster.constant(1, floor.low), others, ())

    @property
    def gap(self) -> float:
        return max(1.0, self.above.low / self.floor.high)

    @property
    def top(self) -> float:
        return max(cluster.high for cluster in self.clusters)

    @property
    def clusters(self) -> Clusters:
        return self.floor, self.above, *self.rest

    def with_depth(self, low: float) -> Clusters:
        """Move the lowest cluster, no further than the one above it."""
        return replace(self, floor=_moved(self.floor, low, self.above.low)).clusters

    def with_multiplicity(self, count: int) -> Clusters:
        return replace(self, floor=replace(self.floor, count=count)).clusters

    def with_gap(self, gap: float) -> Clusters:
        """Move the cluster above the lowest one. σmax stays where it is."""
        low = self.floor.high * gap
        if self.rest:
            return replace(self, above=_moved(self.above, low, self.rest[0].low)).clusters
        spacing = self.above.spacing.replace("constant", "logarithmic")
        low = min(_tidy(low), self.above.high)
        return replace(self, above=replace(self.above, low=low, spacing=spacing)).clusters


def _moved(cluster: Cluster, low: float, ceiling: float) -> Cluster:
    low = min(_tidy(low), ceiling)
    high = min(_tidy(low * (cluster.high / cluster.low)), ceiling)
    return replace(cluster, low=low, high=low if cluster.spacing == "constant" else max(low, high))


def _tidy(value: float) -> float:
    return float(f"{value:.3g}")


def parse_values(text: str) -> tuple[float, ...]:
    """Read a pasted list. Commas separate values, so a decimal comma is refused, not misread."""
    text = re.sub(r"^\s*(np\.)?array|[\[\]()\ufeff]", " ", text).replace("−", "-")
    packed = re.search(r"\d+,\d+", text)
    spaced = re.search(r"\d[\s;]+\d", text)
    if packed and "." not in text and (spaced or re.search(r"(?<!\d)0,\d|,0\d", text)):
        raise MatrixError(
            f"{packed.group()!r} may be one number or two. Write decimals with a point, "
            "and put a space after each comma."
        )
    return tuple(parse_number(word) for word in re.findall(r"[^\s,;]+", text))


def parse_number(word: str) -> float:
    """Read one number, also with a Fortran exponent."""
    try:
        return float(word.lower().replace("d", "e").replace("−", "-").replace("_", "?"))
    except ValueError:
        raise MatrixError(f"{word[:40]!r} is not a number. Write it as 0.001 or 1e-3.") from None
