"""Mounts the sieve in motion. It finds the charts keyed "convergence" and "projections"."""

import hashlib
import json
from typing import Any

import streamlit as st

from condest_app.web.assets import asset


def show_player(frames: dict[str, Any]) -> None:
    mount = st.components.v2.component(
        "condest_player",
        html=asset("player.html"),
        css=asset("player.css"),
        js=asset("player_drawing.js") + asset("player.js"),
    )
    # The digest lets the slider keep its place through reruns that change nothing.
    digest = hashlib.sha256(json.dumps(frames).encode()).hexdigest()
    mount(key="player", data=frames | {"run": digest})
