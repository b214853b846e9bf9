"""How long the streets behind the routes take, and how large they get, on an invented map of winding streets."""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
from cvrp_flows.maps.backdrop.cutting import cut, frame_around
from cvrp_flows.maps.backdrop.store import Store, extract
from cvrp_flows.report.backdrop import packed
from osmium.osm import mutable

KM = 1 / 111.2  # in degrees, at the equator
NODES_A_KM, NODES_A_WAY, STREETS_A_KM = 10, 5, 2


def invent_map(path: Path, side_km: int) -> int:
    """A grid in which every twentieth street is primary, and every fifth secondary. Returns its number of ways."""
    chance, along, streets = np.random.default_rng(0), side_km * NODES_A_KM + 1, side_km * STREETS_A_KM
    ways = []
    with osmium.SimpleWriter(path) as writer:
        for street in range(2 * streets):
            across = street % streets / STREETS_A_KM + chance.normal(0, 0.015, along)
            points = np.column_stack((np.linspace(0, side_km, along), across))[:, :: 1 if street < streets else -1]
            for node, location in enumerate((points * KM).tolist(), first := street * along + 1):
                writer.add_node(mutable.Node(id=node, location=tuple(location)))
            kind = "residential" if street % 5 else "secondary" if street % 20 else "primary"
            ways += [(kind, start) for start in range(first, first + along - NODES_A_WAY, NODES_A_WAY)]
        for number, (kind, start) in enumerate(ways, 1):
            nodes = list(range(start, start + NODES_A_WAY + 1))
            writer.add_way(mutable.Way(id=number, nodes=nodes, tags={"highway": kind}))
    return len(ways)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side-km", type=int, default=250)
    side = parser.parse_args().side_km
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ways = invent_map(folder / "map.osm.pbf", side)
        began = time.perf_counter()
        extract(folder / "map.osm.pbf", folder, lambda _: None)
        print(f"{ways:,} ways read once in {time.perf_counter() - began:.1f} s")
        for span in (10, 40, side):
            began = time.perf_counter()
            with Store(folder) as store:
                backdrop = cut(store, frame_around([((side + way * span) / 2 * KM,) * 2 for way in (-1, 1)]))
            seconds, size = time.perf_counter() - began, len(json.dumps(packed(backdrop, 0)))
            layers = ", ".join(layer for layer, shapes in backdrop.layers.items() if shapes)
            print(f"routes {span} km across: {seconds:.1f} s, {size / 1e6:.2f} MB ({layers})")


if __name__ == "__main__":
    main()
