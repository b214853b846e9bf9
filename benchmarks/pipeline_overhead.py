"""What the pipeline adds to the solve, report and exports included, with a running Prefect server and without.

Usage: python benchmarks/pipeline_overhead.py
"""

import json
import os
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas
from cvrp_flows.orchestration.server import temporary_server

CVRP = Path(sysconfig.get_path("scripts")) / "cvrp"
CORES, SECONDS_A_DEPOT = 2, 2


def write_input(folder: Path, customers: int, depots: int) -> None:
    """Invented towns in a row, each around its depot."""
    random, towns = np.random.default_rng(0), np.arange(depots)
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


def measure(url: str | None, customers: int, depots: int) -> float:
    """The seconds beyond those of solving. Depots share the cores, so their solving times overlap."""
    with tempfile.TemporaryDirectory() as scratch:
        write_input(Path(scratch) / "input", customers, depots)
        time.sleep(5)  # Files that were written a moment ago are waited for.
        flags = ["--out", "out", "--time-limit", str(SECONDS_A_DEPOT), "--threads", str(CORES), "--json"]
        environment, started = os.environ | ({"PREFECT_API_URL": url} if url else {}), time.monotonic()
        run = subprocess.run(
            [CVRP, "plan", "input", *flags], cwd=scratch, env=environment, capture_output=True, check=True
        )
        return time.monotonic() - started - json.loads(run.stdout)["solve_seconds"] / min(depots, CORES)


def main() -> None:
    with temporary_server() as url:
        measure(url, 50, 1)  # Compiles, if that is still to do.
        print("| Customers | Depots | Added with a running server | With a temporary one |\n|--:|--:|--:|--:|")
        for customers, depots in ((1_000, 1), (10_000, 20)):
            running, temporary = (measure(server, customers, depots) for server in (url, None))
            print(f"| {customers:,} | {depots} | {running:.1f} s | {temporary:.1f} s |", flush=True)


if __name__ == "__main__":
    main()
