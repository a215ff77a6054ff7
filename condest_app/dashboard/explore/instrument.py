"""Mounts the instrument, and does what the visitor asks for in it."""

from functools import partial

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.explore.running import SLOT, Exploration
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import change_options, set_clusters, visitor
from condest_app.experiments.recipe import MOST_ITERATIONS, likeness
from condest_app.web.assets import INSTRUMENT_STYLES
from condest_core import Limit, MatrixError
from synthetic import Cluster

_KEY = "instrument"
_STYLES = *INSTRUMENT_STYLES, "explore.css"


def show_instrument(exploration: Exploration) -> None:
    mount = component("explore", '<div class="explore"><div></div></div>', _STYLES)
    mount(key=_KEY, on_edit_change=_take_edit, on_action_change=partial(_act, exploration))


def _take_edit() -> None:
    edit = st.session_state[_KEY].get("edit")
    if not edit:
        return
    visitor().last_edit = edit["name"]
    try:
        set_clusters(tuple(Cluster(**cluster) for cluster in edit["clusters"]))
    except MatrixError as error:
        visitor().complaint = str(error)


def _act(exploration: Exploration) -> None:
    options = visitor().experiment.options
    match st.session_state[_KEY].get("action"):
        case "stop":
            jobs.stop(SLOT)
        case "go_on":
            _go_on(exploration)
        case "solver":
            change_options(solver="lsmr" if options.solver == "lsqr" else "lsqr")
        case "arithmetic":
            change_options(reorthogonalize=not options.reorthogonalize)
        case "scale":
            visitor().to_scale = visitor().upload
        case "convert":
            _turn_into_clusters(exploration)


def _go_on(exploration: Exploration) -> None:
    """The next job finds the run where it stood. One that was cut off may go twice as far."""
    if not exploration.job.wait(0):
        return
    if exploration.job.value().limit is Limit.ITERATIONS:
        limit = exploration.experiment.options.max_iterations
        change_options(max_iterations=min(2 * limit, MOST_ITERATIONS))
    jobs.forget(SLOT)


def _turn_into_clusters(exploration: Exploration) -> None:
    run, spectrum = exploration.run(), exploration.spectrum()
    if run and spectrum:
        set_clusters(likeness(spectrum, min(run.result.shape), run.result.sigma_min))
