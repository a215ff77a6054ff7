"""Bounds σmin from a factorization, as the largest singular value of an inverse."""

import math
from functools import partial

import numpy as np

from condest_core.arrays import Array, divided, norm
from condest_core.direct.routes import Route
from condest_core.direct.solvers import Solve
from condest_core.errors import MatrixError
from condest_core.krylov.bidiagonal import ABOVE
from condest_core.krylov.bidiagonalization import Bidiagonalization
from condest_core.krylov.enclosure import Enclosure
from condest_core.methods.search import Search
from condest_core.operators.products import callable_products
from condest_core.terms import Limit

_STORED_STEPS = 48
_MOST_REFINEMENTS = 12


class _Breakdown(Exception):
    """A solve overflowed, so this factorization is of no use."""


def bound_smallest(search: Search, route: Route, solve: Solve) -> None:
    """Tighten the search's bounds on σmin as far as this factorization allows."""
    try:
        _Inverse(search, route, solve).run()
    except (_Breakdown, MatrixError):
        return


class _Inverse:
    def __init__(self, search: Search, route: Route, solve: Solve) -> None:
        self._search, self._route, self._solve = search, route, solve

    def run(self) -> None:
        search = self._search
        # One step of inverse iteration settles most singular matrices.
        vector, size = self._sharpen(search.start)
        search.offer(vector)
        if search.over:
            return
        if size < 1e60:
            vector = self._enclose(size)
        if self._route.blur and not search.over:
            self._refine(vector)

    def _apply(self, x: Array, adjoint: bool) -> Array:
        self._search.operator.matvecs += 1
        with np.errstate(all="ignore"):
            image = self._route.inverse(self._solve, x, adjoint)
        if not np.isfinite(image).all():
            raise _Breakdown
        return image

    def _sharpen(self, vector: Array) -> tuple[Array, float]:
        """Return MᴴM·vector at unit length, and roughly ‖M‖."""
        for adjoint in (False, True):
            vector = self._apply(vector, adjoint)
            size = norm(vector)
            vector = divided(vector, size or 1.0)
        return vector, size or 1.0

    def _enclose(self, size: float) -> Array:
        search, route, operator = self._search, self._route, self._search.operator
        products = callable_products(
            partial(self._apply, adjoint=False),
            partial(self._apply, adjoint=True),
            (operator.columns, operator.columns),
            operator.is_complex,
            size,
            work=1,
        )
        basis = Bidiagonalization(products, products.pack(search.start), store=_STORED_STEPS)
        top = Enclosure(ABOVE, search.tau, search.rtol / 500)
        while top.width > 0.4 * route.power * search.rtol and not basis.exhausted:
            if search.iterations_left <= 0:
                search.monitor.stop(Limit.ITERATIONS)
            kappa = search.sigma_max / (self._sigma(top.inner * size) or math.inf)
            if not search.report("inverting", kappa if basis.steps else 1.0):
                break
            basis.advance(1)
            search.iterations += 1
            top.update(basis.a, basis.b)
            # Past this, rounding in the solves has more effect than another step.
            if top.width < operator.rounding * kappa / 4 or basis.steps > 5000:
                break
        if not basis.steps:
            return search.start
        (packed,) = basis.ritz_vectors({ABOVE: basis.steps})
        # ‖Av‖ magnifies what the Ritz vector has along large singular vectors, so purge that.
        vector, _ = self._sharpen(products.unpack(packed))
        certified, ritz = search.offer(vector), self._sigma(top.inner * size)
        # The bound is for the matrix that was factored. It carries over to A as far as the
        # certificate, computed with A, agrees with the Ritz value.
        doubt = abs(certified - ritz)
        if doubt < ritz / 4:
            lower = self._sigma(top.outer * size, route.blur) - doubt
            search.sigma_min_lower = max(search.sigma_min_lower, lower)
        return vector

    def _sigma(self, singular_value: float, blur: float = 0.0) -> float:
        square = singular_value ** (-2 / self._route.power) - self._route.shift - blur
        return math.sqrt(square) if square > 0 else 0.0

    def _refine(self, vector: Array) -> None:
        """Recover the digits of a null vector that forming AᴴA lost."""
        search, operator = self._search, self._search.operator
        products, before = operator.products, math.inf
        image, back = np.zeros(products.rows), np.zeros(products.columns)
        for _ in range(_MOST_REFINEMENTS):
            products.forward.multiply_add(products.pack(vector), 1.0, image, 0.0)
            products.adjoint.multiply_add(image, 1.0, back, 0.0)
            operator.matvecs += 2
            vector = vector - self._apply(products.unpack(back), False)
            quotient = search.offer(vector)
            if search.over or not quotient < before / 1.5:
                return
            before = quotient
