import json
import os
import pickle
import random
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from pathlib import Path

import distributed
import pandas as pd
import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.orchestration import cluster as cluster_module
from cvrp_flows.orchestration.plan import RunFailedError, plan_routes
from cvrp_flows.read import read_input
from cvrp_flows.records.monitor import Monitor, current_monitor
from cvrp_flows.settings.options import Settings
from cvrp_flows.solve.depots import share_cores, solve_day
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input
from prefect.client.schemas.filters import FlowRunFilter, LogFilter
from prefect.client.schemas.sorting import LogSort
from prefect.settings import PREFECT_LOGGING_TO_API_BATCH_INTERVAL, temporary_settings

from ..inputs import write_files

DEPOTS, EACH = 3, 50
LOG_SECONDS = 0.1  # How long a worker holds back its logs, which tell the tests when to act


@pytest.fixture
def three_towns(tmp_path):
    rng = random.Random(0)
    customers = [
        f"C{town}-{index},{1000 * town + rng.randrange(90)},{rng.randrange(90)},{rng.randint(1, 9)}\n"
        for town in range(DEPOTS)
        for index in range(EACH)
    ]
    return write_files(
        tmp_path / "input",
        customers="id,x,y,demand\n" + "".join(customers),
        depots="id,x,y\n" + "".join(f"D{town},{1000 * town},0\n" for town in range(DEPOTS)),
        vehicles="id,capacity,count,depot_id\n" + "".join(f"van{town},60,9,D{town}\n" for town in range(DEPOTS)),
    )


@pytest.fixture
def day(three_towns):
    return build_day(validate_input(read_input(three_towns, Settings()), Settings()), Settings())


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        env={"PREFECT_LOGGING_TO_API_BATCH_INTERVAL": str(LOG_SECONDS)},
    ) as cluster:
        yield cluster


def flow_run_id(run_folder):
    return pd.read_parquet(Path(run_folder) / "summary.parquet").flow_run_id[0]


def vehicle_of_each_customer(out):
    """In the order of the routes."""
    return (
        pd.read_parquet(out / "routes")
        .query("customer_id.str.match('C|late', na=False)")
        .set_index("customer_id")
        .vehicle_id
    )


def when_solving(client, name, act):
    """Call `act` once two depots whose ids begin with `name` have logged their start."""
    deadline = time.monotonic() + 120
    try:
        while sum(f"Depot {name}" in log.message for log in client.read_logs(sort=LogSort.TIMESTAMP_DESC)) < 2:
            assert time.monotonic() < deadline
            time.sleep(0.3)
    finally:
        act()


def renamed(folder, name):
    for table in ("depots", "vehicles"):
        file = folder / f"{table}.csv"
        file.write_text(file.read_text().replace("D", name))
    return folder


@pytest.mark.parametrize(("cores", "at_once", "threads"), [(1, 1, 1), (2, 2, 1), (4, 3, 1), (7, 3, 2)])
def test_depots_share_the_cores(day, cores, at_once, threads):
    jobs, running = share_cores(day, Settings(threads=cores))
    assert (running, {job.options.threads for job in jobs}) == (at_once, {threads})


@pytest.mark.parametrize("gap", [{}, {"gap": "1%"}])
def test_after_a_stop_every_depot_still_gets_a_plan(day, monkeypatch, gap):
    monkeypatch.setattr("cvrp_flows.records.monitor.LAST_CALL_SECONDS", 600)
    monitor = Monitor()
    monitor.stop.set()
    assert check_day(day, solve_day(day, Settings(time_limit=3600, **gap), monitor)).totals.interrupted


def test_a_problem_is_still_frozen_on_a_worker(day):
    assert not pickle.loads(pickle.dumps(day.depots[0].problem, protocol=4)).distance.flags.writeable


