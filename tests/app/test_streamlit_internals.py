import re
import subprocess
import sys
from importlib import import_module, reload
from pathlib import Path

import pytest

import condest_app
from condest_app.dashboard import internals

UNDOCUMENTED = re.compile(
    r"data-testid|data-stale|__streamlit|index\.html|\.st[A-Z]|(from|import) streamlit\."
)


def test_only_two_files_lean_on_them():
    files = Path(condest_app.__file__).parent.rglob("*")
    source = (path for path in files if path.suffix in (".py", ".js", ".css"))
    leaning = {path.name for path in source if UNDOCUMENTED.search(path.read_text("utf-8"))}
    assert leaning == {"internals.py", "internals.css"}


@pytest.mark.parametrize("page", [None, "<html>of another build</html>"])
def test_the_server_is_made_where_streamlits_page_has_moved_or_changed(page, tmp_path, monkeypatch):
    serve = import_module("condest_app.dashboard.launch.serve")
    assert serve._routes()
    if page:
        (tmp_path / "static").mkdir()
        (tmp_path / "static/index.html").write_text(page)
    monkeypatch.setattr(internals, "files", lambda _: tmp_path)
    assert reload(serve).app and not serve._routes()


def test_streamlit_runs_as_a_command_where_its_module_has_moved(monkeypatch):
    commands = []
    monkeypatch.setitem(sys.modules, "streamlit.web.cli", None)
    monkeypatch.setattr(subprocess, "call", commands.append)
    with pytest.raises(SystemExit):
        internals.run_command(["run", "serve.py"])
    assert commands == [[sys.executable, "-m", "streamlit", "run", "serve.py"]]
