"""The browser's solvers, against what defines them."""

import numpy as np
import pytest

SIGMA = np.linspace(0.1, 1, 24)
TARGET = np.cos(np.arange(24)) / np.linalg.norm(np.cos(np.arange(24)))
STEPS = 6
RUN = """(js, { solver, sigma, target, steps }) => {
    const A = new js.SpectralOperator(Float64Array.from(sigma), 0, true);
    const options = { solver, max_iterations: steps, min_iterations: 0 };
    const x = A.withComponents(Float64Array.from(target));
    const run = js.sieve(A, x, { tau: 0, sigmaMax: 1 }, options);
    const { power, weight, logBound } = js.SOLVERS[solver];
    return {
        error: [...run.components[steps]],
        polynomial: sigma.map(s => js.polynomialAt(run.roots, steps, s ** (power / 2))),
        weight,
        bound: logBound && 10 ** logBound(1 / sigma[0], steps),
    };
}"""
# The power of σ in each one's polynomial, and in the squared norm that it minimizes.
OPTIMAL = {"lsqr": (2, 2), "lsmr": (2, 4), "craig": (2, 0), "cg": (1, 1), "minres": (1, 2)}


def run(javascript, solver):
    given = {"solver": solver, "sigma": SIGMA.tolist(), "target": TARGET.tolist(), "steps": STEPS}
    return javascript(
        "sieve/operator.js sieve/sieve.js sieve/bidiagonal.js sieve/solvers/table.js", RUN, given
    )


def best_error(power, weight):
    """Minimize the norm over all polynomials with p(0) = 1, by dense least squares."""
    krylov = TARGET[:, None] * (SIGMA[:, None] ** power) ** np.arange(1, STEPS + 1)
    scale = SIGMA ** (weight / 2)
    return TARGET - krylov @ np.linalg.lstsq(scale[:, None] * krylov, scale * TARGET)[0]


def steepest_error():
    d = TARGET
    for _ in range(STEPS):
        gradient = SIGMA**2 * d
        d = d - gradient * (gradient @ gradient) / np.sum((SIGMA * gradient) ** 2)
    return d


@pytest.mark.parametrize("solver", [*OPTIMAL, "gradient"])
def test_each_solver_leaves_the_error_that_defines_it_and_that_its_polynomial_gives(
    javascript, solver
):
    found = run(javascript, solver)
    expected = best_error(*OPTIMAL[solver]) if solver in OPTIMAL else steepest_error()
    assert found["error"] == pytest.approx(expected, abs=1e-7)
    polynomial = [(-1) ** at["rootsBelow"] * 10 ** at["log"] for at in found["polynomial"]]
    assert polynomial * TARGET == pytest.approx(expected, abs=1e-9)
    scale = SIGMA ** (found["weight"] / 2)
    fall = np.linalg.norm(scale * expected) / np.linalg.norm(scale * TARGET)
    assert solver == "lsmr" or fall <= found["bound"]
