"""Your matrix: κ₂ of a file, why it is what it is, and whether scaling would help."""

import io
import math

import numpy as np
import scipy.io
import scipy.sparse as sp
import streamlit as st

import synthetic
from condest_app.dashboard import display, files, jobs, site
from condest_app.dashboard.display import Fact, literal
from condest_app.dashboard.reading_panel import show_reading
from condest_app.dashboard.state import visitor
from condest_app.dashboard.your_matrix.plots import certificate_figure, sparsity_figure
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import synthetic_matrix
from condest_app.reports import exports
from condest_app.wording import causes, verdicts
from condest_app.wording.notation import at_least, pretty, typeset
from condest_core import Diagnosis, Estimate, Limit, MatrixFile, Status, diagnose, estimate
from condest_core.diagnosis import symmetry

_DEPENDENT_TABLE = """site,length,width,perimeter,height
A,12.1,7.4,39.0,2.9
B,8.3,6.2,29.0,3.4
C,15.6,9.1,49.4,2.6
D,10.2,10.0,40.401,4.1
E,6.7,4.9,23.2,2.4
F,18.4,5.5,47.8,3.0
"""


def page() -> None:
    # With nothing to report yet, the picker is the page; a phone would hide it in the sidebar.
    if visitor().upload is None:
        with st.container():
            _welcome()
        return
    # In the welcome's place, which would otherwise linger through a long run.
    st.empty()
    with st.sidebar:
        files.choose_file()
    with st.container():
        display.show_complaint()
        file = files.current_file()
    upload = visitor().upload
    if upload and file:
        with display.reporting_errors():
            _report(file, upload.token)


def _welcome() -> None:
    st.header("Is your matrix why the solver misbehaves?", anchor=False)
    st.markdown(
        "Drop a file, name one from the SuiteSparse collection, or paste a table. You get κ₂ with "
        "both bounds, the rows or columns to blame, and whether scaling would cure it. No other "
        "visitor sees your matrix."
    )
    with st.container(width=720):
        files.choose_file()
    st.markdown("Or try one of these:")
    stiff = sp.block_diag(([[1]], 1e11 * synthetic.gallery("poisson_1d", size=50), [[1]]))
    current = visitor().experiment
    with st.container(horizontal=True):
        st.button("A badly scaled stiffness matrix", on_click=_take, args=("Stiffness", stiff))
        st.button(
            "A table with dependent columns",
            on_click=files.take,
            args=("Rooms", _DEPENDENT_TABLE.encode()),
        )
        if current.source != "file":
            st.button(
                f"The matrix from Explore: {current.title}",
                on_click=lambda: _take(current.title, synthetic_matrix(current)),
            )


def _take(name: str, matrix: object) -> None:
    content = io.BytesIO()
    scipy.io.savemat(content, {"A": matrix})
    files.take(name, content.getvalue())


def _report(file: MatrixFile, token: str) -> None:
    A = file.matrix
    kind, picture = jobs.compute(
        "structure", token, "Drawing", lambda _: (symmetry(A), sparsity_figure(A))
    )
    nonzeros = A.nnz if sp.issparse(A) else int(np.count_nonzero(A))
    facts = [
        Fact(
            "Shape",
            "{:,} × {:,}".format(*A.shape),
            f"{'complex' if A.dtype.kind == 'c' else 'real'}, {kind}",
        ),
        Fact("Nonzeros", f"{nonzeros:,}", f"{pretty(nonzeros / A.shape[0], 3)} a row"),
    ]
    subject = f"{file.name}, read as {file.how_read}"
    in_doubt = bool(file.doubts)
    verdict, progress = st.empty(), st.container()
    show_reading(file)
    pattern, why = st.columns([2, 3], gap="medium")
    with pattern:
        st.subheader("Where the nonzeros are", anchor=False)
        display.show_chart(picture, "sparsity")
    with verdict:
        display.show_verdict("Estimating κ₂…", subject, Status.UNFINISHED, facts)
    with progress:
        result = jobs.compute(
            "estimate", token, "So far", lambda job: estimate(A, progress=job.progress)
        )
        st.markdown(literal(" ".join([*verdicts.meaning(result), verdicts.effort(result)])))
    facts += [
        Fact("σmin to σmax", f"{pretty(result.sigma_min, 2)} to {pretty(result.sigma_max, 2)}"),
        Fact("Digits at risk", _digits(result), "of double precision's 16"),
    ]
    sentence = verdicts.headline(result, typeset, in_doubt=in_doubt)
    with verdict:
        display.show_verdict(sentence, subject, result.status, facts, in_doubt)
    if result.limit is Limit.INTERRUPT:
        why.button("Run again", type="primary", on_click=jobs.forget, args=("estimate",))
    else:
        with why:
            diagnosis = jobs.compute(
                "diagnosis",
                result,
                "Equilibrating",
                lambda job: diagnose(A, result, progress=job.progress),
            )
            _why(file, result, diagnosis)
        _cure(result, diagnosis)
    st.subheader("Check it yourself", anchor=False)
    st.code(exports.certificate_check(result))
    with st.container(horizontal=True):
        display.offer_result(result)
        site.open_in_explore("Watch the sieve on it", Experiment(source="file"))


def _digits(result: Estimate) -> str:
    if result.status is Status.RANK_DEFICIENT:
        return "all"
    word = "at least" if result.status is Status.UNFINISHED else "about"
    return f"{word} {round(math.log10(result.kappa))}"


def _why(file: MatrixFile, result: Estimate, diagnosis: Diagnosis) -> None:
    st.subheader("Why", anchor=False)
    found = causes.causes(
        result, diagnosis, file.row_labels, file.column_labels, in_doubt=bool(file.doubts)
    )
    st.markdown(literal(" ".join(found)))
    labels = file.row_labels if diagnosis.axis == "row" else file.column_labels
    display.show_chart(certificate_figure(result.v_min, diagnosis, labels), "certificate")


def _cure(result: Estimate, diagnosis: Diagnosis) -> None:
    st.subheader("Would scaling cure it?", anchor=False)
    st.markdown(literal(causes.cure(result, diagnosis, typeset)))
    display.show_facts(
        Fact(
            label,
            pretty(r.kappa)
            if r.status is Status.CONVERGED or math.isinf(r.kappa)
            else f"≥ {typeset(at_least(r.kappa))}",
            r.status.replace("_", " "),
        )
        for label, r in (("κ₂ as given", result), ("κ₂ equilibrated", diagnosis.equilibrated))
    )
