"""Explore: shape or choose a matrix, and watch the sieve at work on it."""

import streamlit as st

from condest_app.dashboard import display, files, state
from condest_app.dashboard.explore.feed import Feed
from condest_app.dashboard.explore.instrument import show_instrument
from condest_app.dashboard.explore.parameters import choose_parameters
from condest_app.dashboard.explore.running import Exploration
from condest_app.dashboard.explore.source import choose_source
from condest_app.dashboard.explore.tabs import both_bounds, many_seeds, share
from condest_app.dashboard.reading_panel import show_comparison, show_doubts
from condest_app.dashboard.your_matrix import treatment
from condest_app.experiments.run import Run
from condest_app.reports import exports
from condest_app.wording.run_verdict import Truth
from condest_core import MatrixError, MatrixFile, Status
from condest_core.wording import verdicts

_TABS = {
    "Both bounds": both_bounds.show,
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
                _show_notices(file, visitor)
        exploration = Exploration(visitor.experiment, visitor.upload)
        show_instrument(exploration)
        feed = Feed(exploration, in_doubt=bool(file and file.doubts))
        # In place from the start, so that what an earlier run left here goes at once.
        below = st.container(key="about_run")
        run = feed.until_the_run_ends()
        with below:
            if file and file.doubts:
                show_comparison(file)
            _show_the_rest(run, exploration.truth()[0], feed)
        feed.until_all_is_known(run)


def _show_notices(file: MatrixFile, visitor: state.Visitor) -> None:
    if visitor.upload and visitor.to_scale is visitor.upload:
        try:
            treatment.apply_best_scaling(file, visitor.upload.token)
        except MatrixError:
            visitor.to_scale = None
            raise
        visitor.to_scale = None
        st.rerun()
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


def _show_the_rest(run: Run, truth: Truth | None, feed: Feed) -> None:
    with st.container(horizontal=True):
        display.offer("This run as one file", lambda: feed.as_one_file(run), "sieve_run.html")
        display.offer("Trace (CSV)", lambda: exports.trace_csv(run.trace), "trace.csv")
        display.offer_result(run.result)
    if verdicts.may_be_rounding(run.result):
        st.warning(display.literal(str(run.result.rounded_entries)), icon=":material/help:")
    elif run.result.status is Status.CONVERGED and truth is None:
        st.markdown(verdicts.sieve_caveat(run.result))
    tabs = st.tabs(list(_TABS), key="panel", on_change="rerun")
    for tab, show in zip(tabs, _TABS.values(), strict=True):
        if tab.open:
            with tab:
                show(run, truth)
