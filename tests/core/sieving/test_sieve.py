import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erfinv

import synthetic
from condest_core import MatrixError, randomness, sieve
from condest_core.search.monitor import Monitor
from condest_core.sieving.options import Options
from condest_core.sieving.run import Sieving

EPS = np.finfo(float).eps
FORMS = [np.array, sp.csr_array]
SMALL_GAP = synthetic.with_spectrum([1e-6] * 2 + [*np.geomspace(0.1, 1, 38)], rows=60)


@st.composite
def matrices(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(1, 25)), draw(st.integers(1, 25))
    A = rng.standard_normal(shape) * 10.0 ** rng.uniform(-3, 0, shape[1])
    if draw(st.booleans()):
        A = A + 1j * rng.standard_normal(shape)
    return draw(st.sampled_from([*FORMS, sp.csc_array]))(A)


@pytest.mark.parametrize(
    ("name", "stop", "detected", "error"),
    [
        ("gap", "small_error", (240, 265), (-1e-8, 1e-8)),
        ("deep_gap", "small_residual", (420, 455), (-1e-3, 1e-3)),
        ("rank_deficient", "rank_deficient", (158, 176), (8, 35)),
        ("two_clusters", "small_error", (2100, 2400), (0.15, 0.4)),
        ("linear", "small_error", (1120, 1240), (-1e-8, 1e-8)),
        ("logarithmic", "small_error", (1550, 1770), (0.2, 0.4)),
        ("stagnations", "small_error", (520, 575), (-1e-6, 1e-6)),
    ],
)
def test_presets_behave_as_a_plain_reading_of_the_paper_does(name, stop, detected, error):
    case = synthetic.preset(name)
    result = sieve(case.matrix)
    assert result.stop == stop
    assert detected[0] <= result.detected_at <= detected[1]
    assert error[0] <= result.sigma_min / case.singular_values[-1] - 1 <= error[1]
    assert result.iterations == np.ceil(1.25 * result.detected_at)


@given(matrices())
def test_kappa_never_exceeds_the_truth(dense_kappa, check_certificates, A):
    result, truth = sieve(A), dense_kappa(A)
    assert truth / 3 <= result.kappa <= truth * (1 + 50 * EPS * truth)
    assert result.sigma_min_lanczos <= result.sigma_min
    check_certificates(A, result)


@given(matrices(), st.integers(-660, 660))
def test_scaling_changes_nothing(A, power):
    plain, scaled = sieve(A), sieve(A * 2.0**power)
    assert (scaled.iterations, scaled.stop) == (plain.iterations, plain.stop)
    assert scaled.kappa == plain.kappa


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray])
@pytest.mark.parametrize("shape", [(7, 9), (9, 7)])
@pytest.mark.parametrize("power", [210, -210, 600])
def test_an_extreme_scale_keeps_every_bit(layout, shape, power):
    for seed in range(5):
        A = layout(np.random.default_rng(seed).standard_normal(shape))
        plain, scaled = sieve(A), sieve(A * 2.0**power)
        assert (scaled.kappa, scaled.sigma_min) == (plain.kappa, plain.sigma_min * 2.0**power)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "options", [{}, {"trace": True}, {"reorthogonalize": True}, {"solver": "lsmr"}]
)
@pytest.mark.parametrize(
    ("A", "kappa"),
    [
        ([[-3]], 1),
        (np.eye(6), 1),
        ([[1], [2], [3]], 1),
        (np.diag([1, 2]), 2),
        (np.diag([1e200, 4e200]), 4),
        (np.diag([1e-200, 4e-200j]), 4),
        (np.zeros((3, 2)), np.inf),
        (np.diag([7, 0]), np.inf),
        ([[1, 0, 2], [3, 0, 4], [5, 0, 7]], np.inf),
    ],
)
def test_degenerate_matrices_come_out_right(check_certificates, form, options, A, kappa):
    for seed in range(5):
        result = sieve(form(A), seed=seed, **options)
        if np.isfinite(kappa):
            assert (result.status, result.kappa) == ("converged", pytest.approx(kappa))
        else:
            assert result.status == "rank_deficient"
        assert result.sigma_min_lanczos >= 0
        check_certificates(A, result)


@pytest.mark.parametrize("seed", range(5))
def test_a_singular_laplacian_reaches_the_papers_floor(seed):
    # The residual criterion may fire first; the paper reports at least 5e11 on such matrices.
    result = sieve(synthetic.gallery("graph_laplacian", size=14), seed=seed)
    assert result.stop in ("rank_deficient", "small_residual")
    assert result.kappa > 5e11


