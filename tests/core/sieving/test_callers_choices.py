"""The caller's own solver, x*, stopping rule and precision."""

import json
import threading
import tracemalloc
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse import linalg

import synthetic
from condest_core import MatrixError, MatrixWarning, sieve

GRID = 1e5 * sp.csr_array(synthetic.gallery("poisson_2d", size=12))
ORDER = GRID.shape[0]


def my_cg(A, b):
    x, r, p = np.zeros_like(b), b.copy(), b.copy()
    while True:
        Ap, rho = A @ p, r @ r
        alpha = rho / (p @ Ap)
        x += alpha * p
        r -= alpha * Ap
        p = r + (r @ r) / rho * p
        yield x


def with_callback(A, b, callback):
    for x in my_cg(A, b):
        callback(x)


@pytest.mark.parametrize(
    "solver",
    [
        my_cg,
        with_callback,
        linalg.cg,
        lambda A, b: my_cg(A, b),
        lambda A, b, **options: my_cg(A, b),
        lambda A, b, **options: linalg.cg(A, b, rtol=0, **options),
        lambda A, b: (x[:, None] for x in my_cg(A, b)),
    ],
)
@pytest.mark.parametrize(
    "A", [GRID, GRID.toarray(), linalg.LinearOperator(GRID.shape, GRID.dot)], ids="sdo"
)
def test_the_callers_cg_gives_the_run_of_ours(check_certificates, solver, A):
    threads = threading.active_count()
    theirs, ours = (sieve(A, solver=each, trace=True) for each in (solver, "cg"))
    np.testing.assert_allclose(theirs.trace.error_norm[:20], ours.trace.error_norm[:20], rtol=1e-8)
    assert (theirs.status, theirs.stop, theirs.solver) == ("lower_bound", "small_error", "given")
    assert theirs.kappa == pytest.approx(ours.kappa, rel=1e-3)
    check_certificates(GRID, theirs)
    assert threading.active_count() <= threads


@pytest.mark.parametrize("name", ["minres", "gmres", "bicgstab", "lgmres", "qmr", "gcrotmk"])
def test_scipys_other_solvers_run_until_a_criterion_fires(check_certificates, name):
    run = sieve(GRID, solver=getattr(linalg, name))
    assert (run.status, run.solver_title) == ("lower_bound", f"{name}()")
    check_certificates(GRID, run)


def test_the_solver_gets_the_callers_own_matrix_and_its_right_hand_side():
    seen = []

    def solver(A, b):
        seen.append((A, b))
        yield np.zeros(A.shape[1])

    A, wide = sp.csr_matrix(GRID), synthetic.three_per_column(5, 9)
    run = sieve(A, solver=solver)
    assert seen[0][0] is A
    np.testing.assert_allclose(seen[0][1], A @ run.target)
    run = sieve(wide, solver=solver, precision="single")
    assert seen[1][0].dtype == seen[1][1].dtype == np.float32
    np.testing.assert_allclose(seen[1][1], wide.T @ run.target, atol=1e-6)


def test_a_solver_that_ends_early_leaves_an_unfinished_run():
    run = sieve(GRID, solver=partial(linalg.cg, rtol=0.01))
    assert (run.status, run.limit, run.solver_fault) == ("unfinished", "solver", None)
    assert "cg() ended before a criterion fired" in str(run)


def spoiled(fault):
    def solver(A, b):
        for iteration, x in enumerate(my_cg(A, b), start=1):
            yield x if iteration <= 5 else fault(x, iteration)

    return solver


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda x, t: x * 10.0**t, r"solver\(\) diverged"),
        (lambda x, t: x * np.nan, "At iteration 6.*NaN"),
        (lambda x, t: x * np.inf, "infinity"),
        (lambda x, t: x[1:], r"shape \(143,\), where a vector of 144"),
        (lambda x, t: 0.5, "gave a float"),
        (lambda x, t: (x, t), "gave a tuple"),
        (lambda x, t: None, "gave None"),
    ],
)
def test_a_solver_that_goes_wrong_is_reported_and_keeps_the_bound_so_far(fault, message):
    with pytest.warns(MatrixWarning, match=message) as caught:
        run = sieve(GRID, solver=spoiled(fault), trace=True)
    assert (run.status, run.limit) == ("unfinished", "solver") and caught[0].filename == __file__
    assert run.kappa >= sieve(GRID, solver="cg", max_iterations=5).kappa * (1 - 1e-9) > 2
    assert np.isfinite(run.trace.error_norm).all()
    assert json.loads(run.to_json())["solver_fault"] == run.solver_fault


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (lambda A, b: iter(()), "without yielding"),
        (lambda A, b, callback: None, "without yielding"),
        (lambda A, b: None, "returned None"),
        (linalg.lsqr, "returned a tuple"),
        (lambda A, b: linalg.spsolve(A, b), "yielded no iterates"),
    ],
)
def test_a_solver_that_never_yields_is_reported(check_certificates, solver, message):
    with pytest.warns(MatrixWarning, match=message):
        run = sieve(GRID, solver=solver, trace=True)
    check_certificates(GRID, run)


