"""The work behind Explore: the sieve, and beside it the spectrum and the truth."""

import threading
import time
from collections import OrderedDict
from dataclasses import dataclass

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.state import Upload
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import (
    TRUTH_SECONDS,
    Run,
    Runner,
    Subject,
    subject_of,
    synthetic_subject,
)
from condest_app.wording.run_verdict import Truth
from condest_core import Estimate, Limit, SpectrumBands, Status, estimate, spectrum_bands
from condest_core.bands.spectrum import exact_bands
from condest_core.search.monitor import Monitor

SLOT = "sieve"
# The run leaves a snapshot this often.
_SLICE_SECONDS = 0.15
# A short run has the processor to itself. The truth is sought after it, or after this long.
_HEAD_START_SECONDS = 5
_MOST_SHARED = 8
# Synthetic runs alone, keyed on their recipes. What a visitor uploads stays in their session.
_shared: OrderedDict[Experiment, Run] = OrderedDict()
_lock = threading.Lock()


@dataclass
class _Bench:
    """One matrix of a visitor's, and the last run on it, which may be continued."""

    matrix_key: object
    subject: Subject | None = None
    runner: Runner | None = None


class Exploration:
    """What is known so far about an experiment. Making one starts the work, or finds it."""

    def __init__(self, experiment: Experiment, upload: Upload | None) -> None:
        self.experiment = experiment
        self._file = upload.file if upload and experiment.source == "file" else None
        # Another seed or option leaves these matrices, and so their SVD, as they were.
        recipe = experiment.recipe() | ({"seed": None} if experiment.source == "gallery" else {})
        self.matrix_key = upload.token if upload and self._file else recipe
        bench: _Bench | None = st.session_state.get("bench")
        if bench is None or bench.matrix_key != self.matrix_key:
            bench = st.session_state["bench"] = _Bench(self.matrix_key)
        self._bench = bench
        self.job = jobs.start(SLOT, (experiment, self.matrix_key), self._sieve)

    @property
    def subject(self) -> Subject | None:
        return self._bench.subject

    def run(self) -> Run | None:
        """Return the whole run if it has ended, and otherwise as much as there is."""
        if self.job.wait(0):
            return self.job.value()
        runner = self._bench.runner
        if runner is None or runner.experiment != self.experiment:
            return None
        snapshot = runner.latest
        if snapshot and snapshot.limit is Limit.TIME and snapshot.best.iterations:
            return runner.run_at(snapshot)
        return None

    def spectrum(self) -> SpectrumBands | None:
        subject = self.subject
        if subject is None:
            return None
        if subject.singular_values is not None:
            return exact_bands(subject.singular_values)
        job: jobs.Job[SpectrumBands] = jobs.start(
            "spectrum",
            self.matrix_key,
            lambda job: spectrum_bands(subject.matrix, progress=job.should_stop),
        )
        return job.value() if job.wait(0) else None

    def truth(self) -> tuple[Truth | None, bool]:
        """Return the truth if it is known, and whether it is still awaited."""
        subject = self.subject
        if subject is None:
            return None, True
        if subject.truth:
            return subject.truth, False
        # Your matrix may have found it already.
        earlier = jobs.find("estimate", self.matrix_key) if self._file else None
        if earlier and earlier.wait(0) and earlier.value().status is not Status.UNFINISHED:
            return Truth.of(earlier.value()), False
        is_due = self.job.wait(0) or time.monotonic() > self.job.started + _HEAD_START_SECONDS
        if not (is_due or jobs.find("truth", self.matrix_key)):
            return None, True

        def work(job: jobs.Job[Estimate]) -> Estimate:
            return estimate(subject.matrix, time_limit=TRUTH_SECONDS, progress=job.should_stop)

        job = jobs.start("truth", self.matrix_key, work)
        return (Truth.of(job.value()), False) if job.wait(0) else (None, True)

    def _sieve(self, job: jobs.Job[Run]) -> Run:
        experiment, bench, file = self.experiment, self._bench, self._file
        if file is None and (run := _recall(experiment)):
            bench.subject = run.subject
            return run
        if bench.subject is None:
            job.status = "Building the matrix and its singular vectors…"
            subject = subject_of(file.name, file.matrix) if file else synthetic_subject(experiment)
            bench.subject = subject
        job.status = "Finding σmax, by power iteration…"
        runner = bench.runner
        if runner is None or not runner.can_go_on_to(experiment):
            runner = Runner(experiment, bench.subject)
        runner.experiment = experiment
        if not job.should_stop():
            bench.runner = runner
        while True:
            snapshot = runner.advance(Monitor(job.should_stop, _SLICE_SECONDS))
            if snapshot.limit is not Limit.TIME:
                break
        run = runner.run_at(snapshot)
        if file is None and snapshot.limit is None:
            _remember(run)
        return run


def _recall(experiment: Experiment) -> Run | None:
    with _lock:
        if experiment in _shared:
            _shared.move_to_end(experiment)
        return _shared.get(experiment)


def _remember(run: Run) -> None:
    with _lock:
        _shared[run.experiment] = run
        while len(_shared) > _MOST_SHARED:
            _shared.popitem(last=False)
