import numpy as np
import pytest
import scipy.sparse as sp

import synthetic
from condest_core import spectrum_bands


def poisson_eigenvalues(size):
    line = 2 - 2 * np.cos(np.pi * np.arange(1, size + 1) / (size + 1))
    return np.add.outer(line, line).ravel()


def test_counts_match_the_closed_form_wherever_they_are_resolved():
    spectrum = spectrum_bands(synthetic.gallery("poisson_2d", size=100), bands=16, steps=400)
    edges = spectrum.edges[1:-1]
    truth = (poisson_eigenvalues(100)[:, None] < edges).sum(axis=0)
    resolved = edges > spectrum.resolved_above
    # Four standard deviations of the sampling, and one node's weight.
    allowed = 4 * np.sqrt(2 * truth / 4) + 10_000 / 400
    assert not spectrum.exact and resolved.sum() >= 5
    assert (np.abs(spectrum.counts.cumsum()[:-1] - truth) < allowed)[resolved].all()
    assert spectrum.counts.sum() == pytest.approx(10_000)


def test_too_few_steps_do_not_claim_the_low_end():
    spectrum = spectrum_bands(synthetic.gallery("poisson_2d", size=100), steps=30)
    assert spectrum.resolved_above > spectrum.edges[0] > poisson_eigenvalues(100).min()


def test_a_null_space_is_counted_in_the_lowest_band():
    A = sp.diags_array(np.append(np.zeros(1000), np.linspace(1, 2, 4000)))
    assert spectrum_bands(A, steps=150).counts[0] == pytest.approx(1000, rel=0.1)


def test_a_small_matrix_is_counted_exactly():
    spectrum = spectrum_bands(np.diag([1e-4, 0.5, 0.9, 1]), bands=4)
    assert spectrum.exact and spectrum.counts.tolist() == [1, 0, 0, 3]
    assert spectrum.sample(4) == pytest.approx([1, 0.9, 0.5, 1e-4])


def test_the_clusters_of_an_estimate_are_those_of_the_matrix():
    sample = spectrum_bands(synthetic.preset("gap").matrix, steps=300).sample(400)
    clusters = synthetic.clusters_like(sample)
    lowest, highest = clusters[0], clusters[-1]
    assert (lowest.low, highest.high) == (1e-8, 1)
    assert abs(lowest.count - 10) <= 8 and abs(highest.count - 90) <= 25


@pytest.mark.parametrize("steps", [None, 40])
def test_values_that_rounding_hides_are_not_resolved(steps):
    A = synthetic.with_spectrum([1, 0.5, *[1e-30] * 20], rows=30).matrix
    bands = spectrum_bands(A, steps=steps)
    assert bands.edges[1] < bands.resolved_above < 0.5
