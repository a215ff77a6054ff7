"""The route `inverse`: Golub–Kahan on A⁻¹ with inexact solves, whose residuals enter the bound.

From the unit vector w₀, solve in turn with Aᴴ and with A: yⱼ ≈ A⁻ᴴwⱼ or A⁻¹wⱼ, with a residual of
norm ρⱼ. Then γⱼwⱼ₊₁ = yⱼ − γⱼ₋₁wⱼ₋₁. After k solves, let T be the tridiagonal of order k with a
zero diagonal and the γⱼ beside it, and let (μI − T)x = e₀ for a μ above its eigenvalues. If 1/μ
were a singular value of A, w₀'s component along its vector would be at most

    γₖ₋₁xₖ₋₁ + μ·Σ xⱼρⱼ.

That falls as μ grows. So once it is below τ, σmin > 1/μ. Nothing is assumed of the solver.
"""

import math
from collections.abc import Callable, Generator

import numpy as np
from scipy.linalg import eigh_tridiagonal

from condest_core.arrays import Array, Floats, binade, divided
from condest_core.compiled import kernel
from condest_core.errors import Breakdown
from condest_core.krylov import rough_solves
from condest_core.krylov.bidiagonal import ABOVE
from condest_core.krylov.enclosure import nearest_ruled_out
from condest_core.krylov.rough_solves import Solution, System
from condest_core.methods.largest import narrow_largest
from condest_core.operators.operator import Operator
from condest_core.operators.space import Space
from condest_core.preconditioners.given import Solver
from condest_core.search.bounds import OuterBound
from condest_core.search.search import Search
from condest_core.terms import RANK_DEFICIENT_KAPPA, End

_MOST_SOLVES, _MOST_STEPS_A_SOLVE = 2000, 3000
# A solve may use this share of what the earlier ones have left of τ, and at least the second share
# of all of it. None is rougher than the third.
_SHARE_OF_REST, _LEAST_SHARE, _ROUGHEST = 0.12, 0.002, 0.1
# A standard normal is seldom larger than this.
_USUAL_COMPONENT = 3
# If the residuals prove to weigh more than was foreseen, all solves are done again, tighter by
# this.
_TIGHTENINGS = (1.0, 1e-2, 1e-4)
# A solver is of no use if it stalls this many times above both its tolerance and rounding.
_STALLED = 30
# Inverse iteration goes on while each step shrinks ‖Av‖ by this factor.
_LEAST_GAIN = 2
# More solves are of no use once the first term is below this share of τ.
_NEGLIGIBLE = 0.01
# A solver's results, in the unit of its first, have squares within this factor of 1.
_MOST_SQUARE = 1e120
# The certificate is made of at most this many numbers, but of at least this many vectors.
_STORED_NUMBERS, _FEWEST_STORED = 2**25, 24


