"""Bounds σmin by Lanczos on an inverse, and widens the bound by that inverse's measured error."""

import math
from collections.abc import Iterator

from condest_core import randomness
from condest_core.arrays import Array, divided, norm
from condest_core.direct.inverses import Inverse
from condest_core.krylov.basis import storing_collector
from condest_core.krylov.enclosure import Interval
from condest_core.krylov.ends import TridiagonalEnds
from condest_core.krylov.tridiagonalization import Tridiagonalization
from condest_core.methods.largest import narrow_largest
from condest_core.operators.operator import Operator
from condest_core.operators.products import FunctionProduct, natural_space
from condest_core.result import ratio
from condest_core.search.bounds import OuterBound
from condest_core.search.budget import Risk
from condest_core.search.search import Search
from condest_core.terms import End

# Solves are dear, so the basis is stored for this many steps, and more while it fits these numbers.
_STORED_STEPS, _MOST_STORED_STEPS, _STORED_NUMBERS = 48, 128, 2**24
_MOST_STEPS = 5000
# The error is judged after this many random right-hand sides. More of them give a tighter bound.
_SAMPLE_COUNTS = (1, 2, 4, 8, 16, 32)
# A null vector is sharpened while its quotient falls by this factor, and at most this often.
_USEFUL_SHARPENING, _MOST_SHARPENINGS = 1.5, 12
# Refinement is tried if the solves' residuals are this many times what rounding alone would leave.
_WORTH_REFINING = 10
# If the certificate falls short of the inverse's κ by this factor, the factors were poor.
_MOST_SHORTFALL = 2


class InverseRun:
    """Tightens the search's bounds on σmin as far as one factorization allows."""

    def __init__(self, search: Search[Operator], inverse: Inverse, known_error: float) -> None:
        """`known_error` is how far the matrix that was inverted is from A."""
        self._search, self._inverse = search, inverse
        self._known_error = known_error
        self._transform = inverse.transform()
        self._count_as(self._transform.solves)

    def _count_as(self, solves: int) -> None:
        counted = self._search.operator.counted
        self._apply = counted(self._inverse.apply, solves)
        self._error_on = counted(self._inverse.error_on, solves + 1)
        self._sharpened = counted(self._inverse.sharpened_null_vector, solves + 2)

    def run(self) -> None:
        search = self._search
        error = self._attempt()
        if search.over:
            return
        if self._transform.power == 2:
            self._sharpen_null_vector()
        is_worse_than_rounding = error > _WORTH_REFINING * self._rounding_error(search.bounds.kappa)
        if not search.over and is_worse_than_rounding and self._inverse.start_refining():
            self._count_as(2 * self._transform.solves + 1)
            self._attempt()

    def _attempt(self) -> float:
        """Bound ‖M‖, and then M's error. Return the size of that error, as far as it was seen."""
        search, transform = self._search, self._transform
        start_risk = search.budget.fresh_risk()
        largest = self._enclose_largest(start_risk)
        if search.over or math.isinf(largest.outer):
            return 0.0
        sample_risk = search.budget.fresh_risk()
        lower = transform.sigma(largest.outer)
        for typical, most in self._measured_errors(sample_risk):
            widened = transform.sigma(largest.outer / (1 - most)) if most < 1 else 0.0
            bound = OuterBound(
                source=start_risk.event,
                end=End.SMALLEST,
                value=lower,
                error=lower - widened + self._known_error,
                risks=(start_risk, sample_risk),
            )
            search.bounds.claim(bound)
            tolerance = search.budget.tolerance(search.bounds.kappa)
            if search.over or not typical < transform.power * tolerance:
                break
        narrow_largest(search)
        return typical

    def _enclose_largest(self, risk: Risk) -> Interval:
        """Run Lanczos on M, offer the certificate that it gives, and return the bounds on ‖M‖."""
        search, operator, budget = self._search, self._search.operator, self._search.budget
        space = natural_space(operator.columns, operator.is_complex)
        start = search.draw()
        stored = min(max(_STORED_STEPS, _STORED_NUMBERS // space.size), _MOST_STORED_STEPS)
        basis = Tridiagonalization(
            FunctionProduct(self._apply, space, space),
            space,
            space.pack(start.unit),
            storing_collector(space, at_least=stored),
        )
        tau = randomness.least_component(risk.probability, start.length)
        ends = TridiagonalEnds(basis, {End.LARGEST: tau}, budget.precision, budget.rounding)
        largest, kappa = Interval(0.0, math.inf), 1.0
        while search.monitor.grant(1) and search.report("inverting", kappa):
            basis.advance(1)
            search.monitor.count(1)
            largest = ends.enclose_largest()
            kappa = self._kappa_for(largest.inner)
            if basis.exhausted or basis.steps == _MOST_STEPS or self._is_enough(largest, kappa):
                break
        if basis.steps:
            weights = ends.weights(End.LARGEST, largest.inner, 0.0, basis.steps)
            (ritz_vector,) = basis.combine([weights], lambda: search.report("certifying", kappa))
            # ‖Av‖ magnifies what the Ritz vector has along large singular vectors, so purge that.
            search.bounds.offer(self._apply(space.unpack(ritz_vector)))
            if kappa > _MOST_SHORTFALL * search.bounds.kappa:
                search.retract()
        return largest

    def _kappa_for(self, eigenvalue: float) -> float:
        """Return the κ that an eigenvalue of M shows, if the shift is taken as part of σ."""
        unshifted = self._transform._replace(shift=0.0)
        return ratio(self._search.bounds.sigma_max, unshifted.sigma(eigenvalue))

    def _rounding_error(self, kappa: float) -> float:
        """Return the relative error of σmin that even stable solves may have at this κ."""
        return float(self._search.budget.rounding * kappa**self._transform.error_power)

    def _is_enough(self, largest: Interval, kappa: float) -> bool:
        width = (1 + largest.width) ** (1 / self._transform.power) - 1
        budget = self._search.budget
        wanted = max(budget.width(End.SMALLEST), budget.least_width)
        # Past that, rounding in the solves has more effect than another step.
        noise = self._rounding_error(kappa)
        return width <= max(wanted, noise / 4) or noise > 1

    def _measured_errors(self, risk: Risk) -> Iterator[tuple[float, float]]:
        """Yield the typical ‖Rx‖ for ever more standard normal x, and a bound on ‖R‖.

        Σ‖Rx‖² is at least ‖R‖² times a χ² variable, which is small only with the given risk.
        """
        search, length = self._search, 0.0
        for count in range(1, _SAMPLE_COUNTS[-1] + 1):
            x = search.draw()
            length = math.hypot(length, x.length * self._error_on(x.unit, search.bounds.sigma_min))
            going_on = search.report("checking")
            if count in _SAMPLE_COUNTS:
                least = randomness.least_chi(risk.probability / len(_SAMPLE_COUNTS), count)
                yield length / math.sqrt(count), length / least
            if not going_on:
                return

    def _sharpen_null_vector(self) -> None:
        """Recover the digits of a null vector that were lost in AᴴA, or in long sums."""
        search = self._search
        vector: Array = search.bounds.smallest.vector
        before = search.bounds.sigma_min
        for _ in range(_MOST_SHARPENINGS):
            vector = self._sharpened(vector)
            quotient = search.bounds.offer(vector)
            is_useful = quotient * _USEFUL_SHARPENING < before
            if not is_useful or not search.report("inverting") or search.over:
                return
            vector, before = divided(vector, norm(vector)), quotient
