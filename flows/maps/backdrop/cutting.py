"""Cuts a day's area from the store, and thins it to a size that a page can carry."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ...records.backdrop import STEPS, Backdrop, Frame, Layer, Shape, signed_area
from ...records.day import LatLon
from .sea import sea_within
from .store import Geometries, Store

# A page takes 5⅓ bytes for each, and so 1.6 MB for all.
MOST_POINTS = 300_000
# What each layer may take of the points that those before it have left.
_SHARES: dict[Layer, float] = {"water": 0.3, "rivers": 0.15, "major": 0.5, "main": 0.7, "minor": 1}
# More streets than this would be slow to read, and a grey blur to look at.
_MOST_WAYS = 120_000
_LESSER: tuple[Layer, ...] = ("main", "minor")
# In steps of the grid. The coarsest is about two pixels of a map that shows all routes.
_TOLERANCES = (2, 6, 20, 60)
_LEAST_POND_STEPS = 60
_LEAST_REACH_DEGREES, _LAST_LATITUDE = 0.01, 85
_GRID = shapely.box(0, 0, STEPS, STEPS)


def frame_around(points: Sequence[LatLon]) -> Frame:
    """A square on the ground, with the points in its middle and room on every side."""
    lat, lon = np.array(points).T
    lon = lon[0] + (lon - lon[0] + 180) % 360 - 180
    north, east = (lat.min() + lat.max()) / 2, (lon.min() + lon.max()) / 2
    narrowing = math.cos(math.radians(min(abs(north), _LAST_LATITUDE)))
    up = max(1.2 * np.ptp(lat), 1.2 * np.ptp(lon) * narrowing, _LEAST_REACH_DEGREES)
    across = min(up / narrowing, 180)
    south, north = np.clip([north - up, north + up], -_LAST_LATITUDE, _LAST_LATITUDE)
    return Frame(*map(float, (east - across, south, east + across, north)))


def cut(store: Store, wanted: Frame, most_points: int = MOST_POINTS) -> Backdrop | None:
    """None where the map has nothing there. Lesser streets are drawn all or not at all."""
    if not (frame := store.covered(wanted)):
        return None
    layers: dict[Layer, list[Shape]] = {}
    for layer, share in _SHARES.items():
        if layer in _LESSER and store.count(layer, frame, _MOST_WAYS) >= _MOST_WAYS:
            break
        room = int(most_points * share)
        shapes = _thinned(_water(store, frame) if layer == "water" else _lines(store, layer, frame), room)
        if layer in _LESSER and _points(shapes) > room:
            break
        layers[layer] = _largest(shapes, room, rings=layer == "water")
        most_points -= _points(layers[layer])
    return Backdrop(frame, layers)


def _water(store: Store, frame: Frame) -> Geometries:
    least = (frame.north - frame.south) * _LEAST_POND_STEPS / STEPS
    lakes = shapely.clip_by_rect(_on_grid(store.shapes("water", frame, least), frame), *_GRID.bounds)
    parts = shapely.get_parts(np.concatenate([sea_within(_on_grid(store.shapes("coast", frame), frame), _GRID), lakes]))
    return np.asarray(shapely.get_rings(shapely.orient_polygons(parts)))


def _lines(store: Store, layer: Layer, frame: Frame) -> Geometries:
    """Joined, as a street comes in many short ways, whose ends no thinning would remove."""
    ways = shapely.get_parts(shapely.clip_by_rect(_on_grid(store.shapes(layer, frame), frame), *_GRID.bounds))
    return np.asarray(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(ways))) if len(ways) else ways)


def _on_grid(shapes: Geometries, frame: Frame) -> Geometries:
    corner, far = np.array(frame[:2]), np.array(frame[2:])
    return np.asarray(shapely.transform(shapes, lambda points: (points - corner) / (far - corner) * STEPS))


def _thinned(lines: Geometries, room: int) -> list[Shape]:
    """As fine as fits the room, or else as coarse as still looks right."""
    for tolerance in _TOLERANCES:
        thin = shapely.simplify(lines[shapely.length(lines) > tolerance], tolerance, preserve_topology=False)
        thin = thin[shapely.length(thin) > 0]
        counts = shapely.get_num_coordinates(thin)
        if counts.sum() + len(thin) <= room:
            break
    points = shapely.get_coordinates(thin).round().clip(0, STEPS).astype(np.uint16)
    return np.split(points, counts.cumsum())[:-1]


def _largest(shapes: list[Shape], room: int, *, rings: bool) -> list[Shape]:
    """An island is smaller than its lake, so none is kept without it."""
    sizes = [abs(signed_area(shape)) if rings else int(np.ptp(shape, axis=0).max()) for shape in shapes]
    ranked = [shapes[at] for at in np.argsort(sizes)[::-1]]
    return ranked[: np.searchsorted(np.cumsum([len(shape) + 1 for shape in ranked]), room, "right")]


def _points(shapes: list[Shape]) -> int:
    """To say how long a shape is takes as much room as a point."""
    return sum(len(shape) + 1 for shape in shapes)
