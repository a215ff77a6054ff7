"""The scatter plots and histograms of a study (figures 6.11 and 6.12)."""

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.style import (
    BLUE,
    GREY,
    TRUTH,
    VERMILION,
    axis,
    figure,
    literal,
    log_axis,
    rule,
)
from condest_core.terms import RANK_DEFICIENT_KAPPA
from synthetic.paper.study import Record

# Any larger κ only means "singular", and is drawn here.
_CAP = 1e20


def _dots(records: list[Record], points: list[tuple[float, float]], method: str) -> go.Scatter:
    x, y = np.minimum(np.reshape(points, (-1, 2)), _CAP).T
    colour, symbol = (VERMILION, "circle") if method == "sieve" else (BLUE, "cross-thin")
    line = {"color": colour, "width": 1.2}
    return go.Scatter(
        x=x,
        y=y,
        mode="markers",
        name=method,
        text=[literal(record.name) for record in records],
        marker={"color": colour, "symbol": symbol, "size": 7, "opacity": 0.75, "line": line},
        hovertemplate="%{text}<br>%{x:.3~e}, %{y:.3~e}",
    )


def _answered(records: list[Record]) -> dict[str, list[Record]]:
    known = [record for record in records if record.svd_kappa is not None]
    return {
        "sieve": [record for record in known if record.finished],
        "estimate": [record for record in known if record.estimate_status != "unfinished"],
    }


def accuracy_figure(records: list[Record]) -> go.Figure:
    ends = np.array([1, _CAP])
    dots = []
    for method, answered in _answered(records).items():
        points = [(r.svd_kappa or 1, getattr(r, f"{method}_kappa")) for r in answered]
        dots.append(_dots(answered, points, method))
    return figure(
        [TRUTH.line(ends, ends, name="exact"), *dots],
        height=440,
        shapes=[rule(RANK_DEFICIENT_KAPPA, "rank deficient", GREY)],
        xaxis=log_axis("κ by dense SVD", ends),
        yaxis=log_axis("estimated κ", ends),
    )


def cost_figure(records: list[Record]) -> go.Figure:
    def point(record: Record, method: str) -> tuple[float, float]:
        seconds = getattr(record, f"{method}_seconds")
        return record.rows * record.columns, seconds / (record.svd_seconds or 1)

    dots = [
        _dots(answered, [point(record, method) for record in answered], method)
        for method, answered in _answered(records).items()
    ]
    return figure(
        dots,
        height=440,
        shapes=[rule(1, "as long as the SVD", GREY)],
        xaxis=log_axis("rows × columns", *(d.x for d in dots)),
        yaxis=log_axis("time ÷ the dense SVD's", [1], *(d.y for d in dots)),
    )


def histogram_figure(records: list[Record], finished: bool) -> go.Figure:
    kappas = [r.svd_kappa for r in records if r.svd_kappa and r.finished == finished]
    counts, edges = np.histogram(np.log10(np.clip(kappas, 1, _CAP)), np.arange(22))
    bars = go.Bar(
        x=edges[:-1] + 0.5, y=counts, width=0.92, marker_color=VERMILION if finished else GREY
    )
    title = f"matrices where the sieve {'finished' if finished else 'did not finish'}"
    return figure([bars], xaxis=axis("log₁₀ κ by dense SVD"), yaxis=axis(title, rangemode="tozero"))
