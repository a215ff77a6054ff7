"""How a file was read: each doubt with its other readings, and the file beside the matrix."""

from typing import Any

import scipy.sparse as sp
import streamlit as st

from condest_app.dashboard import display, files
from condest_app.dashboard.display import literal
from condest_app.dashboard.reading_words import action
from condest_app.dashboard.state import Cured, visitor
from condest_core import MatrixFile
from condest_core.formats import Doubt

_SHOWN_ROWS, _SHOWN_COLUMNS, _LONGEST_LABEL = 7, 6, 18
_MORE = "…"


def show_reading(file: MatrixFile) -> None:
    """Show the comparison at once if the reading is in doubt, and otherwise on request."""
    if not file.doubts:
        with st.expander("Compare the file with the matrix as it was read"):
            show_comparison(file)
        return
    with st.container(border=True):
        show_doubts(file)
        show_comparison(file)


def show_doubts(file: MatrixFile) -> None:
    for number, doubt in enumerate(file.doubts):
        _show_doubt(doubt, number)
    if isinstance(visitor().upload, Cured) and file.doubts:
        st.caption("A cure settles no doubt. Settling one reads the file again, without the cures.")


def _show_doubt(doubt: Doubt, number: int) -> None:
    st.warning(literal(doubt.problem[0].upper() + doubt.problem[1:]), icon=":material/help:")
    if doubt.option is None:
        return
    offers = [(literal(action(doubt.option, value)), value) for value in doubt.others]
    if doubt.chosen is not None:
        offers.append(("It is right as read", doubt.chosen))
    with st.container(horizontal=True):
        for label, value in offers:
            st.button(
                label,
                key=f"doubt:{number}:{label}",
                on_click=files.settle,
                args=(doubt.option, value),
            )


def show_comparison(file: MatrixFile) -> None:
    """For a cured matrix, this shows the one that it was made from."""
    if isinstance(upload := visitor().upload, Cured):
        file = upload.history.file
    lines, matrix = st.container(key="reading").columns(2, gap="medium")
    with lines:
        st.caption("The file's first lines")
        if file.first_lines:
            st.code("\n".join(file.first_lines), language=None)
        else:
            st.markdown(literal(f"There are none to show, since it is binary: {file.format}."))
    with matrix:
        st.caption("The matrix as it was read, {:,} × {:,}".format(*file.matrix.shape))
        display.show_table(*_corner(file))


def _corner(file: MatrixFile) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows of the matrix's top left corner."""
    corner = file.matrix[:_SHOWN_ROWS, :_SHOWN_COLUMNS]
    corner = corner.toarray() if sp.issparse(corner) else corner
    (m, n), (height, width) = file.matrix.shape, corner.shape
    more = [_MORE] if n > width else []
    header = ["", *_names(file.column_labels, width), *more]
    rows = [
        [name, *map(_entry, row), *more]
        for name, row in zip(_names(file.row_labels, height), corner.tolist(), strict=True)
    ]
    if m > height:
        rows.append([_MORE] + [""] * (len(header) - 1))
    return header, rows


def _names(labels: tuple[str, ...] | None, count: int) -> list[str]:
    names = labels[:count] if labels else [str(k + 1) for k in range(count)]
    return [n if len(n) <= _LONGEST_LABEL else n[:_LONGEST_LABEL] + _MORE for n in names]


def _entry(value: Any) -> str:
    return f"{value:.4g}".replace("j", "i") if value else "·"
