"""The pictures of the chapters on how the sieve works."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    POLYNOMIAL,
    QUANTITIES,
    SIGMA_MIN,
    VERMILION,
    Quantity,
    axis,
    figure,
    log_axis,
    rule,
    translucent,
    with_slider,
)
from condest_app.wording.notation import pretty
from condest_core import Trace
from condest_core.arrays import Floats


def steps_figure(trace: Trace, sigma: Floats) -> go.Figure:
    """Show the error's components as bars, an iteration to a frame."""
    assert trace.projections is not None
    rows, ascending = trace.projections[: len(sigma) + 1, ::-1], sigma[::-1]
    names = [pretty(value) for value in ascending]
    top = 1.25 * rows[0].max()
    frames = {}
    for t, parts in enumerate(rows):
        size = np.linalg.norm(parts)
        caption = "Nothing is left: LSQR has found x*"
        if size > 1e-9:
            quotient = pretty(float(np.linalg.norm(parts * ascending) / size), 3)
            caption = f"‖Ad‖/‖d‖ = <b>{quotient}</b>,  true {SIGMA_MIN} = {names[0]}"
        frames[str(t)] = [
            go.Bar(x=names, y=rows[0], marker_color=translucent(GREY, 0.18), hoverinfo="skip"),
            go.Bar(
                x=names,
                y=parts,
                marker_color=[VERMILION] + [GREEN] * (len(names) - 1),
                hovertemplate="%{y:.3g}<extra></extra>",
            ),
            go.Scatter(
                x=[names[0]],
                y=[0.94 * top],
                text=[caption],
                mode="text",
                textposition="middle right",
                textfont={"color": AMBER, "size": 17},
                hoverinfo="skip",
            ),
        ]
    base = figure(
        frames["0"],
        height=460,
        barmode="overlay",
        showlegend=False,
        xaxis=axis(
            "singular value σ", type="category", range=[-0.5, len(names) - 0.5], fixedrange=True
        ),
        yaxis=axis("error along its singular vector", range=[0, top], fixedrange=True),
    )
    return with_slider(base, frames, "iteration ", 0)


def game_figure(
    grid: Floats, yours: Floats, best: Floats | None, sigma: Floats, at_sigma: Floats
) -> go.Figure:
    """Show the reader's polynomial on `grid`, its values at the singular values, and LSQR's."""
    colours = [GREEN] * (len(sigma) - 1) + [VERMILION]
    stems = go.Bar(
        x=sigma, y=at_sigma, width=0.005, marker_color=colours, showlegend=False, hoverinfo="skip"
    )
    dots = go.Scatter(
        x=sigma,
        y=np.clip(at_sigma, -1.45, 1.45),
        mode="markers",
        marker={"color": colours, "size": 12},
        name="share of each component left",
        hoverinfo="skip",
    )
    lines = [
        POLYNOMIAL.line(
            grid, yours, name="your polynomial", line={"color": POLYNOMIAL.colour, "width": 3}
        )
    ]
    if best is not None:
        lines.append(Quantity("LSQR's", POLYNOMIAL.colour, 1.5, "dash").line(grid, best))
    pin = {"x": 0, "y": 1, "text": "pinned: p(0) = 1", "ax": 70, "ay": -32, "arrowcolor": GREY}
    return figure(
        [*lines, stems, dots],
        height=340,
        annotations=[pin],
        xaxis=axis("singular value σ", range=[-0.01, 1.05]),
        yaxis=axis("p(σ²)", range=[-1.5, 1.5], zeroline=True, zerolinecolor=GREY),
    )


def component_figure(components: Floats, tau: float) -> go.Figure:
    """Show how |αₙ| is distributed, with the part below τ marked."""
    edges = np.arange(-7, 0.01, 0.1)
    shares = np.histogram(np.log10(components), edges)[0] / len(components)
    middles = 10 ** (edges[:-1] + 0.05)
    below = middles < tau
    areas = [
        go.Scatter(
            x=middles[part],
            y=shares[part],
            mode="lines",
            line={"color": colour, "shape": "hvh", "width": 1},
            fill="tozeroy",
            hoverinfo="skip",
        )
        for part, colour in ((~below, GREY), (below, VERMILION))
    ]
    label = f"τ: {pretty(100 * float(np.mean(components < tau)), 2)}% of draws are lower"
    place: dict[str, Any] = {"textangle": 0, "textposition": "end", "yanchor": "top"}
    place["xanchor"] = "right" if tau > 1e-3 else "left"
    return figure(
        areas,
        height=170,
        showlegend=False,
        margin={"l": 56, "r": 12, "t": 4, "b": 42},
        shapes=[rule(tau, label, GREEN, vertical=True, **place)],
        xaxis=log_axis(f"|α<sub>n</sub>| in {len(components):,} random draws", [1e-7, 1]),
        yaxis=axis("share", tickformat=".0%"),
    )


def shortcut_figure(kappas: Floats, ratios: dict[str, Floats], chosen: str) -> go.Figure:
    """Show one shortcut's answer over the truth, beside the sieve's."""
    styles = {
        chosen: Quantity(chosen, BLUE, 2.5),
        "sieve": Quantity("the sieve", QUANTITIES["sigma_min_best"].colour, 3),
    }
    lines = [
        s.line(kappas, ratios[name]).update(mode="lines+markers") for name, s in styles.items()
    ]
    return figure(
        lines,
        height=400,
        xaxis=log_axis("true κ", kappas),
        yaxis=log_axis("answer ÷ true κ", ratios[chosen], [0.01, 10]),
    )
