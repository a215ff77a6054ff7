"""What the two-sided methods share: the best bounds so far, and what it took to get them."""

import math

import numpy as np

from condest_core import randomness
from condest_core.arrays import Array
from condest_core.monitor import Monitor
from condest_core.operators.operator import Operator
from condest_core.result import Estimate, ratio
from condest_core.terms import RANK_DEFICIENT_KAPPA, Limit, Status


class Search:
    """One call of `estimate`. Its bounds are in the units of the scaled operator.

    Every method starts from the same random vector. So all of their outer bounds hold if that
    vector has a component of at least `tau` along the two extreme singular vectors, and trying
    several methods costs no probability.
    """

    def __init__(
        self,
        operator: Operator,
        monitor: Monitor,
        rtol: float,
        failure_probability: float,
        seed: int,
        max_iterations: int,
    ) -> None:
        self.operator, self.monitor, self.rtol = operator, monitor, rtol
        self._failure_probability, self._seed = failure_probability, seed
        self.start, length = operator.gaussian(randomness.generator(seed))
        self.tau = randomness.least_component(failure_probability / 2, length)
        self.iterations, self.max_iterations = 0, max_iterations
        self.tried: list[str] = []
        self.method = ""
        self.sigma_max_upper, self.sigma_min_lower = math.inf, 0.0
        self._largest = self._smallest = operator.certify(self.start)

    def begin(self, method: str) -> None:
        self.method = method
        if method not in self.tried:
            self.tried.append(method)

    def offer(self, vector: Array) -> float:
        """Keep `vector` if it certifies a better bound at either end, and return its quotient."""
        if not vector.any() or not np.isfinite(vector).all():
            return math.nan
        value, _ = certificate = self.operator.certify(vector)
        if value > self._largest[0]:
            self._largest = certificate
        if value < self._smallest[0]:
            self._smallest = certificate
            self.refute(value / self.operator.scale)
        return value / self.operator.scale

    def refute(self, sigma: float) -> None:
        """Drop the lower bound on σmin if a singular value has turned up well below it."""
        if (
            sigma * (1 + self.rtol / 100) + self.operator.rounding * self.sigma_max
            < self.sigma_min_lower
        ):
            self.sigma_min_lower = 0.0

    @property
    def sigma_max(self) -> float:
        return self._largest[0] / self.operator.scale

    @property
    def kappa(self) -> float:
        return ratio(self._largest[0], self._smallest[0])

    @property
    def kappa_upper(self) -> float:
        upper = self.widened(self.sigma_max_upper, self.sigma_min_lower)
        # A certificate past the upper bound refutes it.
        return upper if upper >= self.kappa else math.inf

    def widened(self, sigma_max_upper: float, sigma_min_lower: float) -> float:
        """Return the bound on κ that these give, after allowing for rounding."""
        rounding = self.operator.rounding
        return ratio(
            sigma_max_upper * (1 + 32 * rounding), sigma_min_lower - rounding * sigma_max_upper
        )

    def tolerance(self, kappa: float) -> float:
        """Return `rtol`, or what rounding allows at this κ if that is more."""
        return min(max(self.rtol, 4 * self.operator.rounding * (kappa + 32)), max(self.rtol, 0.5))

    @property
    def status(self) -> Status:
        if self.kappa >= RANK_DEFICIENT_KAPPA:
            return Status.RANK_DEFICIENT
        if self.kappa_upper <= self.kappa * (1 + self.tolerance(self.kappa)):
            return Status.CONVERGED
        return Status.UNFINISHED

    @property
    def over(self) -> bool:
        return self.monitor.limit is not None or self.status is not Status.UNFINISHED

    @property
    def iterations_left(self) -> int:
        return self.max_iterations - self.iterations

    def report(self, phase: str, kappa: float = 1.0, kappa_upper: float = math.inf) -> bool:
        """Report progress, and return whether the run may go on."""
        kappa, kappa_upper = max(kappa, self.kappa), min(kappa_upper, self.kappa_upper)
        return self.monitor.report(self.method, phase, self.iterations, kappa, kappa_upper)

    def result(self) -> Estimate:
        unfinished = self.status is Status.UNFINISHED
        return Estimate(
            kappa=self.kappa,
            kappa_upper=self.kappa_upper,
            sigma_max=self._largest[0],
            sigma_min=self._smallest[0],
            v_max=self._largest[1],
            v_min=self._smallest[1],
            status=self.status,
            method=self.method,
            iterations=self.iterations,
            matvecs=self.operator.matvecs,
            tried=tuple(self.tried),
            limit=(self.monitor.limit or Limit.PRECISION) if unfinished else None,
            failure_probability=self._failure_probability,
            shape=self.operator.given_shape,
            seed=int(self._seed),
        )
