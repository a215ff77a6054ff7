"""Makes a cured matrix the current one, on every page, and keeps the way back."""

import numpy as np
import streamlit as st

from condest_app.dashboard import display, files, jobs, site
from condest_app.dashboard.display import literal
from condest_app.dashboard.state import Cured, Upload, visitor
from condest_app.dashboard.your_matrix.scrolling import scroll_here
from condest_app.experiments.recipe import Experiment
from condest_app.reports.matrix_downloads import Downloads
from condest_core import Cure, Diagnosis, Estimate, Limit, MatrixFile, diagnose
from condest_core.diagnosis.cure import scaling_as_cure
from condest_core.diagnosis.evidence.scalings import EQUILIBRATED

_SCALING_SECONDS = 60


def offer_cure(
    cure: Cure, upload: Upload, result: Estimate, *, key: str, primary: bool = False
) -> None:
    """Show the button that applies it to this upload, whose estimate is `result`."""
    st.button(
        literal(cure.action),
        key=f"cure:{upload.token}:{key}",
        type="primary" if primary else "secondary",
        icon=":material/healing:",
        on_click=_apply,
        args=(cure, upload, result),
    )


def apply_best_scaling(file: MatrixFile, token: str) -> None:
    """Find the scaling that gives the current matrix its least κ₂, and apply it unless stopped."""

    def work(job: jobs.Job[Diagnosis]) -> Diagnosis:
        return diagnose(file.matrix, time_limit=_SCALING_SECONDS, progress=job.progress)

    found, upload = jobs.compute("scaling", token, "Trying the scalings", work), visitor().upload
    jobs.forget("scaling")
    if upload and found.result and found.limit is not Limit.INTERRUPT:
        best = found.best_scaling or EQUILIBRATED
        _apply(scaling_as_cure(best, found.scalings[best]), upload, found.result)


def _apply(cure: Cure, before: Upload, result: Estimate) -> None:
    # A second click finds that its matrix has been cured already.
    if visitor().upload is not before or before.file is None:
        return
    history, file = files.history_of(before).after(cure, before.file, result)
    files.use(
        Cured(
            name=f"{history.stem}.npz",
            content=Downloads(history, result).matrix_npz(file),
            file=file,
            before=before,
            result_before=result,
            history=history,
            kept=cure.kept,
        )
    )


def _undo(cured: Cured) -> None:
    if visitor().upload is cured:
        visitor().upload = cured.before


def _offer_undo(cured: Cured) -> None:
    st.button(
        "Undo", key=f"undo:{cured.token}", icon=":material/undo:", on_click=_undo, args=(cured,)
    )


def show_undo() -> None:
    """Say briefly which cures made this matrix, if any did."""
    if isinstance(cured := visitor().upload, Cured):
        with st.container(horizontal=True, vertical_alignment="center", key="undo_note"):
            st.markdown(literal(" ".join(cured.history.alterations())))
            _offer_undo(cured)


def show_treatment() -> None:
    """Say which cures made this matrix, if any did, and offer it as a file."""
    cured = visitor().upload
    if not isinstance(cured, Cured) or (file := cured.file) is None:
        return
    downloads = Downloads(cured.history, cured.result_before)
    with st.container(border=True, key="treatment_note"):
        st.markdown("\n\n".join(map(literal, cured.history.alterations())))
        with st.container(horizontal=True):
            site.open_in_explore("Watch the sieve on the result", Experiment(source="file"))
            if isinstance(file.matrix, np.ndarray):
                display.offer(
                    "Cured table (CSV)",
                    lambda: downloads.table_csv(file),
                    downloads.name("table.csv"),
                )
            display.offer("Cured matrix (NPZ)", lambda: cured.content, downloads.name("matrix.npz"))
            _offer_undo(cured)
            scroll_here(cured.token)
