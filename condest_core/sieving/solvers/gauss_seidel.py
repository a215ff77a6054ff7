"""Gauss–Seidel: solve each equation in turn for its own unknown. It has no polynomial in A."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from condest_core.arrays import Array
from condest_core.sieving.system import NO_COEFFICIENTS, Iterate, System


def gauss_seidel(A: System, b: Array) -> Iterator[Iterate]:
    # In this order and with no pivoting, SuperLU only substitutes forwards.
    lower = splu(sp.tril(A.entries, format="csc"), permc_spec="NATURAL", diag_pivot_thresh=0)
    upper = sp.triu(A.entries, 1, format="csr")
    x = np.zeros_like(b)
    while True:
        x = lower.solve(b - upper @ x)
        yield x, NO_COEFFICIENTS
