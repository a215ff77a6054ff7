import csv
import json
import os
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from click.testing import CliRunner

import synthetic
from condest_app.cli import command
from condest_app.reports import document
from condest_core import load_matrix


@pytest.fixture
def condest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(command, line.split(), catch_exceptions=False)


@pytest.mark.parametrize("ending", ["mtx", "mtx.gz", "npy", "npz", "mat", "csv"])
def test_a_generated_file_reads_back_exactly(condest, ending):
    assert condest(f"generate convection_diffusion a.{ending} --size 3").exit_code == 0
    difference = load_matrix(f"a.{ending}") - synthetic.gallery("convection_diffusion", size=3)
    assert abs(difference).max() == 0
    assert condest(f"generate beam a.{ending}").exit_code == 2


def test_the_exit_status_tells_answered_from_unfinished_from_bad(condest):
    condest("generate poisson_1d t.mtx")
    answered = condest("estimate t.mtx")
    assert answered.exit_code == 0 and "κ₂ = 4133.6" in answered.stdout
    unfinished = condest("estimate t.mtx --method bracket --max-iterations 10")
    assert unfinished.exit_code == 1 and "Unfinished" in unfinished.stdout
    assert "κ₂ =" not in unfinished.stdout
    mixed = condest("estimate absent.mtx t.mtx --json --method sieve")
    assert mixed.exit_code == 2 and "absent.mtx" in mixed.stderr
    line = json.loads(mixed.stdout, parse_constant=pytest.fail)
    assert (line["file"], line["kappa_upper"], line["stop"]) == ("t.mtx", "inf", "small_error")
    assert condest("estimate t.mtx --rtol -1").exit_code == 2


def test_explain_names_the_labelled_columns(condest, tmp_path):
    rows = "a\x1b,b,c,d", "1.5,2,3.5,1", "4.5,1,5.5,0", "2.5,2,4.5,7", "0.5,3,3.5,2"
    (tmp_path / "t.csv").write_text("\n".join(rows))
    text = condest("estimate t.csv --explain").stdout
    assert all(name in text for name in ("Rank deficient", r"1 (a\x1b)", "2 (b)", "3 (c)"))
    found = json.loads(condest("estimate t.csv --explain --json").stdout)["diagnosis"]
    assert sorted(found["suspects"]) == [0, 1, 2]
    assert {"axis", "labels", "shares", "spread", "empty_rows", "equilibrated"} <= found.keys()
    (dependency,) = found["dependencies"]
    assert dependency["labels"] == ["a\x1b", "b", "c"] and dependency["text"].startswith("column 3")
    assert dependency["coefficients"] == pytest.approx([-1, -1, 1])
    assert (found["nullity"], found["causes"][0]["kind"]) == (1, "dependent")
    assert len(found["scalings"]["balanced"]["row_scale"]) == 4
    assert "Add --explain" in condest("estimate t.csv").stdout


def test_a_matrix_is_fetched_by_name(condest, collection):
    assert "κ₂ = 8" in condest("estimate HB/tiny").stdout


def test_figures_writes_an_offline_report_with_data_and_claims(condest, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "find_spec", lambda _: None)
    run = condest("figures out --only 6.1,6.2,proposition,klein_lu --seed 1")
    assert run.exit_code == 0 and "[images]" in run.stderr
    claims = json.loads((tmp_path / "out/claims.json").read_text())
    assert {claim["figure"] for claim in claims} == {"6.1", "6.2", "proposition", "klein_lu"}
    assert all({"claim", "paper", "measured", "agrees"} <= claim.keys() for claim in claims)
    data = np.genfromtxt(tmp_path / "out/figure_6.1.csv", delimiter=",", names=True)
    assert data["sigma_min_best"][-1] == pytest.approx(1e-8)
    parser, attributes = HTMLParser(), []
    parser.handle_starttag = lambda _, pairs: attributes.extend(pairs)
    parser.feed((tmp_path / "out/report.html").read_text("utf-8"))
    links = [value for name, value in attributes if name in ("src", "href")]
    assert links and all(link.startswith(("#", "data:")) for link in links)
    assert condest("figures out --only 9.9").exit_code == 2
    assert condest("figures out --only klein_lu --format pdf").exit_code == 2


def test_a_study_survives_a_bad_file_and_resumes(condest, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/=bad<b>.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 9")
    condest("generate poisson_1d in/a.mtx")
    assert condest("study in --jobs 1").exit_code == 0
    condest("generate graph_laplacian in/b.mtx")
    assert "1 results were kept" in condest("study in").stderr
    with (tmp_path / "condest-study/study.csv").open(encoding="utf-8") as file:
        bad, a, b = csv.DictReader(file)
    assert bad["name"].startswith("'=") and "9 entries" in bad["error"]
    assert float(a["svd_kappa"]) == pytest.approx(4133.64, rel=1e-5)
    assert b["estimate_status"] == "rank_deficient"
    assert "=bad&lt;b&gt;" in (tmp_path / "condest-study/report.html").read_text("utf-8")


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_output_is_readable_in_an_encoding_without_greek(tmp_path, encoding):
    (tmp_path / "a.txt").write_text("1.5 0\n0 6\n")

    def output(*arguments):
        line = [sys.executable, "-m", "condest_app", *arguments]
        environment = os.environ | {"PYTHONIOENCODING": encoding}
        run = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, check=True)
        return run.stdout.decode(encoding)

    verdict = output("estimate", "a.txt", "--explain")
    assert "kappa_2 = 4" in verdict
    assert "\\" not in verdict + output("estimate", "--help")


def test_without_petsc_its_flag_says_how_to_install_it(condest, monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    ran = condest("estimate big.bin --petsc")
    assert ran.exit_code == 2 and 'pip install ".[petsc]"' in ran.stderr
