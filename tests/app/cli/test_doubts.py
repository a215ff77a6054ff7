import json
import re

import numpy as np
from click.testing import CliRunner

from condest_app.cli import command

TRIANGLE = "row,col,value\n1,1,2\n2,1,1\n2,2,2"


def estimate(*flags):
    return CliRunner().invoke(command, ["estimate", "-", *flags], input=TRIANGLE)


def test_a_doubt_is_in_the_verdicts_first_lines_with_the_flag_that_settles_it():
    text = estimate("--explain").stdout
    first, second, *_ = text.split("\n")
    assert "in doubt" in first and "--symmetry symmetric" in second
    assert "well conditioned" not in text
    settled = estimate("--explain", "--symmetry", "symmetric")
    assert settled.stdout.startswith("-: κ₂ = 3\n") and not settled.stderr


def test_a_doubt_is_printed_once():
    problem = json.loads(estimate("--json").stdout)["doubts"][0]["problem"]
    for flags in ([], ["--explain"]):
        assert estimate(*flags).output.count(problem) == 1
    assert problem in estimate("--json").stderr


def test_json_lists_the_doubts_and_keeps_them_among_the_warnings():
    line = json.loads(estimate("--json").stdout)
    (doubt,) = line["doubts"]
    assert (doubt["option"], doubt["others"]) == ("symmetry", ["symmetric"])
    assert doubt["problem"] in line["warnings"][0]


def test_a_flag_that_cannot_apply_is_bad_input():
    run = estimate("--variable", "K")
    assert run.exit_code == 2 and not run.stdout


def test_rounded_entries_limit_the_digits_and_can_put_the_answer_in_doubt(tmp_path):
    stiffness = np.random.default_rng(0).uniform(1, 2, 39)
    step = np.diff(np.eye(40), axis=0)
    floating = step.T @ (stiffness[:, None] * step)

    def run(matrix, *flags):
        np.savetxt(tmp_path / "K.txt", matrix, "%g")
        return CliRunner().invoke(command, ["estimate", str(tmp_path / "K.txt"), *flags])

    headline, caveat = run(floating).stdout.splitlines()[:2]
    assert re.search(r"κ₂ ≈ \de\d as written, but the rounding", headline)
    assert "6 significant digits" in caveat
    assert run(floating, "--explain").output.count("seem to be rounded") == 1
    (warning,) = json.loads(run(floating, "--json").stdout)["warnings"]
    assert "6 significant digits" in warning
    weakly_held = run(floating + 2e-4 * np.eye(40))
    assert re.search(r"κ₂ = \d\.\d\d?e4\n.*may have moved", weakly_held.stdout)
    assert not weakly_held.stderr
