"""The bracket closing around κ, beside the sieve's one-sided estimate."""

import math

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.convergence import trace_of
from condest_app.figures.style import (
    BRACKET,
    GREY,
    QUANTITIES,
    axis,
    figure,
    log_axis,
    rule,
    translucent,
)
from condest_core import SieveResult
from condest_core.methods.bracket_trace import BracketTrace

HEIGHT = 340
# An infinite bound is drawn here, far off the plot. No axis is built around a κ past the second.
_CEILING, _LARGEST_KAPPA = 1e30, 1e18


def bracket_figure(
    bracket: BracketTrace, sieved: SieveResult, kappa: float | None, *, zoomed: bool = False
) -> go.Figure:
    """Plot both against the iteration. `zoomed` keeps to within a factor of 1.6 of the answer."""
    trace = trace_of(sieved)
    sieve_kappa = np.full(len(trace.iteration), np.inf)
    np.divide(sieved.sigma_max, trace.sigma_min_best, sieve_kappa, where=trace.sigma_min_best > 0)
    lower, upper = (np.minimum(y, _CEILING) for y in (bracket.kappa, bracket.kappa_upper))
    truth = kappa if kappa and math.isfinite(kappa) else None
    level = min(truth or max(bracket.result.kappa, sieved.kappa), _LARGEST_KAPPA)
    dashed = {"color": BRACKET.colour, "width": 2, "dash": "dot"}
    traces = [
        BRACKET.line(bracket.iteration, lower, name="bracket, lower"),
        BRACKET.line(
            bracket.iteration,
            upper,
            name="bracket, upper",
            line=dashed,
            fill="tonexty",
            fillcolor=translucent(BRACKET.colour, 0.13),
            customdata=[f"{y:.4g}" if y < _CEILING else "none yet" for y in upper],
            hovertemplate="%{customdata}",
        ),
        QUANTITIES["sigma_min_best"].line(trace.iteration, sieve_kappa, name="sieve κ̂"),
    ]
    last = max(bracket.iteration.max(initial=1), trace.iteration.max(initial=1))
    return figure(
        traces,
        height=HEIGHT,
        hovermode="x unified",
        shapes=[rule(truth, "true κ", GREY, dash="dash")] if truth else [],
        xaxis=axis("iteration", range=[0, 1.02 * last]),
        yaxis=axis("κ, close up", range=[level / 1.6, level * 1.4], exponentformat="power")
        if zoomed
        else log_axis("κ", [1, 30 * level]),
    )
