"""Tells a saddle point's multipliers, such as pressures, from the unknowns that they act on."""

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, Integers
from condest_core.matrices import Matrix

# A multiplier's own block is zero, or holds only a regularization below this share of its row.
NEGLIGIBLE = 1e-6
# From a pressure to a velocity, to the velocity beside that, and to its pressure.
_STEPS_TO_NEXT_PRESSURE = 3
_MOSTLY = 0.9


def ordinary_diagonal(matrix: Matrix) -> float:
    diagonal = np.abs(matrix.diagonal())
    return float(np.median(diagonal[diagonal > 0])) if diagonal.any() else 0.0


def lacks_diagonal(matrix: Matrix, row_sizes: Floats) -> Array:
    """Return for each row of a square matrix whether its diagonal entry is negligible."""
    yardstick = np.minimum(row_sizes, ordinary_diagonal(matrix))
    return np.abs(matrix.diagonal()) <= NEGLIGIBLE * yardstick


def is_stabilized_pressure(matrix: Matrix, unknowns: Integers) -> bool:
    """Return whether they are coupled among themselves, and to all others as multipliers are.

    Then aᵢⱼaⱼᵢ and aᵢᵢaⱼⱼ differ in sign, whichever sign the constraint's equation was given.
    """
    signs = sp.csr_array(matrix).real.sign()
    diagonal = sp.diags_array(signs.diagonal())
    likeness = (diagonal @ signs.multiply(signs.T) @ diagonal)[unknowns].tocoo()
    is_inside = np.isin(likeness.col, unknowns)
    if is_inside.all() or np.count_nonzero(is_inside) <= len(unknowns):
        return False
    return bool(np.mean(likeness.data[~is_inside] < 0) >= _MOSTLY)


def lie_among(matrix: Matrix, multipliers: Integers, others: Integers) -> bool:
    """Return whether nearly all of these multipliers have one of the others next to them."""
    is_reached = np.isin(np.arange(matrix.shape[0]), others)
    pattern = sp.csr_array(matrix != 0)
    for _ in range(_STEPS_TO_NEXT_PRESSURE):
        is_reached |= pattern @ is_reached
    return bool(is_reached[multipliers].mean() >= _MOSTLY)
