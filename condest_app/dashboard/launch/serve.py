"""The server that `condest app` starts: Streamlit's own, told where its root is.

Left to guess, a page that is opened by its address first tries that address as the root, and
logs two errors in the browser's console.
"""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import HTMLResponse
from starlette.routing import Route

from condest_app.dashboard.site import PAGES

_ROOT = '<script>window.__streamlit = {BACKEND_BASE_URL: new URL(".", location).href}</script>'


def _page(_: Request) -> HTMLResponse:
    html = files("streamlit").joinpath("static", "index.html").read_text(encoding="utf-8")
    return HTMLResponse(html.replace("<head>", f"<head>{_ROOT}", 1))


@asynccontextmanager
async def _opening_a_browser(_: st.App) -> AsyncIterator[None]:
    if not st.get_option("server.headless"):
        address = f"http://127.0.0.1:{st.get_option('server.port')}"
        opener = threading.Timer(0.3, webbrowser.open, (address,))
        opener.daemon = True
        opener.start()
    yield


app = st.App(
    Path(__file__).with_name("visit.py"),
    routes=[Route(f"/{name}", _page) for name in PAGES],
    lifespan=_opening_a_browser,
)
