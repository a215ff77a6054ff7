import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from click.testing import CliRunner

import condest_core
from condest_app.cli import command

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PRESENTATION = {"condest_app", "streamlit", "plotly", "click", "rich"}


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]


def test_imports_run_one_way():
    assert not set(imports("condest_core")) & {"synthetic", *PRESENTATION}
    assert not set(imports("synthetic")) & PRESENTATION
    assert "streamlit" not in set(imports("condest_app/figures"))


def test_the_cores_modules_import_each_other_in_no_circle():
    """Late imports and those for types count too. Only a result may call on what draws it."""
    graph = {}
    for path in (ROOT / "condest_core").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        froms = [node for node in nodes if isinstance(node, ast.ImportFrom)]
        graph[".".join(path.relative_to(ROOT).with_suffix("").parts)] = {
            *(node.module for node in froms),
            *(f"{node.module}.{alias.name}" for node in froms for alias in node.names),
        } - {"condest_core.wording.cards", "condest_core.diagnosis.card"}
    assert "condest_core.operators.stored" in TopologicalSorter(graph).static_order()


def test_every_public_name_exists():
    assert all(getattr(condest_core, name) for name in condest_core.__all__)


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import condest_app.cli", "numpy"),
        ("import condest_core; condest_core.estimate([[1, 2], [3, 4]])", "numba"),
    ],
)
def test_quick_paths_skip_slow_imports(code, absent):
    subprocess.run(
        [sys.executable, "-c", f"{code}; import sys; assert {absent!r} not in sys.modules"],
        check=True,
    )


def test_both_ways_to_start_have_the_same_private_settings():
    settings = (ROOT / ".streamlit/config.toml").read_text()
    assert settings == (ROOT / "condest_app/dashboard/launch/.streamlit/config.toml").read_text()
    for line in ('address = "127.0.0.1"', "gatherUsageStats = false", "showEmailPrompt = false"):
        assert line in settings


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_examples_run_and_their_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for language, block in re.findall(r"```(python|console)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, names)
        for line in re.findall(r"^\$ condest (.*)", block, re.MULTILINE):
            assert CliRunner().invoke(command, line.split()).exit_code == 0, line
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
