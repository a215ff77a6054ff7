"""Where each unknown lies in a picture."""

from dataclasses import dataclass, replace

import numpy as np

from condest_core.arrays import Array, Integers

# A shell has six unknowns at a node, and a coupled problem may add one.
MOST_COMPONENTS = 7
# A component gets a picture of its own if this share of the nodes have it.
_COMMON = 0.1


@dataclass(frozen=True, eq=False)
class Places:
    """The unknowns lie at nodes, and several may share one.

    Attributes:
        points: A row of 1 to 3 coordinates for each node. None if the unknowns only have an order.
        nodes: Each unknown's node.
        components: Each unknown's place among those of its node, from 0.
        note: A sentence that says where the points came from, or why there are none.
        titles: One for each component, or none if there is only one.
        is_given: Whether the points are the model's own coordinates.
        links: Pairs of nodes that the matrix couples, if they are few enough to draw.
    """

    points: Array | None
    nodes: Integers
    components: Integers
    note: str
    titles: tuple[str, ...] = ()
    is_given: bool = False
    links: Integers | None = None

    @classmethod
    def in_order(cls, unknowns: int, note: str) -> "Places":
        return cls(None, np.arange(unknowns), np.zeros(unknowns, np.int64), note)

    @property
    def has_shape(self) -> bool:
        return self.points is not None

    def kept(self, unknowns: Integers) -> "Places":
        """Return the places of these unknowns alone."""
        return replace(self, nodes=self.nodes[unknowns], components=self.components[unknowns])


def ranks_within(groups: Integers) -> Integers:
    """Return how many entries before each one are in its group."""
    order = np.argsort(groups, kind="stable")
    ranked = groups[order]
    is_first = np.append(True, ranked[1:] != ranked[:-1])
    places = np.arange(len(groups))
    ranks = np.empty_like(places)
    ranks[order] = places - np.maximum.accumulate(np.where(is_first, places, 0))
    return ranks


def same_rows(table: Array) -> tuple[Integers, Integers]:
    """Return the first of each set of equal rows, in their order, and each row's set."""
    order = np.lexsort(table.T)
    ranked = table[order]
    is_first = np.append(True, (ranked[1:] != ranked[:-1]).any(axis=1))
    first_of = np.empty_like(order)
    first_of[order] = order[is_first][np.cumsum(is_first) - 1]
    is_own_first = first_of == np.arange(len(table))
    return np.flatnonzero(is_own_first), (np.cumsum(is_own_first) - 1)[first_of]


def components_at(nodes: Integers) -> Integers:
    """Count off the unknowns of each node. Those of a count that few nodes reach get 0 again."""
    ranks = ranks_within(nodes)
    how_often = np.bincount(ranks)[:MOST_COMPONENTS]
    common = np.count_nonzero(how_often >= _COMMON * how_often[0])
    return np.where(ranks < common, ranks, 0)


def numbered(count: int) -> tuple[str, ...]:
    """Return the titles of so many components."""
    return tuple(f"component {k + 1}" for k in range(count)) if count > 1 else ()
