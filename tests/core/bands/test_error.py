import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import synthetic
from condest_core import MatrixError, error_bands, load_matrix, sieve
from condest_core.operators.wrap import as_operator

# How far a cumulative share may be from the dense SVD's, at any resolved edge and iteration.
TOLERANCE = 0.06


def against_the_svd(A, **options):
    """Return the bands, and the worst gap at each iteration between them and the truth."""
    dense = A.toarray() if sp.issparse(A) else A
    tall = dense if dense.shape[0] >= dense.shape[1] else dense.conj().T
    _, sigma, Vh = np.linalg.svd(tall, full_matrices=False)
    result = sieve(A, right_vectors=Vh.conj().T, **options)
    bands, trace = error_bands(A, result, bands=12), result.trace
    squares = trace.projections[np.searchsorted(trace.projection_iteration, bands.iteration)] ** 2
    edges = bands.edges[1:-1]
    truth = squares @ (sigma[:, None] < edges) / squares.sum(axis=1, keepdims=True)
    gaps = np.abs(bands.shares.cumsum(axis=1)[:, :-1] - truth)[:, edges > bands.resolved_above]
    return result, bands, gaps.max(axis=1)


def complex_matrix():
    A = synthetic.three_per_column(200, 150)
    return A + 1j * synthetic.three_per_column(200, 150, seed=1)


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: synthetic.preset("gap").matrix, {}),
        (lambda: synthetic.preset("rank_deficient").matrix, {}),
        (lambda: synthetic.three_per_column(300, 200), {"repeats": 3, "seed": 5}),
        (lambda: synthetic.three_per_column(300, 200), {"solver": "lsmr"}),
        (lambda: synthetic.three_per_column(300, 200).T * 1e150, {}),
        (lambda: synthetic.three_per_column(200, 200), {}),
        (lambda: synthetic.gallery("poisson_2d", size=14), {}),
        (complex_matrix, {}),
    ],
)
def test_shares_match_a_dense_svd_up_to_the_best_iteration_and_wherever_resolved(make, options):
    result, bands, gaps = against_the_svd(make(), **options)
    assert gaps[bands.resolved].max() < TOLERANCE
    assert bands.resolved[bands.iteration <= result.best_at].mean() > 0.9
    assert bands.iteration[bands.resolved][-1] > 0.6 * bands.iteration[-1]


@pytest.mark.parametrize("name", ["well1033", "494_bus", "west0479"])
def test_shares_match_on_real_matrices(name, shared):
    A = load_matrix(next((shared / "matrices").glob(f"{name}.*")))
    _, bands, gaps = against_the_svd(A, max_iterations=500)
    assert gaps[bands.resolved].max() < TOLERANCE and bands.resolved.mean() > 0.3


@pytest.mark.parametrize("solver", ["lsqr", "lsmr"])
def test_a_long_run_is_resolved_to_its_criterion_with_next_to_no_products(solver):
    A = synthetic.gallery("poisson_1d", size=300)
    result, bands, gaps = against_the_svd(synthetic.preset("logarithmic").matrix, solver=solver)
    assert result.iterations > 1000 and gaps[bands.resolved].max() < TOLERANCE
    assert bands.resolved[bands.iteration <= result.detected_at].all()
    operator = as_operator(A)
    error_bands(operator, sieve(A, trace=True, solver=solver, min_iterations=700))
    assert operator.matvecs <= 4


def test_a_singular_matrix_ends_with_all_its_error_in_the_lowest_band():
    A = synthetic.three_per_column(200, 200)
    result = sieve(A, trace=True)
    bands = error_bands(aslinearoperator(A), result)
    assert result.status == "rank_deficient" and bands.shares[-1, 0] > 0.999
    assert np.linalg.norm(bands.norms[-1]) == pytest.approx(result.trace.error_norm[-1])


def test_the_bands_of_another_matrix_are_left_unresolved():
    A = synthetic.gallery("poisson_2d", size=14)
    other = sp.diags_array(np.linspace(4, 8, A.shape[0]))
    assert not error_bands(other, sieve(A, trace=True)).resolved[10:].any()


@pytest.mark.parametrize("A", [[[0.0]], [[3.0]], np.eye(4), np.diag([1.0, 0.0]), np.zeros((3, 2))])
def test_trivial_matrices_start_with_all_of_the_error(A):
    bands = error_bands(A, sieve(A, trace=True))
    assert bands.shares[0].sum() == pytest.approx(1) and (np.diff(bands.edges) > 0).all()


def test_memory_does_not_grow_with_iterations_times_columns():
    A = synthetic.gallery("poisson_1d", size=20_000)
    result = sieve(A, trace=True, max_iterations=500)
    tracemalloc.start()
    error_bands(A, result)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 20_000 * 500 / 8


def test_a_stop_leaves_the_late_iterations_unresolved():
    A = synthetic.gallery("poisson_2d", size=14)
    bands = error_bands(A, sieve(A, trace=True), progress=lambda _: True)
    assert bands.resolved[0] and not bands.resolved[10:].any()


def test_a_result_that_does_not_belong_is_refused():
    with pytest.raises(MatrixError, match="trace=True"):
        error_bands(np.eye(3), sieve(np.eye(3)))
    with pytest.raises(MatrixError, match="shape"):
        error_bands(np.eye(4), sieve(np.eye(3), trace=True))
