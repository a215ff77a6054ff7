"""`weakest_directions`, against a dense SVD and closed forms."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import synthetic
from condest_core import MatrixError, weakest_directions
from condest_core.diagnosis import weakest
from condest_core.diagnosis.evidence import small_end
from synthetic import faults

GRID = synthetic.gallery("poisson_2d", size=22)
WIND = synthetic.gallery("convection_diffusion", size=22)
TURNS = sp.diags_array(np.exp(1j * np.arange(GRID.shape[0])))
TALL = sp.vstack([WIND, GRID[:90]], format="csr")
MATRICES = {
    "repeated values": GRID,
    "indefinite": GRID - 1.1 * sp.eye_array(GRID.shape[0]),
    "unsymmetric": WIND,
    "hermitian": TURNS @ GRID @ TURNS.conj(),
    "complex": TURNS @ WIND,
    "tall": TALL,
    "wide and complex": (TALL @ TURNS).T,
    "three rigid motions": faults.floating_truss(16, 15),
    "dependent rows": faults.with_dependent_rows(WIND, [3, 4]).matrix,
    "tiny": 1e-200 * GRID,
    "dense": np.random.default_rng(0).standard_normal((40, 9)),
    "zero": np.zeros((7, 7)),
}


def assert_certified(A, weak):
    """Return the true values, and how far rounding may move them."""
    dense = A.toarray() if sp.issparse(A) else A
    tall, unit = dense if weak.axis == "column" else dense.conj().T, np.abs(dense).max() or 1
    true = np.linalg.svd(dense, compute_uv=False)[::-1]
    V, rounding = weak.vectors, 1e-13 * true[-1]
    np.testing.assert_allclose(V.conj().T @ V, np.eye(V.shape[1]), atol=1e-12)
    gains = unit * np.linalg.norm(tall / unit @ V, axis=0)
    np.testing.assert_allclose(weak.values, gains, rtol=1e-9, atol=rounding)
    assert (np.diff(weak.values) >= 0).all()
    assert (weak.values >= true[: len(gains)] - rounding).all()
    return true[: len(gains)], rounding


@pytest.fixture
def no_svd(monkeypatch):
    """Treat these small matrices as large ones are."""
    monkeypatch.setattr(weakest, "_SVD_SECONDS", 0)
    monkeypatch.setattr(small_end, "_QUICK_SVD_SECONDS", 0)
    monkeypatch.setattr(small_end, "_BEARABLE_SVD_SECONDS", 0)


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("svd_seconds", [0, 1])
def test_the_least_values_are_found_and_certified(name, svd_seconds, monkeypatch):
    monkeypatch.setattr(weakest, "_SVD_SECONDS", svd_seconds)
    weak = weakest_directions(MATRICES[name], 5)
    true, rounding = assert_certified(MATRICES[name], weak)
    assert weak.status == "converged" and len(true) == 5 and not weak.caveat
    np.testing.assert_allclose(weak.values, true, rtol=1e-3, atol=rounding)


@pytest.mark.parametrize("name", ["repeated values", "unsymmetric", "three rigid motions", "tall"])
@pytest.mark.parametrize("has_factors", [True, False])
def test_each_way_for_large_matrices_finds_them(name, has_factors, no_svd, monkeypatch):
    if not has_factors:
        monkeypatch.setattr(small_end, "has_inverse", lambda run: False)
    weak = weakest_directions(MATRICES[name], 4)
    true, rounding = assert_certified(MATRICES[name], weak)
    assert weak.status == "converged"
    np.testing.assert_allclose(weak.values, true, rtol=5e-3, atol=rounding)


def test_the_first_direction_of_a_grid_is_its_positive_sine():
    sine = np.sin(np.pi * np.arange(1, 23) / 23)
    expected = np.kron(sine, sine) / (sine @ sine)
    np.testing.assert_allclose(weakest_directions(GRID, 2).vectors[:, 0], expected, atol=1e-5)


@pytest.mark.parametrize("rounds", [0, 1])
def test_a_stopped_search_says_so_and_its_bounds_hold(rounds, no_svd, monkeypatch):
    images, left = small_end.unit_images, iter(range(rounds))

    def interrupted(step, block, estimator):
        if next(left, None) is None:
            estimator.interrupt()
        return images(step, block, estimator)

    monkeypatch.setattr(small_end, "unit_images", interrupted)
    weak = weakest_directions(GRID, 4)
    assert len(assert_certified(GRID, weak)[0]) == (4 if rounds else 1)
    assert (weak.status, weak.limit) == ("unfinished", "interrupt") and "stopped" in repr(weak)


def test_it_obeys_a_time_limit():
    weak = weakest_directions(GRID, 4, time_limit=0)
    assert_certified(GRID, weak)
    assert weak.limit == "time" and "time ran out" in repr(weak)


@pytest.mark.parametrize(
    ("A", "count", "complaint"),
    [
        (np.eye(3, 5), 4, "only 3 singular values"),
        (np.eye(3), 0, "count"),
        (np.eye(3), 1.5, "count"),
        (aslinearoperator(GRID), 2, "no entries"),
    ],
)
def test_bad_input_is_named(A, count, complaint):
    with pytest.raises(MatrixError, match=complaint):
        weakest_directions(A, count)
