"""A diagnosis on the page: the likeliest cause and its cure, the scalings, and the rest."""

import io
import json
from dataclasses import replace
from html import escape

import numpy as np
import streamlit as st

from condest_app.dashboard import display, jobs
from condest_app.dashboard.display import literal
from condest_app.dashboard.your_matrix import cures
from condest_app.dashboard.your_matrix.pattern_plot import mark_colour
from condest_app.dashboard.your_matrix.plots import certificate_figure, sizes_figure
from condest_app.dashboard.your_matrix.treatment import offer_cure
from condest_app.wording.causes import Case, Cause, Explanation
from condest_app.wording.causes.json_record import as_record
from condest_app.wording.causes.sizes import SCALINGS
from condest_core import Estimate, MatrixFile, Scaling, Status

_APPLYING = """s = np.load("scaling.npz")
r, c = s["row_scale"], s["column_scale"]
B = sp.diags_array(r) @ A @ sp.diags_array(c)
# To solve A x = b, solve B y = r * b.
# Then x = c * y."""


def show_meanwhile(file: MatrixFile, result: Estimate, stages: list[str]) -> None:
    """Show the first clue, which the estimate has given already, and what has been looked at."""
    is_wide = result.shape[0] < result.shape[1]
    axis, labels = ("row", file.row_labels) if is_wide else ("column", file.column_labels)
    st.markdown(f"The weakest direction is a first clue. Any {axis}s that stand out are suspects.")
    display.show_chart(certificate_figure(result.v_min, axis, labels), f"clue:{len(stages)}")
    if stages[:-1]:
        st.caption(f"Done so far: {'; '.join(stages[:-1])}.")


def show_causes(file: MatrixFile, case: Case, explanation: Explanation) -> None:
    lead = explanation.lead
    with st.container(key="cause"):
        _show_cause(lead, first_mark=0, bold=True)
    if lead.remedy:
        st.markdown(f"**What to do.** {literal(lead.remedy)}")
    before, marked = case.kappa(case.result), len(lead.culprits)
    if cure := cures.cure_for(lead.kind, case.found):
        offer_cure(cure, file, before, key=lead.kind, primary=True)
    for cause in explanation.others:
        _show_cause(cause._replace(finding=f"Also: {cause.finding}"), first_mark=marked)
        marked += len(cause.culprits)
        if cure := cures.cure_for(cause.kind, case.found):
            offer_cure(cure, file, before, key=cause.kind)


def _show_cause(cause: Cause, *, first_mark: int, bold: bool = False) -> None:
    st.markdown(f"**{literal(cause.finding)}**" if bold else literal(cause.finding))
    items = []
    for number, detail in enumerate(cause.details):
        # Each detail's bullet has the colour of its lines in the picture.
        colour = mark_colour(first_mark + number) if number < len(cause.culprits) else "transparent"
        bullet = f'<span aria-hidden="true" style="color:{colour}">■</span>'
        text = f'<span style="overflow-wrap:anywhere">{escape(detail)}</span>'
        items.append(f'<div style="display:flex;gap:0.5rem">{bullet}{text}</div>')
    if items:
        st.html("".join(items))
    if cause.warning:
        st.warning(literal(cause.warning), icon=":material/help:")


def show_scalings(file: MatrixFile, case: Case, explanation: Explanation, token: str) -> None:
    found = case.found
    st.subheader("Would scaling cure it?", anchor=False)
    st.markdown(literal(explanation.scaling))
    table, picture = st.columns(2, gap="medium")
    with table:
        rows = [
            (SCALINGS[name].title, case.kappa(scaling.estimate), SCALINGS[name].effect)
            for name, scaling in found.scalings.items()
        ]
        given = "none", case.kappa(case.result), "the matrix as given"
        display.show_table(("Scaling", "κ₂", "What it does"), [given, *rows])
        names = list(found.scalings)
        name = st.radio(
            "Scaling to look at",
            names,
            index=names.index(found.best_scaling or names[0]),
            format_func=lambda name: SCALINGS[name].title,
            key=f"scaling:{token}",
            horizontal=True,
        )
        scaling = found.scalings[name]
        with st.container(horizontal=True):
            offer_cure(cures.by_scaling(found, name), file, case.kappa(case.result), key="scaling")
            display.offer("Scale vectors (NPZ)", lambda: _scaling_npz(scaling), "scaling.npz")
    with picture:
        title = SCALINGS[name].title
        sizes = jobs.compute(
            "sizes", scaling, "Drawing", lambda _: sizes_figure(file.matrix, scaling, title)
        )
        display.show_chart(sizes, "entry_sizes")
        st.code(_APPLYING)


def _scaling_npz(scaling: Scaling) -> bytes:
    stream = io.BytesIO()
    np.savez(
        stream, format_version=1, row_scale=scaling.row_scale, column_scale=scaling.column_scale
    )
    return stream.getvalue()


def show_the_rest(case: Case, explanation: Explanation) -> None:
    notes, picture = st.columns(2, gap="medium")
    with notes:
        st.subheader("What else was found", anchor=False)
        st.markdown("\n".join(f"- {literal(note)}" for note in explanation.notes) or "Nothing.")
        display.offer(
            "Diagnosis (JSON)",
            lambda: json.dumps(as_record(replace(case, style=str)), allow_nan=False),
            "diagnosis.json",
        )
    with picture:
        # Where sizes alone make it seem singular, almost any direction passes for a null vector.
        is_scaled = case.result.status is Status.RANK_DEFICIENT
        run = case.scaled if is_scaled else case.result
        st.subheader(f"The weakest direction{', once scaled' if is_scaled else ''}", anchor=False)
        figure = certificate_figure(run.v_min, case.found.axis, case.labels(case.found.axis))
        display.show_chart(figure, "certificate")
        st.caption(
            "The vector of length 1 that the matrix was found to shrink most. Where a few of its "
            f"entries stand out, those {case.found.axis}s are the ones to look at."
        )