def test_threads_dask_and_solve_give_one_plan_and_one_replan(cvrp, prefect_client, cluster, three_towns, tmp_path):
    def assert_solved_as_tasks(planned):
        run = FlowRunFilter(id={"any_": [flow_run_id(planned["run_folder"])]})
        done = {task.name for task in prefect_client.read_task_runs(flow_run_filter=run) if task.state.is_completed()}
        assert done >= {"solve D0", "solve D1", "solve D2"}

    flags = ["--iterations", 400, "--threads", 2, "--no-bound", "--json"]
    solved = cvrp("solve", three_towns, *flags).json
    for name, extra in {"threads": [], "dask": ["--dask", "local"]}.items():
        planned = cvrp("plan", three_towns, "--out", tmp_path / name, *flags, *extra).json
        assert planned["routes"] == solved["routes"], json.dumps(planned["errors"])
        assert_solved_as_tasks(planned)

    before = vehicle_of_each_customer(tmp_path / "dask")
    locked = before["C0-0"]
    customers = pd.read_csv(three_towns / "customers.csv", index_col="id").drop("C2-0")
    customers.loc["C1-0", "demand"] = 55  # Its van is now too full, so some must move.
    customers.loc["late"] = [*customers.loc["C0-0", ["x", "y"]], 1]  # The locked van stops at this very door.
    customers.to_csv(three_towns / "customers.csv")
    flags = ["--iterations", 4000, "--threads", 1, "--no-bound", "--json", "--lock", locked, "--move-cost", 500]
    here = cvrp("plan", three_towns, "--out", tmp_path / "threads", *flags).json
    there = cvrp("plan", three_towns, "--out", tmp_path / "dask", *flags, "--dask", cluster.scheduler_address).json
    assert there["errors"] == []
    for key in ("routes", "cost", "status", "changes", "warnings"):
        assert there[key] == here[key]
    after = vehicle_of_each_customer(tmp_path / "dask")
    assert list(after[after == locked].index) == list(before[before == locked].index)
    assert set(after.index) ^ set(before.index) == {"late", "C2-0"}
    moved = {customer for customer in after.index.intersection(before.index) if after[customer] != before[customer]}
    assert moved and set(before[list(moved)]) == {before["C1-0"]}


def test_a_killed_worker_loses_no_depot(prefect_client, cluster, three_towns, tmp_path):
    def kill_a_worker_that_has_begun():
        """Either each has begun a depot, or one is at its second and holds the plan of its first."""
        ahead = max(cluster.scheduler.workers.values(), key=lambda worker: len(worker.has_what))
        os.kill(cluster.workers[ahead.name].pid, signal.SIGKILL)

    with ThreadPoolExecutor(1) as thread, temporary_settings({PREFECT_LOGGING_TO_API_BATCH_INTERVAL: LOG_SECONDS}):
        kill = thread.submit(when_solving, prefect_client, "Doomed", kill_a_worker_that_has_begun)
        options = {"dask": cluster.scheduler_address, "iterations": 250_000, "no_bound": True}
        outcome = plan_routes(renamed(three_towns, "Doomed"), tmp_path / "out", options)
        kill.result()
    assert pd.read_parquet(tmp_path / "out/routes").customer_id.nunique() == DEPOTS * EACH
    logs = prefect_client.read_logs(LogFilter(flow_run_id={"any_": [flow_run_id(outcome.run_folder)]}))
    assert sum(log.message.endswith(f"has {EACH} customers.") for log in logs) > DEPOTS


def test_a_stop_reaches_the_workers(prefect_client, cluster, three_towns, tmp_path):
    monitor, context = Monitor(), copy_context()
    context.run(current_monitor.set, monitor)
    options = {"dask": cluster.scheduler_address, "time_limit": 3600, "no_bound": True}
    with ThreadPoolExecutor(1) as thread:
        thread.submit(when_solving, prefect_client, "Halted", lambda: (time.sleep(3), monitor.stop.set()))
        try:
            outcome = context.run(plan_routes, renamed(three_towns, "Halted"), tmp_path / "out", options)
        except RunFailedError as error:  # A worker may still have been loading the solver.
            outcome = error.outcome
    assert outcome.interrupted


def test_a_scheduler_that_is_down_fails_the_run(cvrp, prefect_client, two_depots, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        result = cvrp("plan", two_depots, "--out", tmp_path / "out", "--dask", address, "--json")
    assert result.exit_code == 1
    assert address in result.json["errors"][0]
