"""A diagnosis on the page: the likeliest cause and its cure, the scalings, and the rest."""

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, jobs
from condest_app.dashboard.display import literal
from condest_app.dashboard.state import Upload
from condest_app.dashboard.your_matrix.plots import sizes_figure
from condest_app.dashboard.your_matrix.treatment import offer_cure
from condest_app.reports.matrix_downloads import Downloads
from condest_app.reports.matrix_summary import findings_of
from condest_core import Diagnosis, Estimate, MatrixFile
from condest_core.diagnosis.case import kappa_text
from condest_core.diagnosis.cure import Effect, scaling_as_cure
from condest_core.diagnosis.evidence.scalings import TITLES
from condest_core.wording.notation import typeset_within

_APPLYING = """s = np.load("{file_name}")
r, c = s["row_scale"], s["column_scale"]
B = sp.diags_array(r) @ A @ sp.diags_array(c)
# To solve A x = b, solve B y = r * b.
# Then x = c * y."""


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
    """Where scaling does not help, they are folded away under the answer."""
    answer = literal(typeset_within(found.verdict.scaling))
    if found.verdict.scaling_helps:
        st.subheader("Would scaling cure it?", anchor=False)
        st.markdown(answer)
        _compare_scalings(upload, file, found, downloads)
        return
    with st.expander(f"**Would scaling cure it?** {answer}"):
        _compare_scalings(upload, file, found, downloads)


def _compare_scalings(
    upload: Upload, file: MatrixFile, found: Diagnosis, downloads: Downloads
) -> None:
    result = downloads.result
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


def show_the_rest(found: Diagnosis, pattern: go.Figure, downloads: Downloads) -> None:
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
        st.subheader("Where the nonzeros are", anchor=False)
        # A copy, since it is signed in place, and kept for the next run of the page.
        display.show_chart(go.Figure(pattern), "sparsity", downloads.origin)
        if len(found.culprits) > 1:
            st.caption("Double-click a name to see it alone.")
