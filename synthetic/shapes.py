"""Matrices that are made to be seen. Each has a function for the places of its unknowns."""

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, Integers

# The neck's width, and its length, as shares of a room's side.
_NECK_WIDTH, _NECK_LENGTH = 0.1, 0.4
# The stiffness of the weak diagonal, where a sound bar of length 1 has 1.
_WEAK_MEMBER = 1e-4
_BRIDGE_HEIGHT = 1.2
# In pixels: the blur's standard deviation, and where its weights are cut off.
_BLUR_WIDTH, _BLUR_REACH = 0.9, 4


def grid_points(size: int, dimensions: int) -> Floats:
    """Return the points of a line, square or cube. x runs fastest, as in the gallery's grids."""
    return _points_of(np.ones((size,) * dimensions, bool))


def _points_of(is_inside: Array) -> Floats:
    """The last axis of `is_inside` is x."""
    return np.argwhere(is_inside)[:, ::-1].astype(float)


def _laplacian_on(is_inside: Array) -> sp.csr_array:
    """Return the five-point stencil on part of a grid, with u = 0 around that part."""
    along_y, along_x = (
        2 * sp.eye_array(n) - sp.eye_array(n, k=1) - sp.eye_array(n, k=-1) for n in is_inside.shape
    )
    inside = np.flatnonzero(is_inside)
    return sp.csr_array(sp.kronsum(along_x, along_y, format="csr"))[inside][:, inside]


def _l_shape(size: int) -> Array:
    y, x = np.indices((size, size))
    is_inside: Array = (2 * x < size) | (2 * y < size)
    return is_inside


def drum(size: int) -> sp.csr_array:
    return _laplacian_on(_l_shape(size))


def drum_points(size: int) -> Floats:
    return _points_of(_l_shape(size))


def _floor_plan(size: int) -> Array:
    neck_length = max(1, round(_NECK_LENGTH * size))
    y, x = np.indices((size, 2 * size + neck_length))
    is_in_a_room = (x < size) | (x >= size + neck_length)
    is_level_with_neck = np.abs(y - (size - 1) / 2) <= max(_NECK_WIDTH * size / 2, 0.5)
    is_inside: Array = is_in_a_room | is_level_with_neck
    return is_inside


def rooms(size: int) -> sp.csr_array:
    """Return heat conduction in two rooms. Every wall is insulated, except the leftmost."""
    held_all_round = _laplacian_on(_floor_plan(size))
    losses_through_walls = held_all_round.sum(axis=1)
    is_at_left_wall = rooms_points(size)[:, 0] == 0
    return sp.csr_array(held_all_round - sp.diags_array(losses_through_walls - is_at_left_wall))


def rooms_points(size: int) -> Floats:
    return _points_of(_floor_plan(size))


def bridge_points(size: int) -> Floats:
    """Return the joints of a Warren truss with `size` panels, which zigzag from left to right."""
    joints = np.arange(2 * size + 1)
    return np.column_stack((joints / 2, joints % 2 * _BRIDGE_HEIGHT))


def bridge(size: int) -> sp.csr_array:
    """Return the truss's stiffness. A joint's two unknowns are its moves along x and along y."""
    points = bridge_points(size)
    joints = np.arange(len(points))
    # The diagonals come first, and then the upper and lower chords.
    tails = np.concatenate((joints[:-1], joints[:-2]))
    heads = np.concatenate((joints[1:], joints[2:]))
    spans = points[heads] - points[tails]
    lengths = np.linalg.norm(spans, axis=1)
    stiffness = 1 / lengths
    stiffness[len(joints) // 3] *= _WEAK_MEMBER
    stretch = _stretch_of_bars(tails, heads, spans / lengths[:, None])
    # Springs hold the left end both ways, and the right end up.
    supports = np.zeros(points.size)
    supports[[0, 1, -1]] = 1
    K = stretch.T @ sp.diags_array(stiffness) @ stretch + sp.diags_array(supports)
    # Rounding leaves the product slightly unsymmetric.
    return sp.csr_array((K + K.T) / 2)


def _stretch_of_bars(tails: Integers, heads: Integers, directions: Floats) -> sp.csr_array:
    """Return the matrix that takes the joints' moves to the bars' gains in length."""
    bars = np.repeat(np.arange(len(tails)), 4)
    unknowns = np.column_stack((2 * tails, 2 * tails + 1, 2 * heads, 2 * heads + 1))
    weights = np.column_stack((-directions, directions))
    return sp.csr_array((weights.ravel(), (bars, unknowns.ravel())))


def blur(size: int) -> sp.csr_array:
    """Return a Gaussian blur of a square image, which is black beyond its edges."""
    reach = min(_BLUR_REACH, size - 1)
    offsets = np.arange(-reach, reach + 1)
    weights = np.exp(-0.5 * (offsets / _BLUR_WIDTH) ** 2)
    line = sp.diags_array(list(weights / weights.sum()), offsets=offsets, shape=(size, size))
    return sp.csr_array(sp.kron(line, line, format="csr"))
