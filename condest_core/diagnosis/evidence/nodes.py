"""Reads from the pattern whether several unknowns share each node, as in a frame or a solid.

A deflection says nothing of whether the rotation beside it is smooth, so they must be told apart.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.lib.stride_tricks import sliding_window_view

from condest_core.arrays import Array, Floats, Integers
from condest_core.matrices import Matrix, Sparse

# Of shells and space frames, of solids and plane frames, and of beams and plane bodies.
UNKNOWNS_PER_NODE = (6, 3, 2)
# Supports that were eliminated break up some nodes, so only this share of the rows need be in one.
_LEAST_SHARE = 0.4
# A size fits as well as the best one if it has this share of that one's rows.
_AS_GOOD = 0.7


class Nodes(NamedTuple):
    """`kinds` has each unknown's place in its node of `size`, or −1 if it is in none."""

    size: int
    kinds: Integers

    @property
    def is_in_node(self) -> Array:
        return self.kinds >= 0

    def largest_around(self, sizes: Floats) -> Floats:
        """Return for each row the largest size in a run that holds every kind of unknown."""
        padded = np.pad(sizes, (0, self.size - 1), "reflect")
        largest: Floats = sliding_window_view(padded, self.size).max(axis=1)
        return largest


def nodes_of(matrix: Matrix) -> Nodes:
    """Return nodes of the size 1 if the pattern shows no others."""
    pattern = sp.csr_array(matrix).sorted_indices()
    readings = [Nodes(size, _kinds(pattern, size)) for size in UNKNOWNS_PER_NODE]
    shares = [reading.is_in_node.mean() for reading in readings]
    # A node of six also reads as two of three, so the largest that fits is taken.
    enough = max(_LEAST_SHARE, _AS_GOOD * max(shares))
    for reading, share in zip(readings, shares, strict=True):
        if share >= enough:
            return reading
    return Nodes(1, np.full(matrix.shape[0], -1))


def _kinds(pattern: Sparse, size: int) -> Integers:
    """A node's rows all reach the same nodes. A band's rows do too, but wherever they are cut."""
    # Each unknown that a support has eliminated moves the cuts after it, so all are tried.
    agree = np.array([_reach_the_same(pattern, size, offset) for offset in range(size)])
    places = (np.arange(pattern.shape[0]) + agree.argmax(axis=0)) % size
    return np.where(agree.any(axis=0) & ~agree.all(axis=0), places, -1)


def _reach_the_same(pattern: Sparse, size: int, offset: int) -> Array:
    """Cut the lines into runs of `size`. Return for each row whether its whole run agrees."""
    order = pattern.shape[0]
    runs = (pattern.indices + offset) // size + 1
    is_new = np.diff(runs, prepend=0) != 0
    is_new[pattern.indptr[:-1][np.diff(pattern.indptr) > 0]] = True
    # The sum of the runs that a row reaches stands for their set.
    reach = np.diff(np.concatenate(([0], np.cumsum(runs * is_new)))[pattern.indptr])
    by_run = np.pad(reach, (offset, -(order + offset) % size)).reshape(-1, size)
    agrees: Array = np.repeat((by_run == by_run[:, :1]).all(axis=1), size)
    return agrees[offset : offset + order]
