import gc
import json
import signal
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import synthetic
from condest_core import MatrixError, estimate
from condest_core.operators.operator import Operator

TWO_SIDED = ["auto", "bracket", "factorization", "dense"]
FOR_DEFINITE = ["lanczos", "preconditioned"]
EPS = np.finfo(float).eps


def T(n):
    return synthetic.gallery("poisson_1d", size=n)


def poisson_kappa(n):
    return np.tan(np.pi / (2 * n + 2)) ** -2


def assert_encloses(result, truth, rtol=0.01):
    assert result.status == "converged"
    assert result.kappa <= truth * (1 + 1e-12 + 8 * EPS * truth)
    assert truth <= result.kappa_upper <= result.kappa * (1 + rtol)


def dependent_columns():
    columns = np.random.default_rng(0).standard_normal((50, 6))
    return np.hstack((columns, columns[:, :4] * [2, -3, 0.5, 10]))


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize("method", TWO_SIDED)
@pytest.mark.parametrize(
    ("A", "truth"),
    [
        ([[1, 10], [0, 1]], 51 + 10 * np.sqrt(26)),
        ([[1, 2], [3, 4]], (15 + np.sqrt(221)) / 2),
        (np.diag(-np.arange(1, 101)), 100),
        (np.diag(np.geomspace(1, 1e-4, 200)), 1e4),
        (T(100).toarray(), poisson_kappa(100)),
        (T(30).toarray() * 1e200, poisson_kappa(30)),
        (T(30).toarray() * 1e-200j, poisson_kappa(30)),
        ([[5]], 1),
        (np.eye(200), 1),
        ([[1], [2]], 1),
    ],
)
def test_the_interval_holds_the_truth(check_certificates, form, method, A, truth):
    result = estimate(form(A), method=method)
    assert_encloses(result, truth)
    check_certificates(A, result)


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize("method", TWO_SIDED)
@pytest.mark.parametrize(
    "A",
    [
        np.diag(np.arange(100)),
        np.diag(np.arange(300)),
        synthetic.gallery("graph_laplacian", size=14).toarray(),
        dependent_columns(),
        dependent_columns().T,
        np.eye(200, k=1),
        np.ones((200, 200)),
        np.zeros((5, 5)),
        np.zeros((300, 300)),
    ],
)
def test_a_singular_matrix_comes_with_a_null_vector(check_certificates, form, method, A):
    result = estimate(form(A), method=method)
    assert result.status == "rank_deficient"
    assert result.sigma_min <= 64 * EPS * result.sigma_max
    assert result.sigma_max == pytest.approx(np.linalg.norm(A, 2), rel=0.01)
    assert (result.kappa == np.inf) or A.any()
    check_certificates(A, result)


def test_large_meshes_match_their_closed_forms():
    assert_encloses(estimate(T(100_000)), poisson_kappa(100_000))
    assert_encloses(estimate(synthetic.gallery("poisson_2d", size=100)), poisson_kappa(100))


def test_a_tighter_tolerance_is_met():
    for method in TWO_SIDED + FOR_DEFINITE:
        assert_encloses(estimate(T(150), method=method, rtol=1e-7), poisson_kappa(150), 1e-7)


def test_auto_settles_an_operator_on_which_the_bracket_stalls():
    result = estimate(aslinearoperator(sp.diags_array(np.geomspace(1e-10, 1, 300))))
    assert_encloses(result, 1e10)
    assert result.tried == ("bracket", "dense")


def test_a_single_precision_operator_claims_no_more_than_it_can():
    d = np.array([1e-8, *np.linspace(0.5, 1, 50)])

    def apply(x):
        return (d * x.ravel()).astype(np.float32)

    result = estimate(LinearOperator((51, 51), apply, apply, dtype=np.float32))
    assert (result.status, result.limit, result.kappa_upper) == ("unfinished", "precision", np.inf)


@pytest.mark.parametrize("method", ["auto", "bracket", "lanczos", "factorization", "sieve"])
def test_an_iteration_limit_leaves_a_true_lower_bound(check_certificates, method):
    result = estimate(T(200), method=method, max_iterations=10)
    assert (result.status, result.limit, result.iterations) == ("unfinished", "iterations", 10)
    assert 1 < result.kappa < poisson_kappa(200) <= result.kappa_upper
    assert "unfinished" in repr(result) and "κ₂ ≥" in repr(result)
    check_certificates(T(200), result)


def raise_interrupt(_):
    raise KeyboardInterrupt


