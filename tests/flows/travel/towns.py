"""Invented customers at given points."""

import io
import json
import random

from cvrp_flows.cli.entry import run

from ..inputs import write_files

HUB = (43.73, 7.415)


def write_town(folder, points, depots=(HUB,)):
    return write_files(
        folder,
        customers="id,lat,lon,demand\n" + "".join(f"C{n},{lat},{lon},1\n" for n, (lat, lon) in enumerate(points, 1)),
        depots="id,lat,lon\n" + "".join(f"D{n},{lat},{lon}\n" for n, (lat, lon) in enumerate(depots, 1)),
        vehicles="id,capacity,count,depot_id\n" + "".join(f"van{n},8,40,D{n}\n" for n in range(1, len(depots) + 1)),
    )


def in_monaco(count, seed=0):
    rng = random.Random(seed)
    shares = [(rng.random(), rng.random()) for _ in range(count)]
    return [(round(43.731 + 0.015 * up, 6), round(7.414 + 0.014 * up + 0.004 * across, 6)) for up, across in shares]


def command(*arguments):
    """The exit code, the JSON object and what went to stderr."""
    stdout, stderr = io.StringIO(), io.StringIO()
    code = run([*map(str, arguments), "--json"], stdout, stderr)
    return code, json.loads(stdout.getvalue()), stderr.getvalue()
