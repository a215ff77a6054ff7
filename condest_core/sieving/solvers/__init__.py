"""The table of solvers. To add one, write a generator of its iterates, and give it a row."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from condest_core.arrays import Floats
from condest_core.sieving.solvers import polynomials
from condest_core.sieving.solvers.cg import cg
from condest_core.sieving.solvers.craig import craig
from condest_core.sieving.solvers.gauss_seidel import gauss_seidel
from condest_core.sieving.solvers.gradient import gradient_descent
from condest_core.sieving.solvers.lsmr import lsmr
from condest_core.sieving.solvers.lsqr import lsqr
from condest_core.sieving.solvers.minres import minres
from condest_core.sieving.solvers.polynomials import ToBidiagonal
from condest_core.sieving.system import Iterate

# The norms that a solver may minimize.
ERROR_NORM, RESIDUAL_NORM, NORMAL_RESIDUAL_NORM, A_NORM = "‖d‖", "‖Ad‖", "‖AᴴAd‖", "‖d‖_A"


class Need(StrEnum):
    """What a solver needs of A."""

    ANY = "any matrix"
    HERMITIAN = "a Hermitian matrix"
    DEFINITE = "a Hermitian, definite matrix"
    DIAGONAL = "the entries of a square matrix, with no zero on the diagonal"


@dataclass(frozen=True, kw_only=True)
class Solver:
    """A row: what a solver needs, and what it can tell besides its iterates."""

    name: str
    title: str
    iterates: Callable[..., Iterator[Iterate]]
    needs: Need = Need.ANY
    takes_preconditioner: bool = False
    # Whether `batch.py` has a quick form of it.
    has_batch: bool = False
    minimizes: str = ""
    # The textbook's bound on that norm, over its first value, from κ and the iterations.
    bound: Callable[[float, ArrayLike], Floats] | None = None
    # Its polynomial is in Z, whose eigenvalues are σ to this power. So Z is AᴴA, or A.
    power: int = 2
    # The bidiagonals that hold the polynomial's roots, and the Ritz values of Z.
    roots: ToBidiagonal | None = None
    ritz: ToBidiagonal | None = None
    # Its successive polynomials are orthogonal under x*ᴴp(Z)Zᵂq(Z)x* with this W, or it is 0.
    weight: int = 0


def _chebyshev(ratio: float, iterations: ArrayLike) -> Floats:
    """2((√r − 1)/(√r + 1))ᵗ, for eigenvalues of Z that span the ratio r."""
    return 2 * _rate(np.sqrt(ratio), iterations)


def _chebyshev_in_normal_equations(kappa: float, iterations: ArrayLike) -> Floats:
    """The same for Z = AᴴA, where √r is κ."""
    return 2 * _rate(kappa, iterations)


def _rate(ratio: float, iterations: ArrayLike) -> Floats:
    """((r − 1)/(r + 1))ᵗ"""
    powers: Floats = (1 - 2 / (ratio + 1)) ** np.asarray(iterations, dtype=float)
    return powers


_ROWS = (
    Solver(
        name="lsqr",
        title="LSQR",
        iterates=lsqr,
        has_batch=True,
        minimizes=RESIDUAL_NORM,
        bound=_chebyshev_in_normal_equations,
        roots=polynomials.as_given,
        ritz=polynomials.as_given,
        weight=2,
    ),
    Solver(
        name="lsmr",
        title="LSMR",
        iterates=lsmr,
        has_batch=True,
        minimizes=NORMAL_RESIDUAL_NORM,
        roots=polynomials.after_qr_step,
        ritz=polynomials.as_given,
        weight=3,
    ),
    Solver(
        name="craig",
        title="CRAIG",
        iterates=craig,
        minimizes=ERROR_NORM,
        bound=_chebyshev_in_normal_equations,
        roots=polynomials.as_given,
        ritz=polynomials.after_qr_step,
        weight=1,
    ),
    Solver(
        name="gradient",
        title="gradient descent",
        iterates=gradient_descent,
        minimizes=RESIDUAL_NORM,
        bound=lambda kappa, iterations: _rate(kappa * kappa, iterations),
        roots=polynomials.of_step_lengths,
    ),
    Solver(
        name="cg",
        title="CG",
        iterates=cg,
        needs=Need.DEFINITE,
        takes_preconditioner=True,
        minimizes=A_NORM,
        bound=_chebyshev,
        power=1,
        roots=polynomials.of_step_lengths,
        ritz=polynomials.of_step_lengths,
        weight=2,
    ),
    Solver(
        name="minres",
        title="MINRES",
        iterates=minres,
        needs=Need.HERMITIAN,
        takes_preconditioner=True,
        minimizes=RESIDUAL_NORM,
        bound=_chebyshev,
        power=1,
        roots=polynomials.harmonic_of_tridiagonal,
        ritz=polynomials.of_tridiagonal,
        weight=3,
    ),
    Solver(name="gauss_seidel", title="Gauss–Seidel", iterates=gauss_seidel, needs=Need.DIAGONAL),
)
SOLVERS = {row.name: row for row in _ROWS}
