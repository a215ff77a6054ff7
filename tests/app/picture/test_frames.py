"""What the picture is sent, against errors and singular vectors that are computed apart."""

import base64
import csv
import json
import re
import zlib

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import cg, lsqr

import synthetic
from condest_app import notebook
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Runner, subject_of
from condest_app.experiments.scene import scene_of
from condest_app.picture.spots import spots_of
from condest_core import MatrixError, sieve
from condest_core.search.monitor import Monitor
from condest_core.sieving import frames
from condest_core.sieving.solvers import SOLVERS
from synthetic import faults

DRUM, XY = synthetic.gallery("drum", size=10), synthetic.gallery_points("drum", size=10)


def unpacked(text):
    return zlib.decompress(base64.b64decode(text))


def watched(A, **options):
    """Return the run, its errors by iteration as they are drawn, and the truth beside them."""
    runner = Runner(Experiment.of(source="file", **options), subject_of("A", A), has_picture=True)
    run = runner.run_at(runner.advance(Monitor()))
    sent = json.loads(json.dumps(scene_of(run, run.subject.truth, None, spots_of(A))["errors"]))
    levels = np.frombuffer(unpacked(sent["levels"]), np.int8).reshape(len(sent["largest"]), -1)
    *errors, truth = levels * np.array(sent["largest"])[:, None] / 127
    np.testing.assert_allclose(np.linalg.norm(errors, axis=1), sent["norms"][:-1], rtol=0.02)
    return run, dict(zip(sent["iterations"], errors, strict=True)), truth


def assert_drawn_as(drawn, vector):
    np.testing.assert_allclose(drawn, vector, atol=np.abs(vector).max() / 250)


@pytest.mark.parametrize("solver", ["lsqr", "cg"])
def test_the_frames_are_scipys_errors(solver):
    run, errors, _ = watched(DRUM, solver=solver)
    target = run.result.target
    for t in (1, 2, 5, 12):
        if solver == "lsqr":
            x = lsqr(DRUM, DRUM @ target, atol=0, btol=0, conlim=0, iter_lim=t)[0]
        else:
            x = cg(DRUM, DRUM @ target, rtol=0, maxiter=t)[0]
        assert_drawn_as(errors[t], target - x)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_has_frames_from_its_target_to_its_end(solver):
    run, errors, truth = watched(DRUM, solver=solver, max_iterations=400)
    steps = {0: run.result.target}
    plain = sieve(
        DRUM,
        solver=solver,
        max_iterations=400,
        on_step=lambda s: steps.update({s.iteration: s.error}),
    )
    assert run.result.kappa == plain.kappa
    assert {0, plain.best_at, plain.iterations} <= errors.keys()
    for t, error in errors.items():
        assert_drawn_as(error, steps[t])
    weakest = np.linalg.eigh(DRUM.toarray())[1][:, 0]
    assert_drawn_as(truth, weakest * np.sign(weakest @ plain.v_min))


def test_a_complex_error_is_drawn_by_its_size():
    run, errors, _ = watched(sp.csr_array(DRUM * (1 + 2j)))
    target = run.result.target
    assert_drawn_as(errors[0], np.abs(target) * np.sign(target.real))


def test_a_long_run_keeps_few_frames_and_spreads_them_out(monkeypatch):
    monkeypatch.setattr(frames, "_MOST_BYTES", 20 * 50)
    kept = frames.Frames(50)
    while kept.due < 1_000_000:
        kept.take(kept.due, np.ones(50))
    iterations = np.array(list(kept.kept))
    assert len(iterations) == 20 and iterations[0] == 0 and iterations[-1] > 900_000
    assert (iterations[2:] / iterations[1:-1]).max() < 5


def data_of(page):
    return json.loads(re.search(r"\.start\((\{.*\})\);</script>", page.html, re.DOTALL)[1])


def test_a_saved_run_of_the_drum_is_small():
    page = notebook.explore(synthetic.gallery("drum"), points=synthetic.gallery_points("drum"))
    assert len(data_of(page)["run"]["scene"]["errors"]["iterations"]) > 100
    assert len(page.html.encode()) < 2e6


def test_a_report_has_the_directions_with_their_points_and_says_that_it_shows_the_shape():
    A, names = faults.with_stiff_links(DRUM, np.array([20]), 1e9), [f"=u{k}" for k in range(75)]
    page = notebook.report(A, points=XY, column_labels=names)
    assert "the model's shape" in page.html.replace("&#x27;", "'")
    assert "model's shape" not in notebook.report(A).html.replace("&#x27;", "'")
    rows = list(csv.DictReader(unpacked(data_of(page)["csv"]["content"]).decode().splitlines()))
    assert [[float(row["x"]), float(row["y"])] for row in rows] == XY.tolist()
    assert [row["name"] for row in rows if row["to_blame"] == "1"] == ["'=u20", "'=u21"]
    first = np.abs(np.linalg.eigh(A.toarray())[1][:, 0])
    np.testing.assert_allclose([float(row["direction_1"]) for row in rows], first, atol=1e-5)


def test_a_report_on_a_small_matrix_has_too_few_directions_to_give_it_away():
    assert len(data_of(notebook.report(np.diag([4.0, 3, 2, 1]) + 1))["directions"]["values"]) == 2


@pytest.mark.parametrize("show", [notebook.explore, notebook.report])
def test_points_are_checked_before_any_work(show):
    with pytest.raises(MatrixError, match="74 rows"):
        show(DRUM, points=XY[1:], progress=pytest.fail)


def test_the_command_takes_points_and_names(condest, tmp_path):
    sp.save_npz(tmp_path / "K.npz", faults.with_stiff_links(DRUM, np.array([20]), 1e9))
    np.savetxt(tmp_path / "nodes.csv", XY, delimiter=",", header="x,y", comments="")
    (tmp_path / "names.txt").write_text("\n".join(f"u{k}" for k in range(75)))
    (tmp_path / "few.txt").write_text("a\nb\n")
    assert condest("report K.npz r.html --points nodes.csv --names names.txt").exit_code == 0
    assert "21 (u20)" in (tmp_path / "r.html").read_text()
    assert "21 (u20)" in condest("estimate K.npz --explain --names names.txt").stdout
    for flags, complaint in (("--names few.txt", "2 names"), ("--points absent.csv", "absent.csv")):
        refused = condest(f"report K.npz other.html {flags}")
        assert refused.exit_code == 2 and complaint in refused.stderr
    assert not (tmp_path / "other.html").exists()
