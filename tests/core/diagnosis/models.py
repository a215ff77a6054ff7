"""Models as several fields build them. Each is healthy unless it is given a fault."""

import itertools

import numpy as np
import scipy.sparse as sp
from scipy.interpolate import BSpline
from scipy.spatial import Delaunay

from synthetic import faults

GAUSS_POINTS = list(itertools.product((-(3**-0.5), 3**-0.5), repeat=2))
CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def held(K, fixed):
    free = np.delete(np.arange(K.shape[0]), fixed)
    return sp.csr_array(K)[free][:, free]


def assembled(blocks, unknowns, order):
    size = unknowns.shape[1]
    blocks = np.broadcast_to(blocks, (len(unknowns), size, size))
    places = np.repeat(unknowns, size, axis=1).ravel(), np.tile(unknowns, size).ravel()
    return sp.csr_array((blocks.ravel(), places), shape=(order, order))


def in_two_directions(nodes):
    return (2 * nodes[:, :, None] + [0, 1]).reshape(len(nodes), -1)


def squares(side):
    nodes = np.arange(side * side).reshape(side, side)
    corners = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]
    return np.column_stack([corner.ravel() for corner in corners])


def gradients(point):
    return (CORNERS * (1 + CORNERS * point)[:, ::-1]).T / 4


def plate(side, points=GAUSS_POINTS, modulus=1.0, poisson=0.3):
    """Free bilinear elements in plane stress. `modulus` may have one value for each."""
    law = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]])
    element = np.zeros((8, 8))
    for point in points:
        strain = np.zeros((3, 8))
        strain[0, ::2], strain[1, 1::2] = strain[2, 1::2], strain[2, ::2] = gradients(point)
        element += strain.T @ law @ strain
    blocks = np.reshape(modulus, (-1, 1, 1)) * element
    return assembled(blocks, in_two_directions(squares(side)), 2 * side * side)


def clamped_plate(side, **options):
    return held(plate(side, **options), np.arange(2 * side))


def plate_with_hard_core(side, contrast):
    distance = np.abs(np.arange(side - 1) - side / 2)
    is_inside = np.maximum.outer(distance, distance) < side / 4
    return clamped_plate(side, modulus=np.where(is_inside, contrast, 1.0))


def plate_on_multipliers(side, modulus):
    picks = sp.eye_array(2 * side * side, format="csr")[: 2 * side]
    return sp.block_array([[plate(side, modulus=modulus), picks.T], [picks, None]], format="csr")


def cavity_with_constant_pressures(side, pinned=1):
    """Stokes flow on bilinear velocities, a pair of elements that is unstable."""
    cells, order = in_two_directions(squares(side)), 2 * side * side
    laplace = sum(gradients(point).T @ gradients(point) for point in GAUSS_POINTS)
    viscous = assembled(np.kron(laplace, np.eye(2)), cells, order)
    places = np.repeat(np.arange(len(cells)), 8), cells.ravel()
    divergence = sp.csr_array((np.tile(gradients((0, 0)).T.ravel(), len(cells)), places))
    is_wall = np.pad(np.zeros((side - 2, side - 2)), 1, constant_values=1).ravel()
    fixed = np.r_[np.flatnonzero(np.repeat(is_wall, 2)), order + np.arange(pinned)]
    return held(sp.block_array([[viscous, divergence.T], [divergence, None]]), fixed)


