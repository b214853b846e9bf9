"""A map's index, asked for the spots of a street and for the towns in which they lie."""

import math
import re
import sqlite3
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..faults import Fault, InvalidInputError
from ..maps.file import MapFile
from ..maps.spelling import KINDS_OF_STREET, key_of, key_of_words, postcode_key
from ..records.arrays import Floats
from .index import CELLS_A_DEGREE, FILE, POSTAL_LEVEL, TOWN_LEVEL, write_index
from .spots import Spot, Surroundings, metres_from

# Count it up with each change to the index or to the spelling of its keys.
_PRODUCT = "addresses-1"
_HIGHEST_TOWN_LEVEL = 6
_AROUND_A_POINT = 0.1  # Degrees
_ABOUT_AS_NEAR = 1.5
# A country has thousands of streets of one name. Only those near the written town or postcode are then looked at.
_MANY_SPOTS = 2000


class _Area(NamedTuple):
    """Without `edges`, it is a settlement of which the map has only a point."""

    name: str
    level: int
    postcodes: frozenset[str]
    country: str
    edges: Floats | None
    point: tuple[float, float]
    keys: frozenset[str]

    def holds(self, lat: float, lon: float) -> bool:
        if self.edges is None:
            return False
        lat_1, lon_1, lat_2, lon_2 = self.edges[(self.edges[:, 0] > lat) != (self.edges[:, 2] > lat)].T
        return bool((lon < lon_1 + (lat - lat_1) / (lat_2 - lat_1) * (lon_2 - lon_1)).sum() % 2)


