"""Your matrix: κ₂ of a file, why it is what it is, and what would cure it."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
import scipy.sparse as sp
import streamlit as st

from condest_app.dashboard import display, files, jobs, site
from condest_app.dashboard.display import Fact, literal
from condest_app.dashboard.reading_panel import show_reading
from condest_app.dashboard.spectrum_panel import show_estimated_spectrum
from condest_app.dashboard.state import visitor
from condest_app.dashboard.your_matrix import diagnosis_panel, treatment
from condest_app.dashboard.your_matrix.pattern_plot import sparsity_figure
from condest_app.dashboard.your_matrix.welcome import show_welcome
from condest_app.experiments.recipe import Experiment
from condest_app.reports import exports
from condest_core import (
    Diagnosis,
    Estimate,
    Limit,
    MatrixFile,
    Progress,
    Status,
    diagnose,
    estimate,
)
from condest_core.diagnosis import symmetry
from condest_core.wording import verdicts
from condest_core.wording.notation import pretty, typeset, typeset_within


def page() -> None:
    # With nothing to report yet, the picker is the page; a phone would hide it in the sidebar.
    if visitor().upload is None:
        with st.container():
            show_welcome()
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
        with st.container():
            treatment.show_treatment(file)
        with display.reporting_errors():
            _report(treatment.with_labels(file), upload.token)


class _Diagnosed(NamedTuple):
    found: Diagnosis
    picture: go.Figure


class _Top:
    """The first screen. It is filled in as the estimate and then the diagnosis arrive."""

    def __init__(self, file: MatrixFile, kind: str) -> None:
        self._file, self._facts = file, _size_facts(file.matrix, kind)
        self._verdict, self.progress, self._meaning = st.empty(), st.container(), st.empty()
        above = st.container() if file.doubts else None
        self.why, self.pattern = st.columns([3, 2], gap="medium")
        # A doubt must be settled before the cause means anything.
        with above or st.container():
            show_reading(file)
        self.pattern.subheader("Where the nonzeros are", anchor=False)
        self._picture = self.pattern.empty()

    def show_picture(self, picture: go.Figure, key: str) -> None:
        with self._picture:
            display.show_chart(picture, key)

    def show_headline(
        self, headline: str, status: Status, *facts: Fact, in_doubt: bool = False
    ) -> None:
        file = self._file
        subject = f"{file.name}, read as {file.how_read}"
        with self._verdict:
            display.show_verdict(
                headline, subject, status, [*self._facts, *facts], in_doubt or bool(file.doubts)
            )

    def show_verdict(
        self, result: Estimate, headline: str, meaning: list[str], digits: Fact
    ) -> None:
        note = "" if result.status is Status.CONVERGED else "or far smaller"
        smallest = Fact("σmin", pretty(result.sigma_min, 2), note)
        facts = Fact("σmax", pretty(result.sigma_max, 2)), smallest, digits
        self.show_headline(
            headline, result.status, *facts, in_doubt=verdicts.may_be_rounding(result)
        )
        self._meaning.markdown(literal(" ".join([*meaning, verdicts.effort(result)])))


def _report(file: MatrixFile, token: str) -> None:
    A = file.matrix
    kind, picture = jobs.compute(
        "structure", token, "Drawing", lambda _: (symmetry(A), sparsity_figure(A))
    )
    top = _Top(file, kind)
    # On a rerun the earlier stages are skipped, since they would flicker.
    is_under_way = not _is_diagnosed(token)
    if is_under_way:
        top.show_picture(picture, "sparsity_alone")
        top.show_headline("Estimating κ₂…", Status.UNFINISHED)
    with top.progress:
        result = jobs.compute(
            "estimate", token, "So far", lambda job: estimate(A, progress=job.progress)
        )
    if is_under_way:
        headline = verdicts.headline(result, typeset, in_doubt=bool(file.doubts))
        top.show_verdict(result, headline, verdicts.meaning(result), _digits_at_risk(result))
    if result.limit is Limit.INTERRUPT:
        top.why.button("Run again", type="primary", on_click=jobs.forget, args=("estimate",))
    else:
        _show_diagnosis(top, file, token, result)
    st.subheader("Check it yourself", anchor=False)
    st.code(exports.certificate_check(result))
    with st.container(horizontal=True):
        display.offer_result(result)
        site.open_in_explore("Watch the sieve on it", Experiment(source="file"))


def _is_diagnosed(token: str) -> bool:
    job = jobs.find("estimate", token)
    return job is not None and job.wait(0) and jobs.is_done("diagnosis", job.value())


def _show_diagnosis(top: _Top, file: MatrixFile, token: str, result: Estimate) -> None:
    def show_meanwhile(stages: list[str]) -> None:
        with st.container():
            diagnosis_panel.show_meanwhile(file, result, stages)

    with top.why:
        st.subheader("Why", anchor=False)
        work = partial(_diagnosed, file, result)
        found, picture = jobs.compute(
            "diagnosis", result, "Seeking the cause", work, show_meanwhile
        )
    digits, verdict = _digits_at_risk(result), found.verdict
    if verdict.only_seems_singular and found.best_scaling:
        digits = _digits_at_risk(found.best_scaling.estimate)._replace(
            note="of 16, once it is scaled"
        )
    top.show_verdict(result, typeset_within(verdict.headline), list(verdict.meaning), digits)
    top.show_picture(picture, "sparsity")
    if len(found.culprits) > 1:
        top.pattern.caption("Double-click a name to see it alone.")
    with top.why:
        diagnosis_panel.show_causes(file, result, found)
        if found.limit is Limit.INTERRUPT:
            st.button("Diagnose again", on_click=jobs.forget, args=("diagnosis",))
    diagnosis_panel.show_scalings(file, result, found, token)
    diagnosis_panel.show_the_rest(result, found)
    show_estimated_spectrum(file.matrix, token, result)
    if verdict.only_seems_singular:
        st.caption("Rounding hides the smaller values here. Apply a cure to see them.")


def _diagnosed(file: MatrixFile, result: Estimate, job: jobs.Job[Any]) -> _Diagnosed:
    def progress(report: Progress) -> bool:
        stage = report.phase.partition(",")[0]
        if report.method == "diagnosis" and stage not in job.partial:
            job.partial.append(stage)
        return job.progress(report)

    found = diagnose(
        file.matrix,
        result,
        row_labels=file.row_labels,
        column_labels=file.column_labels,
        progress=progress,
    )
    return _Diagnosed(
        found.in_doubt() if file.doubts else found, sparsity_figure(file.matrix, found.culprits)
    )


def _size_facts(A: Any, kind: str) -> list[Fact]:
    nonzeros = A.nnz if sp.issparse(A) else int(np.count_nonzero(A))
    field = "complex" if A.dtype.kind == "c" else "real"
    return [
        Fact("Shape", "{:,} × {:,}".format(*A.shape), f"{field}, {kind}"),
        Fact("Nonzeros", f"{nonzeros:,}", f"{pretty(nonzeros / A.shape[0], 3)} a row"),
    ]


def _digits_at_risk(result: Estimate) -> Fact:
    digits = "all"
    if result.status is not Status.RANK_DEFICIENT:
        word = "at least" if result.status is Status.UNFINISHED else "about"
        digits = f"{word} {round(math.log10(result.kappa))}"
    return Fact("Digits at risk", digits, "of double precision's 16")