def test_a_seed_fixes_the_result_and_is_not_the_users_stream():
    first, again, other = (sieve(SMALL_GAP.matrix, seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first.v_min, again.v_min)
    assert not np.array_equal(first.v_min, other.v_min)
    assert randomness.generator(0).random() != np.random.default_rng(0).random()


def test_a_run_at_its_limit_is_unfinished_with_a_true_bound():
    result = sieve(SMALL_GAP.matrix, max_iterations=5)
    assert (result.status, result.stop, result.limit) == ("unfinished", "limit", "iterations")
    assert (result.iterations, result.detected_at) == (5, None)
    assert 1 < result.kappa < SMALL_GAP.kappa


@pytest.mark.parametrize("form", FORMS)
def test_extra_iterations_can_be_dropped_capped_or_outrun(form):
    A = form(SMALL_GAP.matrix)
    usual = sieve(A)
    t = usual.detected_at
    assert sieve(A, extra_iterations=0).iterations == t
    capped = sieve(A, max_iterations=t + 1)
    assert (capped.iterations, capped.status) == (t + 1, "converged")
    longer = sieve(A, min_iterations=3 * t)
    assert (longer.iterations, longer.detected_at) == (3 * t, t)
    assert longer.returned_at == usual.iterations


def test_the_residual_threshold_tightens_only_when_ill_conditioned():
    assert sieve(SMALL_GAP.matrix).residual_tolerance == 8 * EPS
    assert sieve(SMALL_GAP.matrix, tighten_below=1e-3).residual_tolerance == 4 * EPS


def test_repeats_keep_the_best_run():
    A = np.diag(np.geomspace(0.01, 1, 40))
    pairs = [(sieve(A, seed=seed), sieve(A, seed=seed, repeats=6)) for seed in range(8)]
    assert all(often.kappa >= once.kappa for once, often in pairs)
    assert any(often.kappa > once.kappa for once, often in pairs)
    assert all(often.iterations > 4 * once.iterations for once, often in pairs)


def test_reorthogonalization_ends_within_the_dimension():
    A = np.diag(np.geomspace(1e-4, 1, 40))
    assert sieve(A, reorthogonalize=True).iterations <= 41 < sieve(A).iterations


def test_formulas_give_the_papers_numbers():
    assert randomness.klein_lu_count(10**9) == 1004
    assert randomness.klein_lu_count(10**9, error=1 / 3) == 298
    for c2 in (1e-12, 1e-3, 0.5):
        assert randomness.least_component(c2, 2) == pytest.approx(erfinv(c2) / np.sqrt(2), 1e-9)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("solver", ["lsqr", "lsmr"])
def test_the_trace_describes_the_run_without_changing_it(form, solver):
    A, sigma = form(SMALL_GAP.matrix), SMALL_GAP.singular_values
    result = sieve(A, right_vectors=SMALL_GAP.right_vectors, solver=solver)
    assert np.array_equal(result.v_min, sieve(A, solver=solver).v_min)
    trace = result.trace
    assert list(trace.iteration) == list(range(1, result.iterations + 1))
    assert trace.sigma_min_best[-1] == result.sigma_min
    assert trace.sigma_min_R[-1] == pytest.approx(result.sigma_min_lanczos)
    parts = trace.projections[1:]
    np.testing.assert_allclose(np.linalg.norm(parts, axis=1), trace.error_norm, rtol=1e-9)
    quotient = np.linalg.norm(parts * sigma, axis=1) / trace.error_norm
    np.testing.assert_allclose(quotient, trace.rayleigh_quotient, rtol=1e-6)
    logs, roots = trace.polynomial([0, 3, 8], [*sigma, 2.0])
    expected = trace.projections[[0, 3, 8]]
    np.testing.assert_allclose(10 ** logs[:, :-1] * trace.projections[0], expected, atol=1e-10)
    assert list(roots[:, -1]) == [0, 3, 8]


def test_a_long_trace_is_thinned_but_keeps_its_marks_and_dips():
    A = sp.diags_array(np.geomspace(1e-9, 1, 150))
    result = sieve(A, max_iterations=30_000, right_vectors=np.eye(150))
    trace = result.trace
    assert result.iterations == trace.iteration[-1] == 30_000
    assert max(len(trace.iteration), len(trace.projections)) < 4200
    assert result.best_at in trace.iteration
    assert result.best_at in trace.projection_iteration
    assert trace.rayleigh_quotient.min() == pytest.approx(result.sigma_min)


def test_memory_is_the_matrix_and_a_few_vectors():
    A = synthetic.three_per_column(20_000, 19_000)
    sieve(A, max_iterations=2)
    tracemalloc.start()
    sieve(A, max_iterations=400)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * (A.data.nbytes + A.indices.nbytes + A.indptr.nbytes) + 12 * 8 * 20_000


@pytest.mark.parametrize(
    "option",
    [
        {"seed": -1},
        {"max_iterations": 0},
        {"small_error_probability": 1},
        {"repeats": 1.5},
        {"solver": "gmres"},
        {"precision": "half"},
        {"on_step": 3},
        {"target": [1, 2, 3]},
        {"target": [0, 0]},
        {"target": [1, np.nan]},
        {"target": [1, 1j]},
        {"target": [1, 1], "repeats": 2},
        {"preconditioner": "jacobi"},
        {"reorthogonalize": True, "solver": "cg"},
        {"reorthogonalize": True, "precision": "single"},
        {"extra_iterations": np.nan},
        {"right_vectors": np.eye(3)},
        {"progress": 3},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(MatrixError, match=next(iter(option))):
        sieve(np.eye(2), **option)


@pytest.mark.parametrize(
    "options",
    [{}, {"solver": "lsmr"}, {"repeats": 3}, {"min_iterations": 400}, {"solver": "craig"}],
)
def test_a_run_that_is_stopped_and_continued_ends_as_an_unbroken_one(options):
    A = synthetic.three_per_column(300, 200)
    sieving = Sieving(A, Options(trace=True, **options))
    # The first stops fall in the power iteration, and then the limit cuts it off twice.
    early = [sieving.advance(Monitor(time_limit=0), 100_000) for _ in range(3)]
    early += [sieving.advance(Monitor(), limit) for limit in (20, 40)]
    resumed, whole = sieving.advance(Monitor(), 100_000).result(), sieve(A, trace=True, **options)
    assert resumed.to_dict() == whole.to_dict()
    np.testing.assert_array_equal(resumed.trace.error_norm, whole.trace.error_norm)
    # A snapshot is not disturbed by what came after it.
    assert [each.result().iterations for each in early] == [0, 0, 0, 20, 40]
    cut_off = sieve(A, trace=True, max_iterations=40, **options)
    assert early[-1].result().to_dict() == cut_off.to_dict()
