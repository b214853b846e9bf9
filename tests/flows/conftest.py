import io
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import NamedTuple

import pytest
from cvrp_flows.cli import run

from .inputs import SECRET, write_two_depots


class Result(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)


@pytest.fixture(autouse=True)
def short_rest(monkeypatch):
    """Tests write their input just before they plan it."""
    monkeypatch.setattr("cvrp_flows.read.snapshot.REST_SECONDS", 0.05)
    monkeypatch.delenv("CVRP_WEBHOOK", raising=False)


@pytest.fixture
def cvrp():
    """The command line, run in this process."""

    def call(*arguments):
        stdout, stderr = io.StringIO(), io.StringIO()
        return Result(run(list(map(str, arguments)), stdout, stderr), stdout.getvalue(), stderr.getvalue())

    return call


@pytest.fixture
def two_depots(tmp_path):
    return write_two_depots(tmp_path / "input")


@pytest.fixture(scope="session")
def prefect_url():
    """One real Prefect server for the whole session."""
    from cvrp_flows.orchestration.server import temporary_server

    with temporary_server() as url:
        yield url


@pytest.fixture(scope="session")
def prefect_settings(prefect_url):
    """Made once, because Prefect takes a tenth of a second over it."""
    from prefect.settings import PREFECT_API_URL, get_current_settings

    return get_current_settings().copy_with_update({PREFECT_API_URL: prefect_url})


@pytest.fixture
def prefect_client(prefect_settings):
    """Makes the session's server the configured one."""
    from prefect import get_client
    from prefect.context import SettingsContext, get_settings_context

    configured = SettingsContext(profile=get_settings_context().profile, settings=prefect_settings)
    with configured, get_client(sync_client=True) as client:
        yield client


@pytest.fixture
def webhook(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    monkeypatch.setattr("cvrp_flows.publish.webhook.RETRY_SECONDS", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.messages, server.status, server.url = [], 204, f"http://127.0.0.1:{server.server_port}/{SECRET}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
