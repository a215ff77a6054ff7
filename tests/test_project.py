import ast
import inspect
import re
import subprocess
import sys
from dataclasses import is_dataclass
from enum import EnumType
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

from condest_app.cli import command

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = "condest_core", "synthetic", "condest_app.figures", "condest_app.notebook"
PRESENTATION = {"condest_app", "streamlit", "plotly", "click", "rich"}


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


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


@pytest.mark.parametrize("package", PUBLIC)
def test_help_on_a_public_name_speaks_of_all_its_parameters_fields_and_members(package):
    module = import_module(package)
    for value in filter(callable, (getattr(module, name) for name in module.__all__)):
        if isinstance(value, EnumType):
            words = [member.value for member in value]
        elif inspect.isfunction(value) or is_dataclass(value):
            words = [name for name in inspect.signature(value).parameters if name[0] != "_"]
        else:
            words = []
        text = " ".join(each.__doc__ or "" for each in getattr(value, "__mro__", [value]))
        assert value.__doc__ and not [word for word in words if word not in text], value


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
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)


def test_the_tutorial_shows_what_is_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    printed = capsys.readouterr().out
    for flags in ([], ["--explain"]):
        printed += CliRunner().invoke(command, ["estimate", "K.mtx", *flags]).stdout

    def words(text):
        """Rounding moves the last digits and the counts, so only a number's exponent is kept."""
        return " ".join(re.sub(r"(?<![e\d])\d[\d.]*", "#", text).split())

    for block in re.findall(r"```(?:console|text)\n(.*?)```", text, re.DOTALL):
        shown = re.sub(r"(?m)^(\$ .*|…)$", "", block)
        assert words(shown) in words(printed)
