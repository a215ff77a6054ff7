"""The figures draw what a solver has, whichever it is."""

import numpy as np
import pytest
from scipy.sparse.linalg import cg

import synthetic
from condest_app import figures
from condest_core import error_bands, sieve
from condest_core.sieving.solvers import SOLVERS

CASE = synthetic.with_spectrum(np.linspace(1, 9, 20), definite=True)


def silent(A, b):
    yield from ()


@pytest.mark.parametrize("solver", [*SOLVERS, cg, silent])
def test_every_figure_is_made_and_no_curve_is_empty_of_numbers(solver):
    result = sieve(CASE.matrix, solver=solver, right_vectors=CASE.right_vectors)
    curves = figures.convergence_figure(result, 1.0, kappa=9.0)
    row, names = SOLVERS.get(solver), [line.name for line in curves.data]
    assert all(np.isfinite(np.array(line.y, float)).all() for line in curves.data)
    assert any("(R)" in name for name in names) == bool(row and row.ritz)
    assert ("textbook's bound" in names) == bool(row and row.bound)
    overlay = figures.overlay_figure({"run": result.trace}, "sigma_min_R")
    assert len(overlay.data) == bool(row and row.ritz)
    for figure in (
        figures.projection_figure(result, CASE.singular_values),
        figures.band_figure([result.trace]),
        figures.error_bands_figure(error_bands(CASE.matrix, result)),
    ):
        assert figure.to_json()


def test_the_bound_on_cg_is_the_textbooks():
    result = sieve(CASE.matrix, solver="cg", trace=True)
    lines = {line.name: line.y for line in figures.convergence_figure(result, kappa=9).data}
    assert lines["textbook's bound"] == pytest.approx(2 * 0.5**result.trace.iteration)
    assert (lines["minimized norm"] < lines["textbook's bound"]).all()
