"""The owner of Explore's run. It starts, stops and continues it, and keeps its drawing."""

import hashlib
import time
from typing import Any

import streamlit as st

from condest_app.dashboard.explore import finished_runs
from condest_app.dashboard.explore.explored_matrix import ExploredMatrix
from condest_app.dashboard.jobs import Job
from condest_app.dashboard.state import Upload
from condest_app.experiments.advice import Refusal
from condest_app.experiments.eigenvalues_of_ma import EigenvaluesOfMA
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Run, Runner
from condest_app.experiments.scene import scene_of, subject_in_words, viewed
from condest_app.reports.run_page import run_page
from condest_app.wording.run_verdict import Truth
from condest_core import Limit, MatrixError
from condest_core.search.monitor import Monitor

# The run leaves a snapshot this often.
_SLICE_SECONDS = 0.15
# A short run has the processor to itself. The truth is sought after it, or after this long.
_HEAD_START_SECONDS = 5
# The first drawing waits this long for the picture, whose panel would otherwise jump into place.
_PICTURE_SECONDS = 0.1


def current() -> "Exploration | None":
    exploration: Exploration | None = st.session_state.get("exploration")
    return exploration


def explore(experiment: Experiment, upload: Upload | None) -> "Exploration":
    """Return the visitor's exploration of this experiment. One of any other is stopped."""
    earlier, matrix = current(), ExploredMatrix(experiment, upload)
    if earlier and earlier.matrix.key == matrix.key:
        if earlier.experiment == experiment:
            if earlier.job.abandoned:
                earlier.go_on()
            return earlier
        matrix = earlier.matrix
    if earlier:
        earlier.job.stop()
    exploration = st.session_state["exploration"] = Exploration(experiment, matrix, earlier)
    return exploration


class Exploration:
    """One experiment on one matrix. Making it starts the run, or continues the `earlier` one's."""

    def __init__(
        self, experiment: Experiment, matrix: ExploredMatrix, earlier: "Exploration | None"
    ) -> None:
        self.experiment, self.matrix = experiment, matrix
        self._runner: Runner | None = None
        # The last drawing, and what it was made of.
        self._drawing: dict[str, Any] = {}
        self._drawn_of: object = None
        runner = earlier._runner if earlier and earlier.matrix is matrix else None
        if earlier and runner and runner.can_go_on_to(experiment):
            runner.experiment = experiment
            self._runner, self._drawing = runner, earlier._drawing
        self.job = Job(experiment, self._sieve)

    @property
    def name(self) -> str:
        """It stays the same while a run grows, is stopped, and goes on."""
        identity = self.experiment.up_to(1), self.matrix.key
        return hashlib.sha256(repr(identity).encode()).hexdigest()

    def go_on(self) -> None:
        """Continue a run that was stopped or left. Any other stays as it is."""
        if self.job.stopped or self.job.abandoned:
            self.job = Job(self.experiment, self._sieve)

    def refusal(self) -> Refusal | None:
        """Return why the options do not suit the matrix, if they do not."""
        error, subject = self.job.error, self.matrix.subject
        if isinstance(error, MatrixError) and subject:
            return Refusal(self.experiment, subject, error)
        return None

    def run(self) -> Run | None:
        """Return the whole run if it has ended, and otherwise as much as there is."""
        if self.job.wait(0):
            return None if self.refusal() else self.job.value()
        snapshot = self._runner.latest if self._runner else None
        if self._runner and snapshot and snapshot.limit is Limit.TIME and snapshot.best.iterations:
            return self._runner.run_at(snapshot)
        return None

    def truth(self) -> tuple[Truth | None, bool]:
        """Return the truth if it is known, and whether it is still awaited."""
        is_due = self.job.wait(0) or time.monotonic() > self.job.started + _HEAD_START_SECONDS
        return self.matrix.truth(may_seek=is_due)

    def eigenvalues_of_ma(self) -> EigenvaluesOfMA | None:
        return self.matrix.eigenvalues_under(self.experiment.options.preconditioner)

    def is_all_known(self) -> bool:
        if self.refusal():
            return self.matrix.spectrum() is not None
        if self.experiment.options.preconditioner and not self.eigenvalues_of_ma():
            return False
        if self.matrix.has_picture and not self.matrix.spots():
            return False
        return self.job.wait(0) and self.matrix.spectrum() is not None and not self.truth()[1]

    def drawing(self) -> dict[str, Any] | None:
        """Return the `Data` of `web/explore.js`, which is the same object until there is news.

        None means that the one on show should stay, as it does while the last trace is made.
        """
        run, subject, spectrum = self.run(), self.matrix.subject, self.matrix.spectrum()
        refusal, of_ma = self.refusal(), self.eigenvalues_of_ma() if run else None
        if run is None and self._drawing.get("scene") and not refusal:
            return None
        truth, is_truth_awaited = self.truth()
        status = refusal.sentence if refusal else self.job.status
        is_stopping = self.job.stopped
        spots = self.matrix.spots(wait=_PICTURE_SECONDS)
        of = run or status, spectrum is None, of_ma, spots, truth, is_truth_awaited, is_stopping
        if of == self._drawn_of:
            return self._drawing
        drawing = viewed(self.experiment, subject, run, spectrum, truth) | {
            "name": self.name,
            "serial": time.time(),
            "isStopping": is_stopping,
            "waiting": {
                "sentence": status or "Starting…",
                "subject": subject_in_words(subject) if subject else self.matrix.title,
            },
            "scene": None,
        }
        if refusal:
            drawing |= {"isRefused": True, "advice": refusal.advice._asdict()}
        if run:
            drawing["scene"] = scene_of(
                run,
                truth,
                of_ma,
                spots,
                in_doubt=self.matrix.in_doubt,
                is_truth_awaited=is_truth_awaited,
            )
        self._drawing, self._drawn_of = drawing, of
        return drawing

    def as_one_file(self) -> str:
        """Return the run that has ended, with all that is known of its matrix, as a page."""
        truth, spectrum = self.truth()[0], self.matrix.spectrum()
        run, of_ma, spots = self.job.value(), self.eigenvalues_of_ma(), self.matrix.spots()
        return run_page(run, truth, spectrum, of_ma, spots, in_doubt=self.matrix.in_doubt).html

    def _sieve(self, job: Job[Run]) -> Run:
        if run := finished_runs.recall(self.experiment):
            self.matrix.subject = self.matrix.subject or run.subject
            return run
        job.status = "Building the matrix and its singular vectors…"
        subject = self.matrix.build()
        job.status = "Finding σmax, by power iteration…"
        runner = self._runner = self._runner or Runner(
            self.experiment, subject, has_picture=self.matrix.has_picture
        )
        while True:
            snapshot = runner.advance(Monitor(job.should_stop, _SLICE_SECONDS))
            if snapshot.limit is not Limit.TIME:
                break
        run = runner.run_at(snapshot)
        finished_runs.remember(run)
        return run
