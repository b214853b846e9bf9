import datetime
import errno
import itertools
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
from cvrp_flows.audit.checking import check_day
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.publish.stored import plan_in_force
from cvrp_flows.settings.options import Settings

from ..inputs import DATE, publish_small, small_day

FORMAT_1 = Path(__file__).with_name("format-1")


def runs_in_force(out):
    routes = pd.read_parquet(out / "routes")
    return routes.groupby("run_id").size().to_dict()


def test_a_row_for_each_stop(tmp_path):
    routes = pd.read_parquet(publish_small(tmp_path, "first").routes_file)
    assert routes.vehicle_id.tolist() == ["van-1"] * 4 + ["bike"] * 3
    assert routes.sequence.tolist() == [0, 1, 2, 3, 0, 1, 2]
    assert routes.stop_type.tolist() == ["start", "customer", "customer", "end", "start", "customer", "end"]
    assert routes.customer_id.dropna().tolist() == ["007", "B", "C"]
    assert routes.order_ids.explode().dropna().tolist() == ["order-007", "order-B", "order-C"]
    assert routes.demand.tolist() == [0, 0.1, 0.2, 0, 0, 0.05, 0]
    assert routes.load.tolist() == [0.3, 0.2, 0, 0, 0.05, 0, 0]
    assert routes.loads[1][1] == {"name": "volume", "demand": 1, "load": 2}
    assert routes.leg_distance.tolist() == [0, 5, 5, 10, 0, 7, 0]
    assert routes.y.tolist() == [0, 4, 8, 0, 0, 7, 7]
    assert routes.arrival[2] == datetime.datetime(2026, 12, 22, 8, 20)


def test_the_run_folder(tmp_path):
    outcome = publish_small(tmp_path, "first")
    folder = Path(outcome.run_folder)
    assert (folder / "routes.parquet").read_bytes() == Path(outcome.routes_file).read_bytes()
    vehicles = pq.read_table(folder / "vehicles.parquet").to_pydict()
    assert (vehicles["cost"], vehicles["loads"][1][1]["capacity"]) == ([120, 14], None)
    assert pd.read_parquet(folder / "unserved.parquet").customer_id.tolist() == ["heavy"]
    [summary] = pq.read_table(folder / "summary.parquet").to_pylist()
    assert (summary["cost"], summary["gap"], summary["customers_served"]) == (134, 0.25, 3)
    stamp = {"format_version": "2", "run_id": outcome.run_id, "plan_date": "2026-12-22", "distance_unit": "units"}
    for file in folder.rglob("*.parquet"):
        assert {key.decode(): value.decode() for key, value in pq.read_schema(file).metadata.items()} == stamp


def test_an_empty_day_reads_as_one_data_set_with_the_others(tmp_path):
    empty = check_day(replace(small_day(datetime.date(2026, 1, 1)), depots=(), coordinates="latlon"), [])
    publish_plan(Run(tmp_path, tmp_path, "empty"), empty, None, Settings())
    full = publish_small(tmp_path, "full")
    assert runs_in_force(tmp_path) == {full.run_id: 7}


def test_a_stored_plan_of_format_1_still_opens_beside_a_new_one(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    [old_folder] = (tmp_path / "runs").iterdir()
    new = publish_small(tmp_path, "new", DATE + datetime.timedelta(days=1))
    assert runs_in_force(tmp_path) == {old_folder.name: 7, new.run_id: 7}
    old = plan_in_force(tmp_path, DATE)
    assert (old.edited, old.outcome().edited, old.outcome().edited_vehicles) == ([], False, [])
    for old_file in old_folder.rglob("*.parquet"):
        today = pq.read_schema(Path(new.run_folder) / old_file.relative_to(old_folder))
        assert all(today.field(field.name) == field for field in pq.read_schema(old_file))


def test_a_full_disk_at_any_step_leaves_a_whole_plan(tmp_path, monkeypatch):
    in_force, sync = publish_small(tmp_path, "old").run_id, os.fsync
    for failing_step in itertools.count():
        steps = itertools.count()

        def sync_or_fail(descriptor, steps=steps, failing_step=failing_step):
            if next(steps) == failing_step:
                raise OSError(errno.ENOSPC, "No space left on device")
            sync(descriptor)

        monkeypatch.setattr(os, "fsync", sync_or_fail)
        try:
            publish_small(tmp_path, f"try{failing_step}")
            break
        except OSError:
            [(run_id, rows)] = runs_in_force(tmp_path).items()
        assert rows == 7
        assert run_id == in_force or (tmp_path / "runs" / run_id / "summary.parquet").exists()
        assert not list(tmp_path.rglob(".*.tmp"))
    assert failing_step > 7


def test_a_kill_just_before_the_replace_leaves_the_old_plan_and_needs_no_cleaning(tmp_path):
    old = publish_small(tmp_path, "old")
    script = (
        "import os, pathlib, sys; from tests.flows.inputs import publish_small;"
        "pathlib.Path.replace = lambda *_: os._exit(9); publish_small(pathlib.Path(sys.argv[1]), 'killed')"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], cwd=Path(__file__).parents[3]).returncode == 9
    assert len(list(Path(old.routes_file).parent.iterdir())) == 1
    assert runs_in_force(tmp_path) == {old.run_id: 7}
    new = publish_small(tmp_path, "new")
    assert runs_in_force(tmp_path) == {new.run_id: 7}


def test_a_run_folder_is_never_written_twice(tmp_path):
    run, plan = Run(tmp_path, tmp_path, "same"), check_day(replace(small_day(), depots=()), [])
    publish_plan(run, plan, None, Settings())
    first = (run.folder / "summary.parquet").read_bytes()
    publish_plan(run, plan, None, Settings(seed=1))
    assert (run.folder / "summary.parquet").read_bytes() == first
