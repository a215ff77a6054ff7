"""What the instrument is given to draw, for each solver, against dense linear algebra."""

import base64
import csv
import json
import zlib

import numpy as np
import pytest

from condest_app.experiments import sharing
from condest_app.experiments.advice import Refusal, advice_on
from condest_app.experiments.eigenvalues_of_ma import eigenvalues_of_ma
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Runner, Subject, subject_of, synthetic_subject
from condest_app.experiments.scene import scene_of
from condest_app.reports import exports
from condest_core import MatrixError
from condest_core.search.monitor import Monitor
from condest_core.sieving.solvers import SOLVERS
from synthetic import Cluster, gallery

CLUSTERS = (Cluster.constant(1, 0.2), Cluster(29, 1, 4, "linear"))


def experiment_with(**options):
    return Experiment.of(source="clusters", clusters=CLUSTERS, rows=30, definite=True, **options)


def run_of(experiment, subject=None, **given):
    runner = Runner(experiment, subject or synthetic_subject(experiment), **given)
    return runner.run_at(runner.advance(Monitor()))


def drawn(run, of_ma=None):
    scene = scene_of(run, run.subject.truth, of_ma)
    return json.loads(json.dumps(scene, allow_nan=False))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_scene_has_what_its_solver_has_and_claims_no_more(solver):
    row, scene = SOLVERS[solver], drawn(run_of(experiment_with(solver=solver)))
    assert (scene["polynomial"] is not None) == (row.roots is not None)
    assert ("sigma_min_R" in scene["curves"]) == (row.ritz is not None)
    assert (scene["verdict"]["facts"][2]["value"] == "none") == (row.ritz is None)
    assert (scene["textbook"] is not None) == (row.bound is not None)
    is_papers, sentence = solver in ("lsqr", "lsmr"), scene["verdict"]["sentence"]
    assert ("found κ ≈" in sentence) == is_papers == scene["method"]["isPapers"]
    assert is_papers or sentence.lower().startswith(f"{row.title.lower()} proves only κ₂ ≥")


@pytest.mark.parametrize("given", [{"precision": "single"}, {"target": np.ones(30)}])
def test_lsqr_proves_only_the_bound_in_single_precision_or_from_a_chosen_target(given):
    scene = drawn(run_of(experiment_with(), **given))
    assert scene["verdict"]["sentence"].startswith("LSQR proves only κ₂ ≥")


@pytest.mark.parametrize("preconditioner", [None, "ssor"])
def test_cg_is_drawn_with_its_a_norm_under_the_textbooks_bound(preconditioner):
    errors, experiment = [], experiment_with(solver="cg", preconditioner=preconditioner)
    run = run_of(experiment, on_step=lambda step: errors.append(step.error))
    A, target = run.subject.matrix, run.result.target
    M = np.linalg.inv(np.tril(A) / np.diag(A) @ np.triu(A)) if preconditioner else np.eye(30)
    eigenvalues = np.sort(np.linalg.eigvals(M @ A).real)
    scene = drawn(run, preconditioner and eigenvalues_of_ma(A, preconditioner))

    curves = {name: 10 ** np.array(logs) for name, logs in scene["textbook"]["curves"].items()}
    norms = [np.sqrt(d @ A @ d / (target @ A @ target)) for d in errors]
    root = np.sqrt(eigenvalues[-1] / eigenvalues[0])
    bound = 2 * ((root - 1) / (root + 1)) ** np.array(scene["iteration"])
    assert curves["minimized"] == pytest.approx(norms, rel=1e-4)
    assert curves["bound"] == pytest.approx(bound, rel=1e-4) and (bound > norms).all()
    if preconditioner:
        assert 10 ** np.array(scene["preconditioned"]["logs"]) == pytest.approx(eigenvalues, 1e-4)


@pytest.mark.parametrize(("solver", "power"), [("cg", 1), ("lsqr", 2)])
def test_the_signed_polynomial_is_what_multiplies_each_component(solver, power):
    errors = []
    run = run_of(experiment_with(solver=solver), on_step=lambda step: errors.append(step.error))
    V, sigma = run.subject.right_vectors, run.subject.singular_values
    polynomial = drawn(run)["polynomial"]
    coded = np.frombuffer(zlib.decompress(base64.b64decode(polynomial["signed"])), np.uint8)
    values = coded.reshape(-1, polynomial["points"])[3] / 255 * 3 - 1.5
    shares = 1.04 * (1 - np.cos(np.linspace(0, np.pi, len(values)))) / 2
    factors = (V.T @ errors[2]) / (V.T @ run.result.target)
    assert factors.min() < -0.05
    assert np.interp((sigma / 4) ** power, shares, values) == pytest.approx(factors, abs=0.01)


