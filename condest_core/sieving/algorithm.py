"""Algorithm 1 of Avron, Druinsky and Toledo, to be read from top to bottom.

Any vector d proves that σmin ≤ ‖Ad‖/‖d‖. To find a good one, solve Ax = b for a b whose solution x*
we chose ourselves, and look at the error d = x* − x. A solver removes the error along large
singular values first, so what stays in the sieve lies along the smallest.

Each function yields after every step, so that a run can be watched, stopped and continued. `run.py`
calls them in this order. All values are for A scaled by a power of two.
"""

import math
from collections.abc import Iterator

from condest_core import randomness
from condest_core.arrays import Array, Floats
from condest_core.errors import Breakdown
from condest_core.operators.operator import RandomVector
from condest_core.operators.products import Products
from condest_core.sieving.criteria import Decision, criterion
from condest_core.sieving.power import power_steps
from condest_core.sieving.recorder import Recorder, Standing
from condest_core.sieving.system import Iterates, System
from condest_core.terms import EPS

# In an error this large, the unit vector x* is lost in rounding.
_DIVERGED = 1 / EPS


def find_sigma_max(A: Products, v: Floats, columns: int) -> Iterator[None]:
    """Step 1. Turn the random vector v, by power iteration, until σ̂max = ‖Av‖/‖v‖ is near σmax."""
    return power_steps(A, v, randomness.klein_lu_count(columns))


def draw_target(random_vectors: Iterator[RandomVector], c2: float) -> tuple[Array, float]:
    """Step 2. Return a random unit vector x*, and τ.

    Except with probability c₂, x* has a component of at least τ along the singular vector of σmin.
    So an error below τ shows that the solver has reached that direction.
    """
    target, gaussian_length = next(random_vectors)
    return target, randomness.least_component(c2, gaussian_length)


def sieve_the_error(
    A: System, solver: Iterates, target: Array, decision: Decision, recorder: Recorder
) -> Iterator[Standing]:
    """Step 3. Solve Ax = Ax*, and keep the error with the least ‖Ad‖/‖d‖. That quotient is σ̂min."""
    sigma_max = decision.rules.sigma_max
    sigma_min, best_at, best_error = sigma_max, 0, target

    b = A @ target
    b_norm = A.norm(b)
    recorder.begin(b_norm, A.energy(target, b))
    if b_norm == 0:
        decision.note_null_target()
        return

    for iteration, (x, coefficients) in enumerate(solver(A, b), start=1):
        # Measure. Ad is a real product, because a solver's own residual drifts.
        error = target - x
        error_norm = A.norm(error)
        if not error_norm < _DIVERGED:
            raise Breakdown("diverged" if math.isfinite(error_norm) else "gave NaN or infinity")
        residual = A @ error
        residual_norm = A.norm(residual)
        quotient = residual_norm / error_norm if error_norm else sigma_min
        backward_error = residual_norm / (sigma_max * A.norm(x) + b_norm)

        # Record. The best error is the certificate.
        if error_norm and quotient <= sigma_min:
            sigma_min, best_at, best_error = quotient, iteration, error
        energy = A.energy(error, residual)
        recorder.add([(*coefficients, backward_error, error_norm, quotient, energy)], error)

        # Decide. Once a criterion has fired, the run goes on for a share of extra iterations.
        met = criterion(decision.rules, backward_error, error_norm, sigma_min, exhausted=False)
        decision.note(iteration, met)
        yield Standing(iteration, error, quotient, backward_error, sigma_min, best_at, best_error)
        if error_norm == 0 or iteration >= decision.last_iteration:
            return
