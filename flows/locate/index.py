"""Writes a map's addresses, streets and towns into SQLite. The map is streamed, so a country needs little memory."""

import math
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from ..maps.spelling import key_of
from ..records.arrays import Floats
from .spots import STREET_STEP_METRES, metres_from

FILE = "addresses.sqlite"
_SCHEMA = """
pragma journal_mode = off; pragma synchronous = off;
create table spots (key, street, number, kind, postcode, town, country, lat, lon);
create table areas (id integer primary key, name, level, postcode, country, outline, lat, lon);
create table names (key, area, primary key (key, area)) without rowid;
create virtual table boxes using rtree (id, south, north, west, east);
create table postcodes (north, east, postcode, primary key (north, east, postcode)) without rowid;
create table scratch.members (type, id, street, primary key (type, id)) without rowid;
create table scratch.numbered (id integer primary key, number, street, postcode, town);
"""
_FINISH = """
create index by_street on spots (key);
create index by_area on names (area);
create table streets as select key, min(street) as street from spots group by key;
"""
CELLS_A_DEGREE = 200
# Levels as OpenStreetMap has them for boundaries. A settlement that is only a point gets the level that fits it.
TOWN_LEVEL, DISTRICT_LEVEL, POSTAL_LEVEL = 8, 10, 99
_SETTLEMENTS = dict.fromkeys(("city", "town", "village"), TOWN_LEVEL) | dict.fromkeys(
    ("suburb", "borough", "quarter", "neighbourhood", "hamlet"), DISTRICT_LEVEL
)
_NO_STREETS = {"bus_stop", "platform", "proposed", "razed", "abandoned", "elevator", "corridor", "raceway"}
_NAME = re.compile(r"(?:(?:alt|official|short)_)?name(?::[a-z]{2,3})?")
_MOST_CORNERS, _MOST_INTERPOLATED = 5000, 500


def write_index(map_path: Path, folder: Path) -> None:
    scratch, nodes = folder / "scratch.sqlite", folder / "nodes"
    with closing(sqlite3.connect(folder / FILE)) as database:
        database.execute("attach ? as scratch", [str(scratch)])
        database.executescript(_SCHEMA)
        _Writer(database).read(map_path, nodes)
        database.executescript(_FINISH)
    scratch.unlink()
    nodes.unlink(missing_ok=True)


