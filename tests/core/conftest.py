from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from condest_core.methods import routes


@pytest.fixture
def dense_kappa():
    def compute(A):
        values = np.linalg.svd(A.toarray() if sp.issparse(A) else np.asarray(A), compute_uv=False)
        return values[0] / values[-1]

    return compute


@pytest.fixture
def check_certificates():
    """Check a result as a doubter would, with NumPy alone."""

    def check(A, result):
        A = A.toarray() if sp.issparse(A) else np.asarray(A)
        A = A.conj().T if A.shape[0] < A.shape[1] else A
        scale = np.abs(A).max() or 1.0
        for value, v in ((result.sigma_max, result.v_max), (result.sigma_min, result.v_min)):
            quotient = np.linalg.norm(A / scale @ v) / np.linalg.norm(v)
            assert abs(quotient - value / scale) <= 1e-14 * result.sigma_max / scale
        assert result.kappa == (result.sigma_max / result.sigma_min if result.sigma_min else np.inf)

    return check


@pytest.fixture
def only_route(monkeypatch):
    """Leave these routes in the table, and make them apply whatever the matrix's size."""

    def keep(*names):
        kept = [replace(r, applies=lambda _: True) for r in routes.ROUTES if r.name in names]
        assert len(kept) == len(names)
        monkeypatch.setattr(routes, "ROUTES", kept)

    return keep


@pytest.fixture
def assert_encloses():
    """Check that a result has converged to an interval of at most 1% around the truth."""

    def check(result, truth):
        assert result.status == "converged"
        assert result.kappa / (1 + 1e-9) <= truth <= result.kappa_upper <= 1.01 * result.kappa

    return check
