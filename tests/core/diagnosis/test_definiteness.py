"""Inertia against dense eigenvalues and closed forms, and ridges against LAPACK's Cholesky."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from condest_core import diagnose
from condest_core.direct import rslab_solvers
from synthetic import faults
from tests.core.diagnosis import models

pytestmark = pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")


def with_phases(A):
    phases = sp.diags_array(np.exp(1j * np.arange(A.shape[0])))
    return sp.csr_array(phases @ A @ phases.conj())


@pytest.mark.parametrize("decades", [0, 6])
@pytest.mark.parametrize(
    "A",
    [
        models.drum(6),
        -models.drum(25),
        models.drum(6, (2, 3), 0.1),
        models.drum(25, (3, 4), 0.02),
        with_phases(models.drum(22, (3, 4), 0.02)),
        models.plate(16),
        models.plate_on_multipliers(15, 1.0),
        models.cavity_with_constant_pressures(15, pinned=0),
        sp.csr_array([[0.0, 1], [1, 0]]),
    ],
)
def test_the_inertia_is_that_of_the_eigenvalues_in_any_units(A, decades):
    values = np.linalg.eigvalsh(A.toarray())
    units = sp.diags_array(10 ** np.random.default_rng(0).uniform(-decades, decades, len(values)))
    A = units @ A @ units
    found = diagnose(A)
    assert found.inertia == (
        (values > 1e-9).sum(),
        (values < -1e-9).sum(),
        (abs(values) < 1e-9).sum(),
    )
    x = found.negative_direction
    assert np.vdot(x, A @ x).real < 0 if found.inertia.negative else x is None


def test_a_matrix_that_is_not_hermitian_has_no_inertia():
    found = diagnose(faults.network(20))
    assert found.inertia is None and "definite" not in str(found)


def test_a_count_that_is_too_dear_leaves_what_is_known(monkeypatch):
    monkeypatch.setattr(rslab_solvers, "is_available", lambda: False)
    A = models.drum(52, (9, 9), 0.02)
    found = diagnose(A)
    x = found.negative_direction
    assert found.inertia is None and x @ A @ x < 0 and "could not be counted" in str(found)


@pytest.mark.parametrize(
    ("A", "kind"),
    [
        (models.smooth_kernel(80), "low_rank"),
        (models.smooth_kernel(80, "f"), "low_rank"),
        (models.covariance(30, 12), "low_rank"),
        (models.covariance(30, 12, "f"), "low_rank"),
        (np.array([[1, 0.9, 0.61], [0.9, 1, 0.9], [0.61, 0.9, 1]]), "inherent"),
    ],
)
def test_cholesky_needs_the_ridge_and_succeeds_with_it_in_the_matrixs_own_precision(A, kind):
    found = diagnose(A)
    with pytest.raises(np.linalg.LinAlgError):
        scipy.linalg.cholesky(A)
    mended = A + found.ridge * np.eye(len(A), dtype=A.dtype)
    assert scipy.linalg.cholesky(mended).dtype == A.dtype and found.causes[0].kind == kind
    least = np.linalg.eigvalsh(A.astype(float))[0]
    assert found.ridge < 3 * abs(least) + 300 * np.finfo(A.dtype).eps * np.linalg.norm(A, 2)


def test_a_clearly_indefinite_matrix_gets_no_ridge_and_is_not_called_blameless():
    found = diagnose([[2, 3], [3, 2]])
    assert found.inertia == (1, 1, 0) and found.ridge is None
    assert found.causes[0].kind == "none" and "not positive definite" in found.causes[0].finding


def test_single_precision_has_its_own_threshold_for_zero():
    A = models.covariance(30, 12, "f")
    assert diagnose(A).inertia == diagnose(A.astype(float)).inertia == (12, 0, 18)
    assert diagnose(models.covariance(30, 12) + 1e-6 * np.eye(30)).inertia == (30, 0, 0)
