"""The server that `condest app` starts: Streamlit's own, told where its root is."""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from starlette.responses import HTMLResponse
from starlette.routing import Route

from condest_app.dashboard import internals
from condest_app.dashboard.site import PAGES


def _routes() -> list[Route]:
    html = internals.page_that_knows_its_root()
    if html is None:
        return []
    return [Route(f"/{name}", lambda _: HTMLResponse(html)) for name in PAGES]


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
    routes=_routes(),
    lifespan=_opening_a_browser,
)
