"""The eigenvalues of a preconditioned matrix, against closed forms and NumPy's."""

import numpy as np
import pytest
import scipy.sparse as sp

from condest_app.experiments.eigenvalues_of_ma import eigenvalues_of_ma


def chain(n, shift=0.0):
    return sp.diags_array([-1.0, 2.0 - shift, -1.0], offsets=[-1, 0, 1], shape=(n, n)).tocsr()


def eigenvalues_of_chain(n):
    return 2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))


@pytest.mark.parametrize("factor", [1.0, -3e9])
def test_jacobi_undoes_a_scaling_of_the_unknowns(factor):
    D = sp.diags_array(np.geomspace(1, 1e3, 40))
    found = eigenvalues_of_ma(factor * (D @ chain(40) @ D).tocsr(), "jacobi")
    expected = eigenvalues_of_chain(40) / 2
    assert found.exact and found.values == pytest.approx(expected)
    assert found.kappa_upper == pytest.approx(expected[-1] / expected[0])


def test_a_given_preconditioner_keeps_its_scale_and_an_indefinite_matrix_has_no_ratio():
    A, M = chain(30, shift=0.5), np.diag(np.linspace(100, 700, 30))
    found = eigenvalues_of_ma(A, M)
    assert np.sort(found.values) == pytest.approx(np.sort(np.linalg.eigvals(M @ A).real))
    assert found.kappa_upper is None


def test_a_large_matrix_gets_ritz_values_that_span_the_spectrum():
    found = eigenvalues_of_ma(chain(3000, shift=-0.1), "jacobi")
    low, high = (eigenvalues_of_chain(3000)[[0, -1]] + 0.1) / 2.1
    assert not found.exact and found.values[[0, -1]] == pytest.approx([low, high], rel=0.01)
    assert found.kappa_upper >= high / low


def test_a_large_indefinite_matrix_says_why_it_has_none():
    found = eigenvalues_of_ma(chain(3000, shift=0.5), "jacobi")
    assert not found.values.size and "definite" in found.note
