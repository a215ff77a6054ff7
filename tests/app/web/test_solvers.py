"""The browser's solvers, against what defines them and against Python's."""

from dataclasses import asdict

import numpy as np
import pytest

from condest_app.experiments.recipe import Options
from condest_core import sieve
from condest_core.sieving.solvers import SOLVERS

MODULES = "sieve/operator.js sieve/sieve.js sieve/bidiagonal.js sieve/solvers/table.js"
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
    return javascript(MODULES, RUN, given)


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


ON_BOTH = """(js, { sigma, target, known, options }) => {
    const A = new js.SpectralOperator(Float64Array.from(sigma), 0, true);
    const run = js.sieve(A, Float64Array.from(target), known, options);
    const { power, logBound } = js.SOLVERS[options.solver];
    const ritz = run.R.a.map((_, k) => js.smallestSingularValue(run.R, k + 1, 2, 1e-13));
    return {
        ...run,
        components: [],
        ritz: ritz.map(value => value ** (2 / power)),
        polynomial: Object.values(js.polynomialAt(run.roots, 5, 0.3 ** (power / 2))),
        bound: logBound && 10 ** logBound(30, 7),
        c1: js.residualThreshold(run, options),
    };
}"""
DEFINITE = """({ SpectralOperator }, sigma) => {
    const A = new SpectralOperator(Float64Array.from(sigma), 0, true);
    return sigma.map((_, j) => {
        const column = new Float64Array(sigma.length);
        A.times(column.map((_, i) => +(i === j)), column);
        return [...column];
    });
}"""


def test_the_browser_has_every_solver_that_has_a_polynomial(javascript):
    script = "js => Object.entries(js.SOLVERS).map(([name, row]) => [name, row.power])"
    expected = [[row.name, row.power] for row in SOLVERS.values() if row.roots]
    assert javascript("sieve/solvers/table.js", script) == expected


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("solver", [*OPTIMAL, "gradient"])
def test_each_solver_runs_as_pythons_does(javascript, solver, precision):
    sigma = np.append(2e-2, np.linspace(0.2, 1, 59))
    A = np.array(javascript("sieve/operator.js", DEFINITE, sigma.tolist()))
    assert np.linalg.eigvalsh(A) == pytest.approx(sigma)
    assert np.abs(A - A.T).max() < 1e-15
    chosen = {"solver": solver, "precision": precision, "max_iterations": 200}
    options = asdict(Options()) | chosen
    ours = sieve(A, trace=True, **options)
    known = {"tau": ours.error_tolerance, "sigmaMax": ours.sigma_max}
    given = {"sigma": sigma.tolist(), "target": ours.target.tolist(), "known": known}
    theirs = javascript(MODULES, ON_BOTH, given | {"options": options})

    trace, rel = ours.trace, 1e-9 if precision == "double" else 1e-3
    assert theirs["errorNorm"][:8] == pytest.approx(trace.error_norm[:8], rel=rel)
    assert theirs["backwardError"][:8] == pytest.approx(trace.backward_error[:8], rel=rel)
    ritz = trace.sigma_min_R[:8] if trace.has_ritz_values else []
    assert theirs["ritz"][:8] == pytest.approx(ritz, rel=rel)
    logs, roots = trace.polynomial([5], [0.3])
    assert theirs["polynomial"] == pytest.approx([logs.item(), roots.item()], abs=10 * rel)
    assert theirs["stop"] == ours.stop and theirs["c1"] == ours.residual_tolerance
    assert len(theirs["errorNorm"]) == pytest.approx(ours.iterations, abs=3)
    assert theirs["sigmaMin"] == pytest.approx(ours.sigma_min, rel=0.01)
    bound = SOLVERS[solver].bound
    assert theirs["bound"] == (bound and pytest.approx(bound(30, 7)))
