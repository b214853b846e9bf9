"""routes.geojson: a line a route, and a point for each depot, home, stop, reload and unserved customer."""

import datetime
import json
import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from ..records.day import Streets, line_through
from .tables import AXES, PlanTables, Row

Position = tuple[float, float]

_AXIS_NAMES = {axis for pair in AXES.values() for axis in pair}
# So that the file can be pasted into a page's script.
_MARKUP = str.maketrans({char: f"\\u{ord(char):04x}" for char in "<>&"})


def routes_geojson(plan: PlanTables, streets_of: Callable[[str], Streets] = lambda vehicle_type: {}) -> bytes:
    collection = {
        "type": "FeatureCollection",
        "run_id": plan.run_id,
        "plan_date": plan.date,
        "distance_unit": plan.distance_unit,
        "coordinate_system": {"latlon": "wgs84", "xy": "xy", None: None}[plan.coordinates],
        "features": list(_features(plan, streets_of)),
    }
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=_moment)
    return text.translate(_MARKUP).encode()


def _features(plan: PlanTables, streets_of: Callable[[str], Streets]) -> Iterator[Row]:
    for vehicle, stops in plan.routes():
        path = [at for stop in stops if (at := _position(stop))]
        if streets := streets_of(vehicle["vehicle_type"]):
            path = [(lon, lat) for lat, lon in line_through([(lat, lon) for lon, lat in path], streets)]
        line = _line(path, on_globe=plan.coordinates == "latlon")
        yield _feature("route", line, {**vehicle, "path": "roads" if streets else "straight"})
    yield from (_feature("depot" if "depot_id" in base else "place", _point(base), base) for base in plan.bases)
    for stop_type, kind in (("customer", "stop"), ("reload", "reload"), ("break", "break")):
        yield from (_feature(kind, _point(stop), stop) for stop in plan.stops if stop["stop_type"] == stop_type)
    yield from (_feature("unserved", _point(customer), customer) for customer in plan.unserved)


def _feature(kind: str, geometry: Row | None, row: Row) -> Row:
    properties = {key: value for key, value in row.items() if key not in _AXIS_NAMES}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}


def _position(row: Row) -> Position | None:
    """East first, as GeoJSON has it."""
    return next(((row[east], row[north]) for east, north in (("lon", "lat"), ("x", "y")) if east in row), None)


def _point(row: Row) -> Row | None:
    return {"type": "Point", "coordinates": at} if (at := _position(row)) else None


def _line(path: list[Position], *, on_globe: bool) -> Row | None:
    if len(path) < 2:
        return None
    parts = _cut_at_antimeridian(path) if on_globe else [path]
    if len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": path}


def _cut_at_antimeridian(path: list[Position]) -> list[list[Position]]:
    """RFC 7946, 3.1.9. Uncut, a short leg would be drawn round the world."""
    parts = [[path[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(path):
        if abs(next_lon - lon) > 180:
            edge, width = math.copysign(180, lon), 360 - abs(next_lon - lon)
            crossing = lat + (next_lat - lat) * (abs(edge - lon) / width if width else 0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    return parts


def _moment(value: datetime.date) -> str:
    return value.isoformat(timespec="seconds") if isinstance(value, datetime.datetime) else value.isoformat()