class _Writer:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._run = database.execute

    def read(self, map_path: Path, nodes: Path) -> None:
        streets = osmium.filter.TagFilter(("type", "associatedStreet"), ("type", "street"))
        for relation in osmium.FileProcessor(map_path, osmium.osm.RELATION).with_filter(streets):
            self._members(relation)
        wanted = osmium.filter.KeyFilter("addr:housenumber", "addr:interpolation", "highway", "place", "boundary")
        objects = osmium.FileProcessor(map_path).with_locations(f"sparse_file_array,{nodes}")
        for each in objects.with_areas(osmium.filter.KeyFilter("addr:housenumber", "boundary")).with_filter(wanted):
            if isinstance(each, osmium.osm.Node):
                self._node(each)
            elif isinstance(each, osmium.osm.Way):
                self._way(each)
            elif isinstance(each, osmium.osm.Area):
                self._area(each)

    def _members(self, relation: Any) -> None:
        if street := relation.tags.get("name"):
            for member in relation.members:
                if member.role != "street":
                    self._run("insert or ignore into members values (?, ?, ?)", (member.type, member.ref, street))

    def _node(self, node: Any) -> None:
        tags = node.tags
        if not node.location.valid():
            return
        point = node.location.lat, node.location.lon
        if number := tags.get("addr:housenumber"):
            street = self._house(tags, "n", node.id, point)
            row = node.id, number, street, tags.get("addr:postcode", ""), tags.get("addr:city", "")
            self._run("insert or replace into numbered values (?, ?, ?, ?, ?)", row)
        if (level := _SETTLEMENTS.get(tags.get("place"))) and "name" in tags:
            self._place(tags, level, [np.array([point])])

    def _way(self, way: Any) -> None:
        tags = way.tags
        is_street = "name" in tags and (
            tags.get("highway", "proposed") not in _NO_STREETS or tags.get("place") == "square"
        )
        if not (is_street or "addr:housenumber" in tags or "addr:interpolation" in tags):
            return
        if not len(line := _points(way.nodes)):
            return
        if "addr:housenumber" in tags:
            self._house(tags, "w", way.id, _middle(line))
        elif "addr:interpolation" in tags and len(line) == len(way.nodes):
            self._interpolate(tags, [node.ref for node in way.nodes], line)
        if is_street:
            steps = max(1, math.ceil(_along(line)[-1] / STREET_STEP_METRES))
            points, postcode = _at(line, (np.arange(steps) + 0.5) / steps), tags.get("postal_code", "")
            for name in {key_of(name): name for name in _names(tags)}.values():
                for point in points:
                    self._spot(name, "", "street", postcode, "", "", point)

    def _area(self, area: Any) -> None:
        tags, boundary = area.tags, area.tags.get("boundary")
        is_building = "addr:housenumber" in tags and not area.from_way()
        if not (is_building or boundary in ("administrative", "postal_code")):
            return
        rings = [_points(ring) for outer in area.outer_rings() for ring in (outer, *area.inner_rings(outer))]
        if not rings:  # The edge of the extract cuts through it.
            return
        if is_building:
            self._house(tags, "r", area.orig_id(), _middle(max(rings, key=len)))
        elif boundary == "postal_code":
            self._place(tags, POSTAL_LEVEL, rings)
        elif (level := tags.get("admin_level", "")).isdecimal() and "name" in tags:
            self._place(tags, int(level), rings)

    def _house(self, tags: Any, kind: str, osm_id: int, point: Sequence[float]) -> str:
        """Gives its street, if it has one."""
        street: str = tags.get("addr:street", "")
        if not street:
            row = self._run("select street from members where type = ? and id = ?", (kind, osm_id)).fetchone()
            street = row[0] if row else tags.get("addr:place", "")
        postcode, town, country = (tags.get(f"addr:{part}", "") for part in ("postcode", "city", "country"))
        if postcode:
            cell = (math.floor(degrees * CELLS_A_DEGREE) for degrees in point)
            self._run("insert or ignore into postcodes values (?, ?, ?)", (*cell, postcode))
        what = "building" if "building" in tags else "house"
        self._spot(street, tags["addr:housenumber"], what, postcode, town, country, point)
        return street

    def _interpolate(self, tags: Any, nodes: list[int], line: Floats) -> None:
        rule = tags["addr:interpolation"]
        step = int(rule) if rule.isdecimal() else {"odd": 2, "even": 2, "all": 1}.get(rule)
        query = "select number, street, postcode, town from numbered where id = ?"
        rows = (self._run(query, [node]).fetchone() for node in nodes)
        known: list[Any] = [(at, *row) for at, row in enumerate(rows) if row]
        for (start, first, street, postcode, town), (end, last, *_) in pairwise(known):
            if step and first.isdecimal() and last.isdecimal() and abs(int(last) - int(first)) <= _MOST_INTERPOLATED:
                low, high = sorted((int(first), int(last)))
                numbers = np.arange(low + step, high, step)
                points = _at(line[start : end + 1], (numbers - int(first)) / (int(last) - int(first) or 1))
                for number, point in zip(numbers, points, strict=True):
                    self._spot(tags.get("addr:street", street), str(number), "interpolated", postcode, town, "", point)

    def _spot(self, street: str, number: str, kind: str, postcode: str, town: str, country: str, point: Any) -> None:
        if key := key_of(street):
            row = key, street, number, kind, postcode, town, country, float(point[0]), float(point[1])
            self._run("insert into spots values (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)

    def _place(self, tags: Any, level: int, rings: list[Floats]) -> None:
        corners = np.concatenate(rings)
        (south, west), (north, east) = corners.min(axis=0), corners.max(axis=0)
        postcode = tags.get("postal_code") or tags.get("addr:postcode", "")
        row = tags.get("name", ""), level, postcode, tags.get("ISO3166-1", ""), _outline(rings), *_middle(corners)
        area = self._run("insert into areas values (null, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid
        self._run("insert into boxes values (?, ?, ?, ?, ?)", (area, south, north, west, east))
        for name in _names(tags) if level != POSTAL_LEVEL else ():
            self._run("insert or ignore into names values (?, ?)", (key_of(name), area))


def _names(tags: Any) -> Iterator[str]:
    """The main name comes last."""
    yield from (name for tag in tags if _NAME.fullmatch(tag.k) for name in tag.v.split(";"))
    yield tags["name"]


def _points(nodes: Any) -> Floats:
    return np.array([(place.lat, place.lon) for node in nodes if (place := node.location).valid()])


def _middle(corners: Floats) -> list[float]:
    middle: list[float] = ((corners.min(axis=0) + corners.max(axis=0)) / 2).tolist()
    return middle


def _along(line: Floats) -> Floats:
    return np.concatenate([[0.0], metres_from(line[:-1], line[1:]).cumsum()])


def _at(line: Floats, shares: Floats) -> Floats:
    """The points at these shares of the line's length."""
    along = _along(line)
    return np.column_stack([np.interp(shares * along[-1], along, axis) for axis in line.T])


def _outline(rings: list[Floats]) -> bytes | None:
    """The edges of all rings, each as its two ends. None for a mere point."""
    if len(rings[0]) == 1:
        return None
    thinned = (ring[:: 1 + len(ring) // _MOST_CORNERS] for ring in rings)
    return np.concatenate([np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in thinned]).tobytes()
