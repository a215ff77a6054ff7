"""A chart of work that consists of many runs, drawn from their reports while they go."""

from collections.abc import Sequence
from itertools import pairwise

import plotly.graph_objects as go

from condest_app.figures.style import GREY, VERMILION, figure, log_axis, translucent
from condest_core import Progress

_MOST_RUNS = 40


def runs_figure(reports: Sequence[Progress], height: int = 340) -> go.Figure:
    """Draw κ̂ against the iteration, with a line for each run. The newest is in colour."""
    steps = [report for report in reports if report.iterations and report.kappa > 1]
    # Each run counts its iterations anew.
    starts = [k + 1 for k, (a, b) in enumerate(pairwise(steps)) if b.iterations < a.iterations]
    runs = [steps[start:end] for start, end in pairwise([0, *starts, len(steps)])][-_MOST_RUNS:]
    lines = [
        go.Scatter(
            x=[report.iterations for report in run],
            y=[report.kappa for report in run],
            mode="lines",
            line={"color": VERMILION if run is runs[-1] else translucent(GREY, 0.5), "width": 2},
            hoverinfo="skip",
        )
        for run in runs
    ]
    axes = {"xaxis": log_axis("iteration", dtick=1), "yaxis": log_axis("κ̂, in each run so far")}
    return figure(lines, height=height, showlegend=False, **axes)
