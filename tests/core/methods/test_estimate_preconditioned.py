"""λmax/λmin of MA, against dense eigenvalues of matrices that are built from their definitions."""

import json

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, aslinearoperator, spilu, splu

import synthetic
from condest_app.experiments.preconditioning import try_preconditioners
from condest_core import MatrixError, estimate_preconditioned
from condest_core.preconditioners import multigrid
from tests.core.diagnosis import models

K = sp.csr_array(synthetic.gallery("high_contrast", size=7))
PHASES = sp.diags_array(np.exp(1j * np.arange(K.shape[0])))


def as_matrix(name, A):
    D, L = np.diag(A.diagonal()), np.tril(A)
    return np.linalg.inv(D if name == "jacobi" else L @ np.linalg.solve(D, L.conj().T))


def check(result, A, M):
    values = np.abs(np.linalg.eigvals(M @ A))
    assert result.status == "converged"
    assert (
        result.kappa / (1 + 1e-8)
        <= values.max() / values.min()
        <= result.kappa_upper
        <= 1.01 * result.kappa
    )
    for value, v in ((result.sigma_max, result.v_max), (result.sigma_min, result.v_min)):
        assert abs(np.vdot(A @ v, M @ A @ v) / np.vdot(v, A @ v)) == pytest.approx(value)
    assert result.ritz_values[[0, -1]] == pytest.approx([values.min(), values.max()], rel=0.01)


@pytest.mark.parametrize("name", ["jacobi", "ssor"])
@pytest.mark.parametrize(
    "A", [K, -1e30 * K, (PHASES @ K @ PHASES.conj()).toarray()], ids=["real", "negative", "complex"]
)
def test_a_named_preconditioner_has_the_ratio_of_its_definition(A, name):
    dense = A.toarray() if sp.issparse(A) else A
    check(estimate_preconditioned(A, name), dense, as_matrix(name, dense))


@pytest.mark.parametrize("form", ["matrix", "function", "solver", "exact"])
def test_an_operator_takes_any_form_of_preconditioner(form):
    near = sp.csc_array(K if form == "exact" else 1e-7 * (K + sp.diags_array(0.1 * K.diagonal())))
    M = np.linalg.inv(near.toarray())
    given = {"matrix": M, "function": M.dot}.get(form, splu(near))
    check(estimate_preconditioned(LinearOperator(K.shape, K.dot), given), K.toarray(), M)


def test_multigrid_has_a_ratio_that_does_not_grow_with_the_mesh(missing):
    if not multigrid.is_available():
        missing("PyAMG is not installed")
    import pyamg

    coarse, fine = (estimate_preconditioned(models.drum(side), "amg") for side in (30, 120))
    assert 1 < coarse.kappa < 2 and fine.kappa_upper < 2
    A = sp.csr_array(synthetic.gallery("poisson_2d", size=20))
    solver = pyamg.smoothed_aggregation_solver(A)
    check(estimate_preconditioned(A, solver), A.toarray(), solver.aspreconditioner() @ np.eye(400))


def test_cg_takes_no_more_steps_than_are_guaranteed():
    tried = [each for each in try_preconditioners(models.drum(25), lambda _: False) if each.result]
    assert len(tried) >= 3
    for each in tried:
        assert (
            each.has_converged
            and each.result.cg_steps() / 4 < each.cg_steps <= each.result.cg_steps()
        )


def test_the_verdict_and_the_json_give_the_guarantee():
    result = estimate_preconditioned(sp.diags_array(np.linspace(1, 100, 50)), np.copy, rtol=1e-6)
    # 2·(9/11)^k first falls below 1e-8 at k = 96.
    assert result.cg_steps() == json.loads(result.to_json())["cg_steps"] == 96
    assert "λmax/λmin = 100" in str(result) and "at most 96 steps" in result._repr_html_()
    stopped = estimate_preconditioned(K, "jacobi", max_iterations=2)
    assert stopped.status == "unfinished" and stopped.cg_steps() is None


@pytest.mark.parametrize("seed", range(5))
def test_scales_that_span_six_decades_hide_no_eigenvalue(seed):
    rng = np.random.default_rng(seed)
    values, scales = (
        np.r_[0.196, [0.2] * 50, np.linspace(0.5, 1, 100)],
        10 ** rng.uniform(-3, 3, 151),
    )
    A, M = sp.diags_array(values / scales), sp.diags_array(scales)
    check(
        estimate_preconditioned(A, M, seed=seed, failure_probability=1e-6), A.toarray(), M.toarray()
    )


def test_a_semidefinite_matrix_is_rank_deficient():
    assert estimate_preconditioned(models.plate(5), "jacobi").status == "rank_deficient"


@pytest.mark.parametrize(
    ("A", "M", "message"),
    [
        (sp.tril(K), "jacobi", "is not Hermitian"),
        (K[:, 1:], "jacobi", "is not Hermitian"),
        (models.drum(10, (2, 2), 0.1), "ssor", "both signs"),
        (models.plate_on_multipliers(4, 1.0), "jacobi", "row 32"),
        (K, "ilu", "Choose one of: jacobi, ssor, amg"),
        (aslinearoperator(K), "jacobi", "needs the matrix's entries"),
        (K, spilu(sp.csc_array(K), drop_tol=0.1), "not Hermitian, as an incomplete LU"),
        (K, np.where(np.arange(K.shape[0]) % 4, 1.0, -1).__mul__, "preconditioner is not definite"),
    ],
)
def test_what_cg_could_not_use_is_refused(A, M, message):
    with pytest.raises(MatrixError, match=message):
        estimate_preconditioned(A, M)
