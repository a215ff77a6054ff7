from pathlib import Path

import pytest

from condest_app.reports import matrix_report


@pytest.fixture
def table(condest):
    Path("secret").mkdir()
    Path("secret/table.csv").write_text("a,b,<c>\n1.5,2,3.5\n4.5,1,5.5\n2.5,2,4.5\n0.5,3,3.5\n")
    return "secret/table.csv"


def test_a_report_names_the_cause_and_the_file_but_not_its_folder(condest, table):
    ran = condest(f"report {table} out.html")
    page = Path("out.html").read_text("utf-8")
    assert ran.exit_code == 0 and "Rank deficient" in ran.output
    assert "column 3 (&lt;c&gt;) = column 1 (a) + column 2 (b)" in page
    assert "table.csv" in page and "secret" not in page[: page.index('id="plotly"')]


def test_only_a_report_is_replaced_without_force(condest, table):
    Path("out.html").write_text("mine")
    assert condest(f"report {table} out.html").exit_code == 2
    assert Path("out.html").read_text() == "mine"
    assert condest(f"report {table} out.html --force").exit_code == 0
    assert condest(f"report {table} out.html").exit_code == 0


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("nowhere/out.html", "no folder nowhere"),
        ("out.pdf", "must end in .html"),
        ("folder.html", "is a folder"),
        (f"{'x' * 245}.html", "cannot be written"),
    ],
)
def test_a_report_that_cannot_be_written_is_refused_before_the_work(
    condest, table, monkeypatch, out, message
):
    Path("folder.html").mkdir()
    monkeypatch.setattr(matrix_report, "examined", pytest.fail)
    ran = condest(f"report {table} {out}")
    assert ran.exit_code == 2 and message in ran.output


def test_a_doubt_and_an_unfinished_run_reach_the_report(condest):
    Path("twice.txt").write_text("1 1 2.5\n2 2 3.5\n1 1 2.5\n3 3 1.5\n1 2 0.5\n")
    assert condest("report twice.txt out.html").exit_code == 0
    assert "In doubt:" in Path("out.html").read_text("utf-8")
    condest("generate poisson_2d grid.mtx")
    assert condest("report grid.mtx out.html --method bracket --max-iterations 2").exit_code == 1
    assert "This is not an answer" in Path("out.html").read_text("utf-8")
