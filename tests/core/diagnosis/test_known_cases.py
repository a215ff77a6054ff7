"""Files whose causes are known, and real matrices against a dense SVD."""

import numpy as np
import pytest

from condest_core import load_matrix


@pytest.mark.parametrize(
    ("file", "reachable"),
    [
        ("cases/mixed_units_chain.mtx", 3.0),
        ("cases/mixed_units_flowsheet.mtx", 3.0),
        ("matrices/west0497.mtx.gz", 92),
    ],
)
def test_bad_units_are_cured_and_never_called_dependence(examine, shared, file, reachable):
    found = examine(load_matrix(shared / file))
    assert found.best_scaling.estimate.kappa <= reachable
    assert not found.nullity and not found.dependencies and not found.near_dependencies


def test_three_dependencies_are_named_one_by_one(examine, shared):
    found = examine(load_matrix(shared / "cases/three_dependencies.mtx"))
    named = {(d.axis, *(d.indices + 1)) for d in found.dependencies}
    assert named == {("row", 11, 58, 201), ("row", 100, 150), ("row", 5, 21, 131, 270)}
    assert found.effective.kappa == pytest.approx(7.507, rel=0.01)


def test_a_tiny_row_is_blamed(examine, shared):
    found = examine(load_matrix(shared / "cases/tiny_row.mtx"))
    assert found.row_suspects[0] == 0 and found.constrained.tolist() == [0]
    assert found.unconstrained.kappa == pytest.approx(64518, rel=0.01)


@pytest.mark.parametrize("name", ["will199", "gent113", "Erdos971", "dwt_878", "lp_brandy"])
def test_a_real_matrixs_nullity_is_that_of_its_svd(examine, shared, name):
    A = load_matrix(next((shared / "matrices").glob(f"{name}.*")))
    values = np.linalg.svd(A.toarray(), compute_uv=False)
    nonzero = values[values > 1e-12 * values[0]]
    found = examine(A)
    assert found.nullity == len(values) - len(nonzero)
    assert found.effective.kappa == pytest.approx(nonzero[0] / nonzero[-1], rel=0.01)
