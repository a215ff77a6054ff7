"""The dashboard's figures, as pure functions: data in, a Plotly figure out."""

from condest_app.figures.bands import error_bands_figure, spectrum_figure
from condest_app.figures.comparison import band_figure, overlay_figure
from condest_app.figures.convergence import convergence_figure
from condest_app.figures.projections import projection_figure

__all__ = [
    "band_figure",
    "convergence_figure",
    "error_bands_figure",
    "overlay_figure",
    "projection_figure",
    "spectrum_figure",
]
