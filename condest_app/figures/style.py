"""One name and one colour for each quantity, and the look that all figures share.

The colours are Okabe and Ito's, which colour-blind readers can tell apart, adjusted so that each
shows on both a light and a dark page. Lines also differ in weight and dash.
"""

import html
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from condest_core.arrays import Array

BLUE, GREEN, AMBER, VERMILION, PURPLE = "#2F86D0", "#009E73", "#D99400", "#DC5A14", "#C66FA3"
GREY, VIOLET = "#858B96", "#7B5CD6"
GRID = "rgba(133,139,150,0.18)"
# For runs that are compared, where colour marks the run and not the quantity.
RUNS = (VERMILION, BLUE, GREEN, PURPLE, AMBER)
# As many as a diagnosis lists.
_MARKS = (
    *RUNS, VIOLET, "#00AFC1", "#A0672F", "#8FAE1B", "#E0356B", "#4A63B8", "#F28E6B", "#3F8F4A",
    "#B13FC4",
)  # fmt: skip


@dataclass(frozen=True)
class Quantity:
    label: str
    colour: str
    width: float = 2
    dash: str = "solid"

    def line(self, x: Array, y: Array, **extra: Any) -> go.Scatter:
        """Return this quantity's curve."""
        style = {"color": self.colour, "width": self.width, "dash": self.dash}
        settings = {"name": self.label, "line": style, "hovertemplate": "%{y:.4~e}"} | extra
        return go.Scatter(x=x, y=y, mode="lines", **settings)


SIGMA_MIN = "σ<sub>min</sub>"
QUANTITIES = {
    "backward_error": Quantity("backward error", BLUE),
    "error_norm": Quantity("error ‖d‖", GREEN),
    "rayleigh_quotient": Quantity("‖Ad‖/‖d‖", AMBER, 1.3),
    "sigma_min_best": Quantity("σ̂<sub>min</sub>", VERMILION, 3),
    "sigma_min_R": Quantity(f"{SIGMA_MIN}(R)", PURPLE, 2, "dashdot"),
}
TEXTBOOK = {
    "minimized": Quantity("minimized norm", VIOLET),
    "bound": Quantity("textbook's bound", VIOLET, 1.5, "dash"),
}
TRUTH = Quantity(f"true {SIGMA_MIN}", GREY, 1.5, "dash")
BRACKET = Quantity("bracket", BLUE, 2.5)
# By the names of the glossary. A threshold has the colour of the curve that it stops.
COLOURS = {name: quantity.colour for name, quantity in (QUANTITIES | TEXTBOOK).items()} | {
    "sigma_min": GREY,
    "sigma_min_lanczos": PURPLE,
    "share": VERMILION,
    "tau": GREEN,
    "c1": BLUE,
    "polynomial": PURPLE,
    "ritz": PURPLE,
    "damping": PURPLE,
    "preconditioned": BLUE,
}

_SMALL_PRINT_PIXELS = 20
# The characters that fit under a narrow chart. A longer line is broken after the matrix.
_LONGEST_SMALL_PRINT = 56
_AXIS = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title": {"standoff": 6}}
# Streamlit lays its own theme over a template, so the white page shows only outside it.
_TEMPLATE = go.layout.Template(
    layout={
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "font": {"family": "Source Sans, Helvetica, Arial, sans-serif", "color": "#2B2F38"},
    }
)


def figure(traces: list[Any], *, height: int = 380, **layout: Any) -> go.Figure:
    """Return a figure in the house style. Axes are given whole, as `axis` makes them."""
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": {"size": 12.5}}
    settings = {
        "template": _TEMPLATE,
        "height": height,
        "margin": {"l": 66, "r": 12, "t": 48, "b": 46, "pad": 2},
        "legend": legend | {"bgcolor": "rgba(0,0,0,0)", "traceorder": "normal"},
        "font": {"size": 13},
    }
    return go.Figure(traces, settings | layout)


def signed(plot: go.Figure, words: str) -> go.Figure:
    """Add small print under the plot, which says what made it, and return the plot."""
    bottom = plot.layout.margin.b or 0
    lines = words.split(" · ", 1) if len(words) > _LONGEST_SMALL_PRINT else [words]
    plot.add_annotation(
        text="<br>".join(map(literal, lines)),
        align="right",
        font={"size": 11, "color": GREY},
        showarrow=False,
        xref="paper",
        x=1,
        xanchor="right",
        yref="paper",
        y=0,
        yanchor="top",
        yshift=-bottom,
    )
    return plot.update_layout(margin_b=bottom + _SMALL_PRINT_PIXELS * len(lines))


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    return _AXIS | {"title": {"text": title, "standoff": 6, "font": {"size": 13}}} | settings


def log_axis(title: str = "", *values: Any, **settings: Any) -> dict[str, Any]:
    """Return a logarithmic axis labelled in powers of ten, which spans `values` if given."""
    chosen: dict[str, Any] = {"type": "log", "exponentformat": "power", "minexponent": 3}
    if values:
        pooled = np.concatenate([np.ravel(np.asarray(part, dtype=float)) for part in values])
        pooled = pooled[np.isfinite(pooled) & (pooled > 0)]
        low, high = np.log10([pooled.min(), pooled.max()]) if pooled.size else (0.0, 0.0)
        margin = max(0.04 * (high - low), 0.1)
        chosen["range"] = [low - margin, high + margin]
        if high - low > 1.5:
            chosen |= {"dtick": math.ceil((high - low + 0.1) / 7), "minexponent": 0}
    return axis(title, **(chosen | settings))


def rule(
    value: float,
    label: str,
    colour: str,
    *,
    vertical: bool = False,
    dash: str = "dot",
    **place: Any,
) -> dict[str, Any]:
    """Return a labelled line across the plot, as a layout shape."""
    along, across = ("x", "y") if vertical else ("y", "x")
    text: dict[str, Any] = {"text": label, "font": {"color": colour, "size": 12}}
    text |= {"textposition": "start", "yanchor": "bottom", "xanchor": "left", "padding": 2}
    return {
        "type": "line",
        f"{along}ref": along,
        f"{along}0": value,
        f"{along}1": value,
        f"{across}ref": f"{across} domain",
        f"{across}0": 0,
        f"{across}1": 1,
        "line": {"color": colour, "width": 1.3, "dash": dash},
        "label": text | place,
    }


def upright(x: float, text: str) -> dict[str, Any]:
    """Return a label for a vertical rule, as a layout annotation."""
    place = {"x": x, "y": 0.09, "yref": "y domain", "xanchor": "right", "yanchor": "bottom"}
    return place | {"text": text, "textangle": -90, "showarrow": False, "font": {"color": GREY}}


def mark_colour(number: int) -> str:
    """Return the colour of a diagnosis's first group of culprits, its second, and so on."""
    return _MARKS[number % len(_MARKS)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def literal(text: str) -> str:
    """Keep a user's text from being read as Plotly's markup, templates or mathematics."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")
