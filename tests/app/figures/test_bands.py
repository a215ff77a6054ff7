import numpy as np

import synthetic
from condest_app.figures import error_bands_figure, spectrum_figure
from condest_core import error_bands, sieve, spectrum_bands


def names(figure):
    return {trace.name for trace in figure.data}


def test_only_an_estimated_spectrum_says_so_and_marks_what_is_not_resolved():
    A = synthetic.gallery("poisson_2d", size=14)
    assert names(spectrum_figure(spectrum_bands(A))) == {"singular values"}
    estimated = spectrum_figure(spectrum_bands(A, steps=10))
    assert names(estimated) == {"singular values, estimated", "not resolved"}


def test_unresolved_iterations_are_blank_and_hatched():
    A = synthetic.gallery("poisson_2d", size=14)
    bands = error_bands(A, sieve(A, trace=True), progress=lambda report: report.iterations > 5)
    heatmap, *hatched = error_bands_figure(bands).data
    assert (np.isnan(heatmap.z).all(axis=0) == ~bands.resolved).all()
    assert max(hatched[-1].x) == bands.iteration[-1] and not bands.resolved[-1]


def test_a_sigma_min_that_is_off_the_axis_is_not_named_as_if_it_were_on_it():
    spectrum = spectrum_bands(np.diag([1, 0.1, 1e-30]))
    (off,), (on,) = (spectrum_figure(spectrum, sigma).layout.shapes for sigma in (1e-30, 0.1))
    assert "below" in off.name and "below" not in on.name
