"""The table of clusters, for exact values."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from condest_app.dashboard.display import reporting_errors
from condest_app.dashboard.explore.typed_numbers import parse_number
from condest_app.dashboard.state import set_clusters, visitor, with_value_of
from condest_core import MatrixError
from condest_core.wording.notation import plain
from synthetic import Cluster
from synthetic.spectra import SPACINGS

_CHARACTER_PIXELS, _PADDING_PIXELS, _LEAST_CHARACTERS = 6.7, 17, 6


def edit_clusters() -> None:
    # The editor holds its edits against the table that it was given. That table stays as it is
    # while an edit is in error, so that nothing typed is lost.
    clusters = visitor().experiment.clusters
    table = st.session_state.setdefault("table", {"version": 0, "clusters": None})
    if table["clusters"] != clusters or f"clusters:{table['version']}" not in st.session_state:
        rows = [
            {"count": c.count, "low": _text(c.low), "high": _text(c.high), "spacing": c.spacing}
            for c in clusters
        ]
        table.update(version=table["version"] + 1, clusters=clusters, rows=rows, error=None)
    key = f"clusters:{table['version']}"
    # Ranges are text, because the number editor does not take exponents.
    st.data_editor(
        pd.DataFrame(table["rows"]),
        key=key,
        on_change=with_value_of(key, lambda edits: _apply_edits(table, edits)),
        num_rows="dynamic",
        hide_index=True,
        row_height=28,
        column_config={
            "count": st.column_config.NumberColumn(min_value=1, step=1, default=10, width=66),
            "low": st.column_config.TextColumn(default="0.1", width=_width(table["rows"], "low")),
            "high": st.column_config.TextColumn(default="0.1", width=_width(table["rows"], "high")),
            "spacing": st.column_config.SelectboxColumn(
                options=SPACINGS, default="constant", width=78
            ),
        },
    )
    if table["error"]:
        with reporting_errors():
            raise table["error"]


def _width(rows: list[dict[str, Any]], end: str) -> int:
    """Leave room for the longest number, since a narrower cell would cut off its exponent."""
    characters = max(_LEAST_CHARACTERS, *(len(row[end]) for row in rows))
    return math.ceil(_PADDING_PIXELS + _CHARACTER_PIXELS * characters)


def _text(value: float) -> str:
    return plain(value, 12) if float(plain(value, 12)) == value else repr(value)


def _apply_edits(table: dict[str, Any], edits: dict[str, Any]) -> None:
    try:
        set_clusters(edited_clusters(table["rows"], edits))
        # Redrawn from the clusters, so that the table shows just what was built.
        table["clusters"] = None
    except MatrixError as error:
        table["error"] = error


def edited_clusters(rows: list[dict[str, Any]], edits: dict[str, Any]) -> tuple[Cluster, ...]:
    """Return the clusters of a table after the editor's changes."""
    pairs = [
        (row, edits["edited_rows"].get(i, {}))
        for i, row in enumerate(rows)
        if i not in edits["deleted_rows"]
    ] + [({}, added) for added in edits["added_rows"]]
    clusters = []
    for number, (row, changed) in enumerate(pairs, 1):
        cells = row | changed
        try:
            low, high = (parse_number(str(cells.get(end) or "")) for end in ("low", "high"))
            if cells.get("spacing") == "constant":
                # One value, so editing either end moves both.
                low = high = high if "high" in changed and "low" not in changed else low
            clusters.append(Cluster(cells.get("count", 0), low, high, cells.get("spacing", "")))
        except MatrixError as error:
            raise MatrixError(f"Cluster {number}: {error}") from None
    return tuple(clusters)
