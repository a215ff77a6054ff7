"""The operator for a matrix that is known only by its products."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from condest_core.arrays import Array, binade, divided
from condest_core.errors import MatrixError
from condest_core.operators.operator import (
    CALL_WORK,
    LEAST_ROUNDING,
    ROW_WORK,
    Certificate,
    Operator,
    matrix_of,
    rounding_of_sums,
)
from condest_core.operators.probe import MOST_ASYMMETRY, Findings, Prober, Side

if TYPE_CHECKING:
    from condest_core.operators.products import FunctionProduct, HermitianPart, Products


class MatrixFreeOperator(Operator):
    """A SciPy `LinearOperator`, probed first.

    It may be linear over the reals only, as a real Fourier transform is. Its κ₂ is then that of the
    real matrix that maps real and imaginary parts.
    """

    def __init__(self, given: Any, *, is_hermitian: bool, may_be_hermitian: bool = False) -> None:
        """With `is_hermitian`, the matvec serves as its own adjoint.

        With `may_be_hermitian`, it is compared with the rmatvec, which stays the adjoint.
        """
        super().__init__(given.shape)
        self._is_hermitian, self._may_be_hermitian = is_hermitian, may_be_hermitian
        self._prober = Prober("the LinearOperator")
        self._forward = self.counted(given.matvec, 1)
        self._adjoint = self._forward if is_hermitian else self.counted(given.rmatvec, 1)
        try:
            self._domain, self._range = self._find_sides(given)
            if self._range.reals < self._domain.reals:
                self._forward, self._adjoint = self._adjoint, self._forward
                self._domain, self._range = self._range, self._domain
            self._findings = self._prober.compare(
                self._forward, self._adjoint, self._domain, self._range
            )
        except (NotImplementedError, TypeError) as error:
            raise MatrixError(
                "The LinearOperator has no working transpose. Give it an rmatvec that applies Aᴴ, "
                "or pass hermitian=True if Aᴴ = A."
            ) from error
        self._check(self._findings)
        self.rows = self._range.length
        self.columns, self.is_complex = self._domain.length, self._domain.is_complex
        self.unit = binade(self._findings.typical_size)
        self.adjoint_error = self._findings.adjoint_error(self._domain)

    def _find_sides(self, given: Any) -> tuple[Side, Side]:
        rows, columns = self.given_shape
        declared_complex = np.dtype(given.dtype).kind == "c"
        if not declared_complex or self._is_hermitian:
            return Side(columns, declared_complex), Side(rows, declared_complex)
        domain_is_complex = self._prober.gives_complex(self._adjoint, rows) is not False
        range_is_complex = self._prober.gives_complex(self._forward, columns) is not False
        return Side(columns, domain_is_complex), Side(rows, range_is_complex)

    def _check(self, findings: Findings) -> None:
        findings.check_linear("The LinearOperator")
        if findings.are_adjoints:
            return
        evidence = f"differ by {findings.mismatch:.2g} of their usual size, for random u and v"
        if self._is_hermitian:
            raise MatrixError(
                f"hermitian is True, but the LinearOperator is not Hermitian: ⟨u, Av⟩ and ⟨Au, v⟩ "
                f"{evidence}. Leave the option out, and give an rmatvec that applies Aᴴ."
            )
        raise MatrixError(
            f"The LinearOperator's rmatvec is not the adjoint of its matvec: ⟨u, Av⟩ and ⟨Aᴴu, v⟩ "
            f"{evidence}. Make it apply the conjugate transpose."
        )

    @cached_property
    def rounding(self) -> float:
        findings = self._findings
        return max(rounding_of_sums(self.rows), LEAST_ROUNDING * findings.epsilon, findings.noise)

    @cached_property
    def products(self) -> "Products":
        from condest_core.operators.products import Products

        forward = self._product(self._forward, self._domain, self._range)
        return Products(
            forward=forward,
            adjoint=self._product(self._adjoint, self._range, self._domain),
            domain=forward.source,
            range=forward.target,
            work=(ROW_WORK * self.rows + CALL_WORK) * (4 if self.is_complex else 1),
        )

    @cached_property
    def hermitian(self) -> "HermitianPart | None":
        from condest_core.operators.products import HermitianPart

        asymmetry = 0.0 if self._is_hermitian else self._asymmetry()
        if asymmetry > MOST_ASYMMETRY * self._findings.typical_size:
            return None
        function = self._mean_of_both_products if asymmetry else self._forward
        product = self._product(function, self._domain, self._range)
        return HermitianPart(
            product=product,
            space=product.source,
            work=self.products.work,
            asymmetry=asymmetry / self.unit,
        )

    def _asymmetry(self) -> float:
        if not self._may_be_hermitian or self._domain != self._range:
            return math.inf
        return self._prober.asymmetry(self._forward, self._adjoint, self._domain, self.rounding)

    def _mean_of_both_products(self, vector: Array) -> Array:
        functions = self._forward, self._adjoint
        image, back = (self._prober.image(function, vector) for function in functions)
        mean: Array = (image + back) / 2
        return mean

    def _product(
        self, function: Callable[[Array], Any], source: Side, target: Side
    ) -> "FunctionProduct":
        from condest_core.operators.products import FunctionProduct, natural_space

        def apply(vector: Array) -> Any:
            image = function(vector)
            return image if target.is_complex else np.real(image)

        spaces = [natural_space(side.length, side.is_complex) for side in (source, target)]
        return FunctionProduct(apply, spaces[0], spaces[1], self.unit)

    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Array:
        """Apply A to each unit vector. If it is linear over the reals only, give its real form."""
        dtype: type = float
        if self._domain.is_complex and self._range.is_complex:
            noise = self._findings.noise
            if self._prober.commutes_with_i(self._forward, self._domain, noise):
                dtype = complex

        def times(vector: Array) -> Array:
            return self._times(vector.view(complex if self.is_complex else float)).view(dtype)

        columns = self.columns if dtype is complex else self._domain.reals
        return matrix_of(times, columns, dtype, go_on)

    def certify(self, vector: Array) -> Certificate | None:
        if self.is_complex and len(vector) == self._domain.reals:
            # A singular vector of the real form.
            vector = np.ascontiguousarray(vector).view(complex)
        return super().certify(vector)

    def _times(self, vector: Array) -> Array:
        image = self._prober.image(self._forward, vector)
        return divided(image.astype(complex) if self._range.is_complex else image.real, self.unit)
