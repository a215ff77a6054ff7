"""The methods `lanczos` and `preconditioned`."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

import synthetic
from condest_core import MatrixError, estimate

METHODS = ["lanczos", "preconditioned"]
SIDE = 24
POISSON = synthetic.gallery("poisson_2d", size=SIDE)
KAPPA = np.tan(np.pi / (2 * SIDE + 2)) ** -2
TURN = sp.diags_array(np.exp(1j * np.arange(SIDE**2) ** 2))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("form", [sp.csr_array, sp.csc_array, lambda A: A.toarray()])
@pytest.mark.parametrize(
    ("A", "truth"),
    [
        (POISSON, KAPPA),
        (-1e250 * POISSON, KAPPA),
        (TURN @ POISSON @ TURN.conj(), KAPPA),
        (sp.eye_array(400), 1),
        (-sp.eye_array(400), 1),
        (sp.diags_array(-np.linspace(1, 1.001, 400)), 1.001),
        (sp.diags_array([3.0]), 1),
        (sp.diags_array([1.0, 4.0]), 4),
        (sp.diags_array([1e-11, *np.linspace(0.5, 1, 99)]), 1e11),
    ],
)
def test_definite_matrices_are_enclosed(
    assert_encloses, check_certificates, method, form, A, truth
):
    result = estimate(form(A), method=method)
    assert_encloses(result, truth)
    assert (result.method, result.tried) == (method, (method,))
    check_certificates(A, result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "A",
    [
        synthetic.gallery("graph_laplacian", size=30),
        -sp.block_diag([synthetic.gallery("graph_laplacian", size=12)] * 3),
        sp.diags_array(np.arange(200.0)),
        sp.csr_array((200, 200)),
        sp.csr_array(np.ones((50, 50))),
    ],
)
def test_a_semidefinite_matrix_comes_with_a_null_vector(check_certificates, method, A):
    result = estimate(A, method=method)
    assert (result.status, result.tried) == ("rank_deficient", (method,))
    check_certificates(A, result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("noise", [1e-16, 1e-12, 1e-8])
def test_a_matrix_need_be_symmetric_only_up_to_rounding(
    assert_encloses, dense_kappa, method, noise
):
    A = POISSON.copy()
    A.data *= 1 + noise * np.random.default_rng(0).standard_normal(A.nnz)
    # An entry that was rounded to zero on one side only.
    A = A + sp.coo_array(([noise], ([3], [100])), shape=A.shape)
    result = estimate(A, method=method)
    assert_encloses(result, dense_kappa(A))
    assert result.tried == (method,)


def test_lanczos_takes_about_the_square_root_of_the_brackets_steps():
    lanczos, bracket = (estimate(POISSON, method=method) for method in ("lanczos", "bracket"))
    assert lanczos.iterations < 8 * np.sqrt(KAPPA) < bracket.iterations / 2


def test_an_indefinite_matrix_is_handed_on_or_refused(assert_encloses, dense_kappa):
    A = POISSON - 0.5 * sp.eye_array(SIDE**2)
    result = estimate(A, method="lanczos")
    assert_encloses(result, dense_kappa(A))
    assert result.tried == ("lanczos", "bracket")
    with pytest.raises(MatrixError, match="both signs"):
        estimate(A, method="preconditioned")


def test_the_largest_eigenvalue_may_have_the_rarer_sign(assert_encloses):
    A = sp.diags_array([-30.0, *np.linspace(1, 2, 1999)])
    for method in ("lanczos", "factorization", "auto"):
        assert_encloses(estimate(A, method=method), 30)


@pytest.mark.parametrize("method", ["auto", "sieve", "bracket", *METHODS])
def test_an_operator_that_is_vouched_for_needs_no_adjoint(method):
    operator = LinearOperator(POISSON.shape, POISSON.dot, dtype=float)
    result = estimate(operator, method=method, hermitian=True)
    assert result.kappa == pytest.approx(estimate(POISSON, method=method).kappa, rel=0.01)


@pytest.mark.parametrize(
    ("A", "options", "message"),
    [
        (synthetic.gallery("convection_diffusion"), {"method": "lanczos"}, "needs a Hermitian"),
        (synthetic.gallery("convection_diffusion"), {"hermitian": True}, "not Hermitian"),
        (np.triu(np.ones((3, 3))), {"hermitian": True}, "not Hermitian"),
        (POISSON * 1j, {"hermitian": True}, "not Hermitian"),
        (np.ones((3, 2)), {"hermitian": True}, "not square"),
        (POISSON, {"method": "lanczos", "hermitian": False}, "needs a Hermitian"),
        (LinearOperator((5, 5), np.copy, np.copy), {"method": "lanczos"}, "hermitian=True"),
        (POISSON, {"preconditioner": np.eye(3)}, r"shape \(3, 3\)"),
        (POISSON, {"preconditioner": "amg"}, "is a str"),
        (POISSON, {"preconditioner": lambda v: v[1:]}, "returned 575 entries"),
    ],
)
def test_an_option_that_does_not_fit_is_named(A, options, message):
    with pytest.raises(MatrixError, match=message):
        estimate(A, **options)


def test_one_huge_entry_does_not_make_a_matrix_pass_for_hermitian():
    A = synthetic.gallery("convection_diffusion").tolil()
    A[0, 0] = 1e30
    with pytest.raises(MatrixError, match="not Hermitian"):
        estimate(A, hermitian=True)


def test_a_tall_matrix_goes_through_its_normal_equations(assert_encloses, dense_kappa):
    step, eye = sp.eye_array(21, 20) - sp.eye_array(21, 20, k=-1), sp.eye_array(20)
    weights = sp.diags_array(10 ** np.random.default_rng(0).uniform(0, 2, 840))
    A = weights @ sp.vstack([sp.kron(step, eye), sp.kron(eye, step)])
    for matrix in (A, A.T, 1j * A):
        assert_encloses(estimate(matrix, method="preconditioned"), dense_kappa(A))


@pytest.mark.parametrize("sign", [1, -1])
def test_rounding_does_not_give_a_semidefinite_matrix_both_signs(sign):
    A = sign * sp.block_diag([60 * np.eye(60) - 1] * 29, format="csr")
    results = [estimate(A, method="preconditioned", seed=seed) for seed in range(12)]
    assert {result.status for result in results} == {"rank_deficient"}
