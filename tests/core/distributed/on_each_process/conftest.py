"""Every process runs these tests, under the `mpiexec` that `../test_jobs.py` starts."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp
from mpi4py import MPI
from petsc4py import PETSc


class World:
    """Makes PETSc objects from whole ones, which every process holds in these small tests."""

    comm = MPI.COMM_WORLD
    size, rank = comm.size, comm.rank
    is_last = rank == size - 1

    def share(self, count, idle=None):
        """Return this process's part of range(count). The process `idle` gets none of it."""
        busy = [rank for rank in range(self.size) if rank != idle or self.size == 1]
        parts = np.array_split(np.arange(count), len(busy))
        return parts[busy.index(self.rank)] if self.rank in busy else np.arange(0)

    def matrix(self, A, idle=None, idle_in_columns=...):
        A = sp.csr_array(A, dtype=PETSc.ScalarType)
        rows = A[self.share(A.shape[0], idle)].sorted_indices()
        columns = self.share(A.shape[1], idle if idle_in_columns is ... else idle_in_columns)
        sizes = (rows.shape[0], A.shape[0]), (len(columns), A.shape[1])
        structure = (index.astype(PETSc.IntType) for index in (rows.indptr, rows.indices))
        mat = PETSc.Mat().createAIJ(sizes, csr=(*structure, rows.data))
        mat.assemble()
        return mat

    def shell(self, mat, **functions):
        """Each function takes x and y, as `mat.mult` does."""
        methods = {
            name: staticmethod(lambda _, x, y, f=f: f(x, y)) for name, f in functions.items()
        }
        shell = PETSc.Mat().createPython(mat.getSizes(), type("Shell", (), methods)())
        shell.setUp()
        return shell

    def whole(self, vec):
        return np.concatenate(self.comm.allgather(vec.getArray().copy()))

    def agreed(self, result):
        """Return a result, after checking that all of its scalars are the same everywhere."""
        assert len(set(self.comm.allgather(result.to_json()))) == 1
        return result

    def check(self, result, A):
        """Hold a result against a dense SVD, and its certificates against A itself."""
        self.agreed(result)
        A = A.toarray() if sp.issparse(A) else A
        A = A.conj().T if A.shape[0] < A.shape[1] else A
        sigma = np.linalg.svd(A, compute_uv=False)
        for value, vec in ((result.sigma_max, result.v_max), (result.sigma_min, result.v_min)):
            image = (A / sigma[0]) @ self.whole(vec)
            assert np.linalg.norm(image) == pytest.approx(value / sigma[0], rel=1e-9, abs=1e-15)
        if sigma[-1] < 1e-15 * sigma[0]:
            assert result.status == "rank_deficient"
            return
        kappa = sigma[0] / sigma[-1]
        assert result.status == "converged"
        assert result.kappa * (1 - 1e-15 * kappa - 1e-12) <= kappa <= result.kappa_upper
        assert result.kappa >= kappa / (2 if result.method == "sieve" else 1.0101)


@pytest.fixture
def world():
    return World()


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_sessionfinish(exitstatus):
    """End the job once a failure is reported. The others would wait for this process for ever."""
    yield
    if exitstatus and World.size > 1:
        sys.stdout.flush()
        World.comm.Abort(int(exitstatus))
