"""Solves with a square matrix, which one factorization gives for all of its scalings."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.direct.cost import Cost, Plan
from condest_core.direct.solver import SparseSolver
from condest_core.errors import Breakdown


@dataclass(frozen=True)
class Factors:
    """Solves with diag(row_scale)·K·diag(column_scale), where `solve_unscaled` solves with K."""

    solve_unscaled: Callable[[Array, bool], Array]
    row_scale: Floats | float = 1.0
    column_scale: Floats | float = 1.0

    def solve(self, b: Array, adjoint: bool = False) -> Array:
        """Return the solution with the matrix or its adjoint, or raise `Breakdown`."""
        first, last = self.row_scale, self.column_scale
        if adjoint:
            first, last = last, first
        with np.errstate(all="ignore"):
            x: Array = self.solve_unscaled(b / first, adjoint) / last
        if not np.isfinite(x).all():
            raise Breakdown("A solve overflowed.")
        return x

    def rescaled(self, row_scale: Floats | float, column_scale: Floats | float) -> "Factors":
        with np.errstate(all="ignore"):
            rows, columns = self.row_scale * row_scale, self.column_scale * column_scale
        return Factors(self.solve_unscaled, rows, columns)

    def of_adjoint(self) -> "Factors":
        return Factors(
            lambda b, adjoint: self.solve_unscaled(b, not adjoint),
            row_scale=self.column_scale,
            column_scale=self.row_scale,
        )


class BorrowedSolver(SparseSolver):
    """Lends factors that exist already to an `Inverse`, which measures their error as usual."""

    def __init__(self, factors: Factors) -> None:
        self._factors = factors

    def analyse(self, memory: float) -> Plan:
        return Plan(likely=Cost(0.0, 0.0), worst=Cost(0.0, 0.0))

    def factor(self) -> None:
        """There is nothing left to do."""

    def solve(self, b: Array, adjoint: bool = False) -> Array:
        return self._factors.solve(b, adjoint)
