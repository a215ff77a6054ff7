"""Makes a cured matrix the current one, on every page, and keeps the way back."""

import io
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
import streamlit as st

from condest_app.dashboard import display, files, jobs, site
from condest_app.dashboard.display import literal
from condest_app.dashboard.state import Upload, visitor
from condest_app.dashboard.your_matrix.cures import Cure, by_scaling
from condest_app.experiments.recipe import Experiment
from condest_app.wording.causes import Case
from condest_app.wording.notation import typeset
from condest_core import Diagnosis, Estimate, MatrixFile, diagnose, estimate
from condest_core.diagnosis.scalings import EQUILIBRATED

_SCALING_SECONDS = 30


class Treatment(NamedTuple):
    """One cure that was applied. `content` is the cured matrix's file, which has no labels."""

    before: Upload
    earlier: "Treatment | None"
    summary: str
    content: bytes
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None


def _current() -> Treatment | None:
    """Return the treatment that made the current matrix, and forget any other."""
    treatment: Treatment | None = st.session_state.get("treatment")
    upload = visitor().upload
    if treatment and (upload is None or upload.content is not treatment.content):
        treatment = st.session_state["treatment"] = None
    return treatment


def with_labels(file: MatrixFile) -> MatrixFile:
    """Give a cured matrix the labels that it has inherited."""
    treatment = _current()
    if treatment is None:
        return file
    return replace(file, row_labels=treatment.row_labels, column_labels=treatment.column_labels)


def offer_cure(
    cure: Cure, file: MatrixFile, kappa: str, *, key: str, primary: bool = False
) -> None:
    """Show the button that applies it. `kappa` is the matrix's κ₂ before, as text."""
    st.button(
        cure.action,
        key=f"cure:{key}",
        type="primary" if primary else "secondary",
        icon=":material/healing:",
        on_click=_apply,
        args=(cure, file, kappa),
    )


def apply_best_scaling(file: MatrixFile, token: str) -> None:
    """Find the scaling that gives the least κ₂, and apply it."""

    def work(job: jobs.Job[tuple[Estimate, Diagnosis]]) -> tuple[Estimate, Diagnosis]:
        result = estimate(file.matrix, time_limit=_SCALING_SECONDS, progress=job.progress)
        found = diagnose(file.matrix, result, time_limit=_SCALING_SECONDS, progress=job.progress)
        return result, found

    result, found = jobs.compute("scaling", token, "Trying the scalings", work)
    before = Case(result, found, style=typeset).kappa(result)
    _apply(by_scaling(found, found.best_scaling or EQUILIBRATED), with_labels(file), before)


def _apply(cure: Cure, file: MatrixFile, kappa: str) -> None:
    before, cured, stream = visitor().upload, cure.apply(file), io.BytesIO()
    if before is None:
        return
    if sp.issparse(cured.matrix):
        sp.save_npz(stream, cured.matrix, compressed=False)
    else:
        np.savez(stream, A=cured.matrix)
    treatment = Treatment(
        before=before,
        earlier=_current(),
        summary=f"This is {file.name}, {cure.done}. Before that, κ₂ was {kappa}.",
        content=stream.getvalue(),
        row_labels=cured.row_labels,
        column_labels=cured.column_labels,
    )
    st.session_state["treatment"] = treatment
    stem = PurePath(file.name).name.partition(".")[0].removesuffix("_cured")
    files.take(f"{stem}_cured.npz", treatment.content)
    st.toast("The page now shows the cured matrix. Undo is at the top.", icon=":material/healing:")


def _undo(treatment: Treatment) -> None:
    visitor().upload = treatment.before
    st.session_state["treatment"] = treatment.earlier


def show_undo() -> None:
    """Say in one line which cure made this matrix, if any did."""
    if treatment := _current():
        with st.container(horizontal=True, vertical_alignment="center", key="undo_note"):
            st.markdown(literal(treatment.summary))
            st.button("Undo", icon=":material/undo:", on_click=_undo, args=(treatment,))


def show_treatment(file: MatrixFile) -> None:
    """Say which cure made this matrix, if any did."""
    treatment = _current()
    if treatment is None:
        return
    with st.container(border=True, key="treatment_note"):
        st.markdown(literal(treatment.summary))
        with st.container(horizontal=True):
            site.open_in_explore("Watch the sieve on the result", Experiment(source="file"))
            display.offer("Cured matrix (NPZ)", lambda: treatment.content, file.name)
            st.button("Undo", icon=":material/undo:", on_click=_undo, args=(treatment,))
