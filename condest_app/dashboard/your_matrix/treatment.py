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
from condest_app.experiments.recipe import Experiment
from condest_core import Cure, Diagnosis, Estimate, MatrixFile, diagnose
from condest_core.arrays import Integers
from condest_core.diagnosis.case import kappa_text
from condest_core.diagnosis.cure import Effect, scaling_as_cure
from condest_core.diagnosis.evidence.scalings import EQUILIBRATED
from condest_core.wording.notation import typeset_within

_SCALING_SECONDS = 60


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
    cure: Cure, file: MatrixFile, result: Estimate, *, key: str, primary: bool = False
) -> None:
    """Show the button that applies it. `result` is the matrix's estimate before."""
    st.button(
        literal(cure.action),
        key=f"cure:{key}",
        type="primary" if primary else "secondary",
        icon=":material/healing:",
        on_click=_apply,
        args=(cure, file, result),
    )


def apply_best_scaling(file: MatrixFile, token: str) -> None:
    """Find the scaling that gives the least κ₂, and apply it."""

    def work(job: jobs.Job[Diagnosis]) -> Diagnosis:
        return diagnose(file.matrix, time_limit=_SCALING_SECONDS, progress=job.progress)

    found = jobs.compute("scaling", token, "Trying the scalings", work)
    best = found.best_scaling or EQUILIBRATED
    assert found.result is not None
    _apply(scaling_as_cure(best, found.scalings[best]), with_labels(file), found.result)


def _cured(cure: Cure, file: MatrixFile) -> MatrixFile:
    cured, (m, n) = replace(file, matrix=cure.apply(file.matrix)), file.matrix.shape
    if cure.kept is None:
        return cured
    return replace(
        cured,
        row_labels=_kept_labels(file.row_labels, cure.kept.rows, m),
        column_labels=_kept_labels(file.column_labels, cure.kept.columns, n),
    )


def _kept_labels(
    labels: tuple[str, ...] | None, kept: Integers, total: int
) -> tuple[str, ...] | None:
    """Lines are numbered anew, so those with no label get their old number as one."""
    if labels:
        return tuple(labels[index] for index in kept)
    return None if len(kept) == total else tuple(f"was {index + 1}" for index in kept)


def _apply(cure: Cure, file: MatrixFile, result: Estimate) -> None:
    before, cured, stream = visitor().upload, _cured(cure, file), io.BytesIO()
    if before is None:
        return
    if sp.issparse(cured.matrix):
        sp.save_npz(stream, cured.matrix, compressed=False)
    else:
        np.savez(stream, A=cured.matrix)
    summary = (
        f"This is {file.name}, {cure.done}. Before that, κ₂ was "
        f"{typeset_within(kappa_text(result))}."
    )
    treatment = Treatment(
        before=before,
        earlier=_current(),
        summary=summary if cure.effect is Effect.KEEPS else f"{summary} {cure.cost}",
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
