"""The travel stage on a map file: preparing it, 1,000 stops' matrix, and the next day's with 20 new stops.

Usage: python benchmarks/map_matrix.py MAP.osm.pbf [PROFILE]

The stops are invented, and lie on the map's streets. Each day runs in a process of its own, as a real one does, so
its time includes starting OSRM and ending it.
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import osmium
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input

STOPS, NEW_STOPS = 1000, 20


def on_streets(map_file: str, count: int) -> list[tuple[float, float]]:
    streets = osmium.filter.TagFilter(("highway", "residential"), ("highway", "tertiary"))
    source = osmium.FileProcessor(map_file).with_locations().with_filter(streets)
    box = source.header.box()
    places = (node.location for way in source if way.is_way() for node in way.nodes if node.location.valid())
    points = {(at.lat, at.lon) for at in places if not box.valid() or box.contains(at)}
    return random.Random(0).sample(sorted(points), count)


def write_day(folder: Path, depot: tuple[float, float], stops: list[tuple[float, float]]) -> None:
    rows = "".join(f"C{number},{lat},{lon},1\n" for number, (lat, lon) in enumerate(stops))
    (folder / "customers.csv").write_text(f"id,lat,lon,demand\n{rows}")
    (folder / "depots.csv").write_text(f"id,lat,lon\nhub,{depot[0]},{depot[1]}\n")
    (folder / "vehicles.csv").write_text("id,capacity,count\nvan,50,30\n")


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def time_day(label: str, folder: str, map_file: str, profile: str) -> None:
    settings = Settings(roads=map_file, profile=profile, allow_unserved=True)
    valid = validate_input(read_input(Path(folder), settings), settings)
    began, used = time.perf_counter(), cpu_seconds()
    day = build_day(valid, settings, lambda line: None)
    seconds, cpu = time.perf_counter() - began, cpu_seconds() - used
    stops, peak = len(day.depots[0].problem.customers), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"{label:<10} {stops:>5} stops {seconds:6.2f} s {cpu:6.2f} CPU s, largest child process {peak / 1024:.0f} MB")


def main(map_file: str, profile: str = "car") -> None:
    depot, *stops = on_streets(map_file, 1 + STOPS + NEW_STOPS)
    days = {"Preparing": stops[:1], "First day": stops[:STOPS], "Next day": stops[NEW_STOPS:]}
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        for label, own in days.items():
            write_day(Path(folder), depot, own)
            command = [sys.executable, __file__, "--day", label, folder, map_file, profile]
            subprocess.run(command, env={**os.environ, "CVRP_CACHE_DIR": cache}, check=True)


if __name__ == "__main__":
    time_day(*sys.argv[2:]) if sys.argv[1] == "--day" else main(*sys.argv[1:])
