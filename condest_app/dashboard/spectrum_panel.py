"""The estimated spectrum of a visitor's matrix, and the way from it to Explore."""

import streamlit as st

from condest_app.dashboard import display, jobs, site
from condest_app.dashboard.state import visitor
from condest_app.experiments.origin import Origin
from condest_app.experiments.recipe import Experiment, likeness
from condest_app.figures import spectrum_figure
from condest_app.reports.matrix_summary import spectrum_caption
from condest_core import Estimate, SpectrumBands, spectrum_bands
from condest_core.matrices import Matrix


def show_estimated_spectrum(matrix: Matrix, token: object, result: Estimate) -> SpectrumBands:
    """`token` tells this matrix from others, and `result` is its estimate."""
    st.subheader("Where its singular values lie", anchor=False)
    spectrum = jobs.compute(
        "spectrum", token, "Counting", lambda job: spectrum_bands(matrix, progress=job.should_stop)
    )
    figure = spectrum_figure(spectrum, result.sigma_min, height=260)
    upload = visitor().upload
    origin = Origin(upload.name, result.method, result.seed) if upload else None
    display.show_chart(figure, "spectrum", origin)
    st.caption(spectrum_caption(spectrum))
    clusters = likeness(spectrum, min(result.shape), result.sigma_min)
    site.open_in_explore("Turn into clusters", Experiment(source="clusters", clusters=clusters))
    return spectrum
