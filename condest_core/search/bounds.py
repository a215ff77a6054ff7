"""The best bounds on σmax and σmin, and the only two ways to tighten them."""

import math
from dataclasses import dataclass

from condest_core.arrays import Array
from condest_core.operators.operator import Certificate, Certifier
from condest_core.result import ratio
from condest_core.search.budget import LARGEST_ROUNDING, Budget, Risk
from condest_core.terms import RANK_DEFICIENT_KAPPA, End, Status


@dataclass(frozen=True, kw_only=True)
class OuterBound:
    """The claim that no singular value lies beyond `value` by more than `error`.

    `error` is all that the method knows of its own inexactness, such as the measured error of an
    inverse. Rounding in A's products is allowed for by `Bounds`. The claim is false only if one of
    its `risks` comes about.
    """

    source: str
    end: End
    value: float
    error: float
    risks: tuple[Risk, ...]


class Bounds:
    """Inner bounds come from certificates, and are sure. Outer bounds are claims, with a risk.

    A claim stands until a certificate passes it, or its source replaces it. All values are for the
    scaled operator.
    """

    def __init__(self, operator: Certifier, budget: Budget, start: Array) -> None:
        self._operator, self._budget = operator, budget
        first = operator.certify(start)
        assert first is not None
        self._largest = self._smallest = first
        self._claims: dict[tuple[str, End], OuterBound] = {}
        self._risks: set[Risk] = set()
        self._sigma_max_upper, self._sigma_min_lower = math.inf, 0.0

    def offer(self, vector: Array) -> float:
        """Keep `vector` if it certifies a better bound at either end. Return ‖Av‖/‖v‖, or NaN."""
        certificate = self._operator.certify(vector)
        if certificate is None:
            return math.nan
        if certificate.quotient > self._largest.quotient:
            self._largest = certificate
        if certificate.quotient < self._smallest.quotient:
            self._smallest = certificate
        self._choose_outer_bounds()
        return certificate.quotient

    def claim(self, bound: OuterBound) -> None:
        """Take an outer bound, in place of any earlier one on this end from the same source."""
        if not self._risks.issuperset(bound.risks):
            self._risks.update(bound.risks)
            if sum(risk.probability for risk in self._risks) > self._budget.failure_probability:
                raise RuntimeError(f"The risks of {bound.source} are not in the budget.")
        self._claims[bound.source, bound.end] = bound
        self._choose_outer_bounds()

    def _choose_outer_bounds(self) -> None:
        """Widen each claim by its error and by rounding, and take the best that still stand."""
        rounding = self._budget.rounding
        upper, lower = math.inf, 0.0
        for claim in self._claims.values():
            if claim.end is End.LARGEST:
                widened = (claim.value + claim.error) * (1 + LARGEST_ROUNDING * rounding)
                if self.sigma_max <= widened < upper:
                    upper = widened
        for claim in self._claims.values():
            if claim.end is End.SMALLEST:
                widened = claim.value - claim.error - rounding * upper
                if lower < widened <= self.sigma_min:
                    lower = widened
        self._sigma_max_upper, self._sigma_min_lower = upper, lower

    @property
    def largest(self) -> Certificate:
        return self._largest

    @property
    def smallest(self) -> Certificate:
        return self._smallest

    @property
    def sigma_max(self) -> float:
        """A certified lower bound on σmax."""
        return self._largest.quotient

    @property
    def sigma_min(self) -> float:
        """A certified upper bound on σmin."""
        return self._smallest.quotient

    @property
    def sigma_max_upper(self) -> float:
        return self._sigma_max_upper

    @property
    def sigma_min_lower(self) -> float:
        return self._sigma_min_lower

    @property
    def kappa(self) -> float:
        return ratio(self.sigma_max, self.sigma_min)

    @property
    def kappa_upper(self) -> float:
        return ratio(self._sigma_max_upper, self._sigma_min_lower)

    @property
    def status(self) -> Status:
        kappa = self.kappa
        if kappa >= RANK_DEFICIENT_KAPPA:
            return Status.RANK_DEFICIENT
        if self.kappa_upper <= kappa * (1 + self._budget.tolerance(kappa)):
            return Status.CONVERGED
        return Status.UNFINISHED
