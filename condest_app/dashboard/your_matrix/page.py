"""Your matrix: κ₂ of a file, why it is what it is, and what would cure it."""

from functools import partial
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, files, jobs, site
from condest_app.dashboard.display import literal
from condest_app.dashboard.reading_panel import show_reading
from condest_app.dashboard.spectrum_panel import show_estimated_spectrum
from condest_app.dashboard.state import Upload, visitor
from condest_app.dashboard.your_matrix import diagnosis_panel, preconditioner_panel, treatment
from condest_app.dashboard.your_matrix.picture_panel import Picture
from condest_app.dashboard.your_matrix.welcome import show_welcome
from condest_app.experiments.recipe import Experiment
from condest_app.figures.pattern import sparsity_figure
from condest_app.picture.directions import Directions
from condest_app.reports import exports, matrix_summary
from condest_app.reports.file_diagnosis import diagnosis_of
from condest_app.reports.matrix_downloads import Downloads
from condest_app.reports.matrix_report import Examined, report_page
from condest_core import (
    Diagnosis,
    Estimate,
    Limit,
    MatrixFile,
    Progress,
    SpectrumBands,
    estimate,
)
from condest_core.wording import cards, verdicts
from condest_core.wording.cards import Fact


def page() -> None:
    upload = visitor().upload
    token = upload and upload.token
    # Both are placed before the file is read, so that the matrix before it goes at once.
    notices = display.container_for("reading_notices", token)
    report = display.container_for("report", token)
    with notices:
        display.show_complaint()
        file = files.read_upload()
    # With nothing to report, the picker is the page; a phone would hide it in the sidebar.
    if upload is None or file is None:
        with st.container():
            show_welcome()
        return
    # In the welcome's place, which would otherwise linger through a long run.
    st.empty()
    with st.sidebar:
        files.choose_file()
    with report, display.reporting_errors():
        treatment.show_treatment()
        _report(upload, file)


class _Diagnosed(NamedTuple):
    found: Diagnosis
    pattern: go.Figure


class _Top:
    """The first screen. It is filled in as the estimate and then the diagnosis arrive."""

    def __init__(self, file: MatrixFile, sizes: list[Fact]) -> None:
        self._file, self._sizes = file, sizes
        self._verdict, self.progress, self._meaning = st.empty(), st.container(), st.empty()
        above = st.container() if file.doubts else None
        self.why, self.where = st.columns(2, gap="medium")
        # A doubt must be settled before the cause means anything.
        with above or st.container():
            show_reading(file)
        self.where.subheader("Where it is weakest", anchor=False)
        self.picture = self.where.container(key="picture").empty()

    def show_waiting(self) -> None:
        subject = matrix_summary.subject_of(self._file)
        with self._verdict:
            display.show_block(
                cards.summary("Estimating κ₂…", subject, self._sizes, is_doubtful=True)
            )

    def show_verdict(self, result: Estimate, found: Diagnosis | None = None) -> None:
        with self._verdict:
            display.show_block(matrix_summary.verdict_html(self._file, self._sizes, result, found))
        sentences = *matrix_summary.meaning(result, found), verdicts.effort(result)
        self._meaning.markdown(literal(" ".join(sentences)))


def _report(upload: Upload, file: MatrixFile) -> None:
    A, token, history = file.matrix, upload.token, files.history_of(upload)
    sizes = jobs.compute("structure", token, "Counting", lambda _: matrix_summary.size_facts(A))
    top = _Top(file, sizes)
    # On a rerun the earlier stages are skipped, since they would flicker.
    is_under_way = not _is_diagnosed(token)
    if is_under_way:
        top.show_waiting()
    with top.progress:
        result = jobs.compute(
            "estimate", token, "So far", lambda job: estimate(A, progress=job.progress)
        )
    if is_under_way:
        top.show_verdict(result)
    downloads = Downloads(history, result)
    if result.limit is Limit.INTERRUPT:
        top.why.button("Run again", type="primary", on_click=jobs.forget, args=("estimate",))
        _show_certificates(downloads)
        with top.where:
            Picture(top.picture, upload, downloads).show_certificate()
    else:
        _show_diagnosis(top, upload, file, downloads)


def _show_certificates(downloads: Downloads) -> None:
    result, file_name = downloads.result, downloads.name("certificates.npz")
    st.subheader("Check it yourself", anchor=False)
    st.code(exports.certificate_check(result).replace("certificates.npz", file_name))
    with st.container(horizontal=True):
        display.offer(
            "Result (JSON)", lambda: downloads.json(result.to_dict()), downloads.name("result.json")
        )
        display.offer(
            "Certificates (NPZ)",
            lambda: exports.certificates_npz(result, downloads.origin),
            file_name,
        )
        site.open_in_explore("Watch the sieve on it", Experiment(source="file"))


def _is_diagnosed(token: str) -> bool:
    job = jobs.find("estimate", token)
    return job is not None and job.wait(0) and jobs.is_done("diagnosis", job.value())


def _show_diagnosis(top: _Top, upload: Upload, file: MatrixFile, downloads: Downloads) -> None:
    token, result = upload.token, downloads.result
    picture = Picture(top.picture, upload, downloads)

    def show_meanwhile(stages: list[str]) -> None:
        picture.show_first_clue()
        if stages[:-1]:
            st.caption(f"Done so far: {'; '.join(stages[:-1])}.")

    with top.why:
        st.subheader("Why", anchor=False)
        work = partial(_diagnosed, file, result)
        found, pattern = jobs.compute(
            "diagnosis", result, "Seeking the cause", work, show_meanwhile
        )
    top.show_verdict(result, found)
    with top.why:
        diagnosis_panel.show_causes(upload, result, found)
        if preconditioner_panel.is_wanted(found):
            preconditioner_panel.offer_trial(token)
        if found.limit is Limit.INTERRUPT:
            st.button("Diagnose again", on_click=jobs.forget, args=("diagnosis",))
    # The report is made when it is asked for, by which time these are usually known.
    directions: Directions | None = None
    spectrum: SpectrumBands | None = None

    def report() -> str:
        findings = Examined(file, result, found, picture.spots(), directions, spectrum)
        return report_page(findings, downloads.history).html

    progress, offers = top.where.container(), top.where.container(horizontal=True)
    with offers:
        display.offer("The report as one file", report, downloads.name("report.html"))
    picture.begin(found)
    preconditioner_panel.show_trial(file, token, downloads.origin)
    diagnosis_panel.show_scalings(upload, file, found, downloads)
    diagnosis_panel.show_the_rest(found, pattern, downloads)
    of_spectrum = st.container()
    _show_certificates(downloads)
    with progress:
        directions = picture.show_directions(found, offers)
    with of_spectrum:
        spectrum = show_estimated_spectrum(file.matrix, token, result)
        if found.verdict.only_seems_singular:
            st.caption("Rounding hides the smaller values here. Apply a cure to see them.")


def _diagnosed(file: MatrixFile, result: Estimate, job: jobs.Job[Any]) -> _Diagnosed:
    def progress(report: Progress) -> bool:
        stage = report.phase.partition(",")[0]
        if report.method == "diagnosis" and stage not in job.partial:
            job.partial.append(stage)
        return job.progress(report)

    found = diagnosis_of(file, result, progress=progress)
    return _Diagnosed(found, sparsity_figure(file.matrix, found.culprits))
