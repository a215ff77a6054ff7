"""The ways to apply an inverse of A, or of AᴴA, and to measure how inexact it is.

Each applies a Hermitian matrix M, whose dominant eigenvector is A's smallest right singular vector.
Let G be the matrix that M should invert, and R = I − GM. Then G⁻¹ = M + G⁻¹R, and so
‖G⁻¹‖ ≤ ‖M‖/(1 − ‖R‖), however badly the factorization went. `error_on` gives ‖Rx‖, computed
with A itself.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, norm
from condest_core.direct.cost import Plan, qr_cost
from condest_core.direct.lapack import triangular_factor
from condest_core.direct.solver import SparseSolver
from condest_core.errors import Breakdown
from condest_core.matrices import Matrix, Sparse, is_sparse
from condest_core.terms import EPS

# The square of a larger norm would overflow in the recurrence.
_LARGEST_IMAGE = 1e120


class Transform(NamedTuple):
    """M's eigenvalues are 1/(σ^power ± shift) in size, for the singular values σ of A."""

    power: int
    shift: float = 0.0
    # The solves that one product with M takes.
    solves: int = 1
    # The inverse's relative error grows as ε times this power of κ.
    error_power: int = 1

    def sigma(self, eigenvalue: float) -> float:
        """Return the least σ that can give this eigenvalue."""
        if not eigenvalue > 0:
            return math.inf
        return float(max(1 / eigenvalue - self.shift, 0.0) ** (1 / self.power))


class Inverse(ABC):
    """An inverse for the tall, scaled matrix A. It may live in a worker process."""

    def __init__(self, A: Matrix, sigma_max: float) -> None:
        self._A, self._sigma_max = A, sigma_max

    @abstractmethod
    def transform(self) -> Transform:
        """Return how M's eigenvalues follow from A's singular values."""

    @abstractmethod
    def analyse(self, memory: float) -> Plan:
        """Return the cost of `factor`. Past `memory` bytes it need not be exact."""

    @abstractmethod
    def factor(self) -> None:
        """Factor, or raise `Breakdown`."""

    @abstractmethod
    def _times(self, x: Array) -> Array:
        """Return Mx."""

    def can_solve(self) -> bool:
        """Return whether this is a `SparseInverse` whose `solve` inverts A itself."""
        return False

    def start_refining(self) -> bool:
        """Add a step of iterative refinement to each solve, and return whether that is possible."""
        return False

    def apply(self, x: Array) -> Array:
        """Return Mx, or raise `Breakdown` if it overflows."""
        with np.errstate(all="ignore"):
            image = self._times(x)
        if not norm(image) < _LARGEST_IMAGE:
            raise Breakdown("A solve overflowed.")
        return image

    def error_on(self, x: Array, sigma_min: float) -> float:
        """Return ‖Rx‖, for an R whose norm bounds the relative error of ‖M‖. σmin ≤ `sigma_min`."""
        shift, y = self.transform().shift, self.apply(x)
        return norm(x - self._normal_times(y) - shift * y)

    def sharpened_null_vector(self, v: Array) -> Array:
        """Return the unit vector v after a Newton step towards Av = 0. M must invert AᴴA."""
        step = self.apply(self._normal_times(v))
        # Only the part of the step that turns v is of use.
        sharpened: Array = v - (step - np.vdot(v, step) * v)
        return sharpened

    def _normal_times(self, x: Array) -> Array:
        """Return AᴴAx."""
        image: Array = (self._A.T @ (self._A @ x).conj()).conj()
        return image


class SparseInverse(Inverse):
    """An inverse that solves with one sparse matrix K."""

    _K_IS_HERMITIAN = True

    def __init__(
        self, A: Matrix, sigma_max: float, solver: Callable[..., SparseSolver], is_solid: bool
    ) -> None:
        super().__init__(A, sigma_max)
        self._K = self._matrix_to_factor()
        self._solver = solver(self._K, is_hermitian=self._K_IS_HERMITIAN, is_solid=is_solid)
        self._refines = False

    @abstractmethod
    def _matrix_to_factor(self) -> sp.sparray:
        """Return K."""

    def analyse(self, memory: float) -> Plan:
        return self._solver.analyse(memory)

    def factor(self) -> None:
        self._solver.factor()

    def start_refining(self) -> bool:
        self._refines = True
        return True

    def solve(self, b: Array, adjoint: bool = False) -> Array:
        """Return K⁻¹b, or K⁻ᴴb."""
        x = self._solver.solve(b, adjoint)
        if self._refines:
            image = (self._K.T @ x.conj()).conj() if adjoint else self._K @ x
            x += self._solver.solve(b - image, adjoint)
        return x

    def _residual(self, b: Array) -> Array:
        with np.errstate(all="ignore"):
            residual: Array = b - self._K @ self.solve(b)
        return residual


