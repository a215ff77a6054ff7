"""λmax/λmin of MA, against dense eigenvalues of matrices that are built from their definitions."""

import json

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, aslinearoperator, eigs, spilu, splu

import synthetic
from condest_app.experiments.preconditioning import try_preconditioners
from condest_core import MatrixError, estimate_preconditioned
from condest_core.preconditioners import multigrid
from condest_core.terms import PRECONDITIONERS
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


def line(order, ends=2.0):
    A = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(order, order)).tolil()
    A[0, 0] = A[-1, -1] = ends
    return A.tocsr()


@pytest.mark.parametrize("name", [*PRECONDITIONERS, "a bound method"])
def test_every_name_works_at_a_size_where_numpy_reuses_arrays(name, missing):
    if name == "amg" and not multigrid.is_available():
        missing("PyAMG is not installed")
    order = 40_000
    scales = sp.diags_array(np.geomspace(1, 100, order))
    A = scales @ (line(order) + sp.eye_array(order)) @ scales
    M = name if name in PRECONDITIONERS else (1 / A.diagonal()).__mul__
    result = estimate_preconditioned(A, M)
    assert result.status == "converged"
    if name in ("ssor", "amg"):
        assert 1 <= result.kappa < 2
    else:
        largest = 2 * np.cos(np.pi / (order + 1))
        assert result.kappa <= (3 + largest) / (3 - largest) <= result.kappa_upper


@pytest.mark.parametrize("name", [*PRECONDITIONERS, 1e-12, 1e-8, 1e-4])
@pytest.mark.parametrize("scale", [1, 0.1, -np.pi])
@pytest.mark.parametrize("A", [line(300, 1), sp.kronsum(line(30, 1), line(30, 1))], ids="12")
def test_a_semidefinite_matrix_is_rank_deficient(A, scale, name, missing):
    if name == "amg" and not multigrid.is_available():
        missing("PyAMG is not installed")
    identity = sp.eye_array(A.shape[0])
    M = name if name in PRECONDITIONERS else splu(sp.csc_array(scale * (A + name * identity)))
    result = estimate_preconditioned(scale * A, M)
    assert result.status == "rank_deficient"
    assert abs(result.v_min.sum()) == pytest.approx(np.sqrt(A.shape[0]))


def test_a_penalty_does_not_pass_for_singularity():
    A = line(50).tolil()
    A[0, 0] = 1e30
    dense = A.toarray()
    check(estimate_preconditioned(A, "jacobi"), dense, as_matrix("jacobi", dense))


@pytest.mark.parametrize("form", [sp.csr_array, sp.csr_array.toarray, aslinearoperator])
@pytest.mark.parametrize("skew", [1e-15, 1e-9, 1e-8, 1e-7, 4e-7])
def test_a_skew_part_that_m_magnifies_is_enclosed_or_refused(form, skew):
    order = 700
    H = sp.diags_array([1.0, -4, 6, -4, 1], offsets=range(-2, 3), shape=(order, order)).tocsc()
    S = sp.diags_array([skew, -skew], offsets=[1, -1], shape=H.shape)
    # The eigenvalues of H⁻¹(H + S) are 1 ± iθ, and the least θ is next to nothing.
    lu = splu(H)
    truth = np.hypot(1, abs(eigs(LinearOperator(H.shape, lambda v: lu.solve(S @ v)), 2)[0][0]))
    if truth > 1.005:
        with pytest.raises(MatrixError, match=r"not (quite )?Hermitian"):
            estimate_preconditioned(form(sp.csr_array(H + S)), lu)
    elif truth < 1.001:
        result = estimate_preconditioned(form(sp.csr_array(H + S)), lu)
        assert result.status == "converged"
        assert result.kappa / (1 + 1e-5) <= truth <= result.kappa_upper
    else:
        pytest.fail("This skew part is too near the threshold to test it.")


def test_assembly_in_single_precision_does_no_harm_under_a_weak_preconditioner():
    A = K.copy()
    A.data *= 1 + 3e-8 * np.random.default_rng(0).standard_normal(A.nnz)
    result, symmetric = (estimate_preconditioned(each, "jacobi") for each in (A, K))
    assert result.status == "converged"
    assert result.kappa == pytest.approx(symmetric.kappa, rel=0.01)


@pytest.mark.parametrize("form", [sp.csr_array, sp.csr_array.toarray, aslinearoperator])
def test_a_complex_preconditioner_keeps_its_imaginary_part(form):
    M = PHASES @ np.linalg.inv(K.toarray() + np.diag(K.diagonal())) @ PHASES.conj()
    check(estimate_preconditioned(form(K), M), K.toarray(), M)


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
