"""Mounts the instrument, and does what the visitor asks for in it."""

from typing import Any

import streamlit as st

from condest_app.dashboard.explore.exploration import Exploration, current
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import change, change_options, set_clusters, visitor
from condest_app.experiments.recipe import MOST_ITERATIONS, likeness
from condest_app.web.assets import INSTRUMENT_STYLES
from condest_core import Limit, MatrixError
from synthetic import Cluster, clusters_like

_KEY = "instrument"
_STYLES = *INSTRUMENT_STYLES, "explore.css"


def show_instrument() -> None:
    mount = component("explore", '<div class="explore"><div></div></div>', _STYLES)
    mount(key=_KEY, on_request_change=lambda: None)


def take_request() -> None:
    """Carry out the instrument's latest `Request`, as `web/explore.js` has it, once.

    This is no callback, since a run of the page that is overtaken may lose its callbacks.
    """
    request = st.session_state.get(_KEY, {}).get("request")
    if not request or request["name"] == visitor().last_request:
        return
    try:
        _carry_out(request)
    except MatrixError as error:
        visitor().complaint = str(error)
    visitor().last_request = request["name"]


def _carry_out(request: dict[str, Any]) -> None:
    exploration = current()
    # A button that was pressed under one run must not act on the next.
    run_meant = exploration if exploration and exploration.name == request["run"] else None
    match request["action"]:
        case "edit":
            set_clusters(tuple(Cluster(**cluster) for cluster in request["clusters"]))
        case "options":
            change_options(**request["options"])
            if request["definite"] is not None:
                change(definite=request["definite"])
        case "stop" if run_meant:
            run_meant.job.stop()
        case "go_on" if run_meant:
            _go_on(run_meant)
        case "scale" if run_meant:
            visitor().to_scale = run_meant.matrix.upload
        case "convert" if run_meant:
            _turn_into_clusters(run_meant)


def _go_on(exploration: Exploration) -> None:
    """A run that was cut off may go twice as far."""
    if not exploration.job.wait(0) or exploration.job.error:
        return
    if exploration.job.value().limit is Limit.ITERATIONS:
        limit = exploration.experiment.options.max_iterations
        change_options(max_iterations=min(2 * limit, MOST_ITERATIONS))
    else:
        exploration.go_on()


def _turn_into_clusters(exploration: Exploration) -> None:
    run, spectrum = exploration.run(), exploration.matrix.spectrum()
    experiment = exploration.experiment
    if experiment.has_spectrum:
        set_clusters(clusters_like(experiment.spectrum()))
    elif run and spectrum:
        set_clusters(likeness(spectrum, min(run.result.shape), run.result.sigma_min))
        change(definite=experiment.has_definite_likeness)
