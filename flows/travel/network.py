"""Where distances come from. The rows of depots, customers and places are numbered in this order."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cvrp_model import StraightLines, VehicleType, geometry

from ..records.arrays import Floats, Ints, read_only
from ..records.columns import LOCATED
from ..records.day import DistanceSource
from ..records.tables import Table
from ..settings.options import Rounding

# Small enough for a block's temporaries to stay in the processor's cache.
_BLOCK_CELLS = 1 << 15

# Gives a row for each origin and a column for each destination.
Measure = Callable[[Ints, Ints], Floats]


@dataclass
class Network:
    """`others` are for the vehicle types, by name, that drive on the roads of another `profile`."""

    source: DistanceSource
    distance: Measure
    minutes: Measure | None = None
    profile: str = ""
    others: Mapping[str, "Network"] = field(default_factory=dict, repr=False)

    def by_profile(self, vehicles: Iterable[VehicleType]) -> list[tuple["Network", list[VehicleType]]]:
        """The networks that these drive on, each with its vehicles. There is always one."""
        groups: dict[str, tuple[Network, list[VehicleType]]] = {}
        for vehicle in vehicles:
            if vehicle.count != 0:
                own = self.others.get(vehicle.name, self)
                groups.setdefault(own.profile, (own, []))[1].append(vehicle)
        return list(groups.values()) or [(self, [])]

    def matrices(self, places: Ints, rounding: Rounding) -> tuple[Floats, Floats | None]:
        """The distances among these places, and the minutes if the network has any."""
        minutes = square_matrix(self.minutes, places) if self.minutes else None
        return square_matrix(self.distance, places, rounding), minutes

    def among(self, places: Ints, rounding: Rounding) -> tuple[Floats | StraightLines, Floats | None]:
        """As `matrices`, where a place may come more than once. From one visit there to another is no way at all."""
        distinct, positions = np.unique(places, return_inverse=True)
        if len(distinct) == len(places):
            return self.matrices(places, rounding)
        (distance, minutes), cells = self.matrices(distinct, rounding), np.ix_(positions, positions)
        return read_only(distance[cells]), None if minutes is None else read_only(minutes[cells])

    def point_of(self, place: int) -> Floats | None:
        """Where the distances are straight lines."""
        return None

    def legs(self, origins: Ints, ends: Ints, rounding: Rounding) -> tuple[Floats, Floats | None]:
        """As `matrices`, from a few places or to a few."""
        return geometry.rounded(self.distance(origins, ends), rounding), self.minutes(
            origins, ends
        ) if self.minutes else None


class StraightNetwork(Network):
    def __init__(self, points: Floats, on_globe: bool) -> None:
        self._points, self._on_globe = points, on_globe
        source, measure = ("great-circle", geometry.great_circle_km) if on_globe else ("euclidean", geometry.euclidean)
        super().__init__(source, lambda origins, ends: measure(points[origins], points[ends]))  # type: ignore[arg-type]

    def among(self, places: Ints, rounding: Rounding) -> tuple[StraightLines, None]:
        return StraightLines(self._points[places], self._on_globe, rounding), None

    def point_of(self, place: int) -> Floats:
        return np.asarray(self._points[place])


def by_number(tables: dict[str, Table], column: str, default: Any = None) -> list[Any]:
    return [value for name in LOCATED if name in tables for value in tables[name].values(column, default)]


def bases_in(tables: dict[str, Table]) -> dict[str, int]:
    """The number of each depot and each row of places."""
    ids, depots = by_number(tables, "id"), len(tables["depots"])
    return {ids[number]: number for number in (*range(depots), *range(depots + len(tables["customers"]), len(ids)))}


def points_of(tables: dict[str, Table], axes: tuple[str, str]) -> Floats:
    return np.array([by_number(tables, axis) for axis in axes], np.float64).T


def network_of(tables: dict[str, Table], matrix: Floats | None) -> Network:
    if matrix is not None:
        return Network("given", lambda origins, destinations: matrix[np.ix_(origins, destinations)])
    if "distances" in tables:
        return _listed_roads(tables["distances"], by_number(tables, "id"))
    pair = tables["depots"].coordinate_pairs[0]
    return StraightNetwork(points_of(tables, pair), on_globe=pair == ("lat", "lon"))


def square_matrix(measure: Measure, places: Ints, rounding: Rounding = "none") -> Floats:
    """Filled in blocks of rows, so that the matrix itself is the only large array. Read-only, so that it is shared."""
    matrix = np.empty((len(places), len(places)))
    step = max(1, _BLOCK_CELLS // len(places))
    for start in range(0, len(places), step):
        matrix[start : start + step] = geometry.rounded(measure(places[start : start + step], places), rounding)
    np.fill_diagonal(matrix, 0)
    return read_only(matrix)


def _listed_roads(table: Table, ids: list[str]) -> Network:
    """The pairs stay a sorted list: the table may cover far more customers than the day visits."""
    number = {name: place for place, name in enumerate(ids)}
    origin, destination = (np.array([number[name] for name in table.columns[end]]) for end in ("from", "to"))
    pairs = origin * len(ids) + destination
    order = np.argsort(pairs)
    pairs = pairs[order]

    def measure_of(column: str) -> Measure:
        values = np.array(table.columns[column], dtype=np.float64)[order]

        def measure(origins: Ints, destinations: Ints) -> Floats:
            wanted = origins[:, None] * len(ids) + destinations
            found = np.minimum(np.searchsorted(pairs, wanted), len(pairs) - 1)
            return np.where(pairs[found] == wanted, values[found], np.inf)

        return measure

    return Network("given", measure_of("distance"), measure_of("minutes") if "minutes" in table else None)
