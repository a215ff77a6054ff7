"""Explore: shape or choose a matrix, and watch the sieve at work on it."""

import streamlit as st

from condest_app.dashboard import display, files, jobs, state
from condest_app.dashboard.explore.instrument import show_instrument
from condest_app.dashboard.explore.parameters import choose_parameters
from condest_app.dashboard.explore.run_cache import current_run
from condest_app.dashboard.explore.source import choose_source
from condest_app.dashboard.explore.tabs import both_bounds, compare, many_seeds, share, zoom
from condest_app.dashboard.reading_panel import show_comparison, show_doubts
from condest_app.experiments.run import Run
from condest_app.reports import exports
from condest_app.wording.run_verdict import caveat
from condest_core import Limit

_TABS = {
    "Both bounds": both_bounds.show,
    "Zoom and save": zoom.show,
    "Compare": compare.show,
    "Many seeds": many_seeds.show,
    "Share and code": share.show,
}


def page() -> None:
    state.follow_link()
    with st.sidebar:
        choose_source()
        choose_parameters()
    state.write_link()
    visitor = state.visitor()
    with display.reporting_errors():
        with st.container(key="notices"):
            if not _ready(visitor):
                return
            is_file = visitor.experiment.source == "file"
            file = visitor.upload.file if visitor.upload and is_file else None
            if file:
                show_doubts(file)
        with st.container(key="working"):
            run = current_run(visitor.experiment, visitor.upload)
        show_instrument(run, in_doubt=bool(file and file.doubts))
        with st.container(key="about_run"):
            if file and file.doubts:
                show_comparison(file)
            _show_the_rest(run)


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


def _show_the_rest(run: Run) -> None:
    with st.container(horizontal=True):
        compare.pin_button(run)
        display.offer("Trace (CSV)", lambda: exports.trace_csv(run.trace), "trace.csv")
        display.offer_result(run.result)
        if run.result.limit is Limit.INTERRUPT:
            st.button("Run again", on_click=jobs.forget, args=("sieve",))
        if words := caveat(run.result, run.subject.kappa):
            st.markdown(words)
    tabs = st.tabs(list(_TABS), key="panel", on_change="rerun")
    for tab, show in zip(tabs, _TABS.values(), strict=True):
        if tab.open:
            with tab:
                show(run)
