"""A cache of finished synthetic runs, for all visitors. An upload's run is never put in it."""

import threading
from collections import OrderedDict

from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Run

_MOST_RUNS = 8
_runs: OrderedDict[Experiment, Run] = OrderedDict()
_lock = threading.Lock()


def recall(experiment: Experiment) -> Run | None:
    with _lock:
        if experiment in _runs:
            _runs.move_to_end(experiment)
        return _runs.get(experiment)


def remember(run: Run) -> None:
    if run.experiment.source == "file" or run.limit is not None:
        return
    with _lock:
        _runs[run.experiment] = run
        while len(_runs) > _MOST_RUNS:
            _runs.popitem(last=False)
