"""A page as one HTML file that needs no network."""

import json
from collections.abc import Iterable
from functools import cache
from html import escape
from importlib.metadata import distribution
from typing import Any

from condest_app.figures.thumbnail import svg_address
from condest_app.reports.saving import mark
from condest_app.web.assets import asset, linked, packed

PLOTLY_NOTICE = {"plotly": "The charts are drawn by plotly.js. Copyright Plotly, Inc. MIT licence."}


def one_file(
    kind: str,
    *,
    title: str,
    body: str,
    styles: Iterable[str],
    script: str,
    data: Any,
    has_plotly: bool,
) -> str:
    """Return the page. `script` names a module whose `start` is called with `data`."""
    # A user's text could otherwise end the script, even inside a string.
    argument = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    start = f"{linked('framed.js')}.followHost();\n{linked(script)}.start({argument});"
    start = start.replace("</script", r"<\/script")
    plotly = (
        f'<script type="text/plain" id="plotly">{packed_plotly()}</script>' if has_plotly else ""
    )
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
{mark(kind)}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<link rel="icon" href="{svg_address(asset("icon.svg"))}">
<style>{"".join((*styles, asset("standalone.css")))}</style>
</head>
<body>
<noscript>The figures need JavaScript. Open this file in a browser.</noscript>
<main>{body}</main>
<script>{start}</script>
{plotly}
</body>
</html>
"""


@cache
def packed_plotly() -> str:
    """It is a third of the size when packed, and the page need not parse it before it can draw."""
    from plotly.offline import get_plotlyjs

    return packed(get_plotlyjs().encode(), level=6)


def licences(notices: dict[str, str]) -> str:
    """Return what each package gives the page, with that package's licence."""
    parts = (
        f"<p>{escape(words)}</p><pre>{escape(_licence(name))}</pre>"
        for name, words in notices.items()
    )
    return f'<details class="licences"><summary>Licences</summary>{"".join(parts)}</details>'


def _licence(package: str) -> str:
    files = distribution(package).files or []
    texts = [file for file in files if ".dist-info" in str(file) and "LICENSE" in file.name]
    return texts[0].read_text(encoding="utf-8") if texts else "MIT licence."
