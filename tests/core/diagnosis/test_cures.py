"""κ after each scaling and without the fixed unknowns, against a dense SVD."""

import numpy as np
import pytest
import scipy.sparse as sp

import synthetic
from synthetic import faults


def scaled(A, scaling):
    return scaling.row_scale[:, None] * A.toarray() * scaling.column_scale


def definite_in_mixed_units():
    units = sp.diags_array(10 ** np.random.default_rng(0).uniform(-4, 4, 400))
    return sp.csr_array(units @ synthetic.gallery("poisson_2d", size=20) @ units)


@pytest.mark.parametrize(
    "make",
    [
        definite_in_mixed_units,
        lambda: faults.in_mixed_units(faults.network(350), 3),
        lambda: faults.in_mixed_units(faults.network(350)[:, :200], 3),
    ],
)
def test_each_scaling_has_the_kappa_that_its_vectors_give(examine, make):
    A = make()
    found = examine(A)
    assert {"equilibrated", "balanced", "unit_columns"} <= found.scalings.keys()
    truth = {name: np.linalg.cond(scaled(A, scaling)) for name, scaling in found.scalings.items()}
    for name, scaling in found.scalings.items():
        assert scaling.estimate.kappa == pytest.approx(truth[name], rel=0.01)
    assert truth[found.best_scaling] <= 1.04 * min(truth.values())
    assert found.best_scaling.estimate is found.scalings[found.best_scaling].estimate
    assert found.equilibrated is found.scalings["equilibrated"].estimate


def test_each_scaling_does_what_its_name_says(examine):
    A = definite_in_mixed_units()
    after = {name: scaled(A, scaling) for name, scaling in examine(A).scalings.items()}
    assert np.abs(after["equilibrated"]).max(axis=0) == pytest.approx(1, rel=0.02)
    assert np.linalg.norm(after["balanced"], axis=1) == pytest.approx(1, rel=0.05)
    assert np.linalg.norm(after["unit_columns"], axis=0) == pytest.approx(1)
    assert after["symmetric"].diagonal() == pytest.approx(1)
    np.testing.assert_allclose(after["symmetric"], after["symmetric"].T, rtol=1e-14)


def test_balancing_undoes_units_that_equilibration_cannot(examine):
    chain = sp.diags_array([1.0, -0.5], offsets=[0, -1], shape=(100, 100))
    found = examine(faults.in_mixed_units(chain, 6))
    assert found.equilibrated.kappa > 1e3 and found.best_scaling == "balanced"
    assert found.best_scaling.estimate.kappa < 1.5 * np.linalg.cond(chain.toarray())


FIXED = np.arange(0, 400, 20)
FREE = np.delete(np.arange(400), FIXED)


@pytest.mark.parametrize(
    ("fix", "penalties"),
    [
        (lambda K: faults.with_penalties(K, FIXED, 1e30), len(FIXED)),
        (lambda K: faults.with_penalties(K, FIXED, 1e36).toarray(), len(FIXED)),
        (lambda K: faults.with_identity_rows(K, FIXED, eliminate_columns=True), 0),
        (lambda K: faults.with_identity_rows(1e-20 * K, FIXED, eliminate_columns=False), 0),
        (lambda K: faults.with_multipliers(K, FIXED), 0),
    ],
)
def test_fixed_unknowns_are_found_and_kappa_is_given_without_them(examine, fix, penalties):
    K = 2e11 * faults.floating_grid(20, 20)
    found = examine(fix(K))
    assert found.constrained.tolist() == FIXED.tolist() and len(found.penalized) == penalties
    assert found.nullity == 0 and not found.dependencies
    truth = np.linalg.cond(K.toarray()[np.ix_(FREE, FREE)])
    assert found.unconstrained.kappa == pytest.approx(truth, rel=0.01)


def test_an_unknown_in_other_units_is_not_taken_for_a_penalized_one(examine):
    units = sp.diags_array(np.where(np.arange(100) == 40, 1e8, 1.0))
    found = examine(units @ synthetic.gallery("poisson_2d", size=10) @ units)
    assert not len(found.constrained) and found.unconstrained is None
    assert 40 in found.outliers.indices