@pytest.fixture
def in_the_foreground():
    """A shell starts a background job with Ctrl-C ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("in_the_foreground")
@pytest.mark.parametrize("method", [*TWO_SIDED, *FOR_DEFINITE, "sieve"])
@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({"time_limit": 0}, "time"),
        ({"progress": lambda _: True}, "interrupt"),
        ({"progress": raise_interrupt}, "interrupt"),
        ({"progress": lambda _: signal.raise_signal(signal.SIGINT)}, "interrupt"),
    ],
)
def test_every_method_can_be_stopped(check_certificates, method, options, limit):
    result = estimate(T(300), method=method, **options)
    assert (result.status, result.limit) == ("unfinished", limit)
    check_certificates(T(300), result)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("method", ["bracket", "sieve"])
def test_an_interrupt_inside_a_product_keeps_what_was_found(method):
    A, calls = T(3000), []

    def apply(x):
        calls.append(1)
        if len(calls) == 2000:
            raise KeyboardInterrupt
        return A @ x

    result = estimate(LinearOperator(A.shape, apply, apply, dtype=float), method=method)
    assert (result.status, result.limit) == ("unfinished", "interrupt")
    assert 50 < result.kappa < poisson_kappa(3000)


def test_progress_shows_an_interval_that_closes():
    seen = []
    result = estimate(T(100), method="bracket", progress=seen.append)
    assert [p.iterations for p in seen] == sorted(p.iterations for p in seen)
    assert seen[0].kappa < seen[-1].kappa <= result.kappa * 1.01
    assert seen[-1].kappa_upper < seen[0].kappa_upper


def test_matvecs_counts_every_product():
    A, calls = T(2000) + 0.001 * sp.eye_array(2000), []

    def apply(x):
        calls.append(1)
        return A @ x

    operator = LinearOperator(A.shape, apply, apply, dtype=float)
    for method in ("bracket", "sieve", "lanczos", "dense"):
        calls.clear()
        result = estimate(
            operator, method=method, max_iterations=500, hermitian=method == "lanczos"
        )
        assert result.matvecs == len(calls)


@pytest.mark.parametrize("order", [300, 300_000])
def test_compiled_and_shared_products_are_counted_too(order):
    # Two products a step, and one to certify the start. The few steps are replayed for an order
    # whose basis is not stored, and then each end has its certificate.
    result = estimate(T(order), method="bracket", max_iterations=10)
    assert result.matvecs == 1 + 2 * 10 * (1 if order == 300 else 2) + 2


def test_the_same_seed_gives_the_same_result():
    A = synthetic.three_per_column(2000, 1700)
    first, again = estimate(A, seed=5), estimate(A, seed=5)
    assert first.to_json() == again.to_json()
    assert np.array_equal(first.v_min, again.v_min)


def test_json_is_strict_and_versioned():
    saved = json.loads(estimate(np.zeros((2, 2))).to_json(), parse_constant=pytest.fail)
    assert (saved["format_version"], saved["kappa"]) == (1, "inf")
    assert saved["status"] == "rank_deficient"


@pytest.mark.parametrize(
    "option",
    [
        {"method": "qr"},
        {"rtol": 0},
        {"failure_probability": 0},
        {"time_limit": -1},
        {"seed": None},
        {"hermitian": "yes"},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(MatrixError, match=next(iter(option))):
        estimate(np.eye(2), **option)


def test_factorization_refuses_an_operator():
    with pytest.raises(MatrixError, match="no entries"):
        estimate(aslinearoperator(np.eye(2)), method="factorization")


@pytest.mark.parametrize(
    "method", ["auto", "bracket", "lanczos", "preconditioned", "factorization"]
)
@pytest.mark.parametrize(
    "option",
    [
        {"rtol": 3},
        {"rtol": 500},
        {"rtol": 1e6},
        {"failure_probability": 1e-130},
        {"failure_probability": 1e-250},
    ],
)
def test_extreme_options_still_give_a_prompt_answer(method, option):
    A = sp.diags_array(np.linspace(1, 10, 2000), format="csr")
    result = estimate(A, method=method, **option)
    assert_encloses(result, 10, option.get("rtol", 0.01))
    assert result.iterations < 10_000


def test_a_risk_too_small_to_compute_with_is_refused_only_where_it_is_needed():
    assert estimate(np.eye(3), failure_probability=1e-300).status == "converged"
    with pytest.raises(MatrixError, match="failure_probability"):
        estimate(T(500), failure_probability=1e-300)


@pytest.mark.parametrize("error", [RuntimeError, MemoryError, MatrixError, StopIteration])
@pytest.mark.parametrize(
    ("method", "phase"),
    [
        ("factorization", "ordering"),
        ("factorization", "factoring"),
        ("factorization", "inverting"),
        ("factorization", "checking"),
        ("preconditioned", "testing"),
        ("dense", "decomposing"),
        ("bracket", "certifying"),
        ("sieve", "sieving"),
    ],
)
def test_an_error_in_progress_reaches_the_caller(method, phase, error):
    def progress(report):
        if report.phase == phase:
            raise error("mine")

    with pytest.raises(error, match="mine"):
        estimate(T(200), method=method, progress=progress)


def test_a_thread_that_outlives_the_main_script_gets_its_answer(tmp_path):
    script = """
import threading
import scipy.io, synthetic
from condest_core import estimate, load_matrix

def late():
    threading.main_thread().join()
    A = synthetic.gallery("poisson_3d", size=40)
    scipy.io.mmwrite("a.mtx", A, symmetry="general")
    A = load_matrix("a.mtx")
    print(*(estimate(A, method=m).status for m in ("bracket", "lanczos", "preconditioned")))

threading.Thread(target=late).start()
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout.split() == ["converged"] * 3, run.stderr


@pytest.mark.parametrize("form", [sp.csr_array, lambda A: A.toarray(), aslinearoperator])
def test_a_run_frees_its_vectors_without_waiting_for_the_garbage_collector(form):
    A, methods = form(T(300)), ("auto", "bracket", "sieve", "dense", *FOR_DEFINITE)

    def operators():
        kinds = Counter(map(type, gc.get_objects()))
        return sum(count for kind, count in kinds.items() if Operator in kind.__mro__)

    # Compiling leaves garbage of its own.
    for method in methods:
        estimate(A, method=method, hermitian=True, max_iterations=3000)
    gc.collect()
    gc.disable()
    before = operators()
    try:
        for method in methods:
            estimate(A, method=method, hermitian=True, max_iterations=3000)
            assert operators() == before, method
    finally:
        gc.enable()