class Gazetteer:
    def __init__(self, map_file: MapFile, say: Callable[[str], None]) -> None:
        def make(folder: Path) -> None:
            say(f"Listing the addresses of {map_file.path.name}. This is done once for each map.")
            try:
                write_index(map_file.path, folder)
            except RuntimeError as error:
                remedy = "Give an OpenStreetMap extract, as an .osm.pbf file."
                fault = Fault(f"cannot be read as a map: {error}.", remedy, map_file.path.name)
                raise InvalidInputError([fault]) from None

        index = map_file.product(_PRODUCT, make, say) / FILE
        self._database = sqlite3.connect(f"{index.absolute().as_uri()}?immutable=1", uri=True)
        self._area, self._districts = lru_cache(2048)(self._read_area), cache(self._read_districts)
        self._spot = lru_cache(1 << 16)(self._read_spot)

    def close(self) -> None:
        self._database.close()

    def has_street(self, key: str) -> bool:
        return bool(self._ask("select 1 from spots where key = ? limit 1", key))

    def has_town(self, key: str) -> bool:
        query = "select 1 from names join areas on id = area where key = ? and level >= ?"
        return bool(self._ask(query, key, _HIGHEST_TOWN_LEVEL))

    def spots(self, key: str, towns: Iterable[str], postcode: str) -> list[Spot]:
        rows = self._ask("select street, number, kind, postcode, town, country, lat, lon from spots where key = ?", key)
        if len(rows) > _MANY_SPOTS:
            rows = self._near(rows, towns, postcode)
        spots = [self._spot(*row) for row in rows]
        # An extract seldom has a country's whole border, so one house speaks for its street.
        countries = {spot.around.town: spot.around.country for spot in spots if spot.around.country}
        return [
            replace(spot, around=replace(spot.around, country=countries.get(spot.around.town, ""))) for spot in spots
        ]

    def streets_like(self, words: Sequence[str]) -> list[str]:
        own = max((word for word in words if word not in KINDS_OF_STREET), key=len, default="")
        query = "select key, street from streets where instr(key, ?) or instr(key, ?) limit 5000"
        streets = dict(self._ask(query, own[:4], own[-4:])) if own else {}
        return [streets[key] for key in get_close_matches(key_of_words(words), streets, n=3, cutoff=0.65)]

    def _ask(self, query: str, *values: object) -> list[Any]:
        return self._database.execute(query, values).fetchall()

    def _near(self, rows: list[Any], towns: Iterable[str], postcode: str) -> list[Any]:
        """Where nothing narrows them down, a sample is enough to show that they are several places."""
        query = """select south, west, north, east from names join areas on areas.id = area
                   join boxes on boxes.id = area where key = ? and level >= ?"""
        towns, points = set(towns), np.array([row[-2:] for row in rows])
        boxes = [box for town in towns for box in self._ask(query, town, _HIGHEST_TOWN_LEVEL)]
        tagged = (row for row in rows if (postcode and postcode_key(row[3]) == postcode) or key_of(row[4]) in towns)
        boxes += {(round(row[-2], 2), round(row[-1], 2)) * 2 for row in tagged}
        near = np.zeros(len(rows), np.bool_)
        for box in np.array(boxes):
            near |= ((points >= box[:2] - _AROUND_A_POINT) & (points <= box[2:] + _AROUND_A_POINT)).all(axis=1)
        if near.any() or np.ptp(points, axis=0).max() < 1:
            return [row for row, is_near in zip(rows, near, strict=True) if is_near] or rows
        return rows[:: len(rows) // _MANY_SPOTS]

    def _read_spot(
        self, street: str, number: str, kind: Any, postcode: str, town: str, country: str, lat: float, lon: float
    ) -> Spot:
        areas = [area for area in self._areas_about(lat, lon, 0) if area.holds(lat, lon)]
        local = [area for area in areas if _HIGHEST_TOWN_LEVEL <= area.level < POSTAL_LEVEL]
        towns = [area for area in local if area.level <= TOWN_LEVEL]
        home = max(towns, key=lambda area: area.level, default=None)
        districts = self._districts(home.point, home.name) if home else frozenset[str]()
        if not home or home.level < TOWN_LEVEL:  # It may be a county.
            nearest = self._nearest_settlements(lat, lon)
            home = next((area for area in nearest if area.level == TOWN_LEVEL), home)
            local += [] if town else nearest
        own = _postcodes(postcode) or frozenset().union(*(area.postcodes for area in areas))
        around = Surroundings(
            town=home.name if home else town,
            towns=frozenset({key_of(town)} - {""}).union(*(area.keys for area in local)),
            districts=districts,
            regions=frozenset().union(*(area.keys for area in areas)),
            postcodes=own,
            postcodes_near=frozenset() if own else self._postcodes_near(lat, lon),
            country=next((area.country for area in areas if area.level == 2), country).lower(),
        )
        return Spot(street, number, kind, postcode, (lat, lon), around)

    def _areas_about(self, lat: float, lon: float, margin: float, *, points: bool = False) -> list[_Area]:
        query = """select id from boxes join areas using (id)
                   where south <= ? and north >= ? and west <= ? and east >= ? and (outline is null) = ?"""
        ids = self._ask(query, lat + margin, lat - margin, lon + margin, lon - margin, points)
        return [self._area(area) for (area,) in ids]

    def _nearest_settlements(self, lat: float, lon: float) -> list[_Area]:
        """For a point whose town has no boundary in the map. A settlement that has one does not reach beyond it."""
        about = self._areas_about(lat, lon, _AROUND_A_POINT, points=True)
        about.sort(key=lambda area: float(metres_from((lat, lon), area.point)))
        nearest, limit = [], math.inf
        for area in about:
            if (away := float(metres_from((lat, lon), area.point))) > limit:
                break
            bounds = (each for each in self._areas_about(*area.point, 0) if each.level == TOWN_LEVEL)
            if not any(each.holds(*area.point) for each in bounds):
                nearest.append(area)
                limit = min(limit, away * _ABOUT_AS_NEAR) if area.level == TOWN_LEVEL else limit
        return nearest

    def _read_districts(self, middle: tuple[float, float], name: str) -> frozenset[str]:
        """People name the district next to theirs, or the best known."""
        town = next(area for area in self._areas_about(*middle, 0) if (area.point, area.name) == (middle, name))
        about = (
            area for points in (True, False) for area in self._areas_about(*middle, _AROUND_A_POINT, points=points)
        )
        parts = (area for area in about if area.level > TOWN_LEVEL or area.edges is None)
        inside = (area for area in parts if town.holds(*area.point))
        return frozenset().union(*(area.keys for area in inside)) if town.level == TOWN_LEVEL else frozenset()

    def _postcodes_near(self, lat: float, lon: float) -> frozenset[str]:
        north, east = (math.floor(degrees * CELLS_A_DEGREE) for degrees in (lat, lon))
        query = "select postcode from postcodes where north in (?, ?, ?) and east between ? and ?"
        rows = self._ask(query, north - 1, north, north + 1, east - 1, east + 1)
        return frozenset().union(*(_postcodes(text) for (text,) in rows))

    def _read_area(self, area: int) -> _Area:
        [(name, level, postcode, country, outline, lat, lon)] = self._ask(
            "select name, level, postcode, country, outline, lat, lon from areas where id = ?", area
        )
        keys = frozenset(key for (key,) in self._ask("select key from names where area = ?", area))
        edges = np.frombuffer(outline).reshape(-1, 4) if outline else None
        return _Area(name, level, _postcodes(postcode), country, edges, (lat, lon), keys)


def _postcodes(text: str) -> frozenset[str]:
    return frozenset(map(postcode_key, re.split("[;,]", text))) - {""}
