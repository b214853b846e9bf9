"""Retakes the manual's screenshots in Chromium. On the way it follows the walk-through, with the `cvrp` on PATH.

python docs/images/retake.py monaco.osm.pbf
"""

import argparse
import os
import random
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import httpx
import osmium
from playwright.sync_api import Browser, sync_playwright

HERE = Path(__file__).resolve().parent
PATIENCE_SECONDS = 300
OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
CUSTOMERS = 70
SOUTH, WEST, NORTH, EAST = 43.727, 7.408, 43.752, 7.440
DEPOT = "id,lat,lon,window_start,window_end\nFontvieille,43.7282,7.4155,07:30,14:00\n"
VEHICLES = "id,capacity,count\nvan,120,6\n"
TRADES = ("Café", "Bakery", "Hotel", "Grocer", "Florist", "Bistro", "Pharmacy")
WINDOWS = ("08:00,10:00", "09:00,11:00", ",", ",", ",")


def invent_day(map_file: Path, folder: Path) -> None:
    streets = osmium.filter.TagFilter(("highway", "residential"), ("highway", "secondary"), ("highway", "tertiary"))
    ways = osmium.FileProcessor(map_file).with_locations().with_filter(streets)
    middles = (way.nodes[len(way.nodes) // 2] for way in ways if way.is_way() and "tunnel" not in way.tags)
    doors = sorted({(at.lat, at.lon) for at in middles if SOUTH < at.lat < NORTH and WEST < at.lon < EAST})
    chance = random.Random(1)
    rows = [
        f"C{n:02},{chance.choice(TRADES)} {n},{lat},{lon},{chance.randint(3, 13)},6,{chance.choice(WINDOWS)}\n"
        for n, (lat, lon) in enumerate(chance.sample(doors, CUSTOMERS), 1)
    ]
    header = "id,name,lat,lon,demand,service_minutes,window_start,window_end\n"
    folder.mkdir()
    for name, text in (("customers", header + "".join(rows)), ("depots", DEPOT), ("vehicles", VEHICLES)):
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")


def cvrp(*arguments: object, succeeds: bool = True) -> None:
    print("$ cvrp", *arguments, flush=True)
    if (subprocess.run(["cvrp", *map(str, arguments)], check=False).returncode == 0) != succeeds:
        raise SystemExit("The command did not end as the manual says.")


def photograph_report(browser: Browser, out: str, picture: str, width: int) -> None:
    with browser.new_page(viewport={"width": width, "height": 900}, offline=True) as page:
        page.goto(next(Path(out).resolve().glob("runs/*/report.html")).as_uri())
        bottom = page.evaluate("document.getElementById('fleet').getBoundingClientRect().bottom")
        page.screenshot(
            path=HERE / picture, full_page=True, clip={"x": 0, "y": 0, "width": width, "height": bottom + 12}
        )


def photograph_sheet(browser: Browser, out: str) -> None:
    with browser.new_page(viewport={"width": 800, "height": 900}, offline=True) as page:
        page.goto(next(Path(out).resolve().glob("runs/*/report.html")).as_uri())
        page.evaluate("window.print = () => {}")
        page.get_by_role("button", name="Print driver sheets").click()
        page.emulate_media(media="print")
        page.add_style_tag(content=".sheet { padding: 20px }")
        page.locator(".sheet").first.screenshot(path=HERE / "walkthrough-sheet.png")


@contextmanager
def serving(*arguments: str) -> Iterator[str]:
    """Yields the address of the UI."""
    log = Path("serve.log")
    with log.open("w") as file:
        command = ["cvrp", "serve", *arguments, "--port", "0"]
        service = subprocess.Popen(command, stdout=file, stderr=subprocess.STDOUT)
    try:
        while not (address := re.search(r"Prefect UI: (http://[\d.:]+)", log.read_text())):
            if service.poll() is not None:
                raise SystemExit("cvrp serve has ended.")
            time.sleep(0.5)
        yield address[1]
    finally:
        service.terminate()
        service.wait()
        print(log.read_text(), flush=True)


def latest(address: str, kind: str, **query: object) -> list[dict[str, str]]:
    return httpx.post(f"{address}/api/{kind}/filter", json=query, trust_env=False).raise_for_status().json()


def await_plans(address: str, count: int) -> str:
    """The id of the service's last run. The server also lists those of `cvrp plan`, which have no deployment."""
    planned = {
        "name": {"like_": "plan-"},
        "deployment_id": {"is_null_": False},
        "state": {"type": {"any_": ["COMPLETED"]}},
    }
    for _ in range(PATIENCE_SECONDS):
        if len(runs := latest(address, "flow_runs", flow_runs=planned, sort="START_TIME_DESC")) >= count:
            return runs[0]["id"]
        time.sleep(1)
    raise SystemExit("No run has made a plan.")


def photograph_prefect(browser: Browser, url: str, picture: str, width: int, height: int) -> None:
    with browser.new_page(viewport={"width": width, "height": height}) as page:
        page.goto(url)
        page.wait_for_timeout(8_000)  # The graph of a run moves into place.
        page.screenshot(path=HERE / picture)


def walk_through(browser: Browser) -> None:
    manual = (HERE.parent / "planning" / "walkthrough.md").read_text(encoding="utf-8")
    customers, vehicles, depots, late_order = re.findall(r"```csv\n(.*?)```", manual, re.DOTALL)
    Path("bakery").mkdir()

    def save(table: str, text: str) -> None:
        Path("bakery", f"{table}.csv").write_text(text, encoding="utf-8")

    for table, text in (("customers", customers), ("vehicles", vehicles), ("depots", depots)):
        save(table, text)
    cvrp("validate", "bakery", succeeds=False)
    save("customers", customers := customers.replace("08:00,07:00", "07:00,08:00"))
    cvrp("validate", "bakery")
    cvrp("plan", "bakery", "--out", "out", "--time-limit", 5)
    photograph_report(browser, "out", "walkthrough-report.png", 1100)
    photograph_sheet(browser, "out")
    with serving("bakery", "--out", "nightly", "--timezone", "Europe/London", "--time-limit", "5") as address:
        run = await_plans(address, 1)
        photograph_prefect(
            browser, f"{address}/v2/runs/flow-run/{run}?tab=Artifacts", "walkthrough-prefect.png", 1200, 820
        )
        save("customers", customers + late_order)
        await_plans(address, 2)
        os.environ["PREFECT_API_URL"] = f"{address}/api"
        cvrp("plan", HERE.parent.parent / "data" / "city-day", "--out", "city")
        del os.environ["PREFECT_API_URL"]
        [map_, *_] = latest(address, "artifacts", artifacts={"key": {"any_": ["plan-map"]}}, sort="CREATED_DESC")
        photograph_prefect(browser, f"{address}/v2/artifacts/artifact/{map_['id']}", "prefect-map.png", 1100, 860)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map_file", type=Path, nargs="?", help="Without it, the README's picture stays.")
    map_file = (given := parser.parse_args().map_file) and given.resolve()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), sync_playwright() as playwright:
        os.environ["PREFECT_HOME"] = scratch
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        if map_file:
            invent_day(map_file, Path("monaco"))
            cvrp("plan", "monaco", "--roads", map_file, "--time-limit", 20, "--out", "monaco-out")
            photograph_report(browser, "monaco-out", "report.png", 1280)
        walk_through(browser)


if __name__ == "__main__":
    main()
