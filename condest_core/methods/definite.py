"""Bounds σmin of a definite matrix: LOBPCG for the certificate, and a CG test for the rest."""

import math
from collections.abc import Generator
from dataclasses import dataclass

from condest_core import randomness
from condest_core.arrays import Floats
from condest_core.errors import Breakdown
from condest_core.krylov.definiteness import DefinitenessTest, Finding
from condest_core.krylov.lobpcg import Lobpcg
from condest_core.methods.lanczos import Lanczos
from condest_core.methods.largest import narrow_largest
from condest_core.operators.operator import Operator
from condest_core.operators.products import HermitianProduct, NegatedProduct, NormalProduct
from condest_core.operators.space import Space
from condest_core.result import ratio
from condest_core.search.bounds import OuterBound
from condest_core.search.search import Search
from condest_core.terms import RANK_DEFICIENT_KAPPA, End

# When a test fails, LOBPCG goes on to a residual that is smaller by this factor.
_TIGHTENING, _MOST_TESTS = 3, 12
# LOBPCG has stalled if its residual has not halved in this many steps, nor in as many as it had
# taken before. Near the level of rounding it is given only the second number of steps.
_STALL_STEPS, _STALL_STEPS_AT_ROUNDING = 1000, 20
# Its vector is offered this often, so that an interrupt inside a product loses little.
_OFFER_EVERY = 16


class NotDefinite(Breakdown):
    """The matrix has eigenvalues of both signs."""


@dataclass(frozen=True, kw_only=True)
class DefiniteForm:
    """A positive semidefinite G whose eigenvalues are A's singular values to the given power."""

    product: HermitianProduct
    space: Space
    power: int
    # How far G's singular values may be from those of A, or of AᴴA.
    error: float


def definite_form(search: Search[Operator]) -> DefiniteForm:
    """Return ±A if A is Hermitian, and AᴴA otherwise. σmax must have been bounded."""
    operator, sigma_max = search.operator, search.bounds.sigma_max
    part = operator.hermitian
    if part is None:
        error = (2 * operator.rounding + operator.adjoint_error) * sigma_max**2
        product = NormalProduct(operator.products)
        return DefiniteForm(product=product, space=operator.products.domain, power=2, error=error)
    if not part.may_be_definite or search.shared(Lanczos).is_clearly_indefinite:
        raise NotDefinite
    # If the matrix is definite, any quotient has its sign, and this one is far from zero.
    largest = part.space.pack(search.bounds.largest.vector)
    is_positive = part.product.multiply_add_dot(largest, 1.0, part.space.zeros(), 0.0) >= 0
    return DefiniteForm(
        product=part.product if is_positive else NegatedProduct(part.product),
        space=part.space,
        power=1,
        error=part.asymmetry + operator.adjoint_error * sigma_max,
    )


class DefiniteRun:
    """Tightens the search's bounds on σmin with the preconditioner M."""

    def __init__(
        self,
        search: Search[Operator],
        form: DefiniteForm,
        M: HermitianProduct,
        *,
        is_m_definite: bool,
    ) -> None:
        """`is_m_definite` may be True only if M is so by construction. No probe can show it."""
        self._search, self._form, self._M = search, form, M
        self._signs_to_test = (1.0,) if is_m_definite else (1.0, -1.0)
        self._product_error = search.budget.rounding * search.bounds.sigma_max**form.power
        self._lobpcg = Lobpcg(form.product, M, form.space, form.space.pack(search.draw().unit))
        search.last_tasks.append(self._offer)

    def steps(self) -> Generator[None, None, None]:
        """Yield after each step, which applies M once, until this can do no more."""
        search = self._search
        # A unit vector with the quotient λ and the residual r has ‖Gx‖ ≈ λ + r²/2λ.
        relative_residual = math.sqrt(2 * search.budget.certificate_slack)
        for _ in range(_MOST_TESTS):
            yield from self._minimize(relative_residual)
            self._offer()
            if search.over or self._is_beyond_reach():
                return
            lower_vector = yield from self._test()
            if lower_vector is None:
                narrow_largest(search)
                return
            self._lobpcg = Lobpcg(self._form.product, self._M, self._form.space, lower_vector)
            relative_residual /= _TIGHTENING

    def _minimize(self, relative_residual: float) -> Generator[None, None, None]:
        lobpcg = self._lobpcg
        steps = halved_at = 0
        best_residual = math.inf
        surely_not_zero = self._form.error + 4 * self._product_error
        while lobpcg.residual_norm > relative_residual * lobpcg.quotient:
            if lobpcg.quotient < -surely_not_zero and self._form.power == 1:
                raise NotDefinite
            if lobpcg.residual_norm < best_residual / 2:
                best_residual, halved_at = lobpcg.residual_norm, steps
            patience = max(_STALL_STEPS, halved_at)
            if best_residual < 4 * self._product_error:
                patience = _STALL_STEPS_AT_ROUNDING
            if steps > halved_at + patience or self._kappa() > 2 * RANK_DEFICIENT_KAPPA:
                return
            if not (self._may_step("minimizing") and lobpcg.residual_norm and lobpcg.step()):
                return
            steps += 1
            if steps % _OFFER_EVERY == 0:
                self._offer()
            yield

    def _test(self) -> Generator[None, None, Floats | None]:
        """Try to show that G has no eigenvalue much below λ. Return any vector found below."""
        search, form = self._search, self._form
        width = search.budget.width(End.SMALLEST, search.bounds.kappa)
        shift = self._lobpcg.quotient / (1 + width) ** form.power
        # A false claim needs one particular test to pass, so both can share a start and its risk.
        start, risk = search.draw(), search.budget.fresh_risk()
        for sign in self._signs_to_test:
            test = DefinitenessTest(
                form.product,
                self._M,
                form.space,
                shift=sign * shift,
                start=form.space.pack(start.unit),
                tau=randomness.least_component(risk.probability, start.length),
                product_error=self._product_error,
            )
            finding = yield from self._decide(test)
            if finding is not Finding.PASSED:
                return test.direction if finding is Finding.FAILED else None
        lower, widened = self._sigma(shift), self._sigma(shift - form.error)
        search.bounds.claim(
            OuterBound(
                source=risk.event,
                end=End.SMALLEST,
                value=lower,
                error=lower - widened,
                risks=(risk,),
            )
        )
        return None

    def _decide(self, test: DefinitenessTest) -> Generator[None, None, Finding]:
        """Step the test until it has a finding, or a limit is reached."""
        while self._may_step("testing"):
            if (finding := test.step()) is not Finding.UNDECIDED:
                return finding
            yield
        return Finding.UNDECIDED

    def _may_step(self, phase: str) -> bool:
        search = self._search
        search.begin("preconditioned")
        if not (search.monitor.grant(1) and search.report(phase, self._kappa())):
            return False
        search.monitor.count(1)
        return True

    def _offer(self) -> None:
        self._search.bounds.offer(self._form.space.unpack(self._lobpcg.x))

    def _sigma(self, eigenvalue: float) -> float:
        return float(max(eigenvalue, 0.0) ** (1 / self._form.power))

    def _kappa(self) -> float:
        """Return the κ that LOBPCG's vector would certify."""
        lobpcg = self._lobpcg
        if self._form.power == 1:
            image_norm = math.hypot(lobpcg.quotient, lobpcg.residual_norm)
        else:
            image_norm = math.sqrt(abs(lobpcg.quotient))
        return ratio(self._search.bounds.sigma_max, image_norm)

    def _is_beyond_reach(self) -> bool:
        """Return whether the errors are so large that a test could show nothing."""
        return self._lobpcg.quotient <= self._form.error + self._product_error
