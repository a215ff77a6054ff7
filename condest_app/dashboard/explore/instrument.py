"""Mounts the instrument, and takes the edits that the visitor makes in it."""

import hashlib
import json
from dataclasses import asdict
from functools import partial
from typing import Any

import streamlit as st

from condest_app.dashboard.explore.scene import histogram_of, scene_of
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import set_clusters, visitor
from condest_app.experiments.recipe import likeness
from condest_app.experiments.run import Run
from condest_core import MatrixError
from synthetic import Cluster

_KEY = "instrument"
_STYLES = "text/glossary.css", "instrument/instrument.css", "explore.css"


def show_instrument(run: Run, in_doubt: bool) -> None:
    mount = component("explore", '<div class="explore"><div></div></div>', _STYLES)
    kept = st.session_state.setdefault("drawn", {})
    if kept.get("of") != (run, in_doubt):
        kept.update(of=(run, in_doubt), data=_data(run, in_doubt))
    mount(
        key=_KEY,
        data=kept["data"] | {"answers": visitor().last_edit},
        on_edit_change=_take_edit,
        on_convert_change=partial(_convert, run),
    )


def _data(run: Run, in_doubt: bool) -> dict[str, Any]:
    """Return the `Data` of `web/explore.js`."""
    has_clusters = run.experiment.has_clusters
    data = {
        "scene": scene_of(run, in_doubt),
        "recipe": _recipe(run) if has_clusters else None,
        "histogram": None if has_clusters else histogram_of(run.spectrum),
    }
    return data | {"run": hashlib.sha256(json.dumps(data).encode()).hexdigest()}


def _recipe(run: Run) -> dict[str, Any]:
    experiment, projections = run.experiment, run.trace.projections
    assert projections is not None
    # A preview from the same x* is nearly the run that will replace it.
    start = {"components": projections[0, ::-1].tolist(), "tau": run.result.error_tolerance}
    return {
        "clusters": [asdict(cluster) for cluster in experiment.clusters],
        "options": asdict(experiment.options),
        "seed": experiment.seed,
        "start": start,
    }


def _take_edit() -> None:
    edit = st.session_state[_KEY].get("edit")
    if not edit:
        return
    visitor().last_edit = edit["name"]
    try:
        set_clusters(tuple(Cluster(**cluster) for cluster in edit["clusters"]))
    except MatrixError as error:
        visitor().complaint = str(error)


def _convert(run: Run) -> None:
    result = run.result
    set_clusters(likeness(run.spectrum, min(result.shape), result.sigma_min))
