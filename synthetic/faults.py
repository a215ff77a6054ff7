"""Healthy matrices, and faults to plant in them, for trying `diagnose` against a known answer."""

import itertools
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Floats, Integers
from condest_core.matrices import Sparse

_COUPLINGS_PER_ROW = 4


class Planted(NamedTuple):
    """A matrix, and the sets of rows that were made dependent in it."""

    matrix: Sparse
    groups: list[frozenset[int]]


def network(n: int, seed: int = 0) -> sp.csr_array:
    """Return a well-conditioned unsymmetric matrix with a random pattern, which fills in badly."""
    rng = np.random.default_rng(seed)
    rows = np.repeat(np.arange(n), _COUPLINGS_PER_ROW)
    columns = rng.integers(n, size=len(rows))
    values = rng.uniform(0.2, 1, len(rows)) * rng.choice([-1, 1], len(rows))
    couplings = sp.csr_array((values, (rows, columns)), shape=(n, n))
    return sp.csr_array(couplings + (_COUPLINGS_PER_ROW + 1) * sp.eye_array(n))


def with_dependent_rows(A: Sparse, terms: list[int], seed: int = 0, error: float = 0.0) -> Planted:
    """Overwrite some rows by sums of others, with this many rows in each dependency.

    `error` times the row that was overwritten is left in, which makes the dependency a near one.
    """
    rng = np.random.default_rng(seed)
    chosen = rng.choice(A.shape[0], sum(terms), replace=False)
    groups = np.split(chosen, np.cumsum(terms)[:-1])
    mixing = sp.eye_array(A.shape[0], format="lil")
    for target, *sources in groups:
        mixing[target, target] = error
        mixing[target, sources] = rng.choice([-3, -2, -1, 0.5, 1, 2], len(sources))
    matrix = sp.csr_array(mixing.tocsr() @ sp.csr_array(A))
    return Planted(matrix, [frozenset(group.tolist()) for group in groups])


def in_mixed_units(A: Sparse, decades: float, seed: int = 0) -> sp.csr_array:
    """Scale each row and each column by up to this many decades, either way."""
    rng = np.random.default_rng(seed)
    rows, columns = (sp.diags_array(10 ** rng.uniform(-decades, decades, n)) for n in A.shape)
    return sp.csr_array(rows @ A @ columns)


def with_penalties(A: Sparse, unknowns: Integers, penalty: float) -> sp.csr_array:
    added = np.zeros(A.shape[0])
    added[unknowns] = penalty
    return sp.csr_array(A + sp.diags_array(added))


def with_stiff_links(A: Sparse, unknowns: Integers, stiffness: float) -> sp.csr_array:
    """Tie each of these unknowns to the next."""
    eye = sp.eye_array(A.shape[0], format="csr")
    stretch = eye[unknowns] - eye[unknowns + 1]
    return sp.csr_array(A + stiffness * stretch.T @ stretch)


def with_identity_rows(A: Sparse, unknowns: Integers, *, eliminate_columns: bool) -> sp.csr_array:
    is_fixed = np.zeros(A.shape[0])
    is_fixed[unknowns] = 1
    keep = sp.diags_array(1 - is_fixed)
    rest = keep @ A @ keep if eliminate_columns else keep @ A
    return sp.csr_array(rest + sp.diags_array(is_fixed))


def with_multipliers(A: Sparse, unknowns: Integers) -> sp.csr_array:
    """Return the saddle-point matrix in which Lagrange multipliers fix these unknowns."""
    picks = sp.eye_array(A.shape[0], format="csr")[unknowns]
    return sp.block_array([[A, picks.T], [picks, None]], format="csr")


def floating_grid(*sides: int) -> sp.csr_array:
    """Return a grid's Laplacian with no boundary condition. Constants are its null space."""
    steps = (sp.eye_array(n - 1, n, k=1) - sp.eye_array(n - 1, n) for n in sides)
    return sp.csr_array(reduce(sp.kronsum, (step.T @ step for step in steps)))


def floating_truss(*sides: int) -> sp.csr_array:
    """Return the stiffness of a free grid of bars, with a bar along every diagonal of each cell.

    It has three rigid-body modes in two dimensions, and six in three.
    """
    nodes = np.arange(np.prod(sides)).reshape(sides)
    eye = sp.eye_array(nodes.size, format="csr")
    stiffness = sp.csr_array((nodes.size * len(sides),) * 2)
    for step in itertools.product((-1, 0, 1), repeat=len(sides)):
        if step > (0,) * len(sides):
            tails = nodes[tuple(slice(max(-k, 0), -1 if k > 0 else None) for k in step)].ravel()
            heads = tails + np.dot(step, nodes.strides) // nodes.itemsize
            direction: Floats = np.array([step]) / np.linalg.norm(step)
            stretch = sp.kron(eye[heads] - eye[tails], sp.csr_array(direction), format="csr")
            stiffness += stretch.T @ stretch
    return sp.csr_array(stiffness)
