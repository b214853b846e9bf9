import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from .towns import write_map


@pytest.fixture(scope="session")
def towns_file(tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("towns") / "towns.osm.pbf")


@pytest.fixture
def towns(towns_file, monkeypatch):
    """The invented map, as the setting `roads`."""
    monkeypatch.setenv("CVRP_CACHE_DIR", str(towns_file.parent / "cache"))
    return str(towns_file)


@pytest.fixture
def geocoder(monkeypatch, tmp_path):
    """Gives its `answer` to every question."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append((time.monotonic(), parse_qs(urlsplit(self.path).query)))
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(json.dumps(server.answer if server.status == 200 else self.path).encode())

        def log_message(self, *arguments):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("CVRP_CACHE_DIR", str(tmp_path / "cache"))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.answer = [], 200, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
