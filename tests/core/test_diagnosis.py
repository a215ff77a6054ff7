import numpy as np
import pytest
import scipy.sparse as sp

import synthetic
from condest_core import diagnose, estimate
from condest_core.diagnosis import symmetry


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_equilibration_cures_bad_scaling(form):
    blocks = [[1]], 1e11 * synthetic.gallery("poisson_1d", size=50), [[1]]
    A = sp.block_diag(blocks).toarray()
    result = estimate(form(A))
    found = diagnose(form(A), result)
    assert result.kappa == pytest.approx(3.996e11, rel=1e-3)
    scaled = found.row_scale[:, None] * A * found.column_scale
    assert found.equilibrated.kappa == pytest.approx(np.linalg.cond(scaled))
    assert 900 < found.equilibrated.kappa < 1200


@pytest.mark.parametrize("wide", [False, True])
def test_dependent_and_empty_lines_are_named(wide):
    A = np.random.default_rng(0).standard_normal((30, 8))
    A[:, 6], A[4] = A[:, 1] - 0.01 * A[:, 3], 0
    A = A.T if wide else A
    found = diagnose(A, estimate(A))
    assert (found.axis, set(found.suspects)) == ("row" if wide else "column", {1, 3, 6})
    assert list(found.empty_columns if wide else found.empty_rows) == [4]


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_symmetry_is_named(form):
    cases = {
        "symmetric": [[1, 2], [2, 1]],
        "Hermitian": [[1, 1j], [-1j, 1]],
        "skew-symmetric": [[0, 1], [-1, 0]],
        "unsymmetric": [[1, 2], [3, 4]],
        "rectangular": [[1, 2]],
    }
    assert [symmetry(form(A)) for A in cases.values()] == list(cases)
