"""What the pipeline adds to the solve, report and exports included, with a running Prefect server and without.

Usage: python benchmarks/pipeline_overhead.py [--small] [--repeats 3]
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
import uuid
from datetime import datetime
from pathlib import Path

import httpx
import numpy as np
import pandas
from cvrp_flows.orchestration.server import temporary_server

CVRP = Path(sysconfig.get_path("scripts")) / "cvrp"
CORES, SECONDS_A_DEPOT = 2, 2
STAGES = ("read", "validate", "travel matrix", "solve", "check", "publish", "report")

# It ends as `cvrp` does: it sends its records, and skips the interpreter's slow shutdown.
EMPTY_FLOW = f"""
import gc, os
gc.set_threshold(100_000)
from prefect import flow, task
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

@flow
def empty(folder: str):
    for name in {STAGES}:
        task(lambda: None, name=name)()

empty("input")
APILogWorker.drain_all(), EventsWorker.drain_all()
os._exit(0)
"""
# The first run imports and loads. The second has another input, as equal tables would not be validated again.
SECOND_RUN = f"""
import gc, os, sys, time
gc.set_threshold(100_000)
from cvrp_flows.orchestration.plan import plan_routes
from cvrp_flows.settings.overrides import PlanOptions

for folder in sys.argv[1:]:
    started = time.monotonic()
    outcome = plan_routes(folder, folder + "-out", PlanOptions(time_limit={SECONDS_A_DEPOT}, threads={CORES}))
print(time.monotonic() - started - outcome.solve_seconds, flush=True)
os._exit(0)
"""


def write_input(folder: Path, customers: int, depots: int, seed: int = 0) -> None:
    """Invented towns in a row, each around its depot."""
    random, towns = np.random.default_rng(seed), np.arange(depots)
    ids = [f"C{index}" for index in range(customers)]
    lon = 4 + 0.3 * (np.arange(customers) % depots) + random.uniform(-0.1, 0.1, customers)
    tables = {
        "customers": {"id": ids, "lat": random.uniform(45.6, 45.8, customers).round(6), "lon": lon.round(6)},
        "orders": {"customer_id": ids, "demand": random.integers(1, 20, customers)},
        "depots": {"id": [f"D{town}" for town in towns], "lat": 45.7, "lon": (4 + 0.3 * towns).round(6)},
        "vehicles": {
            "id": [f"van{town}" for town in towns],
            "capacity": 200,
            "count": 100,
            "depot_id": [f"D{town}" for town in towns],
        },
    }
    folder.mkdir()
    for name, columns in tables.items():
        pandas.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)


def run(url: str | None, *command: object) -> tuple[float, float, bytes]:
    """When it began, when it ended, and what it printed."""
    environment, began = os.environ | ({"PREFECT_API_URL": url} if url else {}), time.time()
    done = subprocess.run(list(map(str, command)), env=environment, capture_output=True, check=True)
    return began, time.time(), done.stdout


def plan(url: str | None, folder: Path, depots: int = 1) -> tuple[float, float, float]:
    """When the command began and ended, and its seconds of solving. Depots share the cores, so those overlap."""
    flags = ["--out", f"{folder}-{uuid.uuid4()}", "--time-limit", SECONDS_A_DEPOT, "--threads", CORES, "--json"]
    began, ended, printed = run(url, CVRP, "plan", folder, *flags)
    return began, ended, json.loads(printed)["solve_seconds"] / min(depots, CORES)


def added(url: str | None, folder: Path, depots: int) -> float:
    began, ended, solving = plan(url, folder, depots)
    return ended - began - solving


def side_by_side(url: str, folder: Path, other: Path) -> dict[str, float]:
    """The parts of the command come from the times that the server has for its tasks."""
    began, ended, solving = plan(url, folder)
    latest = {"sort": "EXPECTED_START_TIME_DESC", "limit": len(STAGES)}
    tasks = httpx.post(f"{url}/task_runs/filter", json=latest, trust_env=False).raise_for_status().json()
    spans = {
        each["name"]: [datetime.fromisoformat(each[key]).timestamp() for key in ("start_time", "end_time")]
        for each in tasks
    }
    stages = {name: spans[name][1] - spans[name][0] for name in STAGES}
    first, last = spans[STAGES[0]][0], spans[STAGES[-1]][1]
    floor_began, floor_ended, _ = run(url, sys.executable, "-c", EMPTY_FLOW)
    with tempfile.TemporaryDirectory() as scratch:
        copies = [shutil.copytree(each, Path(scratch, each.name)) for each in (other, folder)]
        second_run = float(run(url, sys.executable, "-c", SECOND_RUN, *copies)[2])
    return {
        "Added by `cvrp plan`": ended - began - solving,
        f"Prefect's floor: a new process, and a flow of {len(STAGES)} empty tasks": floor_ended - floor_began,
        "Added by the flow in a process that has run it before": second_run,
        "Of the command: imports, and starting the flow": first - began,
        **{f"Of the command: {name}": seconds for name, seconds in stages.items() if name != "solve"},
        "Of the command: loading the solver": stages["solve"] - solving,
        "Of the command: between the tasks": last - first - sum(stages.values()),
        "Of the command: ending the flow, and storing its records": ended - last,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="Only 1,000 customers, with a running server.")
    parser.add_argument("--repeats", type=int, default=3, help="Of the first table, which gives medians.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, temporary_server() as url:
        small, other, large = (Path(scratch, name) for name in ("small", "other", "large"))
        write_input(small, 1_000, 1)
        write_input(other, 1_000, 1, seed=1)
        write_input(large, 10_000, 20)
        time.sleep(5)  # Files that were written a moment ago are waited for.
        plan(url, other)  # Compiles, if that is still to do.
        rounds = [side_by_side(url, small, other) for _ in range(arguments.repeats)]
        print("| 1,000 customers, with a running server | Seconds |\n|---|--:|")
        for label in rounds[0]:
            print(f"| {label} | {statistics.median(each[label] for each in rounds):.2f} |", flush=True)
        if arguments.small:
            return
        print("\n| Customers | Depots | Added with a running server | With a temporary one |\n|--:|--:|--:|--:|")
        for folder, customers, depots in ((small, 1_000, 1), (large, 10_000, 20)):
            running, temporary = (added(server, folder, depots) for server in (url, None))
            print(f"| {customers:,} | {depots} | {running:.1f} s | {temporary:.1f} s |", flush=True)


if __name__ == "__main__":
    main()
