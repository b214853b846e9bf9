"""Plans in force that the release of format 1 wrote."""

import datetime
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pandas as pd
import polars
import pyarrow.parquet as pq
import pytest
from cvrp_flows.publish import day_lock, sweep_drafts
from cvrp_flows.publish.schemas import ROUTES
from cvrp_flows.publish.standing import _ignored_a_column
from cvrp_flows.publish.stored import plan_in_force, routes_file
from cvrp_flows.publish.upgrade import finish_upgrade, upgrade_plans
from cvrp_flows.records.tables import RawInput, Table

from ..inputs import DATE, publish_small

FORMAT_1 = Path(__file__).with_name("format-1")
OLD = pq.ParquetFile(routes_file(FORMAT_1, DATE)).read()
*OLD_DAYS, NEW_DAY = (DATE + datetime.timedelta(days=days) for days in range(4))

# Dies with the second day's draft written, and not yet renamed.
KILLED_HALFWAY = """
import datetime, os, pathlib, signal, sys
from cvrp_flows.publish.upgrade import upgrade_plans
renames, rename = [], os.replace
def rename_or_die(*paths):
    if renames:
        os.kill(os.getpid(), signal.SIGKILL)
    renames.append(rename(*paths))
os.replace = rename_or_die
upgrade_plans(pathlib.Path(sys.argv[1]), datetime.date.max)
"""


@pytest.fixture
def out(tmp_path):
    """Three old days, each a hard link to the file of their run, as a tool that saves space would leave them."""
    shutil.copytree(FORMAT_1 / "runs", tmp_path / "runs")
    [own] = tmp_path.glob("runs/*/routes.parquet")
    for day in OLD_DAYS:
        routes_file(tmp_path, day).parent.mkdir(parents=True)
        os.link(own, routes_file(tmp_path, day))
    return tmp_path


def upgraded(out, days=OLD_DAYS):
    """Whichever way, each day still has every old value."""
    tables = [pq.ParquetFile(routes_file(out, day)).read() for day in days]
    assert all(table.select(OLD.column_names).equals(OLD, check_metadata=True) for table in tables)
    return [table.schema.equals(ROUTES) for table in tables]


def assert_one_data_set(out, rows):
    routes = out / "routes"
    with duckdb.connect() as database:
        by_duckdb = database.execute("SELECT * FROM read_parquet(?)", [f"{routes}/*/*"]).df()
    for table in (pd.read_parquet(routes), polars.read_parquet(routes), pq.read_table(routes).to_pandas(), by_duckdb):
        assert [list(table[name]) for name in ("trip", "pickup", "late_minutes")] == [
            [1] * rows,
            [0] * rows,
            [0] * rows,
        ]
        assert [kind["name"] for kind in table["pickups"][0]] == ["load", "volume"]


def test_old_days_get_the_new_columns_once_and_their_runs_stay(out):
    assert not publish_small(out, "new", NEW_DAY).warnings
    assert upgraded(out) == [True] * 3
    assert_one_data_set(out, 28)
    for file in FORMAT_1.glob("runs/**/*.parquet"):
        assert (out / file.relative_to(FORMAT_1)).read_bytes() == file.read_bytes()
    assert plan_in_force(out, DATE).routes == plan_in_force(FORMAT_1, DATE).routes
    files = [routes_file(out, day).stat().st_ino for day in OLD_DAYS]
    publish_small(out, "newer", NEW_DAY)
    assert [routes_file(out, day).stat().st_ino for day in OLD_DAYS] == files


@pytest.mark.skipif(os.name != "posix", reason="It needs SIGKILL.")
def test_a_kill_halfway_loses_nothing_and_any_run_finishes_the_work(out):
    assert (finish_upgrade(out, NEW_DAY), upgraded(out)) == ([], [False] * 3)
    assert subprocess.run([sys.executable, "-c", KILLED_HALFWAY, out], check=False).returncode == -signal.SIGKILL
    assert upgraded(out) == [True, False, False]
    assert [file.name for file in out.glob("routes/*/*")] == ["routes.parquet"] * 3
    sweep_drafts(out)
    assert finish_upgrade(out, NEW_DAY) == []
    assert_one_data_set(out, 21)
    assert not list(out.rglob("*.tmp"))


def test_a_locked_day_is_left_for_the_next_run(out, monkeypatch):
    monkeypatch.setattr("cvrp_flows.publish.upgrade.PATIENCE_SECONDS", 0.2)
    with day_lock(out, DATE):
        [warning] = publish_small(out, "new", NEW_DAY).warnings
    assert "another run is planning that day" in warning
    assert upgraded(out) == [False, True, True]
    assert not publish_small(out, "newer", NEW_DAY).warnings
    assert_one_data_set(out, 28)


def test_two_runs_do_not_wait_for_each_other(out):
    both_locked, warnings = threading.Barrier(2), []

    def run(day):
        with day_lock(out, day):
            both_locked.wait()
            warnings.append(upgrade_plans(out, day))
            both_locked.wait()

    runs = [threading.Thread(target=run, args=(day,)) for day in OLD_DAYS[:2]]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, runs))
    assert (warnings, upgraded(out)) == ([[], []], [True] * 3)


def test_a_day_that_cannot_be_read_stays_and_hinders_no_other(out):
    torn = routes_file(out, DATE)
    torn.unlink()
    torn.write_text("torn")
    [warning] = publish_small(out, "new", NEW_DAY).warnings
    assert str(torn) in warning
    assert (torn.read_text(), upgraded(out, OLD_DAYS[1:])) == ("torn", [True, True])


def test_an_old_plan_is_not_unchanged_if_its_release_ignored_a_column(out):
    stored = plan_in_force(out, DATE)

    def ignored(**columns):
        table = Table("customers", "customers.csv", [2], {"id": ["007"], **columns})
        return _ignored_a_column(stored, SimpleNamespace(raw=RawInput("tables", {"customers": table})))

    assert [ignored(), ignored(max_late_minutes=[None]), ignored(late_cost_per_minute=[0])] == [False, False, True]


def test_the_cost_of_an_old_plan_is_divided_by_its_stored_fleet(out):
    stored = plan_in_force(out, DATE)
    assert stored.outcome().cost_parts is None
    fleet = pd.DataFrame({"id": ["van", "bike"], "fixed_cost": [100, None]})
    fleet.to_parquet(stored.run_folder / "input" / "vehicles.parquet")
    assert [cost for _, cost in stored.outcome().cost_parts] == [100, 34, 0, 0, 0, 0]
