import numpy as np
import pytest
from scipy.stats import chi

from condest_core.krylov import tridiagonal
from condest_core.krylov.definiteness import DefinitenessTest, Finding
from condest_core.krylov.lobpcg import Lobpcg
from condest_core.krylov.tridiagonalization import Tridiagonalization
from condest_core.operators.products import FunctionProduct, natural_space
from condest_core.randomness import least_chi, least_component

VALUES = np.array([0.01, *np.linspace(0.2, 1, 79)])
SPACE = natural_space(80, False)


def diagonal(values):
    return FunctionProduct(lambda x: values * x, SPACE, SPACE)


def unit_vector(seed):
    x = np.random.default_rng(seed).standard_normal(80)
    return x / np.linalg.norm(x), np.linalg.norm(x)


@pytest.fixture
def basis():
    basis = Tridiagonalization(diagonal(VALUES), SPACE, unit_vector(0)[0])
    for _ in range(12):
        basis.advance(1)
    return basis


def test_lanczos_projects_the_matrix_and_its_cholesky_factor_is_bidiagonal(basis):
    V = np.array(basis.combine(list(np.eye(12))))
    T = np.diag(basis.alpha) + np.diag(basis.beta[:-1], 1) + np.diag(basis.beta[:-1], -1)
    np.testing.assert_allclose((V * VALUES) @ V.T, T, atol=1e-10)
    a, b = tridiagonal.cholesky(basis.alpha, basis.beta, 0.5)
    B = np.diag(a) + np.diag(b[:-1], 1)
    np.testing.assert_allclose(B.T @ B, T + 0.5 * np.eye(12), atol=1e-14)


def test_the_refined_vector_has_the_least_quotient_in_the_space(basis):
    V, y = np.array(basis.combine(list(np.eye(12)))), np.ones(12)
    quotient = tridiagonal.refined_vector(basis.alpha, basis.beta, y)
    assert quotient == pytest.approx(np.linalg.svd(V * VALUES, compute_uv=False)[-1])
    assert quotient == pytest.approx(np.linalg.norm(VALUES * (y @ V)))


def test_lobpcg_descends_to_the_least_eigenvalue_at_the_rate_of_conjugate_gradients():
    lobpcg = Lobpcg(diagonal(VALUES), diagonal(np.ones(80)), SPACE, unit_vector(1)[0])
    quotients = [lobpcg.quotient for _ in range(25) if lobpcg.step()]
    assert (np.diff(quotients) < 1e-16).all()
    # Steepest descent would be at about 1e-7.
    assert quotients[-1] - 0.01 < 1e-13


@pytest.mark.parametrize(("shift", "fewest", "most"), [(0.0099, 300, 300), (0.01001, 1, 60)])
def test_the_definiteness_test_errs_no_more_often_than_its_risk(shift, fewest, most):
    passed = 0
    for seed in range(300):
        start, length = unit_vector(seed)
        options = {"start": start, "tau": least_component(0.2, length), "product_error": 1e-15}
        # The preconditioner all but ignores the smallest eigenvector.
        M = diagonal(np.where(VALUES < 0.1, 1e-4, 1 / VALUES))
        test = DefinitenessTest(diagonal(VALUES), M, SPACE, shift=shift, **options)
        while (finding := test.step()) is Finding.UNDECIDED:
            pass
        passed += finding is Finding.PASSED
        if finding is Finding.FAILED:
            assert test.direction @ ((VALUES - shift) * test.direction) <= 0
    # The allowance is three standard errors of the count.
    assert fewest <= passed <= most + 3 * np.sqrt(most * (1 - most / 300))


@pytest.mark.parametrize("degrees", [1, 2, 8, 32])
@pytest.mark.parametrize("risk", [1e-100, 1e-4, 0.2])
def test_the_least_length_of_normals_is_safe_and_not_wasteful(degrees, risk):
    exact = chi.ppf(risk, degrees)
    assert exact / 1.6 < least_chi(risk, degrees) <= exact * (1 + 1e-9)
