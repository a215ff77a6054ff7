"""The lab, run as a student would run it."""

import json
from pathlib import Path

import pytest

from condest_app import notebook

LAB = Path(__file__).parents[3] / "docs/lab.ipynb"
CELLS = [c for c in json.loads(LAB.read_text("utf-8"))["cells"] if c["cell_type"] == "code"]
SOURCES = ["".join(cell["source"]) for cell in CELLS]
CHECK = next(source for source in SOURCES if "assert" in source)


@pytest.fixture(scope="module")
def kernel():
    """The names that there are once every cell has run."""
    names = {}
    for source in SOURCES:
        exec(source, names)
    return names


def test_the_lab_has_no_outputs_and_runs(kernel):
    assert not any(cell["outputs"] or cell["execution_count"] for cell in CELLS)
    assert kernel["quotients"].min() == pytest.approx(1e-6, rel=0.01)


def test_the_check_still_passes_after_the_questions(kernel, open_page, tmp_path):
    notebook.explore(kernel["wide_gap"]).save(file := tmp_path / "run.html")
    page = open_page(file.as_uri(), file.as_uri(), offline=True)
    for _ in range(3):
        page.get_by_label("Cluster 1", exact=True).press("Shift+ArrowRight")
    names = dict(kernel)
    exec(page.text_content(".shaped code"), names)
    exec("A = case.matrix; quotients = my_sieve(A, 1000)", names)
    assert names["quotients"].min() >= 0.999e-3
    exec(CHECK, names)
    assert names["mine"] == pytest.approx(1e-6, rel=0.01)


def test_the_check_refuses_a_wrong_sieve(kernel):
    def stops_early(A, iterations):
        return kernel["my_sieve"](A, 20)

    with pytest.raises(AssertionError):
        exec(CHECK, kernel | {"my_sieve": stops_early})
