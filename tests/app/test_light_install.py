"""`.ci/check-install` tries a real light install. Here its missing packages are imitated."""

import io
import json
import subprocess
import sys
import zipfile

import pytest

LEFT_OUT = (
    "PIL h5py latex2mathml markdown_it mdit_py_plugins openpyxl pandas platformdirs plotly pyamg "
    "pyarrow requests rich rslab starlette streamlit ziamath"
)
ASKS_FOR = {
    "estimate table.parquet": "pyarrow",
    "estimate table.xlsx": "openpyxl",
    "estimate HB/nos1": "platformdirs",
    "estimate A.mtx --precondition amg": "pyamg",
    "report A.mtx report.html": "plotly",
    "figures out": "plotly",
    "study .": "plotly",
    "lesson lesson.html": "markdown-it-py",
    "app": "streamlit",
}
WORKS = ("generate poisson_2d A.mtx --size 12", "estimate A.mtx --explain")
SCRIPT = """
import json, sys
sys.modules.update(dict.fromkeys(sys.argv[1].split()))
from click.testing import CliRunner
from condest_app.cli import command
runs = {line: CliRunner().invoke(command, line.split()) for line in sys.argv[2:]}
print(json.dumps({line: [run.exit_code, run.output] for line, run in runs.items()}))
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("light")
    (folder / "table.parquet").write_bytes(b"PAR1\x15")
    with zipfile.ZipFile(book := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    (folder / "table.xlsx").write_bytes(book.getvalue())
    command = [sys.executable, "-c", SCRIPT, LEFT_OUT, *WORKS, *ASKS_FOR]
    return json.loads(subprocess.check_output(command, cwd=folder))


@pytest.mark.parametrize("line", WORKS)
def test_the_estimate_and_the_diagnosis_need_none_of_them(runs, line):
    assert runs[line][0] == 0, runs[line][1]


@pytest.mark.parametrize(("line", "package"), ASKS_FOR.items())
def test_what_needs_a_missing_package_says_which(runs, line, package):
    status, output = runs[line]
    assert status == 2 and f"needs the package {package}, which is not installed" in output
