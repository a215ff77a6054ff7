"""Any input as a tall, real, safely scaled operator."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, MatrixLike, binade, divided, norm
from condest_core.errors import MatrixError
from condest_core.operators.inputs import checked_matrix
from condest_core.operators.products import Products, callable_products
from condest_core.terms import EPS

# How far rounding may move a singular value, in units of ε·σmax.
_ROUNDING = 8


class Operator:
    """The matrix as the methods see it.

    A wide matrix is replaced by its adjoint. A complex vector is held as twice as many reals,
    which repeats each singular value and changes none. `products` apply `matrix / scale`.
    """

    def __init__(self, matrix: MatrixLike) -> None:
        given = checked_matrix(matrix)
        self.given_shape: tuple[int, int] = (int(given.shape[0]), int(given.shape[1]))
        self.is_sparse: bool = sp.issparse(given)
        self.has_entries = self.is_sparse or isinstance(given, np.ndarray)
        self.is_complex = np.dtype(given.dtype).kind == "c"
        self.matrix: Any = given
        if given.shape[0] < given.shape[1]:
            self.matrix = self._adjoint_of(given)
        self.rows, self.columns = max(self.given_shape), min(self.given_shape)
        self.matvecs = 0
        self.rounding = _ROUNDING * EPS
        if self.has_entries:
            self.scale = binade(_largest_part(given.data if self.is_sparse else given))
        else:
            self.scale = self._probe()

    @cached_property
    def products(self) -> Products:
        if self.is_sparse:
            # Imported here, so that a matrix that needs no kernel does not wait for Numba.
            from condest_core.operators.sparse import sparse_products

            return sparse_products(self.matrix, self.scale)
        shape = self.rows, self.columns
        if not self.has_entries:
            # The cost is unknown; a sparse matrix is the usual case.
            work = 10 * self.rows + 10_000
            calls = self.matrix.matvec, self.matrix.rmatvec
            return callable_products(*calls, shape, self.is_complex, self.scale, work)
        extreme = abs(math.log2(self.scale)) > 200
        A = self.scaled() if extreme else self.matrix
        return callable_products(
            lambda v: A @ v,
            lambda u: (u.conj() @ A).conj(),
            shape,
            self.is_complex,
            1.0 if extreme else self.scale,
            A.size // 4 + 5_000,
        )

    def scaled(self, go_on: Callable[[], bool] = lambda: True) -> Any:
        """Return a copy of `matrix / scale`.

        A LinearOperator is applied to each unit vector, and gives None if `go_on` ends that.
        """
        if self.is_sparse:
            copy = self.matrix.copy()
            copy.data = divided(copy.data, self.scale)
            return copy
        if self.has_entries:
            return divided(self.matrix, self.scale)
        entries = np.empty((self.rows, self.columns), complex if self.is_complex else float)
        for j in range(self.columns):
            if not go_on():
                return None
            entries[:, j] = self._apply(np.eye(1, self.columns, j, dtype=entries.dtype)[0])
            self._checked_length(entries[:, j])
        return divided(entries, self.scale)

    def empty_columns(self) -> Array:
        """Return the columns of the tall matrix that hold only zeros."""
        A = self.matrix
        if not self.is_sparse:
            return np.flatnonzero(~A.any(axis=0))
        by_rows = A.format == "csr"
        columns = A.indices if by_rows else np.repeat(np.arange(self.columns), np.diff(A.indptr))
        empty = np.ones(self.columns, bool)
        empty[columns[A.data != 0]] = False
        return np.flatnonzero(empty)

    def gaussian(self, rng: np.random.Generator) -> tuple[Array, float]:
        """Draw x̂ with independent normal parts, and return x̂/‖x̂‖ and ‖x̂‖."""
        parts = rng.standard_normal(self.columns * (2 if self.is_complex else 1))
        length = float(np.linalg.norm(parts))
        parts /= length
        return parts.view(complex) if self.is_complex else parts, length

    def certify(self, vector: Array) -> tuple[float, Array]:
        """Return ‖Av‖/‖v‖, computed with the matrix as it was given, and v at unit length."""
        unit = divided(vector, norm(vector))
        with np.errstate(over="ignore", invalid="ignore"):
            value = norm(self._apply(unit)) / float(np.linalg.norm(unit))
        if not math.isfinite(value):
            raise MatrixError("‖Av‖ is beyond 1.8e308 or not a number. Scale the matrix down.")
        return value, unit

    def _apply(self, vector: Array) -> Array:
        self.matvecs += 1
        return np.asarray(self.matrix @ vector, dtype=complex if self.is_complex else float)

    def _adjoint_of(self, given: Any) -> Any:
        if not self.has_entries:
            return given.H
        return given.T.conj() if self.is_complex else given.T

    def _probe(self) -> float:
        """Test a LinearOperator on one vector, and return its scale."""
        v, _ = self.gaussian(np.random.default_rng(0x70726F6265))
        try:
            image = np.asarray(self.matrix.matvec(v))
            length = self._checked_length(image)
            u = divided(image.astype(v.dtype), length or 1.0)
            back = np.asarray(self.matrix.rmatvec(u))
        except (NotImplementedError, TypeError) as error:
            raise MatrixError(
                "The LinearOperator has no working transpose. Give it an rmatvec that applies Aᴴ."
            ) from error
        self.matvecs += 2
        slack = 1e-4 * self._checked_length(back) / math.sqrt(self.columns)
        if abs(np.vdot(back, v) - length) > 1e-4 * length + slack:
            raise MatrixError(
                f"The LinearOperator's rmatvec is not the adjoint of its matvec: ⟨u, Av⟩ is "
                f"{length:.6g} but ⟨Aᴴu, v⟩ is {np.vdot(back, v):.6g}. Make it apply the "
                "conjugate transpose."
            )
        return binade(length)

    def _checked_length(self, image: Array) -> float:
        if image.dtype.kind == "c" and not self.is_complex:
            raise MatrixError(
                "The LinearOperator is declared real but returns complex values. "
                "Give it dtype=complex."
            )
        if image.dtype.kind in "fc":
            self.rounding = max(self.rounding, _ROUNDING * float(np.finfo(image.dtype).eps))
        length = norm(image.astype(complex))
        if not math.isfinite(length):
            raise MatrixError(f"A product with the LinearOperator gave {length}. Check its code.")
        return length


def _largest_part(values: Array) -> float:
    if values.size == 0:
        return 0.0
    parts = (values.real, values.imag) if values.dtype.kind == "c" else (values,)
    return max(max(float(part.max()), -float(part.min())) for part in parts)
