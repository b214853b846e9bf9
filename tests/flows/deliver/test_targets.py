"""What holds for every kind of target."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest
from cvrp_flows.publish.stored import routes_file
from cvrp_flows.report import summary_lines

from ...servers import HOST, PASSWORD, SECRET, free_port
from ..inputs import DATE
from .conftest import NEXT_DAY, deliver, delivered, publish, run_seen

# For each line of its input, it forks a delivery that is killed after so many writes, and prints how that ended.
KILLER = """
import itertools, json, os, pathlib, signal, sys
import psycopg, s3fs, sqlalchemy
from cvrp_flows.deliver import database, deliver_plans, store
from cvrp_flows.records.outcome import Outcome
count, put = itertools.count(1), store.StoreTarget._put
def has_written():
    if next(count) == last:
        os.kill(os.getpid(), signal.SIGKILL)
store.StoreTarget._put = lambda *given, **named: (put(*given, **named), has_written())
@sqlalchemy.event.listens_for(sqlalchemy.Engine, "after_cursor_execute")
def after(connection, cursor, statement, *rest):
    if statement.startswith(("DELETE", "INSERT")):
        has_written()
for line in sys.stdin:
    out, url, last, environment = json.loads(line)
    if not os.fork():
        os.environ.update(environment)
        deliver_plans(Outcome(status="feasible"), pathlib.Path(out), [url], pathlib.Path())
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


@pytest.fixture(scope="module")
def kill_delivery():
    with subprocess.Popen([sys.executable, "-c", KILLER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as killer:

        def kill(out, url, writes):
            killer.stdin.write(json.dumps([str(out), url, writes, dict(os.environ)]).encode() + b"\n")
            killer.stdin.flush()
            assert int(killer.stdout.readline()) == -signal.SIGKILL

        yield kill


def test_a_kill_leaves_the_old_day_or_the_new_one(target, out, kill_delivery):
    old = publish(out)
    delivered(out, target.url)
    new = publish(out, 1)
    for writes in (5, 8):  # The eighth is the last insert, or the last file of the run.
        kill_delivery(out, target.url, writes)
        assert run_seen(target) == old
    if hasattr(target, "files"):
        kill_delivery(out, target.url, 9)
    else:
        assert delivered(out, target.url) == [DATE]
    assert run_seen(target) == new


def test_a_new_target_gets_every_day_and_then_only_what_changes(target, out):
    first, other = publish(out), publish(out, date=NEXT_DAY)
    assert delivered(out, target.url) == [DATE, NEXT_DAY]
    assert run_seen(target) == first
    assert delivered(out, target.url) == []
    second = publish(out, -1)  # What the output folder puts in force holds, whatever the clock said.
    assert delivered(out, target.url) == [DATE]
    assert (run_seen(target), run_seen(target, NEXT_DAY)) == (second, other)


def test_an_older_plan_of_another_machine_leaves_the_newer(target, out, tmp_path):
    publish(out, 1)
    newer = publish(tmp_path / "other", 2)
    delivered(tmp_path / "other", target.url)
    outcome = deliver(out, target.url)
    assert (run_seen(target), outcome.undelivered) == (newer, [])
    assert f"keeps its plan for {DATE}, which is newer" in outcome.warnings[0]
    newest = publish(out, 3)
    assert (delivered(out, target.url), run_seen(target)) == ([DATE], newest)


def test_a_damaged_day_is_named_and_holds_up_no_other(target, out):
    shutil.rmtree(out / "runs" / publish(out))
    publish(out, date=DATE.replace(day=1))
    routes_file(out, DATE.replace(day=1)).write_text("cut off")
    publish(out, date=NEXT_DAY)
    outcome = deliver(out, target.url)
    assert (outcome.deliveries[0].delivered, outcome.undelivered) == ([NEXT_DAY], [])
    assert f"cannot be given the plan for 2026-12-01 and {DATE}" in outcome.warnings[0]


def test_targets_that_fail_hold_up_no_other_and_show_no_secret(postgres, bucket, sqlite, out):
    run_id = publish(out)
    failing = {
        postgres.url.replace(f":{postgres.port}/", f":{free_port()}/"): "does not answer",
        postgres.url.replace(PASSWORD, f"not-{PASSWORD}"): "password authentication failed",
        f"s3://nobody:{SECRET}@{bucket.name}": "cannot be opened",
        f"{bucket.url}-missing": "no such file or bucket",
        "sqlite:///no/such/folder.db": "cannot be opened",
        f"ftp://me:{SECRET}@{HOST}:{free_port()}/plans": "neither a database nor an object store",
        "${CVRP_NOT_SET}": "CVRP_NOT_SET is not set",
    }
    outcome = deliver(out, *failing, sqlite.url)
    assert [
        (words, error) for words, error in zip(failing.values(), outcome.undelivered, strict=True) if words not in error
    ] == []
    assert (run_seen(sqlite), outcome.exit_code) == (run_id, 0)
    assert summary_lines(outcome)[0].endswith("; delivery to 7 targets failed")
    assert PASSWORD not in outcome.model_dump_json() and SECRET not in outcome.model_dump_json()