class SquareInverse(SparseInverse):
    """M = A⁻¹A⁻ᴴ, from the LU factors of A itself."""

    _K_IS_HERMITIAN = False

    def transform(self) -> Transform:
        return Transform(power=2, solves=2)

    def can_solve(self) -> bool:
        return True

    def _matrix_to_factor(self) -> sp.sparray:
        return self._A

    def _times(self, x: Array) -> Array:
        return self.solve(self.solve(x, adjoint=True))

    def error_on(self, x: Array, sigma_min: float) -> float:
        # M holds the inverse twice.
        return 2 * norm(self._residual(x))


class HermitianInverse(SparseInverse):
    """M = H⁻¹, for the Hermitian part H of A. It takes half the fill, and half the solves."""

    _A: Sparse

    def transform(self) -> Transform:
        # A shift at the level of rounding keeps a semidefinite matrix from giving a zero pivot.
        return Transform(power=1, shift=4 * EPS * self._sigma_max)

    def can_solve(self) -> bool:
        return True

    def _matrix_to_factor(self) -> sp.sparray:
        A = self._A
        shift = math.copysign(self.transform().shift, A.diagonal().real.sum())
        H = A + A.T.conj(copy=False)
        H.data /= 2
        return H + shift * sp.eye_array(A.shape[0], format=A.format)

    def _times(self, x: Array) -> Array:
        return self.solve(x)

    def error_on(self, x: Array, sigma_min: float) -> float:
        return norm(self._residual(x))


class NormalInverse(SparseInverse):
    """M = (AᴴA)⁻¹, formed and factored: quick, but only for κ below 1e6, or a clear null vector."""

    def transform(self) -> Transform:
        return Transform(power=2, shift=16 * EPS * self._sigma_max**2, error_power=2)

    def _matrix_to_factor(self) -> sp.sparray:
        A = self._A
        return A.conj().T @ A + self.transform().shift * sp.eye_array(A.shape[1])

    def _times(self, x: Array) -> Array:
        return self.solve(x)


class AugmentedInverse(SparseInverse):
    """M = (AᴴA + αδI)⁻¹ from K = [[αI, A], [Aᴴ, −δI]], which is regular and as accurate as A."""

    # As shares of σmax.
    _ALPHA, _DELTA = 1e-12, 1e-19

    def transform(self) -> Transform:
        return Transform(power=2, shift=self._ALPHA * self._DELTA * self._sigma_max**2)

    def _matrix_to_factor(self) -> sp.sparray:
        A, (m, n) = self._A, self._A.shape
        alpha, delta = self._ALPHA * self._sigma_max, self._DELTA * self._sigma_max
        blocks = [[alpha * sp.eye_array(m), A], [A.conj().T, -delta * sp.eye_array(n)]]
        return sp.block_array(blocks, format="csc")

    def _padded(self, x: Array) -> Array:
        return np.concatenate((np.zeros(self._A.shape[0], x.dtype), x))

    def _times(self, x: Array) -> Array:
        return self.solve(self._padded(x))[self._A.shape[0] :] / (-self._ALPHA * self._sigma_max)

    def error_on(self, x: Array, sigma_min: float) -> float:
        # A residual taken with AᴴA would itself be off by ε·κ². With K's two residuals,
        # Mx = G⁻¹(x − lower + Aᴴ·upper/α), and ‖G⁻¹Aᴴ‖ ≤ ‖G⁻¹‖·σmin.
        upper, lower = np.split(self._residual(self._padded(x)), [self._A.shape[0]])
        damped_sigma_min = math.sqrt(sigma_min**2 + self.transform().shift)
        weight = damped_sigma_min / (self._ALPHA * self._sigma_max)
        return math.sqrt(2) * math.hypot(norm(lower), weight * norm(upper))


class TriangularInverse(Inverse):
    """M = (TᴴT)⁻¹ from a dense QR factorization A = QT, with a damping that keeps T⁻¹ finite."""

    def transform(self) -> Transform:
        return Transform(power=2, shift=(EPS * self._sigma_max) ** 2, solves=2)

    def analyse(self, memory: float) -> Plan:
        cost = qr_cost(self._A.shape, self._A.dtype.kind == "c", is_sparse(self._A))
        return Plan(likely=cost, worst=cost)

    def factor(self) -> None:
        self._T = triangular_factor(self._A, damping=math.sqrt(self.transform().shift))
        if not self._T.diagonal().all():
            raise Breakdown("The triangular factor is singular.")

    def _solve(self, b: Array, adjoint: bool = False) -> Array:
        from scipy.linalg import solve_triangular

        x: Array = solve_triangular(self._T, b, "C" if adjoint else "N", check_finite=False)
        return x

    def _times(self, x: Array) -> Array:
        return self._solve(self._solve(x, adjoint=True))

    def error_on(self, x: Array, sigma_min: float) -> float:
        # Taken as I − T⁻ᴴGT⁻¹, the residual has no part that grows as κ².
        with np.errstate(all="ignore"):
            y = self._solve(x)
            image = self._normal_times(y) + self.transform().shift * y
            return norm(x - self._solve(image, adjoint=True))
