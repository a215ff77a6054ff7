import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import synthetic
from condest_app.cli import terminal
from condest_core import load_matrix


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


@pytest.mark.parametrize(("smallest", "is_hinted"), [(1e-3, False), (1e-10, True)])
def test_a_large_kappa_points_to_the_flag_that_explains_it(condest, smallest, is_hinted):
    Path("A.csv").write_text(f"1,0\n0,{smallest}\n")
    assert ("add --explain" in condest("estimate A.csv").stdout) == is_hinted


def test_a_terminal_gets_a_paragraph_broken_between_its_words(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "20")
    terminal.say_indented("A stiff link joins two well-known unknowns.")
    assert capsys.readouterr().out == "  A stiff link joins\n    two well-known\n    unknowns.\n"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="There is no device that is full.")
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_full_disk_under_the_output_is_an_error_and_not_an_unfinished_run(tmp_path, options):
    (tmp_path / "a.csv").write_text("1,2\n3,4\n")
    command = [sys.executable, "-m", "condest_app", "estimate", tmp_path / "a.csv", *options]
    with Path("/dev/full").open("w") as full:
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert run.returncode == terminal.BAD_INPUT
    assert run.stderr.endswith("No space left on device.\n") and "Traceback" not in run.stderr
