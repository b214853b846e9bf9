"""Time and memory of `cvrp plan` on invented days with windows, from CSV files to a report that opens. Linux only.

Usage: python benchmarks/scale.py [--stops 1000 10000 100000] [--seconds 20]

The Prefect server is running, and its memory is left out. Times count from the start of the command.
"""

import argparse
import json
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas
from cvrp_flows.orchestration.server import temporary_server
from end_to_end import run
from playwright.sync_api import sync_playwright
from report_speed import open_report

# The command, which also notes in a file when it first has a checked plan.
WATCHED_COMMAND = """
import pathlib, sys, time
from cvrp_flows.cli import main
from cvrp_flows.records.monitor import ProgressLines

note, write_line = pathlib.Path(sys.argv.pop(1)), ProgressLines.__call__

def watch(lines, progress):
    if progress.cost and not note.exists():
        note.write_text(str(time.time()))
    write_line(lines, progress)

ProgressLines.__call__ = watch
main()
"""


def write_day(folder: Path, stops: int) -> Path:
    """Some 60 km across, with windows of two hours and about 20 stops a van."""
    chance = np.random.default_rng(stops)
    opens = pandas.to_datetime(chance.integers(8 * 60, 15 * 60, stops), unit="m")
    customers = {
        "id": [f"C{index}" for index in range(stops)],
        "lat": (45.7 + chance.uniform(-0.27, 0.27, stops)).round(6),
        "lon": (4.85 + chance.uniform(-0.38, 0.38, stops)).round(6),
        "demand": chance.integers(1, 10, stops),
        "window_start": opens.strftime("%H:%M"),
        "window_end": (opens + pandas.Timedelta(hours=2)).strftime("%H:%M"),
        "service_minutes": 5,
    }
    folder.mkdir()
    pandas.DataFrame(customers).to_csv(folder / "customers.csv", index=False)
    (folder / "depots.csv").write_text("id,lat,lon,window_start,window_end\nhub,45.7,4.85,06:00,20:00\n")
    (folder / "vehicles.csv").write_text(f"id,capacity,count\nvan,100,{stops // 10}\n")
    return folder


def row(folder: Path, stops: int, seconds: float) -> str:
    note, out, began = folder.with_suffix(".first-plan"), folder.with_suffix(".out"), time.time()
    arguments = "plan", folder, "--out", out, "--time-limit", seconds, "--json"
    measured = run(*arguments, program=(sys.executable, "-c", WATCHED_COMMAND, note))
    answer = json.loads(measured.output)
    if answer["cost"] is None or pandas.read_parquet(out / "routes")["customer_id"].nunique() < stops:
        sys.exit(f"The plan of {stops:,} stops is not whole: {answer['errors']}")
    report = next(out.rglob("report.html"))
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True)
        opening = open_report(page, report)
    return (
        f"| {stops:,} | {float(note.read_text()) - began:.1f} s | {answer['solve_seconds']:.1f} s "
        f"| {measured.seconds:.1f} s | {measured.megabytes:,.0f} MB | {answer['gap']:.1%} "
        f"| {report.stat().st_size / 1e6:.1f} MB, opens in {opening:.1f} s |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--seconds", type=float, default=20)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, temporary_server() as url:
        os.environ["PREFECT_API_URL"] = url
        days = {stops: write_day(Path(scratch, str(stops)), stops) for stops in given.stops}
        run("solve", write_day(Path(scratch, "first"), 300), "--time-limit", 5)  # Compiles, if that is still to do.
        print("| Stops | First plan | Solving | In all | Peak memory | Certified gap | Report |\n" + "|--:" * 7 + "|")
        for stops, folder in days.items():
            print(row(folder, stops, given.seconds), flush=True)


if __name__ == "__main__":
    main()
