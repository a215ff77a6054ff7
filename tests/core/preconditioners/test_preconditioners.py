"""A preconditioner, the caller's or ours, changes the time and never the answer."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg, spilu, splu

import synthetic
from condest_core import MatrixError, MatrixWarning, estimate
from condest_core.preconditioners import multigrid
from condest_core.preconditioners.cycle import VCycle

SIDE = 24
POISSON = synthetic.gallery("poisson_2d", size=SIDE)
KAPPA = np.tan(np.pi / (2 * SIDE + 2)) ** -2
TURN = sp.diags_array(np.exp(1j * np.arange(SIDE**2) ** 2))


@pytest.mark.parametrize("sign", [1, -1, 1j])
@pytest.mark.parametrize("form", ["solver", "function", "matrix", "operator"])
def test_a_good_preconditioner_spares_steps_in_any_form(assert_encloses, form, sign):
    A = POISSON + 1e-3j * (sp.triu(POISSON) - sp.tril(POISSON)) if sign == 1j else sign * POISSON
    lu = splu(sp.csc_array(A.real))
    preconditioner = {
        "solver": lu,
        "function": lu.solve,
        "matrix": np.linalg.inv(A.real.toarray()),
        "operator": LinearOperator(A.shape, lu.solve, dtype=float),
    }[form]
    reports = []
    operator = LinearOperator(A.shape, A.dot, dtype=A.dtype)
    result = estimate(operator, preconditioner=preconditioner, progress=reports.append)
    assert_encloses(result, np.linalg.cond(A.toarray()))
    assert result.method == "preconditioned"
    first = next(report for report in reports if report.phase == "minimizing")
    assert result.iterations - first.iterations < 20


def poor_preconditioners():
    n, rng = SIDE**2, np.random.default_rng(0)
    values, V = np.linalg.eigh(POISSON.toarray())

    def with_weight_on_the_answer(weight):
        return (V * [weight, *(1 / values[1:])]) @ V.T

    return {
        "random": np.diag(10 ** rng.uniform(-2, 2, n)),
        "indefinite": np.diag(rng.choice([-1.0, 1.0], n)),
        "zero": np.zeros((n, n)),
        "blind to the answer": with_weight_on_the_answer(0),
        "nearly blind to the answer": with_weight_on_the_answer(1e-9),
        "negative on the answer": with_weight_on_the_answer(-1e-3),
        "the inverse of a shifted matrix": (V / (values - values[:2].mean())) @ V.T,
        "A itself": POISSON,
    }


POOR = poor_preconditioners()


@pytest.mark.parametrize("method", ["auto", "preconditioned"])
@pytest.mark.parametrize("name", POOR)
def test_a_poor_preconditioner_costs_only_time(assert_encloses, method, name):
    for seed in range(2):
        assert_encloses(
            estimate(POISSON, method=method, preconditioner=POOR[name], seed=seed), KAPPA
        )


@pytest.mark.parametrize(
    ("A", "options", "reason"),
    [
        (POISSON, {"preconditioner": spilu(sp.csc_array(POISSON), drop_tol=0.1)}, "not Hermitian"),
        (
            sp.vstack([POISSON] * 2),
            {"preconditioner": lambda v: cg(POISSON, v, maxiter=3)[0], "method": "auto"},
            "not linear",
        ),
        (POISSON, {"preconditioner": np.copy, "method": "bracket"}, "no use"),
        (TURN @ POISSON, {"preconditioner": np.copy}, "cannot be definite"),
    ],
)
def test_a_preconditioner_that_cannot_serve_is_left_out_with_a_warning(
    assert_encloses, A, options, reason
):
    with pytest.warns(MatrixWarning, match=reason) as caught:
        assert_encloses(estimate(A, **{"method": "preconditioned"} | options), KAPPA)
    assert caught[0].filename == __file__


def test_the_method_works_without_pyamg(assert_encloses, monkeypatch):
    monkeypatch.setattr(multigrid, "is_available", lambda: False)
    monkeypatch.setattr(multigrid, "build_levels", pytest.fail)
    assert_encloses(estimate(POISSON, method="preconditioned"), KAPPA)


HIDDEN = sp.diags_array([1e-3, *np.linspace(1, 100, 2999)], format="csc")


@pytest.mark.parametrize("method", ["auto", "preconditioned"])
@pytest.mark.parametrize("form", ["definite", "negative", "indefinite", "tall"])
def test_a_preconditioner_that_shares_the_hidden_sign_cannot_hide_it(method, form):
    # M(G − sI) is nearly the identity, although neither factor is definite.
    A, G, shift = HIDDEN, HIDDEN, 0.995
    if form == "negative":
        A, G, shift = -HIDDEN, -HIDDEN, -0.995
    if form == "indefinite":
        G = sp.diags_array([-1e-3, *HIDDEN.diagonal()[1:]], format="csc")
        A = LinearOperator(G.shape, G.dot, dtype=float)
    if form == "tall":
        A, G, shift = sp.vstack([HIDDEN, sp.csc_array((1, 3000))]), HIDDEN @ HIDDEN, 0.99
    M = splu(sp.csc_array(G - shift * sp.eye_array(3000)))
    for seed in range(3):
        options = {"failure_probability": 1e-9, "seed": seed, "max_iterations": 20_000}
        try:
            result = estimate(A, method=method, preconditioner=M, **options)
        except MatrixError as error:
            assert form == "indefinite" and "both signs" in str(error)
            continue
        assert result.kappa / (1 + 1e-9) <= 1e5 <= result.kappa_upper
        assert result.status == "converged" or form == "indefinite"


@pytest.mark.parametrize("is_like_diffusion", [True, False])
def test_our_cycle_is_definite_even_where_the_matrix_is_not(missing, is_like_diffusion):
    if not multigrid.is_available():
        missing("PyAMG is not installed")
    A = sp.csr_array(POISSON - 0.1 * sp.eye_array(SIDE**2))
    levels = multigrid.build_levels(A, True, is_like_diffusion)
    M = np.column_stack([VCycle(levels)(column) for column in np.eye(SIDE**2)])
    assert len(levels) > 1 and np.linalg.eigvalsh(A.toarray())[0] < 0
    np.testing.assert_allclose(M, M.T, atol=1e-10 * np.abs(M).max())
    assert np.linalg.eigvalsh(M)[0] > 0


@pytest.mark.parametrize("small", [1e-7, 1e-11])
def test_an_asymmetry_in_one_entry_of_an_operator_counts(small):
    n = 60_000
    diagonal = np.array([small, small, *np.linspace(0.5, 1, n - 2)])
    A = sp.csr_array(sp.diags_array(diagonal) + sp.coo_array(([small], ([0], [1])), shape=(n, n)))
    operator = LinearOperator(A.shape, A.dot, A.T.dot, dtype=float)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MatrixWarning)
        result = estimate(operator, preconditioner=sp.diags_array(1 / diagonal))
    golden_ratio = (1 + np.sqrt(5)) / 2
    assert result.status == "converged"
    assert result.kappa / 1.0001 <= golden_ratio / small <= result.kappa_upper


@pytest.mark.parametrize("noise", [0, 1e-16, 1e-11])
def test_an_operator_that_is_hermitian_up_to_rounding_keeps_its_preconditioner(
    assert_encloses, noise
):
    A = POISSON.copy()
    A.data *= 1 + noise * np.random.default_rng(0).standard_normal(A.nnz)
    operator = LinearOperator(A.shape, A.dot, A.T.dot, dtype=float)
    result = estimate(operator, preconditioner=splu(sp.csc_array(POISSON)))
    assert_encloses(result, np.linalg.cond(A.toarray()))
    assert result.method == "preconditioned"
