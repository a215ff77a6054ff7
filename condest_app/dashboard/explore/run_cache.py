"""Finds or computes the run for a visitor's experiment."""

import threading
from collections import OrderedDict

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.state import Upload
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Run, Subject, run_sieve, subject_of, synthetic_subject

_MOST_SHARED = 8
# Synthetic runs alone, keyed on their recipes. What a visitor uploads stays in their session.
_shared: OrderedDict[Experiment, Run] = OrderedDict()
_lock = threading.Lock()


def current_run(experiment: Experiment, upload: Upload | None) -> Run:
    """Return the run, showing progress and a Stop button if it takes a while."""
    file = upload.file if upload and experiment.source == "file" else None
    token = upload.token if upload and file else None
    # Another seed or option leaves these matrices, and so their SVD, as they were.
    fixed = experiment.source in ("file", "gallery")
    recipe = token, experiment.recipe() | ({"seed": None} if fixed else {})
    kept = st.session_state.setdefault("subject", {})

    def work(job: jobs.Job[Run]) -> Run:
        if file is None and (run := _recall(experiment)):
            return run
        known: tuple[object, Subject] | None = kept.get("last")
        if known is None or known[0] != recipe:
            job.status = "building the matrix and its singular vectors"
            subject = subject_of(file.name, file.matrix) if file else synthetic_subject(experiment)
            kept["last"] = known = recipe, subject
        job.status = "starting; the first run after an install compiles its kernels"
        run = run_sieve(experiment, known[1], job.progress)
        if file is None and not job.should_stop():
            _remember(run)
        return run

    return jobs.compute("sieve", (experiment, token), "The sieve", work)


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
