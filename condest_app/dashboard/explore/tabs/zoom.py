"""Zoom and save: the instrument's curves and heatmap as Plotly charts."""

import streamlit as st

from condest_app.dashboard.display import show_chart
from condest_app.experiments.run import Run
from condest_app.figures import (
    convergence_figure,
    error_bands_figure,
    projection_figure,
)


def show(run: Run) -> None:
    st.markdown("Drag over a plot to zoom. The camera above it saves a sharp PNG.")
    curves, heatmap = st.columns(2)
    with curves:
        figure = convergence_figure(run.result, run.subject.sigma_min)
        show_chart(figure, "zoomable_convergence", "convergence")
    with heatmap:
        values = run.subject.singular_values
        if values is not None:
            figure = projection_figure(run.result, values, height=420)
        else:
            assert run.bands is not None
            figure = error_bands_figure(run.bands)
        show_chart(figure, "zoomable_projections", "projections")
