"""The matrix as a textbook's solver sees it: `A @ v`, `A.H @ u`, inner products and norms."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from condest_core.arrays import Array
from condest_core.errors import UnsuitedSolver
from condest_core.matrices import Matrix
from condest_core.operators.operator import Operator
from condest_core.operators.stored import StoredOperator

# An iterate x, and two of the recurrence's coefficients, which `solvers/polynomials.py` reads.
Iterate: TypeAlias = tuple[Array, tuple[float, float]]
Iterates: TypeAlias = Callable[["System", Array], Iterator[Iterate]]
# Applies a preconditioner.
Precondition: TypeAlias = Callable[[Array], Array]

NO_COEFFICIENTS = (math.nan, math.nan)
# A curvature is rounding alone up to this many times ε·σmax·‖p‖².
_ROUNDING = 64


class _Stored(NamedTuple):
    """The scaled matrix is `factor` times this one."""

    matrix: Matrix
    factor: float


class System:
    """The scaled matrix, on plain arrays of one precision. Its products are counted.

    Where processes share the matrix, an array holds this process's entries, and the sums are over
    all of them. That is why a solver takes its inner products here.
    """

    def __init__(
        self,
        operator: Operator,
        sigma_max: float,
        precision: type = np.float64,
        *,
        has_energy: bool = False,
    ) -> None:
        self._operator, self._sigma_max, self._has_energy = operator, sigma_max, has_energy
        self.dtype = np.result_type(precision, np.complex64 if operator.is_complex else np.float32)
        self._precision, self._sign = precision, 0.0
        self.inner, self.norm = operator.processes.inner, operator.processes.norm

    def in_precision(self, precision: type) -> "System":
        is_same = precision is self._precision
        return self if is_same else System(self._operator, self._sigma_max, precision)

    def rounded(self, vector: Array) -> Array:
        """Return the vector in this precision."""
        is_complex = vector.dtype.kind == "c"
        kind = np.result_type(self._precision, np.complex64) if is_complex else self._precision
        return vector.astype(kind, copy=False)

    @cached_property
    def entries(self) -> Matrix:
        entries: Matrix = self._operator.entries().astype(self.dtype, copy=False)
        return entries

    def __matmul__(self, v: Array) -> Array:
        if isinstance(self._operator, StoredOperator):
            return self._times(self._stored.matrix, v)
        A = self._operator.products
        return self._through(A.forward, v, A.domain, A.range)

    @property
    def H(self) -> "_Adjoint":
        return _Adjoint(self)

    def adjoint_times(self, u: Array) -> Array:
        if isinstance(self._operator, StoredOperator):
            return self._times(self._adjoint_matrix, u)
        A = self._operator.products
        return self._through(A.adjoint, u, A.range, A.domain)

    def normalized(self, v: Array) -> tuple[float, Array]:
        """Return ‖v‖ and v/‖v‖. A zero vector stays as it is."""
        length = self.norm(v)
        return length, v / length if length else v

    def energy(self, v: Array, Av: Array) -> float:
        """Return |vᴴAv|, the square of the A-norm, if it is wanted, and else NaN."""
        return abs(self.inner(v, Av)) if self._has_energy else math.nan

    def curvature(self, p: Array, Ap: Array) -> float:
        """Return pᴴAp. Refuse the matrix once two of these differ in sign, beyond rounding."""
        curvature = self.inner(p, Ap)
        self._sign = self._sign or math.copysign(1.0, curvature)
        if self._sign * curvature < 0:
            epsilon = float(np.finfo(self.dtype).eps)
            if abs(curvature) > _ROUNDING * epsilon * self._sigma_max * self.inner(p, p):
                raise UnsuitedSolver(
                    "CG needs a definite matrix, and this one has eigenvalues of both signs: "
                    "pᴴAp changed its sign.",
                    "minres",
                )
        return curvature

    @cached_property
    def _stored(self) -> _Stored:
        """In double precision the caller's own matrix serves, which spares a copy."""
        operator = self._operator
        if isinstance(operator, StoredOperator) and operator.matrix.dtype == self.dtype:
            return _Stored(operator.matrix, 1 / operator.scale)
        return _Stored(self.entries, 1.0)

    @cached_property
    def _adjoint_matrix(self) -> Matrix:
        transposed = self._stored.matrix.T
        return transposed.conj() if self._operator.is_complex else transposed

    def _times(self, matrix: Matrix, vector: Array) -> Array:
        self._operator.tally[0] += 1
        image: Array = matrix @ vector
        if self._stored.factor != 1:
            image *= self._stored.factor
        return image

    def _through(self, product: Any, vector: Array, source: Any, target: Any) -> Array:
        """An operator multiplies in its own precision, and the result is rounded."""
        image = target.zeros()
        product.multiply_add(source.pack(vector), 1.0, image, 0.0)
        return self.rounded(target.unpack(image))


class _Adjoint:
    def __init__(self, A: System) -> None:
        self._A = A

    def __matmul__(self, u: Array) -> Array:
        return self._A.adjoint_times(u)


def identity(vector: Array) -> Array:
    """The preconditioner of a solver that has none."""
    return vector
