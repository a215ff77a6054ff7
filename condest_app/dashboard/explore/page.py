"""Explore: shape or choose a matrix, and watch the sieve at work on it."""

import time

import streamlit as st

from condest_app.dashboard import display, files, state
from condest_app.dashboard.explore.exploration import Exploration, explore
from condest_app.dashboard.explore.feed import Feed
from condest_app.dashboard.explore.instrument import show_instrument, take_request
from condest_app.dashboard.explore.parameters import choose_parameters
from condest_app.dashboard.explore.source import choose_source
from condest_app.dashboard.explore.tabs import both_bounds, many_seeds, share
from condest_app.dashboard.reading_panel import show_comparison, show_doubts
from condest_app.dashboard.scripts import component
from condest_app.dashboard.your_matrix import treatment
from condest_app.reports import exports
from condest_core import MatrixFile, Status
from condest_core.wording import verdicts

_TABS = {
    "Both bounds": both_bounds.show,
    "Many seeds": many_seeds.show,
    "Share and code": share.show,
}


def page() -> None:
    take_request()
    state.follow_link()
    with st.sidebar:
        choose_source()
        choose_parameters()
    state.write_link()
    visitor = state.visitor()
    upload = visitor.upload if visitor.experiment.source == "file" else None
    token, is_held_back = upload and upload.token, visitor.awaiting == visitor.experiment
    reasons = visitor.complaint, is_held_back, visitor.experiment.source, token
    notices = display.container_for("notices", reasons)
    # A file may take long to read, and the matrix before it must not stay on show meanwhile.
    stage = display.container_for("stage", token)
    with notices:
        if not _ready(visitor):
            return
        if upload and upload.file:
            _show_notices(upload.file, visitor)
    with stage:
        _show(explore(visitor.experiment, upload))


def _show(exploration: Exploration) -> None:
    if exploration.job.error and not exploration.refusal():
        with display.reporting_errors():
            exploration.job.value()
        return
    show_instrument()
    feed, upload = Feed(exploration), exploration.matrix.upload
    with display.container_for("about_run", exploration.job), display.reporting_errors():
        _watch(feed, exploration)
        if upload and upload.file and upload.file.doubts:
            show_comparison(upload.file)
        if not exploration.refusal():
            _show_the_rest(exploration)
        feed.until_all_is_known()


def _watch(feed: Feed, exploration: Exploration) -> None:
    try:
        feed.until_the_run_ends()
    except Exception as error:
        if error is exploration.job.error:
            # The reason belongs in the instrument's place, and not below the fold.
            st.rerun()
        raise


def _show_notices(file: MatrixFile, visitor: state.Visitor) -> None:
    if visitor.upload and visitor.to_scale is visitor.upload:
        with display.reporting_errors():
            treatment.apply_best_scaling(file, visitor.upload.token)
            visitor.to_scale = None
            st.rerun()
        visitor.to_scale = None
    treatment.show_undo()
    show_doubts(file)


def _ready(visitor: state.Visitor) -> bool:
    display.show_complaint()
    if visitor.awaiting == visitor.experiment:
        st.info("This experiment is large and may take minutes, so it has not been started.")
        st.button("Run it", type="primary", on_click=setattr, args=(visitor, "awaiting", None))
        return False
    if visitor.experiment.source != "file":
        return True
    if visitor.upload is None:
        st.info("Drop a matrix file in the sidebar to watch the sieve on it.")
    return files.current_file() is not None


def _show_the_rest(exploration: Exploration) -> None:
    run, truth = exploration.job.value(), exploration.truth()[0]
    origin = run.origin
    with st.container(horizontal=True):
        st.button(
            "This run as one file", icon=":material/download:", on_click=_save, args=(exploration,)
        )
        for label, make, ending in (
            ("Trace (CSV)", lambda: exports.trace_csv(run.trace, origin), "trace.csv"),
            ("Result (JSON)", lambda: exports.result_json(run.result, origin), "result.json"),
            (
                "Certificates (NPZ)",
                lambda: exports.certificates_npz(run.result, origin),
                "certificates.npz",
            ),
        ):
            display.offer(label, make, origin.file_name(ending))
    with st.container(key="saving"):
        # It stays mounted, since the page may run again before the browser has saved it.
        job, file = st.session_state.get("file_to_save", (None, None))
        if job is exploration.job:
            component("saving", "<div></div>")(data=file)
    if verdicts.may_be_rounding(run.result):
        st.warning(display.literal(str(run.result.rounded_entries)), icon=":material/help:")
    elif run.result.status is Status.LOWER_BOUND and truth is None:
        st.markdown(run.result.caveat())
    elif run.result.status is Status.CONVERGED and truth is None:
        st.markdown(verdicts.sieve_caveat(run.result))
    else:
        # The tabs keep their place when the truth arrives.
        st.empty()
    tabs = st.tabs(list(_TABS), key="panel", on_change="rerun")
    for tab, show in zip(tabs, _TABS.values(), strict=True):
        if tab.open:
            with tab:
                show(run, truth)


def _save(exploration: Exploration) -> None:
    """The browser finishes the file, since it alone knows the pinned run and the zoom."""
    if exploration.job.wait(0) and not exploration.job.error:
        name = exploration.job.value().origin.file_name("run.html")
        file = {"html": exploration.as_one_file(), "name": name, "serial": time.time()}
        st.session_state["file_to_save"] = exploration.job, file
