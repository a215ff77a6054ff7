"""The browser's sieve, against Python's."""

from dataclasses import asdict
from itertools import islice

import numpy as np
import pytest

import synthetic
from condest_app.experiments.recipe import Options
from condest_app.web.house import constants
from condest_app.wording import run_verdict
from condest_core import Status, randomness, sieve
from condest_core.operators.wrap import as_operator
from synthetic import PRESETS, Cluster

DENSE = """({ SpectralOperator }, sigma) => {
    const A = new SpectralOperator(Float64Array.from(sigma), 0);
    return sigma.map((_, j) => {
        const column = new Float64Array(sigma.length);
        A.times(column.map((_, i) => +(i === j)), column);
        return [...column];
    });
}"""
RUN = """(js, { sigma, target, known, options }) => {
    const A = new js.SpectralOperator(Float64Array.from(sigma), 0);
    const run = js.sieve(A, Float64Array.from(target), known, options);
    const lanczos = run.R.a.map((_, k) => js.smallestSingularValue(run.R, k + 1, 2, 1e-13));
    const polynomial = Object.values(js.polynomialAt(run.roots, 5, 0.3));
    return { ...run, components: [], lanczos, polynomial };
}"""
MODULES = "sieve/operator.js sieve/sieve.js sieve/bidiagonal.js"


def dense(javascript, sigma):
    return np.array(javascript("sieve/operator.js", DENSE, sigma.tolist())).T


@pytest.mark.parametrize("n", [1, 2, 7, 32, 100])
def test_the_operator_has_the_singular_values_that_it_was_given(javascript, n):
    sigma = np.geomspace(0.01, 1, n)
    A = dense(javascript, sigma)
    assert np.linalg.svd(A, compute_uv=False)[::-1] == pytest.approx(sigma, rel=1e-12)


@pytest.mark.parametrize(
    ("floor", "changes"),
    [
        (1e-6, {}),
        (1e-6, {"solver": "lsmr"}),
        (1e-6, {"reorthogonalize": True}),
        (1e-6, {"max_iterations": 20}),
        (1e-6, {"min_iterations": 300, "extra_iterations": 0.5}),
        (1e-13, {"small_error_probability": 1e-9}),
        (0, {}),
    ],
)
def test_both_sieves_agree_on_the_same_operator_and_start_vector(javascript, floor, changes):
    sigma = synthetic.spectrum([Cluster.constant(2, floor), Cluster(98, 0.2, 1)])[::-1]
    A, options = dense(javascript, sigma), asdict(Options(**changes))
    ours = sieve(A, trace=True, **options)
    _, target = (vector.unit for vector in islice(as_operator(A).random_vectors(0), 2))
    known = {"tau": ours.error_tolerance, "sigmaMax": ours.sigma_max}
    given = {"sigma": sigma.tolist(), "target": target.tolist(), "known": known, "options": options}
    theirs = javascript(MODULES, RUN, given)

    # Until rounding has had time to part them, they agree to many digits.
    early = slice(12)
    for name, curve in (
        ("backwardError", ours.trace.backward_error),
        ("errorNorm", ours.trace.error_norm),
        ("quotient", ours.trace.rayleigh_quotient),
        ("lanczos", ours.trace.sigma_min_R),
    ):
        assert theirs[name][early] == pytest.approx(curve[early], rel=1e-9), name
    logs, roots = ours.trace.polynomial([5], [0.3])
    assert theirs["polynomial"] == pytest.approx([logs.item(), roots.item()])
    assert theirs["stop"] == ours.stop
    assert len(theirs["errorNorm"]) == pytest.approx(ours.iterations, rel=0.03)
    assert theirs["sigmaMin"] == pytest.approx(ours.sigma_min, rel=1e-3, abs=1e-15)


@pytest.mark.parametrize("name", ["gap", "rank_deficient", "linear", "stagnations"])
def test_the_preview_stops_where_the_dense_run_does(javascript, name):
    recipe = {"clusters": [asdict(c) for c in PRESETS[name].clusters], "options": asdict(Options())}
    script = "(js, recipe) => [0, 1, 2].map(seed => js.runExperiment({...recipe, seed}).detectedAt)"
    previews = javascript("sieve/experiment.js", script, recipe)
    real = sieve(synthetic.preset(name).matrix).detected_at
    assert np.median(previews) == pytest.approx(real, rel=0.03)


@pytest.mark.parametrize("probability", [1e-12, 1e-3, 0.5, 0.99])
def test_tau_is_pythons(javascript, probability):
    tau = javascript("sieve/random.js", "(js, p) => js.leastComponent(p, 20)", probability)
    assert tau == pytest.approx(randomness.least_component(probability, 20), rel=1e-9)


@pytest.mark.parametrize(
    ("kappa", "truth", "status", "stop"),
    [
        (99999999.9, 1e8, Status.CONVERGED, "small_error"),
        (763.1, 1000, Status.CONVERGED, "small_error"),
        (5, 5, Status.CONVERGED, "exact"),
        (3.3e12, np.inf, Status.CONVERGED, "small_residual"),
        (1.2539e8, 3.25e11, Status.UNFINISHED, "limit"),
        (5.559e14, 1e16, Status.RANK_DEFICIENT, "rank_deficient"),
        (np.inf, np.inf, Status.RANK_DEFICIENT, "rank_deficient"),
    ],
)
def test_the_preview_words_its_verdict_as_python_does(javascript, kappa, truth, status, stop):
    words = javascript("text/verdict.js", "(js, a) => js.headline(...a)", [kappa, truth, stop])
    assert tuple(words) == run_verdict.headline(kappa, truth, status)


def test_the_preview_of_another_solver_claims_only_the_bound_as_python_does(javascript):
    given = [40.47, 124.0, "small_error", "gradient descent"]
    words = javascript("text/verdict.js", "(js, a) => js.headline(...a)", given)
    assert tuple(words) == run_verdict.headline(40.47, 124.0, Status.LOWER_BOUND, 0, given[3])
    assert words[0] == "Gradient descent proves only κ₂ ≥ 40.4, off by 3.1 times."


def phases(javascript, name, **options):
    house = constants()["house"]
    recipe = {
        "clusters": [asdict(c) for c in PRESETS[name].clusters],
        "options": asdict(Options(**options)),
    }
    script = "(js, [recipe, house]) => js.phasesOf(js.sceneOf(recipe, house), house.stops)"
    return javascript("sieve/scene.js instrument/phases.js", script, [recipe | {"seed": 0}, house])


def test_the_phases_of_a_wide_gap_are_the_papers(javascript):
    found = phases(javascript, "gap")
    assert [p["name"] for p in found] == ["Sieving", "Plateau", "Catch-up", "Drain", "Extra"]
    assert [p["from"] for p in found] == pytest.approx([0, 90, 160, 225, 255], rel=0.1)


def test_a_false_floor_and_a_missing_gap_are_told(javascript):
    assert "False floor" in [p["name"] for p in phases(javascript, "stagnations")]
    assert "No gap" in phases(javascript, "logarithmic")[1]["story"]


def test_craig_is_told_in_its_own_name_and_not_blamed_on_the_spectrum(javascript):
    sieving, drain, *_ = (phase["story"] for phase in phases(javascript, "gap", solver="craig"))
    assert sieving.startswith("CRAIG makes ‖d‖ itself")
    assert "times the truth" in drain and "only that CRAIG has finished" in drain
