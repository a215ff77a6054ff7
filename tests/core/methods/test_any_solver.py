"""The route `inverse`: any rough solver gives both bounds, and none can make them false."""

import itertools
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, aslinearoperator, gmres, spilu, splu

import synthetic
from condest_core import MatrixError, MatrixWarning, estimate
from condest_core.preconditioners import multigrid
from condest_core.wording import notation, verdicts
from tests.core.diagnosis import models

FLOW = sp.csc_array(synthetic.gallery("convection_diffusion", size=20))
ORDER = FLOW.shape[0]
TURNED = sp.csc_array(FLOW + 0.3j * sp.diags_array(np.linspace(-1, 1, ORDER)))
SADDLE = sp.csc_array(models.plate_on_multipliers(12, 1.0))


class NeedsBothArguments:
    def __init__(self, A):
        self._lu = splu(A)

    def solve(self, b, trans):
        return self._lu.solve(b, trans)


def single(A):
    return splu(A.astype("F" if A.dtype.kind == "c" else "f"))


def as_pair(A):
    return tuple(lambda b, K=K: gmres(K, b, rtol=0.3, maxiter=1)[0] for K in (A, A.conj().T))


def nearby(A):
    return splu(sp.csc_array(A.real + 0.01 * sp.eye_array(A.shape[0])))


SOLVERS = {
    "incomplete LU": lambda A: spilu(A + 1e-3 * sp.eye_array(A.shape[0]), drop_tol=0.03),
    "single precision": single,
    "a nearby real matrix": nearby,
    "two Krylov solves": as_pair,
    "trans required": NeedsBothArguments,
    "no adjoint": lambda A: nearby(A).solve,
    "a matrix, out of scale": lambda A: 1e200 * np.linalg.inv(A.toarray()).round(2),
    "an operator": lambda A: aslinearoperator(np.linalg.inv(A.toarray()).round(2)),
}


@pytest.mark.parametrize("A", [FLOW, TURNED, SADDLE], ids=["flow", "complex", "saddle"])
@pytest.mark.parametrize("name", SOLVERS)
def test_any_form_of_solver_gives_both_bounds(
    assert_encloses, check_certificates, dense_kappa, name, A
):
    result = estimate(A, method="inverse", preconditioner=SOLVERS[name](A))
    assert_encloses(result, dense_kappa(A))
    check_certificates(A, result)
    assert result.method == "inverse"


def test_an_operator_takes_the_route_unasked_and_only_the_first_solves_are_accurate(
    assert_encloses, dense_kappa
):
    scale = sp.diags_array(np.geomspace(1, 1e4, ORDER))
    A = sp.csc_array(scale @ FLOW)
    lu, calls = spilu(A, drop_tol=0.01), []

    def solver(trans):
        return lambda b: calls.append(trans) or lu.solve(b, trans)

    with warnings.catch_warnings(action="error"):
        result = estimate(aslinearoperator(A), preconditioner=(solver("N"), solver("T")))
    assert_encloses(result, dense_kappa(A))
    changes = np.flatnonzero(np.array(calls[1:]) != np.array(calls[:-1]))
    steps = np.diff([*changes[1:], len(calls) - 1])
    assert result.method == "inverse" and steps[-1] < steps[0]


def test_multigrid_serves_as_the_callers_solver_and_as_our_own(
    assert_encloses, dense_kappa, missing
):
    if not multigrid.is_available():
        missing("PyAMG is not installed")
    import pyamg

    A = sp.csr_array(synthetic.gallery("convection_diffusion", size=30))
    unaided = estimate(aslinearoperator(A), method="inverse")
    for M in (None, pyamg.smoothed_aggregation_solver(A)):
        for sign in (1, -1):
            result = estimate(sign * A, method="inverse", preconditioner=M)
            assert_encloses(result, dense_kappa(A))
            assert result.iterations < unaided.iterations / 2


def test_auto_solves_a_large_flow_by_multigrid(missing):
    if not multigrid.is_available():
        missing("PyAMG is not installed")
    line = sp.diags_array([-1.3, 2.3, -1], offsets=[-1, 0, 1], shape=(36, 36))
    A = sp.csr_array(sp.kronsum(sp.kronsum(line, line), line))
    result, other = estimate(A), estimate(A, method="bracket", rtol=0.1)
    assert (result.method, result.status) == ("inverse", "converged")
    assert max(result.kappa, other.kappa) <= min(result.kappa_upper, other.kappa_upper)


