"""Retakes report.png: plans an invented day in Monaco on real roads, and photographs its report in Chromium.

python docs/images/retake_report.py monaco.osm.pbf
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import osmium
from playwright.sync_api import sync_playwright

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


def photograph(report: Path, picture: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
        page.goto(report.as_uri())
        bottom = page.evaluate("document.getElementById('fleet').getBoundingClientRect().bottom")
        page.screenshot(path=picture, full_page=True, clip={"x": 0, "y": 0, "width": 1280, "height": bottom + 12})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map_file", type=Path)
    map_file = parser.parse_args().map_file
    with tempfile.TemporaryDirectory() as scratch:
        day, out = Path(scratch, "day"), Path(scratch, "out")
        invent_day(map_file, day)
        options = ["--roads", map_file, "--time-limit", "20", "--out", out]
        subprocess.run([sys.executable, "-m", "cvrp_flows", "plan", day, *options], check=True)
        photograph(next(out.glob("runs/*/report.html")), Path(__file__).with_name("report.png"))


if __name__ == "__main__":
    main()
