"""The pages, on the real server and in Streamlit's own test harness."""

import json
import threading
from http.server import ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from streamlit.testing.v1 import AppTest

from benchmarks import server
from tests.conftest import CollectionHandler

ROOT = Path(__file__).resolve().parents[3]
SMALL = "/?source=clusters&clusters=1_1e-06_1e-06_constant~20_0.1_1.0_linear&rows=30&v=1"


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The dashboard. Its collection is a stand-in on loopback, which has HB/tiny, not HB/absent."""
    with ThreadingHTTPServer(("127.0.0.1", 0), CollectionHandler) as collection:
        collection.requests = []
        threading.Thread(target=collection.serve_forever, daemon=True).start()
        environment = {
            "NUMBA_THREADING_LAYER": "workqueue",
            "CONDEST_COLLECTION_URL": f"http://127.0.0.1:{collection.server_port}",
            "CONDEST_CACHE_DIR": str(tmp_path_factory.mktemp("collection")),
            "NO_PROXY": "127.0.0.1",
            "STREAMLIT_CLIENT_SHOW_ERROR_DETAILS": "full",
        }
        with server.serving(server.DASHBOARD, ROOT, **environment) as url:
            yield url
        collection.shutdown()


@pytest.fixture
def visit(open_page, site):
    def visit_path(path=SMALL, **settings):
        return open_page(path if path.startswith(site) else site + path, site, **settings)

    return visit_path


def _script(name):
    from importlib import import_module

    import_module(f"condest_app.dashboard.{name}.page").page()


class Harness(AppTest):
    """A page that runs with no browser."""

    def words(self):
        """Return all the text that it shows."""
        assert not self.exception, self.exception[0].stack_trace
        html = [element.proto.body for element in self.get("html")]
        parts = [e.value for e in (*self.markdown, *self.error, *self.info, *self.warning)]
        drawn = [json.loads(element.proto.json or "0") for element in self.get("bidi_component")]
        verdicts = [data["scene"]["verdict"] for data in drawn if "'verdict'" in str(data)]
        parts += [f"{verdict['sentence']} {verdict['subject']}" for verdict in verdicts]
        parts += [data["advice"]["why"] for data in drawn if "'isRefused'" in str(data)]
        return " ".join(html + parts).replace("\\", "").replace("\u2060", "")

    def press(self, label):
        return next(button for button in self.button if label in button.label).click().run()


@pytest.fixture
def run_page():
    def run(name, query=""):
        app = AppTest.from_function(_script, args=(name,), default_timeout=120)
        app.__class__ = Harness
        app.query_params.update(parse_qsl(query))
        return app.run()

    return run
