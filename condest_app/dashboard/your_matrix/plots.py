"""The sizes of a matrix's entries, before and after a scaling."""

import numpy as np
import plotly.graph_objects as go
import scipy.sparse as sp

from condest_app.figures.style import (
    AMBER,
    BLUE,
    figure,
    log_axis,
    translucent,
)
from condest_core import Scaling
from condest_core.matrices import Matrix

# The entries' sizes are counted in this many bins, each at least this many decades wide.
_BINS, _NARROWEST_BIN = 60, 0.1
_WIDEST_DECADES = 307
# Where an empty bin is drawn, below the logarithmic axis.
_NO_ENTRIES = 0.1


def sizes_figure(matrix: Matrix, scaling: Scaling, title: str) -> go.Figure:
    """Count the nonzeros by size, as they are given and after this scaling."""
    entries = sp.coo_array(matrix)
    is_nonzero = entries.data != 0
    before = np.log10(np.abs(entries.data[is_nonzero])).astype(float)
    after = before + np.log10(scaling.row_scale)[entries.row[is_nonzero]]
    after += np.log10(scaling.column_scale)[entries.col[is_nonzero]]
    low = min(before.min(initial=0), after.min(initial=0))
    high = max(before.max(initial=0), after.max(initial=0))
    step = max((high - low) / _BINS, _NARROWEST_BIN)
    # The size 1, where scaling gathers the entries, is in the middle of a bin.
    edges = step * (np.arange(np.floor(low / step) - 1, np.ceil(high / step) + 2) - 0.5)
    sizes = 10 ** np.clip(edges, -_WIDEST_DECADES, _WIDEST_DECADES)
    counts = [np.append(np.histogram(decades, edges)[0], 0) for decades in (before, after)]
    traces = [
        go.Scatter(
            x=sizes,
            y=np.maximum(number, _NO_ENTRIES),
            customdata=number,
            name=name,
            mode="lines",
            line={"color": colour, "width": 1.5, "shape": "hv"},
            fill="tozeroy",
            fillcolor=translucent(colour, 0.3),
            hovertemplate="%{customdata:,} entries near %{x:.1e}",
        )
        for name, colour, number in zip(("as given", title), (AMBER, BLUE), counts, strict=True)
    ]
    return figure(
        traces,
        height=300,
        margin={"l": 56, "r": 12, "t": 30, "b": 42},
        xaxis=log_axis("size of an entry", sizes),
        yaxis=log_axis("entries", dtick=1, range=np.log10([0.5, 2 * np.max(counts) + 1])),
    )
