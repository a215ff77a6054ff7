"""The Gauss rule that Golub–Kahan gives for a vector's components along the singular vectors.

Let B be the bidiagonal of some steps from a unit vector x. B's singular values are the rule's
nodes, and the first components of its right singular vectors, squared, are the weights. Summed
over a band of σ, the weights estimate how much of ‖x‖² lies along that band's singular vectors.
"""

import ctypes
import math
from dataclasses import dataclass

import numpy as np
from numba.extending import get_cython_function_address

from condest_core.arrays import Array, Floats, Integers, coordinate_vector
from condest_core.errors import Breakdown
from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.operators.operator import Operator
from condest_core.search.monitor import Monitor
from condest_core.terms import EPS

# A node with less than this share of one singular value's expected weight is an artefact of
# rounding: a copy of a converged node, on its way there.
_NEGLIGIBLE_WEIGHT = 1e-3
# The bands of a flat spectrum still span this factor.
_LEAST_SPAN = 1.1


@dataclass(frozen=True, eq=False)
class GaussRule:
    """Ascending nodes. A singular value of A lies within its residual of each node."""

    nodes: Floats
    weights: Floats
    residuals: Floats

    def significant(self, columns: int) -> "GaussRule":
        """Return the rule without its artefacts, for a matrix with this many columns."""
        kept = self.weights > _NEGLIGIBLE_WEIGHT / columns
        return GaussRule(self.nodes[kept], self.weights[kept], self.residuals[kept])

    def resolved_above(self, band_ratio: float) -> float:
        """Return the σ below which weight may belong to another band than its node's.

        A node that has not converged stands for all that lies between its neighbours. That does no
        harm where the nodes are closer together than the bands' edges.
        """
        nodes = self.nodes
        is_unconverged = self.residuals > (band_ratio - 1) * nodes
        is_isolated = nodes > band_ratio * np.append(0, nodes[:-1])
        return float(nodes[is_unconverged & is_isolated].max(initial=nodes[0]))


def gauss_rule(operator: Operator, start: Array, steps: int, monitor: Monitor) -> GaussRule:
    """Return the rule of this many steps from the unit vector `start`, or fewer if stopped."""
    products = operator.products
    basis = Bidiagonalization(products, products.domain.pack(start))
    basis.advance(1)
    while basis.steps < steps and not basis.exhausted and monitor.report("bands", "quadrature", 1):
        before = basis.steps
        basis.advance(steps - before)
        monitor.count(basis.steps - before)
    nodes, first_of_right, last_of_left = _bidiagonal_svd(basis.a, basis.b)
    residuals = np.abs(basis.b[-1] * last_of_left)
    return GaussRule(nodes[::-1], first_of_right[::-1] ** 2, residuals[::-1])


def band_edges(low: float, high: float, bands: int) -> Floats:
    """Return logarithmically spaced edges, no lower than ε·high, where rounding hides all."""
    high = high or 1.0
    low = min(max(low, EPS * high), high / _LEAST_SPAN)
    return np.asarray(np.geomspace(low, high, bands + 1))


def band_of(values: Floats, edges: Floats) -> Integers:
    """Return each value's band. The outer bands also take what lies beyond them."""
    return np.searchsorted(edges[1:-1], values, side="right")


def _bidiagonal_svd(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """Return B's singular values, descending, and one end of its right and left vectors.

    LAPACK's dbdsqr can carry just those two rows through its rotations, in memory proportional to
    B's order. SciPy offers the routine to compiled code only.
    """
    order = len(a)
    values, above, work = a.copy(), b.copy(), np.empty(4 * order)
    first_of_right, last_of_left = coordinate_vector(order, 0), coordinate_vector(order, -1)
    n, one, none, info = (np.array([value], np.intc) for value in (order, 1, 0, 0))
    upper = np.frombuffer(b"U", np.uint8)
    # In LAPACK's names: uplo, n, ncvt, nru, ncc, d, e, vt, ldvt, u, ldu, c, ldc, work, info.
    arguments = (
        upper, n, one, one, none, values, above, first_of_right, n, last_of_left, one,
        work, one, work, info,
    )  # fmt: skip
    signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arguments))
    dbdsqr = signature(get_cython_function_address("scipy.linalg.cython_lapack", "dbdsqr"))
    dbdsqr(*(array.ctypes.data for array in arguments))
    if info[0] or not math.isfinite(values[0]):
        raise Breakdown(f"The bidiagonal's SVD did not converge (dbdsqr gave {info[0]}).")
    return values, first_of_right, last_of_left
