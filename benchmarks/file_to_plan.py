"""Seconds from a change of an input file to the new plan being in force, under `cvrp serve` with its defaults.

Usage: python benchmarks/file_to_plan.py [--changes N]. The input is the invented eleven-nodes sample.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas

CVRP = [sys.executable, "-m", "cvrp_flows"]
TARGET_SECONDS = 60
PATIENCE_SECONDS = 300


def wait_for_plan(serve: subprocess.Popen[bytes], out: Path, customer: str) -> float:
    started, seen = time.monotonic(), set()
    while serve.poll() is None and time.monotonic() - started < PATIENCE_SECONDS:
        for file in out.glob("routes/*/routes.parquet"):
            if (version := (file, file.stat().st_mtime_ns)) not in seen:
                seen.add(version)
                if customer in set(pandas.read_parquet(file)["customer_id"]):
                    return time.monotonic() - started
        time.sleep(0.1)
    sys.exit(f"No plan came that serves {customer}.")


def rename_first_customer(source: Path, name: str) -> None:
    customers = pandas.read_csv(source / "customers.csv", dtype=str)
    customers.loc[0, "id"] = name
    customers.to_csv(source / "customers.csv", index=False)


def measure(folder: Path, changes: int) -> list[float]:
    source, out = folder / "input", folder / "out"
    subprocess.run([*CVRP, "init", source, "--sample", "eleven-nodes"], check=True, capture_output=True)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment["PREFECT_HOME"] = str(folder / "prefect")
    serve = subprocess.Popen([*CVRP, "serve", source, "--out", out, "--port", "0"], env=environment)
    try:
        seconds = []
        for change in range(changes + 1):
            rename_first_customer(source, f"change-{change}")
            seconds.append(wait_for_plan(serve, out, f"change-{change}"))
        return seconds[1:]  # The first includes starting the server.
    finally:
        serve.terminate()
        serve.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--changes", type=int, default=5)
    with tempfile.TemporaryDirectory() as folder:
        seconds = measure(Path(folder), parser.parse_args().changes)
    print(
        f"File change to new plan, {len(seconds)} changes: median {statistics.median(seconds):.1f} s, "
        f"slowest {max(seconds):.1f} s. The target is {TARGET_SECONDS} s."
    )
    sys.exit(max(seconds) > TARGET_SECONDS)


if __name__ == "__main__":
    main()
