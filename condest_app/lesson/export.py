"""The lesson as one HTML file that needs no network."""

import json
from functools import cache
from html import escape
from importlib.metadata import distribution
from pathlib import Path

from plotly.offline import get_plotlyjs

from condest_app.figures.thumbnail import svg_address
from condest_app.lesson.article import Article
from condest_app.web.assets import INSTRUMENT_STYLES, asset, linked, packed
from condest_app.web.house import constants

STYLES = *INSTRUMENT_STYLES, "lesson/lesson.css"
_MARK = '<meta name="generator" content="condest lesson">'
# What each library gives the page, and the package whose licence covers it.
_LIBRARIES = {
    "plotly": "The charts are drawn by plotly.js. Copyright Plotly, Inc. MIT licence.",
    "ziamath": "The formulas are typeset by Ziamath, in STIX Two Math. That font is copyright the "
    "STIX Fonts Project Authors, under the SIL Open Font License 1.1.",
}


def body(article: Article) -> str:
    """Return the article with its licence notices, as the file and the dashboard both show it."""
    notices = "".join(
        f"<p>{escape(words)}</p><pre>{escape(_licence(package))}</pre>"
        for package, words in _LIBRARIES.items()
    )
    licences = f'<details class="licences"><summary>Licences</summary>{notices}</details>'
    return f'<article class="lesson">{article.html}{licences}</article>'


@cache
def packed_plotly() -> str:
    """It is a third of the size when packed, and the page need not parse it before it can draw."""
    return packed(get_plotlyjs().encode(), level=6)


def standalone(article: Article) -> str:
    styles = "\n".join(map(asset, (*STYLES, "lesson/standalone.css")))
    start = f"{linked('lesson/standalone.js')}.start({json.dumps(constants())});"
    # The browser would end the script at these characters, even inside a string.
    start = start.replace("</script", r"<\/script")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
{_MARK}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(article.title)}</title>
<link rel="icon" href="{svg_address(asset("icon.svg"))}">
<style>{styles}</style>
</head>
<body>
<noscript>The figures need JavaScript. Open this file in a browser.</noscript>
<main>{body(article)}</main>
<script>{start}</script>
<script type="text/plain" id="plotly">{packed_plotly()}</script>
</body>
</html>
"""


def is_exported(path: Path) -> bool:
    """Return whether a file was made here, so that nothing is lost by making it again."""
    with path.open("rb") as file:
        return _MARK.encode() in file.read(200)


def _licence(package: str) -> str:
    files = distribution(package).files or []
    licences = [file for file in files if ".dist-info" in str(file) and "LICENSE" in file.name]
    return licences[0].read_text(encoding="utf-8") if licences else "MIT licence."
