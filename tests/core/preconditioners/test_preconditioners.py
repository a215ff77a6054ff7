"""A preconditioner, the caller's or ours, changes the time and never the answer."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg, spilu, splu

import synthetic
from condest_core import MatrixWarning, estimate
from condest_core.preconditioners import multigrid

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
        (POISSON, {"preconditioner": lambda v: cg(POISSON, v, maxiter=3)[0]}, "not linear"),
        (POISSON, {"preconditioner": np.copy, "method": "bracket"}, "no use"),
        (TURN @ POISSON, {"preconditioner": np.copy}, "cannot be definite"),
    ],
)
def test_a_preconditioner_that_cannot_serve_is_left_out_with_a_warning(
    assert_encloses, A, options, reason
):
    with pytest.warns(MatrixWarning, match=reason) as caught:
        assert_encloses(estimate(A, **options), KAPPA)
    assert caught[0].filename == __file__


def test_the_method_works_without_pyamg(assert_encloses, monkeypatch):
    monkeypatch.setattr(multigrid, "is_available", lambda: False)
    monkeypatch.setattr(multigrid, "build_levels", pytest.fail)
    assert_encloses(estimate(POISSON, method="preconditioned"), KAPPA)
