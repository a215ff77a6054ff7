"""What ties in exact arithmetic comes out the same, however it was rounded."""

import numpy as np
import pytest

import synthetic
from condest_core import diagnose, estimate
from condest_core.ties import first_largest, largest_first

RING = np.roll(np.eye(9), 1, 0)
SYMMETRIC = {
    "grid": synthetic.gallery("poisson_2d", size=5).toarray(),
    "flow": synthetic.gallery("convection_diffusion", size=4).toarray(),
    "floating": synthetic.gallery("graph_laplacian", size=4).toarray(),
    "repeated σmin": 2.01 * np.eye(9) + RING + RING.T,
    "copies": np.random.default_rng(0).standard_normal((20, 3))[:, [0, 1, 2, 0, 0, 1]],
}


def test_values_that_differ_by_rounding_keep_their_order():
    values = np.array([0.1, 0.3, 0.1 + 0.2, 0, 0.30001, 0.1 * (1 + 1e-15)])
    assert largest_first(values).tolist() == [4, 1, 2, 0, 5, 3]
    assert first_largest(values[:4]) == 1


@pytest.mark.parametrize("name", SYMMETRIC)
def test_a_diagnosis_names_the_same_lines_under_any_rounding(name):
    def named(A):
        found = diagnose(A, estimate(A))
        relations = [dependency.indices.tolist() for dependency in found.dependencies]
        return found.suspects.tolist(), found.spread, relations

    # A factor changes no singular vector, but changes how every operation rounds.
    first, *others = (named(factor * SYMMETRIC[name]) for factor in (1, np.pi, np.e, 1 / 3))
    assert all(other == first for other in others)
