"""Looks for false intervals, against a dense SVD."""

import math

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

import synthetic
from condest_core import MatrixError, estimate, estimate_preconditioned, load_matrix
from condest_core.direct import rslab_solvers
from condest_core.methods import routes
from condest_core.operators.wrap import as_operator
from condest_core.preconditioners.given import Solver
from condest_core.search.monitor import Monitor
from condest_core.search.scheduler import settle
from condest_core.search.search import Search
from condest_core.terms import METHODS, RANK_DEFICIENT_KAPPA

EPS = np.finfo(float).eps


def pivot_growth(rng):
    """Two nearly equal dense columns, which grow at each step of partial pivoting.

    Their rounding errors then hide the tiny singular value, and another block shows a larger one.
    """
    order = int(rng.integers(95, 115))
    W = np.eye(order) - sum(np.eye(order, k=-k) for k in (1, 2)) * rng.uniform(0.8, 0.95)
    W[:, -2] = rng.uniform(0.5, 1, order)
    W[:, -1] = W[:, -2] * 0.7 + rng.choice([0, 1e-10]) * rng.standard_normal(order)
    return scipy.linalg.block_diag(W, np.diag(np.geomspace(1e-5, 1, 60)))


def graded(rng):
    rows, columns = (10.0 ** rng.uniform(-rng.uniform(1, 6), 0, 120) for _ in range(2))
    A = rng.standard_normal((120, 120)) * (rng.random((120, 120)) < 0.05) + np.eye(120)
    return (rows[:, None] * A * columns)[:, : rng.choice([90, 120])]


def graded_definite(rng):
    scale = 10.0 ** rng.uniform(-rng.uniform(1, 6), 0, 144)
    return scale[:, None] * synthetic.gallery("poisson_2d", size=12).toarray() * scale


def block_diagonal(rng):
    blocks = [
        rng.standard_normal((k, k)) * 10 ** rng.uniform(-4, 0) for k in rng.integers(1, 9, 28)
    ]
    A = scipy.linalg.block_diag(*blocks)
    return A @ A.T if rng.random() < 0.5 else A * np.exp(1j * rng.uniform(0, 6, len(A)))


def saddle_point(rng):
    B = rng.standard_normal((30, 100)) * (rng.random((30, 100)) < 0.1)
    B[-1] = B[0] + 10 ** rng.uniform(-7, -1) * rng.standard_normal(100)
    K = synthetic.gallery("poisson_2d", size=10).toarray()
    return np.block([[K, B.T], [B, np.zeros((30, 30))]])


def barely_indefinite(rng):
    A = synthetic.gallery("poisson_2d", size=12).toarray()
    return A - np.linalg.eigvalsh(A)[0] * (
        1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-9, -1)
    ) * np.eye(144)


def barely_hermitian(rng):
    A = graded_definite(rng)
    return A * (1 + 1e-7 * rng.standard_normal(A.shape))


FAMILIES = [
    pivot_growth, graded, graded_definite, block_diagonal, saddle_point, barely_indefinite,
    barely_hermitian,
]  # fmt: skip


def assert_holds(result, A):
    values = scipy.linalg.svdvals(A)
    noise = 8 * EPS * values[0]
    assert result.sigma_min >= values[-1] - noise
    assert result.sigma_max <= values[0] + noise
    assert result.kappa_upper >= values[0] / (values[-1] + noise)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", FAMILIES)
def test_no_method_states_a_false_interval(family, method):
    for seed in range(6):
        A = family(np.random.default_rng(seed))
        options = {"seed": seed, "failure_probability": 1e-6, "max_iterations": 2000}
        try:
            result = estimate(sp.csr_array(A), method=method, **options)
        except MatrixError as error:
            assert f"The method '{method}' needs a" in str(error)
            continue
        assert_holds(result, A)
        if method in ("factorization", "dense"):
            assert result.status != "unfinished"


def hiding(A, share):
    """Return exact solves for A and for Aᴴ, but for this share of the smallest direction."""
    U, values, Vh = np.linalg.svd(A)
    weights = 1 / np.maximum(values, 1e-300)
    weights[-1] *= share
    return (Vh.conj().T * weights) @ U.conj().T


@pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")
@pytest.mark.parametrize("share", [1, 1e-6, 0, -1])
@pytest.mark.parametrize("family", FAMILIES)
def test_no_solver_can_make_an_interval_false(family, share):
    for seed in range(3):
        A = family(np.random.default_rng(seed))
        A = A[: A.shape[1]]
        options = {"seed": seed, "failure_probability": 1e-6, "max_iterations": 600}
        assert_holds(estimate(A, method="inverse", preconditioner=hiding(A, share), **options), A)


@pytest.mark.parametrize("share", [1, 1e-3])
def test_no_preconditioned_ratio_has_a_false_interval(share):
    for seed in range(6):
        A = graded_definite(np.random.default_rng(seed))
        scale = 1 / np.sqrt(A.diagonal())
        values, V = np.linalg.eigh(scale[:, None] * A * scale)
        weights = np.r_[share, np.ones(len(A) - 1)]
        M = scale[:, None] * ((V * weights) @ V.T) * scale
        result = estimate_preconditioned(A, M, seed=seed, failure_probability=1e-6)
        assert result.kappa / (1 + 1e-8) <= values[-1] / (share * values[0]) <= result.kappa_upper


