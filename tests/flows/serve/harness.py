"""`cvrp serve` as a real process, and what its server knows."""

import os
import re
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import psutil

PASSWORD = "operator:secret"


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


def post(address, path, body):
    auth = tuple(PASSWORD.split(":"))
    answer = httpx.post(f"{address}/api{path}", json=body, auth=auth, trust_env=False, timeout=60).raise_for_status()
    return answer.json() if answer.content else None


def due_runs(address, deployment, *states):
    due = {"expected_start_time": {"before_": datetime.now(UTC).isoformat()}}
    body = {"deployments": {"name": {"any_": [deployment]}}, "flow_runs": due, "sort": "EXPECTED_START_TIME_ASC"}
    return [run for run in post(address, "/flow_runs/filter", body) if not states or run["state_type"] in states]


def send_event(address, resource):
    """As the manual tells other systems to."""
    event = {"event": "cvrp.input.changed", "resource": {"prefect.resource.id": resource}}
    post(address, "/events", [event | {"id": str(uuid.uuid4()), "occurred": datetime.now(UTC).isoformat()}])
