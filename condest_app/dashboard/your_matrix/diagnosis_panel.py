"""A diagnosis on the page: the likeliest cause and its cure, the scalings, and the rest."""

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, jobs
from condest_app.dashboard.display import literal
from condest_app.dashboard.state import Upload
from condest_app.dashboard.your_matrix.plots import certificate_figure, sizes_figure
from condest_app.dashboard.your_matrix.treatment import offer_cure
from condest_app.reports.matrix_downloads import Downloads
from condest_app.reports.matrix_summary import findings_of
from condest_core import Diagnosis, Estimate, MatrixFile, Status
from condest_core.diagnosis.case import kappa_text
from condest_core.diagnosis.cure import Effect, scaling_as_cure
from condest_core.diagnosis.evidence.scalings import TITLES
from condest_core.wording.notation import typeset_within

_APPLYING = """s = np.load("{file_name}")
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


def show_causes(upload: Upload, result: Estimate, found: Diagnosis) -> None:
    findings = findings_of(found)
    for place, cause in enumerate(found.causes):
        display.show_block(findings.cause(cause))
        if cure := cause.cure:
            is_advised = not place and cure.effect is not Effect.EVIDENCE
            offer_cure(cure, upload, result, key=f"{place}:{cause.kind}", primary=is_advised)
    if answers := findings.answers():
        display.show_block(answers)


def show_scalings(upload: Upload, file: MatrixFile, found: Diagnosis, downloads: Downloads) -> None:
    result = downloads.result
    st.subheader("Would scaling cure it?", anchor=False)
    st.markdown(literal(typeset_within(found.verdict.scaling)))
    table, picture = st.columns(2, gap="medium")
    with table:
        rows = [
            (TITLES[name].title, typeset_within(kappa_text(scaling.estimate)), TITLES[name].effect)
            for name, scaling in found.scalings.items()
        ]
        given = "none", typeset_within(kappa_text(result)), "the matrix as given"
        display.show_table(("Scaling", "κ₂", "What it does"), [given, *rows])
        names = list(found.scalings)
        name = st.radio(
            "Scaling to look at",
            names,
            index=names.index(found.best_scaling or names[0]),
            format_func=lambda name: TITLES[name].title,
            key=f"scaling:{upload.token}",
            horizontal=True,
        )
        scaling = found.scalings[name]
        vectors = {"row_scale": scaling.row_scale, "column_scale": scaling.column_scale}
        file_name = downloads.name(f"{name}_scaling.npz")
        with st.container(horizontal=True):
            offer_cure(scaling_as_cure(name, scaling), upload, result, key=f"scaling:{name}")
            display.offer(
                "Scale vectors (NPZ)", lambda: downloads.npz(scaling=name, **vectors), file_name
            )
    with picture:
        title = TITLES[name].title
        sizes = jobs.compute(
            "sizes", scaling, "Drawing", lambda _: sizes_figure(file.matrix, scaling, title)
        )
        display.show_chart(go.Figure(sizes), "entry_sizes", downloads.origin)
        st.code(_APPLYING.format(file_name=file_name))


def show_the_rest(found: Diagnosis, downloads: Downloads) -> None:
    result = downloads.result
    notes, picture = st.columns(2, gap="medium")
    with notes:
        st.subheader("What else was found", anchor=False)
        display.show_block(findings_of(found).notes() or "<p>Nothing.</p>")
        display.offer(
            "Diagnosis (JSON)",
            lambda: downloads.json(found.to_dict()),
            downloads.name("diagnosis.json"),
        )
    with picture:
        # Where sizes alone make it seem singular, almost any direction passes for a null vector.
        is_scaled = result.status is Status.RANK_DEFICIENT
        run = found.best_scaling.estimate if is_scaled and found.best_scaling else result
        st.subheader(f"The weakest direction{', once scaled' if is_scaled else ''}", anchor=False)
        figure = certificate_figure(run.v_min, found.axis, found.names.labels(found.axis))
        display.show_chart(figure, "certificate", downloads.origin)
        st.caption(
            "The vector of length 1 that the matrix was found to shrink most. Where a few of its "
            f"entries stand out, those {found.axis}s are the ones to look at."
        )