def truss(joints, rigid=1.0, supports=(0, 1, 2, 3), seed=0):
    """Bars between scattered joints. The middle one is `rigid` times as stiff as the others."""
    rng, side = np.random.default_rng(seed), int(joints**0.5)
    points = np.array(list(np.ndindex(side, side))) + rng.uniform(-0.25, 0.25, (side * side, 2))
    triangles = Delaunay(points).simplices
    bars = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    along = points[bars[:, 1]] - points[bars[:, 0]]
    stretch = np.hstack((-along, along)) / np.linalg.norm(along, axis=1, keepdims=True)
    stiffness = np.where(np.arange(len(bars)) == len(bars) // 2, rigid, 1.0)
    blocks = np.einsum("b,bi,bj->bij", stiffness, stretch, stretch)
    return held(assembled(blocks, in_two_directions(bars), 2 * len(points)), list(supports))


def bending(length):
    """An Euler–Bernoulli element, on the deflection and the rotation of each end."""
    shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    return np.outer([1, length] * 2, [1, length] * 2) * shape / length**3


def beam(lengths):
    unknowns = 2 * np.arange(len(lengths))[:, None] + np.arange(4)
    return assembled(np.array([bending(h) for h in lengths]), unknowns, 2 * len(lengths) + 2)


def cantilever(elements, shortest=1.0):
    return held(beam(np.where(np.arange(elements) == elements // 2, shortest, 1.0)), [0, 1])


def frame(shape, length=3.0, slenderness=60):
    """Free beams along the lines of a grid, with 3 unknowns a joint in a plane and 6 in space."""
    joints, spring = np.arange(np.prod(shape)).reshape(shape), np.array([[1, -1], [-1, 1]])
    in_space = len(shape) == 3
    blocks, ends = [], []
    for along in range(len(shape)):
        second, third = (along + 1) % 3, (along + 2) % 3
        block = np.zeros((12, 12))
        for unknown, stiffness in ((along, slenderness**2 / length**3), (3 + along, 0.5 / length)):
            block[np.ix_([unknown, unknown + 6], [unknown, unknown + 6])] = stiffness * spring
        for across, about, sign in ((second, third, 1), (third, second, -1)):
            bent, signs = [across, 3 + about, 6 + across, 9 + about], [1, sign, 1, sign]
            block[np.ix_(bent, bent)] = np.outer(signs, signs) * bending(length)
        kept = np.arange(12) if in_space else [0, 1, 5, 6, 7, 11]
        lines = np.moveaxis(joints, along, 0)
        ends.append(np.column_stack((lines[:-1].ravel(), lines[1:].ravel())))
        blocks += [block[np.ix_(kept, kept)]] * len(ends[-1])
    each = 6 if in_space else 3
    unknowns = (each * np.vstack(ends)[:, :, None] + np.arange(each)).reshape(-1, 2 * each)
    return assembled(np.array(blocks), unknowns, each * joints.size)


def resistors(nodes, short=1.0, grounded=1.0, seed=0):
    """A chain with shortcuts. The resistor between nodes 3 and 4 conducts `short` times as well."""
    rng = np.random.default_rng(seed)
    starts = np.r_[np.arange(nodes - 1), rng.integers(nodes, size=nodes // 4)]
    ends = np.r_[np.arange(1, nodes), (starts[nodes - 1 :] + 2) % nodes]
    conductance = rng.uniform(0.5, 2, len(starts))
    conductance[3 % len(starts)] *= short
    blocks = conductance[:, None, None] * np.array([[1, -1], [-1, 1]])
    ground = sp.csr_array(([grounded], ([0], [0])), shape=(nodes, nodes))
    return assembled(blocks, np.column_stack((starts, ends)), nodes) + ground


def with_island(circuit, nodes, leak=0.0):
    return sp.block_diag([circuit, resistors(nodes, grounded=leak)], format="csr")


def kinetics(species, fast=1.0):
    """An implicit step for a chain of reactions, one of which is a fast equilibrium."""
    forward = np.where(np.arange(species - 1) == species // 3, fast, 1.0)
    blocks = forward[:, None, None] * np.array([[2, -0.7], [-2, 0.7]])
    pairs = np.arange(species - 1)[:, None] + [0, 1]
    return assembled(blocks, pairs, species) + 0.1 * sp.eye_array(species)


def drum(side, mode=(1, 1), detuning=None):
    """A membrane, driven this near to one of its natural frequencies."""
    line = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(side, side))
    natural = sum(4 * np.sin(k * np.pi / (2 * side + 2)) ** 2 for k in mode)
    shift = 0 if detuning is None else natural * (1 + detuning)
    return sp.csr_array(sp.kronsum(line, line) - shift * sp.eye_array(side * side))


def collocated_pressure(cells):
    """A central gradient and a central divergence, which see only every other cell."""
    central = sp.eye_array(cells - 2, cells, k=2) - sp.eye_array(cells - 2, cells)
    return sp.csr_array(central.T @ central)


def enclosed_flow(gradient, stabilization=0.0, compressibility=0.0, sign=1):
    """Stokes flow on a square, from a gradient in one dimension. `sign` is that of div u = 0."""
    faces, cells = gradient.shape
    second = [
        sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(k, k)) for k in (faces, cells)
    ]
    viscous = sp.block_diag([sp.kronsum(*second), sp.kronsum(*reversed(second))])
    G = sp.vstack([sp.kron(sp.eye_array(cells), gradient), sp.kron(gradient, sp.eye_array(cells))])
    own = stabilization * G.T @ G + compressibility * sp.eye_array(cells**2)
    return sp.block_array([[viscous, G], [sign * G.T, -sign * own]], format="csr")


def staggered(cells):
    return sp.eye_array(cells - 1, cells, k=1) - sp.eye_array(cells - 1, cells)


def shuffled(A):
    order = np.random.default_rng(0).permutation(A.shape[0])
    return sp.csr_array(A)[order][:, order]


def advection(nodes, periodic=False):
    """A central first difference, which has no diagonal."""
    forward = sp.eye_array(nodes, k=1) + periodic * sp.eye_array(nodes, k=1 - nodes)
    return sp.csr_array(forward - forward.T)


def staggered_acoustics(cells):
    """Velocities, then pressures, in a closed pipe. It has no diagonal either."""
    gradient = staggered(cells)
    return sp.block_array([[None, gradient], [-gradient.T, None]], format="csr")


def trend(times, degree):
    return np.vander(np.asarray(times, float), degree + 1, increasing=True)


def survey(rows, overlap=0.0, seed=0):
    """An intercept and four answers. The last repeats this share of the first two."""
    X = np.random.default_rng(seed).standard_normal((rows, 5))
    X[:, 0] = 1
    X[:, 4] = overlap * (X[:, 1] + X[:, 2]) + (1 - overlap) * X[:, 4]
    return X


def response_surface(rows, seed=0):
    rng = np.random.default_rng(seed)
    kelvin, pascal = rng.uniform(290, 310, rows), rng.uniform(0.95e5, 1.05e5, rows)
    return np.column_stack((kelvin, pascal, kelvin * pascal, kelvin**2, np.ones(rows)))


def covariance(assets, days, dtype=float, seed=0):
    returns = np.random.default_rng(seed).standard_normal((days, assets)).astype(dtype)
    return returns.T @ returns


def smooth_kernel(points, dtype=float, seed=0):
    places = np.random.default_rng(seed).uniform(-1, 1, (points, 1))
    return (1 / (1 + (places - places.T) ** 2 / 4)).astype(dtype)


def splines(x, knots, degree=3):
    padded = np.pad(np.linspace(0, 1, knots), degree, "edge")
    return BSpline.design_matrix(x, padded, degree).toarray()


def indicators(rows, shares, seed=0):
    levels = np.random.default_rng(seed).choice(len(shares), rows, p=shares)
    return np.eye(len(shares))[levels]


def convolution(order, kernel):
    """`kernel` is an even function of the distance in cells."""
    weights = kernel(np.arange(order, dtype=float))
    weights = weights[: np.flatnonzero(np.abs(weights) > 1e-14)[-1] + 1]
    offsets = range(1 - len(weights), len(weights))
    diagonals = [weights[abs(offset)] for offset in offsets]
    return sp.diags_array(diagonals, offsets=offsets, shape=(order, order), format="csr")


def blur(order, width):
    return convolution(order, lambda distance: np.exp(-0.5 * (distance / width) ** 2))


def barely_joined(parts, nodes, leak):
    """A chain of circuits, of which only the first is grounded."""
    circuits = [resistors(nodes, grounded=float(k == 0), seed=k) for k in range(parts)]
    return faults.with_stiff_links(sp.block_diag(circuits), nodes * np.arange(1, parts) - 1, leak)


def beam_by_field(elements, length):
    """A cantilever whose deflections all come before its rotations."""
    order = np.arange(2 * elements).reshape(-1, 2).T.ravel()
    return held(beam(np.full(elements, length)), [0, 1])[order][:, order]


def printed(A, digits):
    A = A.toarray() if sp.issparse(A) else A
    return np.vectorize(lambda entry: float(f"{entry:.{digits}g}"))(A)
