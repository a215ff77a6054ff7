import operator
import time

import numpy as np
import psutil
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import synthetic
from condest_core import estimate
from condest_core.direct import fill, guard, routes, solvers
from condest_core.direct.cost import Cost
from condest_core.direct.worker import Worker
from condest_core.methods import factorization


@pytest.fixture
def no_dense_route(monkeypatch):
    monkeypatch.setattr(routes, "qr_cost", lambda _: Cost(np.inf, np.inf))


@pytest.mark.parametrize("phase", [1, np.exp(1j)])
@pytest.mark.parametrize("rows", [60, 140])
@pytest.mark.parametrize("kappa", [1e4, 1e7, 9e11, 2e13, 1e17])
def test_sparse_routes_cover_every_shape_and_kappa(no_dense_route, kappa, rows, phase):
    case = synthetic.with_spectrum(np.geomspace(1, 1 / kappa, 60), rows=rows)
    result = estimate(sp.csr_array(case.matrix * phase), method="factorization")
    assert result.status == ("converged" if kappa < 1e15 else "rank_deficient")
    if kappa < 1e15:
        assert 0.99 * kappa <= result.kappa <= 1.002 * kappa <= 1.002 * result.kappa_upper


def test_an_indefinite_matrix_with_a_positive_diagonal_is_pivoted():
    n = 2000
    A = synthetic.gallery("poisson_1d", size=n) - 1.99 * sp.eye_array(n)
    sigma = np.abs(0.01 - 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1)))
    with pytest.raises(RuntimeError):
        solvers.definite_lu(sp.csc_array(A), "NATURAL")
    result = estimate(A, method="factorization")
    assert result.kappa <= sigma.max() / sigma.min() <= result.kappa_upper < 1.01 * result.kappa


@pytest.mark.parametrize("seed", range(4))
def test_predicted_fill_bounds_superlus(seed):
    rng = np.random.default_rng(seed)
    K = sp.csc_array(sp.random_array((400, 400), density=0.006, rng=rng) + 0.1 * sp.eye_array(400))
    lower, upper = fill.factor_counts(K, solvers.column_order(K, "COLAMD"), np.inf)
    lu = splu(K)
    assert lu.L.count_nonzero() <= lower.sum() and lu.U.count_nonzero() <= upper.sum()
    assert lower.sum() + upper.sum() < 400**2 / 2


def test_cholesky_counts_are_exact():
    G = synthetic.gallery("poisson_2d", size=9)
    expected = np.count_nonzero(np.linalg.cholesky(G.toarray()), axis=0)
    assert list(fill.cholesky_counts(G, np.inf)) == list(expected)


def test_pivot_rows_undo_a_shuffle():
    A = synthetic.gallery("poisson_2d", size=12)[np.random.default_rng(0).permutation(144)]
    assert A[fill.pivot_rows(A)].diagonal().all()


def test_no_factorization_starts_beyond_the_memory_budget(monkeypatch):
    monkeypatch.setattr(guard, "memory_budget", lambda needed=None: 1e4)
    monkeypatch.setattr(factorization.Factorization, "follow", pytest.fail)
    A = synthetic.three_per_column(2000, 1700)
    assert estimate(A).tried == ("bracket",)
    for method in ("factorization", "dense"):
        result = estimate(A, method=method)
        assert (result.status, result.limit) == ("unfinished", "memory")


@pytest.mark.parametrize("method", ["factorization", "dense"])
def test_a_worker_gives_the_same_answer_and_leaves_no_process(monkeypatch, method):
    A = synthetic.gallery("convection_diffusion")
    here, before = estimate(A, method=method), set(psutil.Process().children())
    monkeypatch.setattr(guard, "_TRIVIAL", Cost(0, 5e7))
    monkeypatch.setattr(guard, "_LONGEST_IN_PROCESS", 0)
    assert estimate(A, method=method).kappa == pytest.approx(here.kappa, rel=1e-10)
    assert set(psutil.Process().children()) <= before


def test_a_worker_is_stopped_for_time_or_memory_and_passes_errors_on():
    with pytest.raises(guard.Abandoned), Worker(lambda: False, np.inf) as worker:
        worker.call(time.sleep, 600)
    with pytest.raises(MemoryError), Worker(lambda: True, 1e6) as worker:
        worker.call(time.sleep, 600)
    with pytest.raises(ZeroDivisionError), Worker(lambda: True, np.inf) as worker:
        worker.call(operator.truediv, 1, 0)
