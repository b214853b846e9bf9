"""Real processes on a real terminal, signalled as a terminal does it: the whole process group at once."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pandas as pd
import pytest

from ..inputs import write_long_solve

pty = pytest.importorskip("pty")


@contextmanager
def solving(*arguments, **environment):
    """The command, once its progress bar shows a plan."""
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "cvrp_flows", *arguments, "--time-limit", "300", "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"} | environment,
        start_new_session=True,
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"cost " not in shown:
                shown += os.read(screen, 4096)
            yield process
            assert b"Traceback" not in shown + os.read(screen, 1 << 20)
        finally:
            process.kill()
            os.close(screen)


def signalled(process, number):
    os.killpg(process.pid, number)
    answer = json.loads(process.communicate(timeout=90)[0])
    return process.returncode, answer


def test_ctrl_c_ends_solve_with_the_best_plan_so_far(tmp_path):
    with solving("solve", write_long_solve(tmp_path)) as process:
        exit_code, answer = signalled(process, signal.SIGINT)
    assert (exit_code, answer["status"], answer["interrupted"]) == (0, "feasible", True)
    assert sum(len(route["customers"]) for route in answer["routes"]) == 300


@pytest.mark.skipif(sys.platform != "linux", reason="finds the server through /proc")
def test_ctrl_c_publishes_and_the_temporary_server_ends_with_every_record_kept(tmp_path):
    home = tmp_path / "prefect"
    with solving("plan", write_long_solve(tmp_path), "--out", tmp_path, PREFECT_HOME=str(home)) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        exit_code, answer = signalled(process, signal.SIGINT)
    assert (exit_code, answer["interrupted"]) == (0, True)
    assert pd.read_parquet(tmp_path / "routes").customer_id.nunique() == 300
    assert children
    assert not any(Path(f"/proc/{child}").exists() for child in children)
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        assert database.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)]
        assert database.execute("SELECT state_type FROM task_run").fetchall() == [("COMPLETED",)] * 7
        assert database.execute("SELECT 1 FROM log WHERE message LIKE 'Checked plan%'").fetchall()


def test_sigterm_publishes_nothing(tmp_path, prefect_url):
    with solving("plan", write_long_solve(tmp_path), "--out", tmp_path, PREFECT_API_URL=prefect_url) as process:
        exit_code, answer = signalled(process, signal.SIGTERM)
    assert (exit_code, answer["status"]) == (1, "failed")
    assert not (tmp_path / "routes").exists()
