"""All that we use of Streamlit beyond its documented interface, with `web/internals.css`.

Any release may change these. Each has a way back, so that the dashboard then loses only polish.
"""

import subprocess
import sys
from contextlib import suppress
from importlib.resources import files

import click
import streamlit

from condest_app.web.assets import asset

_ROOT = '<script>window.__streamlit = {BACKEND_BASE_URL: new URL(".", location).href}</script>'


def styles() -> str:
    """Return the rules for Streamlit's own elements. One that no longer matches does nothing."""
    return asset("internals.css")


def page_that_knows_its_root() -> str | None:
    """Return Streamlit's page, told where its server's root is, or None if it is not found.

    Left to guess, a page that is opened by its address first tries that address as the root, and
    logs two errors in the browser's console.
    """
    try:
        html = files(streamlit).joinpath("static", "index.html").read_text(encoding="utf-8")
    except OSError:
        return None
    return html.replace("<head>", f"<head>{_ROOT}", 1) if "<head>" in html else None


def run_command(arguments: list[str]) -> None:
    """Run `streamlit` with these arguments until Ctrl-C, in this process if that can be done."""
    with suppress(click.Abort, KeyboardInterrupt):
        try:
            from streamlit.web.cli import main
        except ImportError:
            sys.exit(subprocess.call([sys.executable, "-m", "streamlit", *arguments]))
        main(arguments, prog_name="streamlit", standalone_mode=False)
