"""Real commands whose real Prefect server is killed under them."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pandas as pd
import psutil
import pytest
from cvrp_flows.orchestration.server import temporary_server
from filelock import FileLock

from ..inputs import DATE, write_long_solve

# Far less than Prefect's own retries take, and enough for a busy machine.
HANG_SECONDS = 120


def servers_of(pid):
    return {child for child in psutil.Process(pid).children() if "server_process" in " ".join(child.cmdline())}


@pytest.fixture
def configured(monkeypatch):
    """The process of a server that PREFECT_API_URL names."""
    others = servers_of(os.getpid())
    with temporary_server() as url:
        monkeypatch.setenv("PREFECT_API_URL", url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        [server] = servers_of(os.getpid()) - others
        try:
            yield server
        finally:
            server.kill()


@contextmanager
def running(*arguments, until):
    command = [sys.executable, "-m", "cvrp_flows", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(until in line for line in process.stderr)
            yield process
        finally:
            process.kill()


def answer_of(process):
    stdout, stderr = process.communicate(timeout=HANG_SECONDS)
    assert not [dump for dump in ("Traceback", "Error", "Service '", "Event(", "Unexpected") if dump in stderr], stderr
    answer = json.loads(stdout)
    assert process.returncode == 0
    assert "Prefect missed the end" in answer["warnings"][-1]
    return answer


def test_a_temporary_server_dies_before_the_solve(two_depots, tmp_path):
    (tmp_path / ".locks").mkdir()
    with (
        FileLock(tmp_path / ".locks" / str(DATE)) as day,
        running("plan", two_depots, "--out", tmp_path, "--date", DATE, until="Waiting for another run") as process,
    ):
        [server] = servers_of(process.pid)
        server.kill()
        day.release()
        answer = answer_of(process)
    assert pd.read_parquet(answer["routes_file"]).leg_distance.sum() == answer["cost"] == 30


@pytest.mark.drill
def test_a_configured_server_falls_silent_during_the_solve(configured, tmp_path):
    with running("plan", write_long_solve(tmp_path), "--out", tmp_path, "--time-limit", 300, until="cost ") as process:
        configured.suspend()
        process.send_signal(signal.SIGINT)
        answer = answer_of(process)
    assert pd.read_parquet(answer["routes_file"]).customer_id.nunique() == 300


@pytest.mark.drill
def test_a_comparison_keeps_its_table(configured, two_depots, tmp_path):
    script = f"""
import os, signal
os.environ.update(PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL", PREFECT_INTERNAL_LOGGING_LEVEL="CRITICAL")
from cvrp_flows.cli import main
from cvrp_flows.orchestration import compare
draw = compare.chart_png
compare.chart_png = lambda entries: os.kill({configured.pid}, signal.SIGKILL) or draw(entries)
main()
"""
    command = [sys.executable, "-c", script, "compare", two_depots, "--out", tmp_path, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            answer = answer_of(process)
        finally:
            process.kill()
    assert list(pd.read_csv(answer["table_file"]).cost) == [30] * 5
