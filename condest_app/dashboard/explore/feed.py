"""Sends the instrument what there is to draw, again and again while the work goes on.

A component can be mounted only once in a run of the page. So the instrument is mounted with no
data, and a small component of its own, which is replaced each time, hands the data over.
"""

import hashlib
import time
from dataclasses import asdict
from typing import Any

import streamlit as st

from condest_app.dashboard.explore.running import Exploration
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import visitor
from condest_app.experiments.advice import advice_on
from condest_app.experiments.run import Run
from condest_app.experiments.scene import histogram_of, scene_of, subject_in_words

# A run that ends sooner than this is drawn only once. After an edit, the preview stands in longer.
_QUIET_SECONDS, _QUIET_AFTER_EDIT_SECONDS = 0.3, 0.9
_REDRAW_SECONDS, _POLL_SECONDS = 0.47, 0.1
# However long a drawing takes, the run gets this many times as long to itself.
_REST = 1.5


class Feed:
    def __init__(self, exploration: Exploration, in_doubt: bool) -> None:
        self._exploration, self._in_doubt = exploration, in_doubt
        self._place = st.container(key="feed").empty()
        self._sent: object = None

    def until_the_run_ends(self) -> Run:
        exploration = self._exploration
        job, has_preview = exploration.job, exploration.experiment.has_clusters
        due = job.started + (_QUIET_AFTER_EDIT_SECONDS if has_preview else _QUIET_SECONDS)
        # The spectrum is started at once, if the matrix is there.
        exploration.spectrum()
        while not job.wait(max(due - time.monotonic(), 0)):
            began = time.monotonic()
            run = exploration.run()
            self._send(run)
            took = time.monotonic() - began
            due = began + max(_REDRAW_SECONDS if run else _POLL_SECONDS, (1 + _REST) * took)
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
            data = self._about(run)
            if spectrum and not exploration.experiment.has_clusters:
                data["histogram"] = histogram_of(spectrum)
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

    def _about(self, run: Run | None) -> dict[str, Any]:
        """Return the `Data` of `web/explore.js`, but for the scene and the histogram."""
        experiment, subject = self._exploration.experiment, self._exploration.subject
        advice = run and advice_on(run)
        return {
            "name": self._name(),
            "serial": time.time(),
            "waiting": {
                "sentence": self._exploration.job.status or "Starting…",
                "subject": subject_in_words(subject) if subject else experiment.title,
            },
            "options": asdict(experiment.options),
            "allowsExact": subject is None or subject.allows_exact_arithmetic,
            "advice": advice._asdict() if advice else None,
            "recipe": self._recipe(run) if experiment.has_clusters else None,
            "scene": None,
            "histogram": None,
        }

    def _recipe(self, run: Run | None) -> dict[str, Any]:
        experiment, start = self._exploration.experiment, None
        if run and run.trace.projections is not None:
            # A preview from the same x* is nearly the run that will replace it.
            components = run.trace.projections[0, ::-1].tolist()
            start = {"components": components, "tau": run.result.error_tolerance}
        return {
            "clusters": [asdict(cluster) for cluster in experiment.clusters],
            "options": asdict(experiment.options),
            "seed": experiment.seed,
            "start": start,
        }