def test_our_own_solver_may_diverge_too():
    with pytest.warns(MatrixWarning, match="Gauss–Seidel diverged"):
        assert sieve([[1, 3], [3, 1]], solver="gauss_seidel").limit == "solver"


@pytest.mark.parametrize("error", [KeyError, ZeroDivisionError, MatrixError])
def test_an_error_of_the_callers_own_reaches_the_caller(error):
    def fail(*_):
        raise error("mine")

    for options in (
        {"solver": spoiled(fail)},
        {"solver": lambda A, b, callback: fail()},
        {"on_step": fail},
        {"on_step": fail, "solver": linalg.cg},
    ):
        with pytest.raises(error, match="mine"):
            sieve(GRID, **options)


@pytest.mark.parametrize("solver", ["lsqr", "lsmr", "cg", linalg.cg])
def test_on_step_sees_every_iteration_and_changes_nothing(solver):
    steps = []
    run = sieve(GRID, solver=solver, trace=True, on_step=steps.append)
    assert run.to_dict() == sieve(GRID, solver=solver).to_dict()
    assert [step.iteration for step in steps] == list(range(1, run.iterations + 1))
    assert [step.backward_error for step in steps] == list(run.trace.backward_error)
    quotients = [np.linalg.norm(GRID @ step.error) / np.linalg.norm(step.error) for step in steps]
    np.testing.assert_allclose([step.quotient for step in steps], quotients, rtol=1e-9)


@pytest.mark.parametrize("solver", ["lsqr", "minres", with_callback])
def test_on_step_stops_at_its_iteration_and_cannot_spoil_the_certificate(solver):
    def rule(step):
        step.error[:] = 0
        return np.int64(step.iteration) == 7

    run = sieve(GRID, solver=solver, on_step=rule)
    assert (run.iterations, run.status, run.limit) == (7, "unfinished", "interrupt")
    assert run.kappa == sieve(GRID, solver=solver, max_iterations=7).kappa


def test_a_chosen_target_that_misses_the_smallest_direction_is_not_called_converged():
    A = np.diag([1e-6, *np.linspace(1, 2, 20)])
    run = sieve(A, target=[0] + [3e200] * 20)
    np.testing.assert_allclose(run.target, np.r_[0, [20**-0.5] * 20])
    assert (run.status, run.stop) == ("lower_bound", "small_error") and run.kappa < 2.01
    assert "may miss the smallest direction" in str(run)


def test_a_runs_own_target_repeats_it_and_a_singular_vector_is_its_own_certificate():
    first = sieve(GRID, seed=2)
    assert sieve(GRID, seed=2, target=first.target).kappa == pytest.approx(first.kappa, rel=1e-3)
    values, vectors = np.linalg.eigh(GRID.toarray())
    assert sieve(GRID, solver="cg", target=vectors[:, 0]).sigma_min == pytest.approx(values[0])


def test_single_precision_sees_down_to_its_own_rounding_and_is_never_chosen_unasked():
    def short_by(smallest, **options):
        case = synthetic.with_spectrum([smallest, *np.geomspace(0.1, 1, 40)], rows=80)
        return case.kappa / sieve(case.matrix, **options).kappa

    assert 1 <= short_by(1e-3, precision="single") < 1.01
    assert short_by(1e-11, precision="single") > 100 > 1.01 > short_by(1e-11)
    narrow = GRID.astype(np.float32)
    assert sieve(narrow).to_dict() == sieve(GRID).to_dict()


@pytest.mark.parametrize("solver", ["cg", my_cg])
def test_no_vector_is_kept_for_each_iteration(solver):
    A = synthetic.gallery("poisson_1d", size=5000)
    peaks = []
    for iterations in (2, 20, 400):
        tracemalloc.start()
        sieve(A, solver=solver, max_iterations=iterations, trace=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 4 * 8 * 5000
