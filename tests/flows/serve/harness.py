"""`cvrp serve` as a real process, and what its server knows."""

import os
import re
import socket
import ssl
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import psutil

PASSWORD = "operator:secret"
# Without a certificate store to load for each request, asking twice a second costs next to nothing.
_PLAIN = {"trust_env": False, "verify": ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "Waited in vain"
        time.sleep(0.5)
    return result


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Serve:
    def __init__(self, input_path, out, *arguments, **environment):
        self.input, self.out = input_path, out
        self._log = input_path.with_suffix(".log")
        command = [sys.executable, "-m", "cvrp_flows", "serve", input_path, "--out", out, *arguments]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | environment)

    @property
    def output(self):
        return self._log.read_text()

    def ready(self):
        wait_for(lambda: "Ready." in self.output or self.process.poll() is not None)
        assert self.process.poll() is None, self.output
        self.ui = re.search(r"Prefect UI: (\S+)", self.output)[1]
        self.resource = re.search(r"for (cvrp\.input\.\S+)", self.output)[1]
        self.name = self.resource.removeprefix("cvrp.input.")
        return self

    def runs(self, *states):
        return due_runs(self.ui, self.name, *states)

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self):
        self.process.terminate()
        return self.process.wait(90)


class UsersServer:
    """`prefect server start`, which keeps its port and its database when it is started again."""

    def __init__(self, home):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        self.api = f"http://127.0.0.1:{self._port}/api"
        self._environment = {
            "PREFECT_HOME": str(home),
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        }

    def start(self):
        command = ["prefect", "server", "start", "--no-ui", "--host", "127.0.0.1", "--port", str(self._port)]
        self._process = subprocess.Popen([sys.executable, "-m", *command], env=os.environ | self._environment)
        wait_for(self._answers)

    def _answers(self):
        assert self._process.poll() is None
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.api}/health", **_PLAIN).is_success

    def kill(self):
        self._process.kill()
        self._process.wait()


def post(address, path, body, method="POST"):
    auth = tuple(PASSWORD.split(":"))
    answer = httpx.request(method, f"{address}/api{path}", json=body, auth=auth, timeout=60, **_PLAIN)
    answer.raise_for_status()
    return answer.json() if answer.content else None


def due_runs(address, deployment, *states):
    due = {"expected_start_time": {"before_": datetime.now(UTC).isoformat()}}
    body = {"deployments": {"name": {"any_": [deployment]}}, "flow_runs": due, "sort": "EXPECTED_START_TIME_ASC"}
    return [run for run in post(address, "/flow_runs/filter", body) if not states or run["state_type"] in states]


def send_event(address, resource):
    """As the manual tells other systems to."""
    event = {"event": "cvrp.input.changed", "resource": {"prefect.resource.id": resource}}
    post(address, "/events", [event | {"id": str(uuid.uuid4()), "occurred": datetime.now(UTC).isoformat()}])
