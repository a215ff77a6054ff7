"""The estimated spectrum of a visitor's matrix, and the way from it to Explore."""

from typing import Any

import streamlit as st

from condest_app.dashboard import display, jobs, site
from condest_app.experiments.recipe import Experiment, likeness
from condest_app.figures import spectrum_figure
from condest_core import Estimate, spectrum_bands


def show_estimated_spectrum(matrix: Any, token: object, result: Estimate) -> None:
    """`token` tells this matrix from others, and `result` is its estimate."""
    st.subheader("Where its singular values lie", anchor=False)
    spectrum = jobs.compute(
        "spectrum", token, "Counting", lambda job: spectrum_bands(matrix, progress=job.should_stop)
    )
    figure = spectrum_figure(spectrum, result.sigma_min, height=260)
    display.show_chart(figure, "spectrum")
    method = (
        "Counted from a dense SVD" if spectrum.exact else "Estimated from products with the matrix"
    )
    hatching = (
        " Values in the hatched part may lie anywhere in it." if spectrum.resolved_above else ""
    )
    st.caption(f"{method}.{hatching}")
    clusters = likeness(spectrum, min(result.shape), result.sigma_min)
    site.open_in_explore("Turn into clusters", Experiment(source="clusters", clusters=clusters))