def test_a_solver_that_ignores_the_smallest_direction_gives_no_bound_and_is_reported():
    A = (
        sp.diags_array([1e-6, *np.linspace(1, 2, 499)])
        + 0.1 * sp.eye_array(500, k=-2) * np.r_[0, np.ones(499)]
    )
    blind = np.r_[0, np.ones(499)].__mul__
    with pytest.warns(MatrixWarning, match="of no use.*stall") as caught:
        result = estimate(A, method="inverse", preconditioner=(blind, blind))
    assert result.status == "unfinished" and result.kappa_upper >= np.linalg.cond(A.toarray())
    assert caught[0].filename == __file__


def noise():
    rng = np.random.default_rng(0)
    return lambda b: rng.random(len(b))


def broken_after(calls):
    left = iter(range(calls))
    return lambda b: b if next(left, None) is not None else np.nan * b


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: np.zeros_like, "only zeros"),
        (lambda: broken_after(10), "not finite"),
        (noise, "stall|too slowly"),
    ],
)
def test_a_useless_solver_costs_a_bounded_time_and_is_reported(assert_encloses, make, reason):
    A = synthetic.gallery("convection_diffusion", size=40)
    with pytest.warns(MatrixWarning, match=reason):
        result = estimate(A, preconditioner=make())
    unaided = estimate(A)
    assert result.status == "converged" and result.iterations < unaided.iterations + 2000
    assert result.kappa == pytest.approx(unaided.kappa, rel=0.01)


@pytest.mark.parametrize("shift", [1e-13, 1e-8, 1e-3])
@pytest.mark.parametrize("A", [FLOW, FLOW + FLOW.T], ids=["flow", "symmetric"])
def test_a_solver_for_a_nearby_matrix_proves_rank_deficiency(check_certificates, A, shift):
    A = sp.csc_array(A - sp.diags_array(A.sum(axis=1)))
    with warnings.catch_warnings(action="error"):
        result = estimate(
            A, method="inverse", preconditioner=splu(A + shift * sp.eye_array(ORDER, format="csc"))
        )
    assert result.status == "rank_deficient" and result.kappa_upper == np.inf
    check_certificates(A, result)


def going_wrong(A, fault, after):
    lu, calls = nearby(A), itertools.count(1)
    return lambda b: lu.solve(b) if next(calls) <= after else fault(lu.solve(b))


@pytest.mark.parametrize("after", [0, 7])
@pytest.mark.parametrize("method", ["inverse", "preconditioned"])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda x: (x, 0), r"a tuple of 2 values.*\(x, info\)"),
        (lambda x: x[1:], "returned 399 entries"),
        (lambda x: None, "returned None"),
        (lambda x: [x, 0], "not all numbers"),
    ],
)
def test_a_result_that_is_no_vector_is_named_whenever_it_comes(fault, message, method, after):
    A = FLOW + FLOW.T
    with pytest.raises(MatrixError, match=message):
        estimate(A, method=method, preconditioner=going_wrong(A, fault, after))


@pytest.mark.parametrize("after", [3, 6, 9])
@pytest.mark.parametrize("method", ["inverse", "preconditioned"])
@pytest.mark.parametrize("factor", [1e-310, 1e-170, 1e170])
def test_a_solver_that_leaps_in_size_leaves_true_bounds(dense_kappa, factor, method, after):
    A = FLOW + FLOW.T
    M = going_wrong(A, lambda x: factor * x, after)
    with warnings.catch_warnings(action="ignore", category=MatrixWarning):
        result = estimate(A, method=method, preconditioner=M)
    assert result.kappa / (1 + 1e-9) <= dense_kappa(A) <= result.kappa_upper


def test_the_verdict_states_the_reach():
    def run(kappa):
        values = np.geomspace(1 / kappa, 1, 1000)
        options = {"preconditioner": lambda b: b / values, "failure_probability": 1e-6}
        return estimate(sp.diags_array(values), method="inverse", **options)

    assert run(1e5).status == "converged"
    beyond = run(1e8)
    assert beyond.status == "unfinished"
    assert f"That is {notation.plain(1e5)} at this risk" in " ".join(verdicts.meaning(beyond))


@pytest.mark.parametrize(
    ("A", "M", "message"),
    [
        (FLOW[:, :-1], None, "needs a square matrix"),
        (FLOW, (np.copy, lambda b: b[1:]), "returned 399 entries"),
        (FLOW, LinearOperator((3, 3), np.copy), "has shape"),
        (FLOW, LinearOperator(FLOW.shape, lambda b: (b, 0), dtype=float), "matvec failed"),
        (FLOW, "ilu", "is a str that cannot be applied"),
    ],
)
def test_bad_input_is_named(A, M, message):
    with pytest.raises(MatrixError, match=message):
        estimate(A, method="inverse", preconditioner=M)
