"""A map small enough to work out on paper.

    NORTH_WEST ──────── NORTH_EAST
        │                   │
       WEST ── low road ── EAST ┄┄ cycleway ┄┄ PARK

The low road is 1 km long, the way round 2 km, and the cycleway 0.6 km.
"""

from ..inputs import write_files

WEST, EAST, PARK = (0.0, 10.0), (0.0, 10.009), (0.0, 10.0144)
NORTH_WEST, NORTH_EAST = (0.0045, 10.0), (0.0045, 10.009)


def write_map(path, **low_road):
    points = [WEST, EAST, PARK, NORTH_WEST, NORTH_EAST]
    street = {"highway": "residential"}
    ways = [((1, 2), street | low_road), ((1, 4), street), ((4, 5), street), ((5, 2), street)]
    lines = [f'<node id="{n}" version="1" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in enumerate(points, 1)]
    for number, (nodes, tags) in enumerate([*ways, ((2, 3), {"highway": "cycleway"})], 1):
        parts = [*(f'<nd ref="{node}"/>' for node in nodes), *(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())]
        lines.append(f'<way id="{number}" version="1">{"".join(parts)}</way>')
    path.write_text('<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n")
    return str(path)


def write_village(folder, vehicles="id,capacity\nvan,9\n", depots=(WEST,), **customers):
    rows = "".join(f"{name},{lat},{lon},1\n" for name, (lat, lon) in (customers or {"east": EAST}).items())
    return write_files(
        folder,
        customers=f"id,lat,lon,demand\n{rows}",
        depots="id,lat,lon\n" + "".join(f"D{n},{lat},{lon}\n" for n, (lat, lon) in enumerate(depots, 1)),
        vehicles=vehicles,
    )
