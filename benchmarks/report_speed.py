"""How long report.html takes to write and to open, for an invented day of any size.

python benchmarks/report_speed.py [--stops 5000] [--per-route 25] [--keep FILE]
"""

import argparse
import datetime
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from cvrp_flows.records.day import Day, DepotProblem, Place
from cvrp_flows.records.outcome import plan_outcome
from cvrp_flows.records.plan import DayPlan
from cvrp_flows.report.page import render_report
from cvrp_flows.settings.options import Settings
from playwright.sync_api import Page, sync_playwright

from cvrp_model import Plan, Problem, Route, Status, VehicleType, check

REPEATS = 3
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def invented_plan(stops: int, per_route: int) -> DayPlan:
    """Routes are slices around the depot: the page's speed does not depend on how good they are."""
    km = np.vstack([(0, 0), np.random.default_rng(0).normal(0, 5, (stops, 2))])
    problem = Problem.from_points(
        km,
        [0] + [1] * stops,
        [VehicleType(per_route, name="van", shift_start=420)],
        speed=30,
        service_minutes=[0] + [4] * stops,
        window_end=[1400] * (stops + 1),
    )
    around = sorted(problem.customers, key=lambda node: np.arctan2(*km[node]))
    slices = (around[start : start + per_route] for start in range(0, stops, per_route))
    routes = tuple(Route(0, tuple(sorted(nodes, key=lambda node: np.hypot(*km[node])))) for nodes in slices)
    cost = check(problem, Plan(Status.FEASIBLE, routes)).cost
    places = tuple(
        Place(f"C{node}", f"Customer number {node}", (45.75 + north / 111, 4.85 + east / 78), (f"O{node}",))
        for node, (east, north) in enumerate(km.tolist())
    )
    day = Day(datetime.date(2026, 12, 22), (DepotProblem("C0", problem, places, (None,)),), "latlon", "km", 30, "none")
    return DayPlan(day, (Plan(Status.FEASIBLE, routes, cost=cost, distance=cost),))


def open_report(page: Page, file: Path) -> float:
    """The seconds until its map is drawn."""
    started = time.perf_counter()
    page.goto(file.as_uri())
    page.wait_for_selector("#map canvas")
    page.evaluate(TWO_FRAMES)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=5000)
    parser.add_argument("--per-route", type=int, default=25)
    parser.add_argument("--keep", type=Path, help="Write the page here.")
    arguments = parser.parse_args()
    plan = invented_plan(arguments.stops, arguments.per_route)
    outcome = plan_outcome(plan, Settings())
    seconds: dict[str, list[float]] = {"write": [], "open": [], "pick a vehicle": []}
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = (arguments.keep or Path(folder, "report.html")).resolve()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(REPEATS):
            page = browser.new_page(viewport={"width": 1400, "height": 1000}, offline=True)
            started = time.perf_counter()
            file.write_bytes(render_report(outcome, plan=plan))
            written = time.perf_counter()
            opening = open_report(page, file)
            opened = time.perf_counter()
            page.evaluate(f"document.querySelector('[data-route]').click(); {TWO_FRAMES}")
            spans = (written - started, opening, time.perf_counter() - opened)
            for times, span in zip(seconds.values(), spans, strict=True):
                times.append(span)
            page.close()
        print(f"{arguments.stops:,} stops, {outcome.vehicles_used} routes, {file.stat().st_size / 1e6:.1f} MB")
    for step, times in seconds.items():
        print(f"{step}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")


if __name__ == "__main__":
    main()
