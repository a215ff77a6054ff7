"""The pictures of κ in the plane. Their sliders run in the browser."""

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    QUANTITIES,
    SIGMA_MIN,
    VERMILION,
    axis,
    figure,
    rule,
    translucent,
    with_slider,
)
from condest_core.arrays import Floats

_TURN = np.linspace(0, 2 * np.pi, 121)
_CIRCLE = np.array([np.cos(_TURN), np.sin(_TURN)])
# Where the domain and the image are drawn, side by side.
_LEFT, _RIGHT = np.array([[-1.3], [0.0]]), np.array([[1.3], [0.0]])


def _rotation(degrees: float) -> Floats:
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s], [s, c]])


_U, _V = _rotation(-20), _rotation(30)


def _matrix(kappa: float) -> Floats:
    product: Floats = _U * [1, 1 / kappa] @ _V.T
    return product


def _curve(points: Floats, colour: str, width: float = 1.5, filled: bool = False) -> go.Scatter:
    return go.Scatter(
        x=points[0],
        y=points[1],
        mode="lines",
        line={"color": colour, "width": width},
        fill="toself" if filled else None,
        fillcolor=translucent(colour, 0.35),
        hoverinfo="skip",
    )


def _ray(origin: Floats, vector: Floats, colour: str, label: str, width: float = 3) -> go.Scatter:
    points = origin + np.outer(vector, [0, 1])
    return go.Scatter(
        x=points[0],
        y=points[1],
        mode="lines+markers+text",
        line={"color": colour, "width": width},
        marker={"size": [0, 8], "color": colour, "opacity": 1, "line": {"width": 0}},
        text=["", label],
        textposition="top right",
        textfont={"color": colour, "size": 16},
        hoverinfo="skip",
    )


def _captions(left: str, right: str) -> go.Scatter:
    return go.Scatter(
        x=[_LEFT[0, 0], _RIGHT[0, 0]],
        y=[-1.22, -1.22],
        mode="text",
        text=[left, right],
        textfont_size=15,
        hoverinfo="skip",
    )


def _plane(frames: dict[str, list[go.Scatter]], prefix: str, start: int, height: int) -> go.Figure:
    base = figure(
        list(frames.values())[start],
        height=height,
        showlegend=False,
        xaxis=axis(visible=False, range=[-2.45, 2.6], fixedrange=True),
        yaxis=axis(visible=False, range=[-1.4, 1.35], scaleanchor="x", fixedrange=True),
        margin={"l": 10, "r": 10, "t": 0, "b": 0},
    )
    return with_slider(base, frames, prefix, start)


def ellipse_figure() -> go.Figure:
    """Show a 5% doubt in b, and what it becomes in x."""
    frames = {}
    for kappa in range(1, 21):
        A, x = _matrix(kappa), _V[:, 0]
        doubt = (A @ x)[:, None] + 0.05 * _CIRCLE
        errors = np.linalg.solve(A, doubt)
        worst = np.linalg.norm(errors - x[:, None], axis=0).max()
        frames[str(kappa)] = [
            _curve(_LEFT + _CIRCLE, GREY),
            _curve(_RIGHT + A @ _CIRCLE, GREY),
            _ray(_LEFT, x, GREY, "x", 2),
            _ray(_RIGHT, A @ x, GREY, "b", 2),
            _ray(_RIGHT, A @ _V[:, 1], VERMILION, SIGMA_MIN),
            _curve(_LEFT + errors, GREEN, 2, filled=True),
            _curve(_RIGHT + doubt, BLUE, 2, filled=True),
            _captions(f"x is uncertain by <b>{worst:.0%}</b>", "b is uncertain by <b>5%</b>"),
        ]
    return _plane(frames, "κ = ", 5, 420)


def turning_figure() -> go.Figure:
    """Show a unit vector and its image, for a matrix with σmin = 0.2."""
    A, frames = _matrix(5), {}
    for degrees in range(0, 181, 3):
        v = _rotation(degrees)[:, 0]
        frames[f"{degrees}°"] = [
            _curve(_LEFT + _CIRCLE, GREY),
            _curve(_RIGHT + A @ _CIRCLE, GREY),
            _curve(_RIGHT + 0.2 * _CIRCLE, VERMILION),
            _ray(_LEFT, v, GREY, "v"),
            _ray(_RIGHT, A @ v, AMBER, "Av"),
            _captions("‖v‖ = 1", f"‖Av‖ = <b>{np.linalg.norm(A @ v):.2f}</b>, {SIGMA_MIN} = 0.20"),
        ]
    return _plane(frames, "direction of v: ", 20, 330)


def guesses_figure(quotients: dict[int, Floats], sigma_min: float) -> go.Figure:
    """Scatter the quotients of random vectors, a row for each dimension."""
    jitter = np.random.default_rng(0).uniform(-0.3, 0.3, 2000)
    dots = [
        go.Scatter(
            x=values,
            y=row + jitter[: len(values)],
            mode="markers",
            marker={"color": AMBER, "size": 3, "opacity": 0.25},
            hoverinfo="skip",
        )
        for row, values in enumerate(quotients.values())
    ]
    names = [f"{n} columns" for n in quotients]
    return figure(
        dots,
        height=190,
        showlegend=False,
        margin={"l": 56, "r": 12, "t": 4, "b": 42},
        shapes=[rule(sigma_min, SIGMA_MIN, VERMILION, vertical=True, dash="solid", textangle=0)],
        xaxis=axis(
            f"{QUANTITIES['rayleigh_quotient'].label.replace('d', 'v')} for random v",
            range=[0, 1.02],
        ),
        yaxis=axis(
            tickvals=list(range(len(names))), ticktext=names, autorange="reversed", showgrid=False
        ),
    )