def test_without_singular_vectors_a_solver_with_no_polynomial_has_its_bands_measured():
    subject = Subject("grid", gallery("poisson_2d", size=20), None, None)
    scene = drawn(run_of(Experiment.of(source="file", solver="gauss_seidel"), subject))
    shares = scene["components"]["share"]
    assert scene["polynomial"] is None and scene["bestAt"] in scene["frames"]
    assert shares[0] < 0.2 and shares[scene["frames"].index(scene["bestAt"])] > 0.9


@pytest.mark.parametrize("solver", ["lsqr", "cg"])
def test_without_singular_vectors_a_run_in_single_precision_has_its_bands_measured(solver):
    subject = Subject("grid", gallery("poisson_2d", size=20), None, None)
    scene = drawn(run_of(Experiment.of(source="file", solver=solver, precision="single"), subject))
    shares = scene["components"]["share"]
    assert None not in shares and shares[scene["frames"].index(scene["bestAt"])] > shares[0]


def test_a_solver_that_diverges_is_drawn_so_far_with_the_reason():
    subject = subject_of("wild", np.array([[1.0, 3], [3, 1]]))
    run = run_of(Experiment.of(source="file", solver="gauss_seidel"), subject)
    assert drawn(run)["verdict"]["sentence"].startswith("Unfinished")
    why, actions = advice_on(run, subject.truth)
    assert "Gauss–Seidel diverged" in why and list(actions.values()) == ["Use LSQR"]
    row = next(csv.DictReader(exports.trace_csv(run.trace, run.origin).splitlines()))
    assert row["sigma_min_R"] == "" and row["solver"] == "Gauss–Seidel"


@pytest.mark.parametrize(
    ("matrix", "options", "cure"),
    [
        ([[1, 2], [0, 1]], {"solver": "cg"}, {"solver": "lsqr"}),
        ([[0, 1], [1, 0]], {"solver": "gauss_seidel"}, {"solver": "lsqr"}),
        ([[1, 3], [3, 1.5]], {"solver": "cg"}, {"solver": "minres"}),
        (
            [[1, 3], [3, -1]],
            {"solver": "minres", "preconditioner": "jacobi"},
            {"preconditioner": None},
        ),
    ],
)
def test_the_first_button_under_a_refusal_cures_it(matrix, options, cure):
    experiment = Experiment.of(source="file", **options)
    subject = subject_of("small", np.array(matrix, dtype=float))
    with pytest.raises(MatrixError) as reason:
        run_of(experiment, subject)
    why, actions = Refusal(experiment, subject, reason.value).advice
    ((name, value),) = cure.items()
    assert next(iter(actions)) == f"{name} {value or 'none'}" and "Use the solver" not in why
    assert run_of(experiment.with_options(**cure), subject).limit is None


@pytest.mark.parametrize("source", [{}, {"source": "clusters", "clusters": CLUSTERS}])
def test_the_link_the_file_and_the_code_carry_the_new_options(source):
    options = {"solver": "cg", "preconditioner": "jacobi", "precision": "single"}
    experiment = Experiment.of(**source, definite=True, max_iterations=9, **options)
    assert sharing.from_query(sharing.to_query(experiment)) == experiment
    assert sharing.from_json(sharing.to_json(experiment)) == experiment
    exec(sharing.to_code(experiment), names := {})
    assert names["result"].to_dict() == run_of(experiment).result.to_dict()


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ({"preconditioner": "jacobi"}, "Only CG and MINRES"),
        ({"solver": "cg", "preconditioner": "ilu"}, "ilu"),
        ({"solver": "cg", "reorthogonalize": "true"}, "Only LSQR and LSMR"),
        ({"precision": "half"}, "half"),
        ({"definite": "yes"}, "true or false"),
    ],
)
def test_a_link_with_options_that_cannot_be_run_says_why(query, reason):
    with pytest.raises(MatrixError, match=reason):
        sharing.from_query({"source": "preset", "preset": "gap", **query, "v": "1"})
