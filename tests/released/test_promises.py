"""What was written against a release, or saved by it, works on today's code."""

import json
import runpy
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from click.testing import CliRunner

from condest_app.cli import command
from condest_app.experiments import sharing
from condest_core.terms import RANK_DEFICIENT_KAPPA

HERE = Path(__file__).parent
FIRST, SECOND = HERE / "ad8d935", HERE / "9b40cd4"


def saved(name, release=FIRST):
    return json.loads((release / name).read_text(encoding="utf-8"))


def assert_same(now, then, rel=1e-6):
    """Today's value may have more keys or a smaller risk, and numbers may differ by `rel`.

    Advice may be worded anew, and notes may be added. A κ past the threshold is rounding noise.
    """
    if isinstance(then, dict):
        for key, value in then.items():
            if key == "failure_probability":
                assert now[key] <= value
            elif key == "remedy":
                assert bool(now[key]) == bool(value)
            elif key == "notes":
                assert now[key][: len(value)] == value
            elif key == "kappa" and float(value) > RANK_DEFICIENT_KAPPA:
                assert float(now[key]) > RANK_DEFICIENT_KAPPA
            else:
                assert_same(now[key], value, rel)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_same(*pair, rel)
    else:
        assert now == (pytest.approx(then, rel=rel) if isinstance(then, float) else then)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FIRST, tmp_path / "saved"))


@pytest.mark.parametrize("file", sorted(HERE.glob("*/interface.json")), ids=lambda f: f.parent.name)
def test_every_name_parameter_default_and_flag_is_still_there(file):
    today = runpy.run_path(str(HERE / "interface.py"))["interface"]()
    for name, then in json.loads(file.read_text()).items():
        now = today[name]
        assert set(then.get("members", ())) <= set(now.get("members", ())), name
        old, new = (each.get("parameters", []) for each in (then, now))
        # One that had to be given may since have gained a default.
        required = {parameter["name"] for parameter in old if parameter["default"] is None}
        new = [each | {"default": None} if each["name"] in required else each for each in new]
        by_place = [parameter for parameter in old if "POSITIONAL" in parameter["kind"]]
        assert new[: len(by_place)] == by_place, name
        assert all(parameter in new for parameter in old), name
        added = [parameter for parameter in new if parameter not in old]
        assert all(parameter["default"] for parameter in added), name


def test_a_program_finds_what_it_found(folder, capsys):
    runpy.run_path("program.py")
    now, then = json.loads(capsys.readouterr().out), saved("program.json")
    # Its `rtol` is all that was promised of these.
    for method in ("auto", "bracket", "factorization"):
        assert_same(now[method], then.pop(method), rel=0.001)
    assert_same(now, then)


@pytest.mark.filterwarnings("error::condest_core.MatrixWarning")
def test_a_program_with_the_second_releases_names_finds_what_it_found(monkeypatch, capsys):
    monkeypatch.chdir(SECOND)
    runpy.run_path("program.py")
    assert_same(json.loads(capsys.readouterr().out), saved("program.json", SECOND), rel=0.001)


@pytest.mark.parametrize(
    ("release", "line"),
    [(release, line) for release in (FIRST, SECOND) for line in saved("commands.json", release)],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_command_prints_the_same_keys_and_answer(release, line, monkeypatch):
    monkeypatch.chdir(release)
    then = saved("commands.json", release)[line]
    ran = CliRunner().invoke(command, line.split())
    assert ran.exit_code == then["status"]
    effort = {"iterations", "matvecs"}

    def answer(printed):
        if not isinstance(printed, dict):
            return printed
        return {key: answer(value) for key, value in printed.items() if key not in effort}

    if found := then["printed"].get("diagnosis"):
        # Rounding ordered the suspects whose shares tie. They now keep the matrix's order.
        shares = dict(zip(found["suspects"], found["shares"], strict=True))
        found["suspects"].sort(key=lambda line: (-round(shares[line], 9), line))
    now = json.loads(ran.stdout)
    assert effort <= now.keys()
    assert_same(now, answer(then["printed"]), rel=0.001)


@pytest.mark.parametrize("name", saved("links.json"))
def test_a_link_its_experiment_and_its_code_give_the_same_run(name):
    then = saved("links.json")[name]
    text = (FIRST / "experiments" / f"{name}.json").read_text()
    experiment = sharing.from_json(text)
    assert json.loads(sharing.to_json(experiment)) == json.loads(text)
    assert sharing.from_query(dict(parse_qsl(urlsplit(then["link"]).query))) == experiment
    for code in (then["code"], sharing.to_code(experiment)):
        exec(code, names := {})
        result = names["result"]
        now = [result.kappa, result.error_tolerance, result.trace.error_norm[0]]
        assert now == pytest.approx([then["kappa"], then["tau"], then["first_error"]], rel=1e-3)


def test_a_study_resumes_from_its_folder_with_every_record_whole(folder):
    line = "study matrices --out study --jobs 1 --format none"
    ran = CliRunner().invoke(command, line.split())
    assert ran.exit_code == 0 and "2 results were kept" in ran.output
    assert Path("study/study.csv").read_bytes() == (FIRST / "study/study.csv").read_bytes()
    assert_same(json.loads(Path("study/claims.json").read_text()), saved("study/claims.json"))
