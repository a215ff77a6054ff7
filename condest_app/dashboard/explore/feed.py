"""Sends the instrument what there is to draw, again and again while the work goes on.

A component can be mounted only once in a run of the page. So the instrument is mounted with no
data, and a small component of its own, which is replaced each time, hands the data over.
"""

import time

import streamlit as st

from condest_app.dashboard.explore.exploration import Exploration
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import visitor

# A run that ends sooner than this is drawn only once. After an edit, the preview stands in longer.
_QUIET_SECONDS, _QUIET_AFTER_EDIT_SECONDS = 0.3, 0.9
_REDRAW_SECONDS, _POLL_SECONDS = 0.47, 0.1
# After a drawing, the run gets this many times as long to itself, but at most so many seconds.
# The first drawing may have waited for kernels to compile.
_REST, _LONGEST_REST_SECONDS = 1.5, 3


class Feed:
    def __init__(self, exploration: Exploration) -> None:
        self._exploration = exploration
        self._place = st.container(key="feed").empty()
        self._sent: object = None

    def until_the_run_ends(self) -> None:
        exploration = self._exploration
        job, has_preview = exploration.job, exploration.experiment.has_clusters
        due = job.started + (_QUIET_AFTER_EDIT_SECONDS if has_preview else _QUIET_SECONDS)
        # The spectrum is started at once, if the matrix is there.
        exploration.matrix.spectrum()
        while not job.wait(max(due - time.monotonic(), 0)):
            began = time.monotonic()
            with job.on_show():
                has_scene = self._send()
            took = time.monotonic() - began
            rest = min(_REST * took, _LONGEST_REST_SECONDS)
            due = began + max(_REDRAW_SECONDS if has_scene else _POLL_SECONDS, took + rest)
        self._send()

    def until_all_is_known(self) -> None:
        """The spectrum and the truth may come after a short run has ended."""
        while not self._exploration.is_all_known():
            self._send()
            time.sleep(_POLL_SECONDS)
        self._send()

    def _send(self) -> bool:
        """Send what is new, and return whether there is a scene."""
        # Reading the session also lets Streamlit end this run of the page for a newer one.
        answers = visitor().last_request
        drawing = self._exploration.drawing()
        if drawing and drawing is not self._sent:
            self._sent = drawing
            with self._place:
                component("feed", "<div></div>")(data=drawing | {"answers": answers})
        return bool(drawing and drawing["scene"])
