"""The seven solvers, against SciPy's and PyAMG's iterates, definitions, and dense SVDs."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse import linalg

import synthetic
from condest_core import MatrixError, error_bands, sieve
from condest_core.sieving.problem import Problem
from condest_core.sieving.solvers import SOLVERS
from condest_core.wording import verdicts

GRID = sp.csr_array(synthetic.gallery("poisson_2d", size=9))
ORDER = GRID.shape[0]
PHASES = sp.diags_array(np.exp(1j * np.arange(ORDER)))
SCALES = sp.diags_array(np.geomspace(1, 3, ORDER))
UNEVEN = sp.csr_array(SCALES @ GRID @ SCALES)
TALL = synthetic.three_per_column(90, 60)
DEFINITE = synthetic.with_spectrum(np.geomspace(0.05, 3, 60), definite=True)
STEPS = 10


def iterates(A, **options):
    errors = []
    run = sieve(A, max_iterations=STEPS, on_step=lambda step: errors.append(step.error), **options)
    return run.target - np.array(errors), A @ run.target


def called_back(solver, A, b, **options):
    seen = []
    solver(A, b, rtol=0, maxiter=STEPS, callback=lambda x: seen.append(x.copy()), **options)
    return np.array(seen)


@pytest.mark.parametrize("A", [TALL, TALL.toarray(), (1 + 2j) * TALL], ids=["csr", "dense", "i"])
@pytest.mark.parametrize(("name", "limit"), [("lsqr", "iter_lim"), ("lsmr", "maxiter")])
@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-11), ("single", 1e-4)])
def test_lsqr_and_lsmr_have_scipys_iterates(A, name, limit, precision, tolerance):
    ours, b = iterates(A, solver=name, precision=precision)
    peer = getattr(linalg, name)
    theirs = [peer(A, b, atol=0, btol=0, conlim=0, **{limit: t + 1})[0] for t in range(STEPS)]
    np.testing.assert_allclose(ours, theirs, atol=tolerance)


@pytest.mark.parametrize("name", ["cg", "minres"])
@pytest.mark.parametrize("M", [None, "jacobi"])
def test_cg_and_minres_have_scipys_iterates(name, M):
    ours, b = iterates(UNEVEN, solver=name, preconditioner=M)
    jacobi = M and sp.diags_array(1 / UNEVEN.diagonal())
    theirs = called_back(getattr(linalg, name), UNEVEN, b, M=jacobi)
    np.testing.assert_allclose(ours, theirs, atol=1e-11)


def test_minres_takes_an_indefinite_matrix_and_then_has_no_polynomial(dense_kappa):
    A = GRID - 1.3 * sp.eye_array(ORDER)
    ours, b = iterates(A, solver="minres")
    np.testing.assert_allclose(ours, called_back(linalg.minres, A, b), atol=1e-11)
    run = sieve(A, solver="minres", trace=True)
    assert run.kappa <= dense_kappa(A) * (1 + 1e-12)
    assert not run.trace.has_polynomial and run.trace.minimized is None
    with pytest.raises(MatrixError, match="no polynomial"):
        run.trace.polynomial([1], [1.0])


def test_craig_is_cg_on_the_normal_equations_of_the_second_kind():
    ours, b = iterates(TALL, solver="craig")
    np.testing.assert_allclose(ours, called_back(linalg.cg, TALL @ TALL.T, b) @ TALL, atol=1e-11)


def test_gradient_descent_and_gauss_seidel_have_pyamgs_iterates(missing):
    try:
        from pyamg.krylov import steepest_descent
        from pyamg.relaxation.relaxation import gauss_seidel
    except ImportError:
        missing("PyAMG is not installed")
    ours, b = iterates(TALL, solver="gradient")
    seen, normal = [], sp.csr_array(TALL.T @ TALL)
    steepest_descent(normal, b @ TALL, tol=1e-30, maxiter=STEPS, callback=lambda x: seen.append(+x))
    np.testing.assert_allclose(ours, seen, atol=1e-11)

    A = sp.csr_array(synthetic.gallery("convection_diffusion", size=7))
    ours, b = iterates(A, solver="gauss_seidel")
    x = np.zeros(len(b))
    for iterate in ours:
        gauss_seidel(A, x, b)
        np.testing.assert_allclose(iterate, x, atol=1e-12)


@pytest.mark.parametrize("name", ["lsqr", "lsmr"])
@pytest.mark.parametrize("A", [TALL, DEFINITE.matrix], ids=["compiled", "dense"])
def test_the_batch_is_the_plain_loop(monkeypatch, name, A):
    quick = sieve(A, solver=name, trace=True)
    ready = Problem.__init__

    def unbatched(problem, *arguments):
        ready(problem, *arguments)
        problem.is_batched = False

    monkeypatch.setattr(Problem, "__init__", unbatched)
    plain = sieve(A, solver=name, trace=True)
    for curve in ("backward_error", "error_norm", "rayleigh_quotient", "sigma_min_R"):
        ours, theirs = (getattr(run.trace, curve)[:STEPS] for run in (quick, plain))
        np.testing.assert_allclose(ours, theirs, rtol=1e-9)
    # Rounding parts the two runs later on.
    assert plain.stop == quick.stop
    assert plain.iterations == pytest.approx(quick.iterations, rel=0.05)
    assert plain.kappa == pytest.approx(quick.kappa, rel=0.05)


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize(
    "A",
    [GRID, -1e-150 * GRID.toarray(), PHASES @ GRID @ PHASES.conj(), np.diag([1, 2]), [[-3]]],
    ids=["sparse", "negative", "complex", "two", "one"],
)
def test_every_solver_gives_a_certified_bound_and_claims_no_more(
    check_certificates, dense_kappa, name, precision, A
):
    run = sieve(A, solver=name, precision=precision, max_iterations=20_000, trace=True)
    check_certificates(A, run)
    assert run.kappa <= dense_kappa(A) * (1 + 1e-12) and run.kappa_upper == np.inf
    assert run.trace.sigma_min_best[-1] == run.sigma_min
    if SOLVERS[name].has_batch and precision == "double":
        assert run.status == "converged"
    else:
        assert run.status == "lower_bound" and run.stop != "limit"
        words = " ".join([str(run), verdicts.headline(run), *verdicts.meaning(run)])
        assert "may be far larger" in words and "κ₂ =" not in words and "converged" not in words


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "gauss_seidel"])
def test_an_operator_gives_the_run_of_its_matrix(name):
    needs_adjoint = SOLVERS[name].power == 2
    operator = linalg.LinearOperator(GRID.shape, GRID.dot, GRID.dot if needs_adjoint else None)
    ours, theirs = (iterates(A, solver=name)[0] for A in (operator, GRID))
    np.testing.assert_allclose(ours, theirs, atol=1e-11)


@pytest.mark.parametrize("name", [name for name, row in SOLVERS.items() if row.roots])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_polynomial_is_the_measured_damping_and_the_textbooks_bound_holds(name, sign):
    row, sigma, V = SOLVERS[name], DEFINITE.singular_values, DEFINITE.right_vectors
    errors = {}

    def keep(step):
        errors[step.iteration] = step.error

    A = sign * DEFINITE.matrix
    run = sieve(A, solver=name, trace=True, max_iterations=400, on_step=keep)
    logs, roots_below = run.trace.polynomial([1, 4, 9], sigma)
    damping = [(errors[t] @ V) / (run.target @ V) for t in (1, 4, 9)]
    np.testing.assert_allclose((-1.0) ** roots_below * 10**logs, damping, atol=1e-9)
    if row.bound:
        weights = sigma ** {"‖d‖": 0, "‖d‖_A": 0.5, "‖Ad‖": 1}[row.minimizes]
        first, ninth = (np.linalg.norm(weights * (d @ V)) for d in (run.target, errors[9]))
        assert run.trace.minimized[8] == pytest.approx(ninth / first)
        assert (run.trace.minimized <= row.bound(DEFINITE.kappa, run.trace.iteration)).all()
    assert run.trace.has_ritz_values == bool(row.ritz)
    if row.ritz:
        # The least Ritz value is that of Z on the Krylov space, whose start is Aᴴb, or b.
        z = sigma**row.power
        space = np.linalg.qr(np.vander(z, 5) * (z * (run.target @ V))[:, None])[0]
        least = np.linalg.eigvalsh(space.T * z @ space)[0] ** (1 / row.power)
        assert run.trace.sigma_min_R[4] == pytest.approx(least)


@pytest.mark.parametrize("name", ["craig", "cg", "minres"])
def test_the_errors_bands_follow_other_krylov_solvers(name):
    A = synthetic.gallery("poisson_2d", size=16)
    sigma, V = np.linalg.eigh(A.toarray())
    run = sieve(A, solver=name, right_vectors=V)
    bands = error_bands(A, run)
    assert bands.resolved[:10].all()
    for row in (0, 3, 9):
        squares = run.trace.projections[bands.iteration[row]] ** 2
        below = [squares[sigma < edge].sum() / squares.sum() for edge in bands.edges[1:-1]]
        assert np.median(np.abs(np.cumsum(bands.shares[row])[:-1] - below)) < 0.03


@pytest.mark.parametrize(
    "options", [{"solver": "gauss_seidel"}, {"solver": "cg", "preconditioner": "ssor"}]
)
def test_a_run_with_no_polynomial_shows_nothing_that_it_does_not_have(options):
    run = sieve(GRID, trace=True, **options)
    assert not (run.trace.has_polynomial or run.trace.has_ritz_values)
    assert np.isnan(run.trace.sigma_min_R).all() and run.sigma_min_lanczos == run.sigma_min
    assert not error_bands(GRID, run).resolved[1:].any()


def test_solvers_that_minimize_the_residual_sieve_better_than_those_that_minimize_the_error():
    A = synthetic.gallery("poisson_2d", size=20)
    truth = np.linalg.cond(A.toarray())
    runs = {
        name: [sieve(A, solver=name, seed=seed) for seed in range(5)]
        for name in ("lsqr", "minres", "cg", "craig")
    }
    short_by = {name: np.median([truth / run.kappa for run in runs[name]]) for name in runs}
    assert max(short_by["lsqr"], short_by["minres"]) < 1.25
    assert min(short_by["cg"], short_by["craig"]) > 2.5
    assert runs["minres"][0].detected_at < runs["lsqr"][0].detected_at / 4


@pytest.mark.parametrize("name", ["cg", "minres"])
def test_a_singular_matrix_leaves_its_null_vector_in_the_sieve(name):
    run = sieve(synthetic.gallery("graph_laplacian", size=8), solver=name)
    assert run.kappa > 5e11


@pytest.mark.parametrize(
    ("A", "options", "reason"),
    [
        (TALL, {"solver": "cg"}, "90×60, which is not square"),
        (sp.tril(GRID), {"solver": "minres"}, "is not Hermitian. Use the solver 'lsqr'"),
        (np.diag([1, -1]), {"solver": "cg"}, "both signs.*'minres'"),
        (GRID - 2 * sp.eye_array(ORDER), {"solver": "cg"}, "both signs.*'minres'"),
        ([[1, 2], [3, 0]], {"solver": "gauss_seidel"}, "a zero in row 1"),
        (linalg.aslinearoperator(GRID), {"solver": "gauss_seidel"}, "only by its products"),
        (GRID, {"solver": "craig", "preconditioner": "ssor"}, "'cg' or 'minres'"),
        (GRID, {"solver": "cg", "preconditioner": sp.tril(GRID)}, "not Hermitian"),
        (GRID, {"solver": "minres", "preconditioner": GRID - 4 * SCALES / 1.7}, "not definite"),
    ],
)
def test_a_solver_that_does_not_suit_is_refused_with_the_reason(A, options, reason):
    with pytest.raises(MatrixError, match=reason):
        sieve(A, **options)


def test_a_definite_case_has_the_eigenvalues_that_were_asked_for():
    A, values, V = DEFINITE.matrix, DEFINITE.singular_values, DEFINITE.right_vectors
    assert np.array_equal(A, A.T)
    np.testing.assert_allclose(np.linalg.eigvalsh(A)[::-1], values)
    np.testing.assert_allclose(A @ V, V * values, atol=1e-13)
