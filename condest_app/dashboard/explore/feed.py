"""Sends the instrument what there is to draw, again and again while the work goes on.

A component can be mounted only once in a run of the page. So the instrument is mounted with no
data, and a small component of its own, which is replaced each time, hands the data over.
"""

import hashlib
import time
from typing import Any

import streamlit as st

from condest_app.dashboard.explore.running import Exploration
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import visitor
from condest_app.experiments.run import Run
from condest_app.experiments.scene import scene_of, subject_in_words, viewed
from condest_app.reports.run_page import run_page
from condest_app.wording.run_verdict import Truth
from condest_core import SpectrumBands

# A run that ends sooner than this is drawn only once. After an edit, the preview stands in longer.
_QUIET_SECONDS, _QUIET_AFTER_EDIT_SECONDS = 0.3, 0.9
_REDRAW_SECONDS, _POLL_SECONDS = 0.47, 0.1
# After a drawing, the run gets this many times as long to itself, but at most so many seconds.
# The first drawing may have waited for kernels to compile.
_REST, _LONGEST_REST_SECONDS = 1.5, 3


class Feed:
    def __init__(self, exploration: Exploration, in_doubt: bool) -> None:
        self._exploration, self._in_doubt = exploration, in_doubt
        self._place = st.container(key="feed").empty()
        self._sent: object = None
        self._truth: Truth | None = None
        self._spectrum: SpectrumBands | None = None

    def until_the_run_ends(self) -> Run:
        exploration = self._exploration
        job, has_preview = exploration.job, exploration.experiment.has_clusters
        due = job.started + (_QUIET_AFTER_EDIT_SECONDS if has_preview else _QUIET_SECONDS)
        # The spectrum is started at once, if the matrix is there.
        exploration.spectrum()
        while not job.wait(max(due - time.monotonic(), 0)):
            began = time.monotonic()
            with job.on_show():
                run = exploration.run()
                self._send(run)
            took = time.monotonic() - began
            rest = min(_REST * took, _LONGEST_REST_SECONDS)
            due = began + max(_REDRAW_SECONDS if run else _POLL_SECONDS, took + rest)
        self._send(job.value())
        return job.value()

    def until_all_is_known(self, run: Run) -> None:
        """The spectrum and the truth may come after a short run has ended."""
        while not self._send(run):
            time.sleep(_POLL_SECONDS)

    def _send(self, run: Run | None) -> bool:
        """Send what is new, and return whether nothing more is to come."""
        exploration = self._exploration
        spectrum, (truth, is_truth_awaited) = exploration.spectrum(), exploration.truth()
        self._truth, self._spectrum = truth, spectrum
        has_spectrum = spectrum is not None
        state = run or exploration.job.status, has_spectrum, truth, is_truth_awaited, self._in_doubt
        is_complete = has_spectrum and not is_truth_awaited
        # While the last trace is being made, the last sketch stays.
        is_between = run is None and self._has_drawn_a_run()
        if state == self._sent or is_between:
            return is_complete
        self._sent = state
        # The same data again is not sent a second time, since the browser has it in its cache.
        kept = st.session_state.setdefault("drawn", {})
        if run is None or kept.get("of") != state:
            data = self._about() | viewed(
                exploration.experiment, exploration.subject, run, spectrum
            )
            if run:
                data["scene"] = scene_of(
                    run, truth, in_doubt=self._in_doubt, is_truth_awaited=is_truth_awaited
                )
            kept.update(of=state, data=data)
        with self._place:
            component("feed", "<div></div>")(data=kept["data"] | {"answers": visitor().last_edit})
        return is_complete

    def _has_drawn_a_run(self) -> bool:
        drawn = st.session_state.get("drawn", {}).get("data", {})
        return drawn.get("scene") is not None and drawn["name"] == self._name()

    def _name(self) -> str:
        """Return what stays the same while a run grows, is stopped, and goes on."""
        exploration = self._exploration
        identity = exploration.experiment.up_to(1), exploration.matrix_key
        return hashlib.sha256(repr(identity).encode()).hexdigest()

    def _about(self) -> dict[str, Any]:
        """Return the `Delivery` of `web/explore.js`, and what to say until there is a scene."""
        experiment, subject = self._exploration.experiment, self._exploration.subject
        return {
            "name": self._name(),
            "serial": time.time(),
            "waiting": {
                "sentence": self._exploration.job.status or "Starting…",
                "subject": subject_in_words(subject) if subject else experiment.title,
            },
            "scene": None,
        }

    def as_one_file(self, run: Run) -> str:
        """Return the run with all that has been sent of it. Any thread may call this."""
        return run_page(run, self._truth, self._spectrum, in_doubt=self._in_doubt).html
