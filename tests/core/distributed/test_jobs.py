"""Real jobs under `mpiexec`, each with a time-out. `make test-mpi` runs these."""

import json
import math
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import synthetic
from benchmarks.distributed import write_binary
from benchmarks.mpi import mpiexec

HERE = Path(__file__).parent
FLOW = synthetic.gallery("convection_diffusion", size=12)
POISSON = synthetic.gallery("poisson_2d", size=12)
each_count = pytest.mark.parametrize("processes", [1, 2, 3])


def condest(processes, *arguments):
    command = [sys.executable, "-m", "condest_app", "estimate", "--petsc", *arguments]
    return mpiexec(processes, command, seconds=120)


def script(processes, text, folder):
    (folder / "script.py").write_text(text, encoding="utf-8")
    return mpiexec(processes, [sys.executable, folder / "script.py"], seconds=120)


@each_count
def test_the_collective_tests_pass(processes):
    command = [sys.executable, "-m", "pytest", "-xq", "-p", "no:cacheprovider"]
    job = mpiexec(processes, [*command, "--tb=short", HERE / "on_each_process"], seconds=900)
    assert job.returncode == 0, job.stdout[-6000:] + job.stderr[-2000:]
    assert job.stdout.count(" passed") == processes


@each_count
def test_the_example_in_the_docs_runs_and_is_right(processes, tmp_path):
    page = (HERE.parents[2] / "docs" / "petsc.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python title=kappa.py\n(.*?)```", page, re.DOTALL))
    job = script(processes, code, tmp_path)
    assert job.returncode == 0, job.stderr
    plain, under_jacobi = re.findall(r"from (\S+) to (\S+)", job.stdout)
    for lower, upper in (plain, under_jacobi):
        assert float(lower) <= 1.00001 / math.tan(math.pi / 42) ** 2 <= 1.00002 * float(upper)


@each_count
def test_the_command_reads_what_petsc_wrote_and_prints_once(processes, tmp_path):
    sp.save_npz(tmp_path / "A.npz", sp.csr_array(FLOW[:, :100]))
    writer = f"""
from petsc4py import PETSc
import scipy.sparse as sp
A = sp.load_npz(r"{tmp_path}/A.npz")
mat = PETSc.Mat().createAIJ(A.shape, csr=(A.indptr, A.indices, A.data))
viewer = PETSc.Viewer().createBinary(r"{tmp_path}/A.bin", "w")
for saved in (mat.createVecLeft(), mat):
    saved.view(viewer)
"""
    assert script(1, writer, tmp_path).returncode == 0
    job = condest(processes, tmp_path / "A.bin", "--json")
    (line,) = job.stdout.splitlines()
    result, kappa = json.loads(line), np.linalg.cond(FLOW[:, :100].toarray())
    assert job.returncode == 0 and result["shape"] == [144, 100]
    assert result["kappa"] <= kappa * (1 + 1e-12) and kappa <= result["kappa_upper"] < 1.02 * kappa


def test_one_triangle_is_doubted_and_can_be_completed(tmp_path):
    file = write_binary(sp.triu(POISSON), tmp_path / "upper.bin")
    assert condest(2, file).stdout.count("add --symmetry symmetric") == 1
    result = json.loads(condest(3, file, "--symmetry", "symmetric", "--json").stdout)
    assert result["kappa"] == pytest.approx(np.linalg.cond(POISSON.toarray()), rel=0.01)


def test_a_block_triangle_is_one_too_where_its_blocks_straddle_processes(tmp_path):
    full = sp.kron(POISSON[:5, :5], [[2.0, 1, 1], [1, 3, 1], [1, 1, 4]], format="coo")
    upper = full.multiply(np.arange(15)[:, None] // 3 <= np.arange(15) // 3).toarray()
    file = write_binary(sp.csr_array(upper), tmp_path / "blocks.bin")
    assert condest(2, file).stdout.count("add --symmetry symmetric") == 1
    result = json.loads(condest(2, file, "--symmetry", "symmetric", "--json").stdout)
    assert result["kappa"] == pytest.approx(np.linalg.cond(full.toarray()), rel=0.01)
    flow = write_binary(FLOW, tmp_path / "flow.bin")
    assert "does not match" in condest(2, flow, "--symmetry", "symmetric").stderr


def test_each_bad_file_is_named_once_and_the_rest_are_answered(tmp_path):
    good = write_binary(FLOW, tmp_path / "good.bin")
    content, last_index = good.read_bytes(), 4 * (4 + 144 + FLOW.nnz)
    files = {
        "cut short": content[:-9],
        "not an uncompressed PETSc": b"%%MatrixMarket",
        "column 1000 is outside": content[: last_index - 4]
        + (999).to_bytes(4)
        + content[last_index:],
        "row 143 and column 143": content[:-8] + np.array(np.inf, ">f8").tobytes(),
        "holds several matrices": 2 * content,
    }
    for number, faulty in enumerate(files.values()):
        (tmp_path / f"{number}.bin").write_bytes(faulty)
    job = condest(3, *sorted(tmp_path.glob("*.bin")), tmp_path / "absent.bin")
    assert job.returncode == 2 and job.stdout.count("good.bin: κ₂ =") == 1
    for cause in (*files, "No such file"):
        assert job.stderr.count(cause) == 1, job.stderr


def test_a_flag_that_cannot_apply_is_refused_once(tmp_path):
    job = condest(2, write_binary(FLOW, tmp_path / "A.bin"), "--explain")
    assert job.returncode == 2 and job.stderr.count("--explain does not go with --petsc") == 1


def test_a_process_that_fails_before_its_messages_ends_the_job(tmp_path):
    code = """
from petsc4py import PETSc
from condest_core import estimate
from condest_core.distributed import communicator
communicator.PATIENCE_SECONDS = 1
class Shell:
    def mult(self, mat, x, y):
        if mat.comm.rank == 1:
            raise ValueError("no mesh here")
        x.sum()
shell = PETSc.Mat().createPython((10, 10), Shell())
shell.setUp()
estimate(shell)
"""
    job = script(2, code, tmp_path)
    assert job.returncode == 1 and "no mesh here" in job.stderr and "Ending the job" in job.stderr


def test_the_core_never_starts_mpi_by_itself(tmp_path):
    code = """
import sys, synthetic, condest_core
for method in ("auto", "sieve", "preconditioned"):
    condest_core.estimate(synthetic.gallery("poisson_2d", size=20), method=method)
assert not {"mpi4py", "petsc4py"} & sys.modules.keys()
"""
    assert script(1, code, tmp_path).returncode == 0
