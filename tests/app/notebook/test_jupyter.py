"""A real JupyterLab on this machine, and the same notebook exported to HTML."""

import re
import sys
from contextlib import contextmanager

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect

from benchmarks import server

pytestmark = pytest.mark.audit
CELLS = [
    "from condest_app import notebook\nnotebook.explore('gap')",
    "notebook.explore('stagnations')",
    "import synthetic\nnotebook.report(synthetic.gallery('poisson_1d', size=30))",
    "notebook.lesson()",
]
DOLLARS = [
    """
import numpy as np, pandas as pd
from condest_app import notebook
from condest_core import diagnose
cost, other, noise = np.random.default_rng(0).standard_normal((3, 40))
table = pd.DataFrame({"cost in $": cost, "price in $": cost + 1e-7 * noise, "other": other})
diagnose(table)""",
    "notebook.explore(table, name='from $1 to $2')",
    "notebook.report(table, name='from $1 to $2')",
    # Once this is typeset, MathJax has had its turn at the others.
    "from IPython.display import HTML\nHTML('<p>from $1 to $2</p>')",
]
LAB = [
    *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
    *("--IdentityProvider.token=test", "--expose-app-in-browser"),
    # It would otherwise ask the network for news, updates and extensions.
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--port",
]


def executed(cells):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    return NotebookClient(notebook, kernel_name="python3", timeout=300).execute()


@pytest.fixture(scope="module")
def saved():
    return executed(CELLS)


@pytest.fixture(scope="module")
def with_dollars():
    return executed(DOLLARS)


@contextmanager
def in_jupyterlab(notebook, chromium, folder, is_trusted=True):
    if is_trusted:
        with NotebookNotary(data_dir=str(folder)) as notary:
            notary.sign(notebook)
    nbformat.write(notebook, folder / "saved.ipynb")
    folders = dict.fromkeys(("JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR"), str(folder))
    with server.serving(LAB, str(folder), **folders) as url:
        page = chromium.new_page(viewport={"width": 1400, "height": 3600})
        page.goto(f"{url}/lab/tree/saved.ipynb?token=test")
        yield page
        page.evaluate("jupyterapp.serviceManager.kernels.shutdownAll()")
        page.close()


def check_that_the_instruments_are_apart(page):
    first, second = (page.frame_locator("iframe").nth(k) for k in (0, 1))
    for each in (first, second):
        expect(each.locator(".subject")).to_contain_text("1,000 × 400")
    before = [each.locator(".verdict").inner_text() for each in (first, second)]
    first.locator(".blocks [tabindex]").first.press("ArrowLeft")
    expect(first.locator(".verdict")).not_to_have_text(before[0])
    expect(first.locator(".shaped code")).to_contain_text("with_spectrum")
    assert second.locator(".verdict").inner_text() == before[1] != before[0]
    # The frame has grown to hold the line of Python.
    frame = page.locator("iframe").first.element_handle().content_frame()
    frame.wait_for_function("document.documentElement.scrollHeight <= innerHeight")
    return first


def test_a_trusted_notebook_reopens_with_its_pages_in_jupyterlabs_theme(saved, chromium, tmp_path):
    with in_jupyterlab(saved, chromium, tmp_path) as page:
        first = check_that_the_instruments_are_apart(page)
        page.evaluate(
            "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
        )
        expect(first.locator("html")).to_have_attribute("data-theme", "dark")
        expect(page.frame_locator("iframe").nth(2).locator("body[data-ready]")).to_be_attached()
        expect(page.frame_locator("iframe").nth(3).locator(".lesson[data-ready]")).to_be_attached()


@pytest.mark.parametrize("is_trusted", [True, False])
def test_labels_with_a_dollar_are_not_typeset(with_dollars, chromium, tmp_path, is_trusted):
    with in_jupyterlab(with_dollars, chromium, tmp_path, is_trusted) as page:
        outputs = page.locator(".jp-OutputArea-output")
        expect(outputs.last.locator("mjx-container")).to_be_attached()
        expect(page.locator("mjx-container")).to_have_count(1)
        expect(outputs.first).to_contain_text(re.compile(r"cost in \$.*price in \$"))
        for page_of_ours in (outputs.nth(1), outputs.nth(2)):
            expect(page_of_ours).to_contain_text("from $1 to $2")


def test_the_export_to_html_works_with_no_network(saved, chromium, tmp_path):
    file = tmp_path / "saved.html"
    file.write_text(HTMLExporter().from_notebook_node(saved)[0], "utf-8")
    page = chromium.new_page(offline=True)
    page.goto(file.as_uri())
    check_that_the_instruments_are_apart(page)
    page.close()


def test_long_work_shows_its_progress_and_then_only_its_card():
    code = """
import time, synthetic, IPython.display
from scipy.sparse.linalg import LinearOperator
from condest_core import estimate
drawn, update = [], IPython.display.DisplayHandle.update
IPython.display.DisplayHandle.update = lambda *a, **k: (drawn.append(a[1]), update(*a, **k))
A = synthetic.gallery("poisson_1d", size=2000)
def slowly(x):
    time.sleep(0.005)
    return A @ x
result = estimate(LinearOperator(A.shape, slowly, slowly), max_iterations=300)
assert "<progress" in drawn[0]["text/html"] and "κ₂ ≥" in drawn[-2]["text/plain"]
result"""
    cleared, card = executed([code]).cells[0].outputs
    assert not cleared.data["text/html"] and "Unfinished" in card.data["text/html"]
