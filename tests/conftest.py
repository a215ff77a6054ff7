import gc
import gzip
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from condest_core import compiled

# Which form of a kernel is tested must not depend on the cache, or on the tests before.
# `test_compiled.py` holds the uncompiled forms to the same bits.
compiled.PATIENCE_SECONDS = 0

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def missing():
    """Skip for want of something, except in CI, where nothing may be missing."""

    def report(reason):
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)

    return report


@pytest.fixture(scope="session")
def shared(missing):
    """The folder of real matrices and files that sits beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "matrices").is_dir():
        missing("the folder ../shared, with real matrices, is not there")
    return folder


class CollectionHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        name = self.path.removeprefix("/MM/HB/").removesuffix(".tar.gz")
        body = gzip.compress(b"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n2 2 8")
        body = b"<html>" if name == "page" else body
        self.send_response({"moved": 302, "absent": 404}.get(name, 200))
        self.send_header("Location", "/MM/HB/tiny.tar.gz")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:20] if name == "broken" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def collection(tmp_path, monkeypatch):
    """A stand-in for the SuiteSparse collection, on loopback."""
    with ThreadingHTTPServer(("127.0.0.1", 0), CollectionHandler) as server:
        server.requests, server.cache = [], tmp_path / "cache"
        monkeypatch.setenv("CONDEST_COLLECTION_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("CONDEST_CACHE_DIR", str(server.cache))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker("browser")


def pytest_collection_finish():
    # The collector would otherwise walk all that has been imported, again and again.
    gc.freeze()
