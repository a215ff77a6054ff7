"""The error in bands, measured for a solver with no polynomial, against a dense decomposition."""

import numpy as np
import pytest

import synthetic
from condest_app.experiments.measured_bands import KeptErrors, measured_bands
from condest_core import sieve
from condest_core.bands.gauss_rule import band_of
from condest_core.operators.wrap import as_operator


def test_the_bands_of_gauss_seidel_hold_what_the_eigenvectors_do():
    A, kept = 1e5 * synthetic.gallery("poisson_2d", size=24), KeptErrors()
    result = sieve(A, solver="gauss_seidel", max_iterations=60, on_step=kept)
    errors = {0: result.target} | kept.chosen()
    assert {1, result.best_at, 60} <= errors.keys() and len(errors) < 25
    bands = measured_bands(as_operator(A), errors, result.sigma_min)

    values, vectors = np.linalg.eigh(A.toarray())
    for t, norms in zip(bands.iteration, bands.norms, strict=True):
        squares = np.bincount(band_of(values, bands.edges), (vectors.T @ errors[t]) ** 2)
        assert np.cumsum(norms**2) == pytest.approx(np.cumsum(squares), abs=0.03 * squares.sum())
        # The upper bands are right even once they are a tiny part of the error.
        assert norms[-4:] == pytest.approx(np.sqrt(squares[-4:]), rel=0.2)
