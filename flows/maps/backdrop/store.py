"""A map's streets, water and coast in SQLite, indexed by place, so that a town is soon read from a country."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import groupby, islice
from pathlib import Path
from typing import Any, Literal, Self, get_args

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray
from osmium.osm import Area, Way

from ...records.backdrop import Frame, Layer

Kind = Layer | Literal["coast"]
Geometries = NDArray[Any]

_KINDS: tuple[Kind, ...] = (*get_args(Layer), "coast")
_LINES: dict[tuple[str, str], Kind] = {
    ("natural", "coastline"): "coast",
    **{("waterway", name): "rivers" for name in ("river", "canal")},
    **{("highway", name + end): "major" for name in ("motorway", "trunk", "primary") for end in ("", "_link")},
    **{("highway", name + end): "main" for name in ("secondary", "tertiary") for end in ("", "_link")},
    **{("highway", name): "minor" for name in ("residential", "unclassified", "living_street", "pedestrian")},
}
_WATER = (("natural", "water"), ("waterway", "riverbank"), ("waterway", "dock"), ("landuse", "reservoir"))
_FILE = "shapes.sqlite"
_BATCH = 20_000
_TOUCHES = "east >= ? AND north >= ? AND west <= ? AND south <= ?"


def extract(map_file: Path, folder: Path, say: Callable[[str], None]) -> None:
    say(f"Reading the streets and the water of {map_file.name} for the report. This is done once for each map.")
    # A country's nodes would not fit into memory.
    nodes = folder / "nodes"
    with closing(sqlite3.connect(folder / _FILE)) as database, database:
        for kind in _KINDS:
            database.execute(f"CREATE VIRTUAL TABLE {kind} USING rtree(id, west, east, south, north, +shape)")
        database.execute("CREATE TABLE extent(west, south, east, north)")
        _note_declared_extent(database, map_file)
        shapes = _shapes(map_file, nodes)
        while batch := list(islice(shapes, _BATCH)):
            boxes = shapely.bounds(shapely.from_wkb([shape for _, shape in batch]))
            for (kind, shape), (west, south, east, north) in zip(batch, boxes.tolist(), strict=True):
                database.execute(f"INSERT INTO {kind} VALUES (NULL, ?, ?, ?, ?, ?)", (west, east, south, north, shape))
            database.execute("INSERT INTO extent VALUES (?, ?, ?, ?)", (*boxes.min(0)[:2], *boxes.max(0)[2:]))
    nodes.unlink(missing_ok=True)


def _note_declared_extent(database: sqlite3.Connection, map_file: Path) -> None:
    """The open sea has no shapes, so only the file's header tells how far it goes."""
    with osmium.io.Reader(map_file, osmium.osm.NOTHING) as reader:
        box = reader.header().box()
    if box.valid():
        low, high = box.bottom_left, box.top_right
        database.execute("INSERT INTO extent VALUES (?, ?, ?, ?)", (low.lon, low.lat, high.lon, high.lat))


def _shapes(map_file: Path, nodes: Path) -> Iterator[tuple[Kind, bytes]]:
    factory = osmium.geom.WKBFactory()
    objects = (
        osmium.FileProcessor(map_file)
        .with_locations(
            "flex_mem" if "," in str(nodes) else f"sparse_file_array,{nodes}"
        )  # A comma would end the path.
        .with_areas(osmium.filter.TagFilter(*_WATER))
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.AREA))
        .with_filter(osmium.filter.TagFilter(*_LINES, *_WATER))
    )
    for each in objects:
        if isinstance(each, Way) and (kind := _kind_of(each)):
            yield from ((kind, line) for line in _lines(each, factory))
        elif isinstance(each, Area) and each.num_rings()[0] and _is_open_water(each):
            yield "water", bytes.fromhex(factory.create_multipolygon(each))


def _kind_of(way: Way) -> Kind | None:
    tags = ((key, way.tags.get(key) or "") for key in ("natural", "highway", "waterway"))
    kind = next((_LINES[tag] for tag in tags if tag in _LINES), None)
    return None if way.tags.get("area") == "yes" or (kind == "rivers" and _is_covered(way)) else kind


def _is_open_water(area: Area) -> bool:
    return any(area.tags.get(key) == value for key, value in _WATER) and not _is_covered(area)


def _is_covered(water: Way | Area) -> bool:
    return any(water.tags.get(key, "no") != "no" for key in ("tunnel", "covered"))


def _lines(way: Way, factory: osmium.geom.WKBFactory) -> list[bytes]:
    """An extract may lack the nodes beyond its edge, which leaves a way in pieces."""
    try:
        return [bytes.fromhex(factory.create_linestring(way))]
    except (osmium.InvalidLocationError, RuntimeError):
        runs = groupby(way.nodes, lambda node: node.location.valid())
        pieces = ([(node.lon, node.lat) for node in run] for known, run in runs if known)
        return [shapely.LineString(piece).wkb for piece in pieces if len(set(piece)) > 1]


class Store:
    def __init__(self, folder: Path) -> None:
        self._database = sqlite3.connect(f"{(folder / _FILE).absolute().as_uri()}?mode=ro", uri=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def covered(self, frame: Frame) -> Frame | None:
        """The part of the frame about which the map says something."""
        row = self._database.execute("SELECT min(west), min(south), max(east), max(north) FROM extent").fetchone()
        if row[0] is None:
            return None
        extent = Frame(*row).near((frame.west + frame.east) / 2)
        if extent.east - extent.west > 180:  # It lies across the date line.
            extent = extent._replace(west=frame.west, east=frame.east)
        part = Frame(*map(max, frame[:2], extent[:2]), *map(min, frame[2:], extent[2:]))
        return part if part.west < part.east and part.south < part.north else None

    def count(self, kind: Kind, frame: Frame, up_to: int) -> int:
        query = f"SELECT count(*) FROM (SELECT 1 FROM {kind} WHERE {_TOUCHES} LIMIT {up_to})"
        return sum(self._database.execute(query, box).fetchone()[0] for _, box in _on_the_globe(frame))

    def shapes(self, kind: Kind, frame: Frame, least_degrees: float = 0) -> Geometries:
        """Those that may touch the frame and are at least so large, in the frame's longitudes."""
        query = f"SELECT shape FROM {kind} WHERE {_TOUCHES} AND east - west + north - south >= ?"
        found = []
        for turn, box in _on_the_globe(frame):
            rows = self._database.execute(query, (*box, least_degrees))
            shapes = shapely.from_wkb(np.array([shape for (shape,) in rows], dtype=object))
            found.append(shapely.set_coordinates(shapes, shapely.get_coordinates(shapes) + np.array([turn, 0])))
        return np.concatenate(found)


def _on_the_globe(frame: Frame) -> Iterator[tuple[int, Frame]]:
    """The frame on each side of the date line, and the degrees that lead back from there."""
    for turn in (-360, 0, 360):
        if frame.west - turn <= 180 and frame.east - turn >= -180:
            yield turn, frame._replace(west=frame.west - turn, east=frame.east - turn)
