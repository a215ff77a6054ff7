"""The dashboard's figures, as pure functions: data in, a Plotly figure out."""

from condest_app.figures.comparison import band_figure, overlay_figure
from condest_app.figures.convergence import convergence_figure
from condest_app.figures.projections import projection_figure

__all__ = ["band_figure", "convergence_figure", "overlay_figure", "projection_figure"]