FACTORIZATIONS = [route for route in routes.ROUTES if route.methods == ("factorization",)]


@pytest.mark.parametrize("route", FACTORIZATIONS, ids=lambda route: route.name)
def test_no_factorization_on_its_own_states_a_false_interval(only_route, missing, route):
    if not rslab_solvers.is_available():
        missing("rslab is not installed")
    only_route(route.name)
    answers = 0
    for family in FAMILIES:
        for seed in range(4):
            A = family(np.random.default_rng(seed))
            is_square = A.shape[0] == A.shape[1]
            is_hermitian = is_square and np.allclose(A, A.conj().T, rtol=1e-6, atol=1e-300)
            if route.name.endswith("of H") and not is_hermitian:
                continue
            if route.name.endswith("of A") and not is_square:
                continue
            result = estimate(sp.csr_array(A), method="factorization", seed=seed)
            assert_holds(result, A)
            answers += result.status != "unfinished"
    assert answers >= 3


@pytest.mark.parametrize("route", [None, "SuperLU of A"])
def test_the_shared_pivot_growth_cases_come_out_right(shared, only_route, route):
    regular, singular = (
        load_matrix(shared / "cases" / f"pivot_growth{ending}.mtx") for ending in ("", "_singular")
    )
    if route:
        only_route(route)
    for seed in range(10):
        options = {"seed": seed, "method": "factorization" if route else "auto"}
        first, second = estimate(regular, **options), estimate(singular, **options)
        assert first.kappa <= 3.6712e10 and first.kappa_upper >= 3.671e10
        assert second.kappa_upper == np.inf
        if route is None:
            assert (first.status, second.status) == ("converged", "rank_deficient")


def dummies(rows, levels, sort):
    groups = np.random.default_rng(0).integers(0, levels, rows)
    groups = np.sort(groups) if sort else groups
    return np.column_stack((np.ones(rows), np.eye(levels)[groups]))


@pytest.mark.parametrize("method", ["auto", "bracket", "factorization", "dense"])
@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize("rows", [300, 2048, 4097, 200_000])
def test_long_sums_do_not_hide_a_dependence(method, form, rows):
    designs = [
        np.ones((rows, 2)),
        np.full((rows, 5), 0.1),
        dummies(rows, 2, True),
        dummies(rows, 7, False),
    ]
    for A in designs:
        result = estimate(form(A), method=method)
        assert (result.status, result.kappa_upper) == ("rank_deficient", np.inf)
        assert result.kappa >= RANK_DEFICIENT_KAPPA


def test_a_refuted_bound_does_not_stall_the_run():
    A = sp.diags_array([0.01, 0.015, *np.linspace(0.3, 1, 198)], format="csr")
    for method, seeds in (("bracket", 600), ("lanczos", 100)):
        results = [
            estimate(A, method=method, failure_probability=0.2, seed=s) for s in range(seeds)
        ]
        assert {result.status for result in results} == {"converged"}


SPREAD = [*np.linspace(0.5, 1, 300)]


@pytest.mark.parametrize(
    ("method", "others", "hidden", "share"),
    [
        ("bracket", SPREAD, 0.49, 0.5),
        ("bracket", [0.2] * 100 + SPREAD, 1.01, 0.25),
        ("lanczos", SPREAD, 0.49, 0.5),
        ("lanczos", [0.2] * 100 + SPREAD, 1.01, 0.25),
        ("factorization", SPREAD, 0.49, 0.25),
        ("inverse", SPREAD, 0.49, 0.5),
        ("preconditioned", [0.2] * 100 + SPREAD, 0.196, 0.25),
    ],
)
def test_each_end_misses_no_more_often_than_its_share_of_the_risk(method, others, hidden, share):
    # A value just past a cluster hides from a start vector that barely touches it.
    values = np.array([*others, hidden])
    A, risk, runs = sp.diags_array(values, format="csr"), 0.4, 300
    options = {"method": method, "failure_probability": risk}
    if method == "preconditioned":
        # This one turns away from the hidden value's vector.
        options["preconditioner"] = np.where(values == hidden, 1e-3, 1.0).__mul__
    if method == "inverse":
        # This one is all but blind to it, so a solve leaves there whatever its tolerance allows.
        solve = np.where(values == hidden, 1e-6, 1 / values).__mul__
        options["solver"] = Solver(solve, solve)
    misses = 0
    for seed in range(runs):
        search = Search(as_operator(A), Monitor(), rtol=0.01, seed=seed, **options)
        settle(search, routes.routes_for(method))
        missed = not search.bounds.sigma_min_lower <= hidden <= search.bounds.sigma_max_upper
        misses += missed
        if missed and method in ("bracket", "lanczos", "inverse"):
            # The bound may fail in one way only, and that has exactly the budgeted probability.
            component = abs(search.start.unit[-1]) * search.start.length
            assert math.erf(component / math.sqrt(2)) < share * risk
    allowed = share * risk * runs
    # The count itself is random, so it gets two standard errors.
    assert 0 < misses <= allowed + 2 * np.sqrt(allowed * (1 - share * risk))
