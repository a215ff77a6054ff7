"""Makes a Streamlit component of one of the scripts in `web`."""

import json
from functools import cache
from typing import Any

import streamlit as st

from condest_app.web.assets import asset, linked
from condest_app.web.house import constants


def component(name: str, html: str, styles: tuple[str, ...] = ()) -> Any:
    """Return the function that mounts `web/<name>.js`, which must export `mount`.

    One with no styles draws nothing, and so is not sent the constants.
    """
    return st.components.v2.component(
        f"condest_{name.replace('/', '_')}",
        html=html,
        css="\n".join(map(asset, styles)) or None,
        js=_script(name, has_constants=bool(styles)),
        # Its styles have their own class names, and some of them reach the page around it.
        isolate_styles=False,
    )


@cache
def _script(name: str, has_constants: bool) -> str:
    return (
        f"const {{ mount }} = {linked(f'{name}.js')};\n"
        f"const constants = {json.dumps(constants() if has_constants else None)};\n"
        "export default (mounting) => mount(mounting, constants);\n"
    )
