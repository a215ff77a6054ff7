import numpy as np
import pytest

from synthetic import PRESETS, Cluster, clusters_like, spectrum


@pytest.mark.parametrize("name", ["gap", "stagnations"])
def test_clusters_are_recovered_from_their_values(name):
    assert clusters_like(spectrum(PRESETS[name].clusters)) == PRESETS[name].clusters


@pytest.mark.parametrize("seed", range(5))
def test_any_spectrum_keeps_its_count_and_its_ends(seed):
    values = np.exp(5 * np.random.default_rng(seed).standard_normal(50))
    clusters = clusters_like(values, most=4)
    like = spectrum(clusters)
    assert len(clusters) <= 4 and len(like) == 50
    assert like[[0, -1]] == pytest.approx([values.max(), values.min()], rel=0.005)


def test_zeros_are_raised_to_rounding():
    assert clusters_like([0, 0]) == (Cluster.constant(2, 0),)
    assert clusters_like([0, 0, 1, 1]) == (Cluster.constant(2, 2.22e-16), Cluster.constant(2, 1))