class SolverRun:
    """Tightens the search's bounds on σmin with a rough solver. σmax must have been bounded."""

    def __init__(self, search: Search[Operator], solver: Solver) -> None:
        self._search, operator = search, search.operator
        self._solver, self._systems = solver, _systems(operator, solver)
        self._space = self._systems[0].sides
        # The first solve is with Aᴴ, so the bound needs of the start just what all others do.
        self._tau = search.start_taus()[End.SMALLEST]
        self._asymmetry = operator.hermitian.asymmetry if operator.hermitian else 0.0
        self._gammas: list[float] = []
        self._residuals: list[float] = []
        # w₀, w₂, …, which lie on the side of the right singular vectors.
        self._stored: list[Floats] = []
        search.last_tasks.append(self._offer)

    def steps(self) -> Generator[None, None, None]:
        """Yield after each rough solve, until this can do no more. It may raise `Breakdown`."""
        try:
            for tightening in _TIGHTENINGS:
                may_gain = yield from self._attempt(tightening)
                narrow_largest(self._search)
                if self._search.over or not may_gain:
                    break
        except Breakdown:
            self._seek_null_vector()
            if not self._search.over:
                raise
        else:
            self._seek_null_vector()

    def _seek_null_vector(self) -> None:
        """Run inverse iteration. No solve with a singular A succeeds, but v ← Mv can prove it."""
        search, operator = self._search, self._search.operator
        roughly = operator.counted(self._solver.forward, 1)
        vector, before = search.start.unit, math.inf
        while not search.over and search.report("solving"):
            image = roughly(vector.copy())
            quotient = search.bounds.offer(image)
            if not quotient * _LEAST_GAIN < before:
                return
            vector, before = divided(image, operator.processes.norm(image)), quotient

    def _attempt(self, tightening: float) -> Generator[None, None, bool]:
        """Run until the search is over, or the residuals bar the way. Return whether they did."""
        search = self._search
        w, previous = self._space.pack(search.start.unit), None
        self._gammas, self._residuals, self._stored = [], [], [w]
        roundings: list[float] = []
        most_stored = max(_STORED_NUMBERS // self._space.total_size, _FEWEST_STORED)
        for j in range(_MOST_SOLVES):
            system = self._systems[j % 2]
            solution = yield from self._solve(system, w, tightening * self._tolerance())
            if solution is None:
                return False
            y, space = solution.y, system.unknowns
            if previous is not None:
                space.add(y, -self._gammas[-1], previous)
            gamma = space.norm(y)
            space.scale(y, 1 / (gamma or 1.0))
            previous, w = w, y
            self._gammas.append(gamma)
            self._residuals.append(solution.residual + solution.rounding)
            roundings.append(solution.rounding)
            if j % 2 and len(self._stored) < most_stored:
                self._stored.append(w)
            if j and self._is_done():
                by_rounding = self._weights(self._wanted_mu()) @ roundings
                return bool(2 * by_rounding < self._tau)
        return False

    def _solve(
        self, system: System, w: Floats, tolerance: float
    ) -> Generator[None, None, Solution | None]:
        """Return None if a limit is reached."""
        search, operator = self._search, self._search.operator
        error = (operator.rounding + operator.adjoint_error) * search.bounds.sigma_max_upper
        solving = rough_solves.solve(system, w, tolerance, error)
        kappa = self._largest_eigenvalue() * search.bounds.sigma_max
        for _ in range(_MOST_STEPS_A_SOLVE):
            try:
                next(solving)
            except StopIteration as ending:
                solution: Solution = ending.value
                if not solution.residual <= _STALLED * max(tolerance, solution.rounding):
                    reached = f"{solution.residual:.1g}, where {tolerance:.1g} is needed"
                    raise Breakdown(f"solves with it stall at a residual of {reached}") from None
                return solution
            yield
            search.begin("inverse")
            if not (search.monitor.grant(1) and search.report("solving", kappa)):
                return None
            search.monitor.count(1)
        raise Breakdown(f"a solve with it takes over {_MOST_STEPS_A_SOLVE:,} steps")

    def _tolerance(self) -> float:
        """Return the residual that the next solve may leave, by its likely weight."""
        if not self._gammas:
            return _SHARE_OF_REST * self._tau
        mu = self._wanted_mu()
        *earlier, own = _scaled_resolvent(np.array(self._gammas), mu)
        rest = self._tau - np.dot(earlier, self._residuals)
        allowed = max(_SHARE_OF_REST * rest, _LEAST_SHARE * self._tau)
        # Until the Ritz value settles, the weight is overrated. It ends near that of the start
        # along the singular vector, over the width.
        width = mu / self._largest_eigenvalue() - 1
        own = min(own, 1 + _USUAL_COMPONENT / self._search.start.length / width)
        return float(min(allowed / own, _ROUGHEST)) if own else _ROUGHEST

    def _is_done(self) -> bool:
        """Claim the bound so far, and return whether more solves could not improve it."""
        search = self._search
        self._claim()
        tail, error = self._terms(self._wanted_mu())
        is_spent = tail <= _NEGLIGIBLE * self._tau
        is_closed = tail + error < self._tau
        is_singular = self._largest_eigenvalue() * search.bounds.sigma_max >= RANK_DEFICIENT_KAPPA
        if is_closed or is_spent or is_singular:
            self._offer()
        return search.over or is_spent

    def _claim(self) -> None:
        search = self._search

        def rules_out(mu: float) -> bool:
            return sum(self._terms(mu)) < self._tau

        mu = nearest_ruled_out(
            rules_out, self._largest_eigenvalue(), ABOVE, search.budget.precision
        )
        if mu is not None:
            risks = (search.budget.start_risk(End.SMALLEST),)
            search.bounds.claim(
                OuterBound(
                    source="inverse",
                    end=End.SMALLEST,
                    value=1 / mu,
                    error=self._asymmetry,
                    risks=risks,
                )
            )

    def _terms(self, mu: float) -> tuple[float, float]:
        """Return the bound's two terms: for the solves not made, and for the residuals."""
        weights = self._weights(mu)
        return self._gammas[-1] / mu * weights[-1], float(weights @ self._residuals)

    def _weights(self, mu: float) -> Floats:
        return _scaled_resolvent(np.array(self._gammas[:-1]), mu)

    def _wanted_mu(self) -> float:
        """Return the μ that would settle the search, if it were ruled out."""
        search, largest = self._search, self._largest_eigenvalue()
        bounds, budget = search.bounds, search.budget
        kappa = largest * bounds.sigma_max
        # All of the width that σmax's bound has left, less what a certificate may fall short.
        room = (1 + budget.ritz_width(kappa)) * bounds.sigma_max / bounds.sigma_max_upper
        return largest * max(room, 1 + budget.width(End.SMALLEST, kappa))

    def _largest_eigenvalue(self) -> float:
        """That of T with one more row, which the last γ allows. It is about 1/σmin, or below."""
        return _top_of(self._gammas)[0] if self._gammas else 0.0

    def _offer(self) -> None:
        """The Ritz vector is a sum of solutions with A, so A's product magnifies no error in it."""
        if len(self._stored) > 1:
            weights = _top_of(self._gammas[: 2 * len(self._stored) - 2])[1][::2]
            vector = self._space.zeros()
            for weight, w in zip(weights, self._stored, strict=True):
                self._space.add(vector, weight, w)
            self._search.bounds.offer(self._space.unpack(vector))


def _top_of(gammas: list[float]) -> tuple[float, Floats]:
    """Return the largest eigenvalue of the tridiagonal that has these beside its zero diagonal."""
    last = len(gammas)
    values, vectors = eigh_tridiagonal(
        np.zeros(last + 1), gammas, select="i", select_range=(last, last)
    )
    return float(values[0]), vectors[:, 0]


@kernel
def _scaled_resolvent(gammas: Floats, mu: float) -> Floats:
    """Return μx. Every term is positive, so even its tiny entries keep their digits."""
    pivots = np.full(len(gammas) + 1, mu)
    for j in range(len(gammas) - 1, -1, -1):
        pivots[j] -= gammas[j] * (gammas[j] / pivots[j + 1])
    if not pivots.min() > 0:
        return np.full(len(pivots), np.inf)
    x: Floats = mu / pivots
    for j in range(len(gammas)):
        x[j + 1] = x[j] * gammas[j] / pivots[j + 1]
    return x


def _systems(operator: Operator, solver: Solver) -> tuple[System, System]:
    """Return the systems with Aᴴ and with A. For a Hermitian matrix, both are with its part H."""
    if part := operator.hermitian:
        system = System(
            multiply_add=part.product.multiply_add_dot,
            roughly=_Rough(operator, solver.hermitian or solver.forward, part.space, part.space),
            unknowns=part.space,
            sides=part.space,
            suits_minres=solver.hermitian is not None,
        )
        return system, system
    A = operator.products
    with_adjoint = System(
        multiply_add=A.adjoint.multiply_add,
        roughly=_Rough(operator, solver.adjoint, A.domain, A.range),
        unknowns=A.range,
        sides=A.domain,
    )
    with_a = System(
        multiply_add=A.forward.multiply_add,
        roughly=_Rough(operator, solver.forward, A.range, A.domain),
        unknowns=A.domain,
        sides=A.range,
    )
    return with_adjoint, with_a


class _Rough:
    """A solver on packed vectors. Its first result sets a unit, so that no square overflows."""

    def __init__(
        self, operator: Operator, function: Callable[[Array], Array], source: Space, target: Space
    ) -> None:
        self._function, self._processes = operator.counted(function, 1), operator.processes
        self._source, self._target, self._unit = source, target, 0.0

    def __call__(self, b: Floats) -> Floats:
        y = self._target.pack(self._function(self._source.unpack(b)))
        self._unit = self._unit or binade(self._processes.norm(y))
        square = self._target.mix_square(y, 0.0, 1 / self._unit, y)
        if not math.isfinite(square):
            raise Breakdown("it returns numbers that are huge, or not finite")
        if not 1 / _MOST_SQUARE < square < _MOST_SQUARE:
            raise Breakdown("it returns only zeros, or results that change wildly in size")
        return y
