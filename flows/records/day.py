"""A day's work, ready to solve: one problem for each depot, and the names behind its numbers."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

from cvrp_model import DEPOT, Previous, Problem, wording

from ..settings.options import Profile, Rounding
from .backdrop import Backdrop
from .edits import Edits

Coordinates = Literal["latlon", "xy"]
InputKind = Literal["tables", "vrplib", "solomon"]
DistanceSource = Literal["great-circle", "euclidean", "given", "roads"]
LatLon = tuple[float, float]
# The line that a vehicle drives from one place to the next.
Streets = Mapping[tuple[LatLon, LatLon], Sequence[LatLon]]
# The ids of the depot and the vehicle that serve each customer, for each of its visits.
Drivers = Mapping[str, Sequence[tuple[str, str]]]


@dataclass(frozen=True)
class Place:
    """A depot, a customer, or where a vehicle starts or ends. `coordinates` are (lat, lon) or (x, y).

    A customer whose load is divided has a place for each of its `visits`.
    """

    id: str
    name: str | None = None
    coordinates: tuple[float, float] | None = None
    order_ids: tuple[str, ...] = ()
    visit: int = 1
    visits: int = 1
    address: str | None = None


@dataclass(frozen=True)
class SetAside:
    """A customer or an order whose row is faulty, left out under --allow-unserved."""

    place: Place
    reason: str

    @property
    def warning(self) -> str:
        """For an outcome without a plan, which has no list of the unserved."""
        return f"{self.place.id} is not planned. {self.reason}"


@dataclass(frozen=True)
class DepotProblem:
    """`places` goes by node, the depot first, and then by the problem's own places.

    Where all depots are one problem, `depot_id` is just the first of them.

    `vehicle_ids` goes by vehicle type: the id of a vehicle that stands alone, or None where the type's are numbered.
    `previous_numbers` goes by route of `previous`: which vehicle of its type drove it.
    """

    depot_id: str
    problem: Problem
    places: tuple[Place, ...]
    vehicle_ids: tuple[str | None, ...]
    previous: Previous | None = None
    previous_numbers: tuple[int, ...] = ()

    def vehicle_id(self, vehicle_type: int, index: int) -> str:
        """The id of a type's vehicle, counted from 0: index 0 of three `van` is `van-1`."""
        return self.vehicle_ids[vehicle_type] or f"{self.problem.vehicles[vehicle_type].name}-{index + 1}"

    def depot_of(self, vehicle_type: int) -> str:
        """The id of the depot at which a type loads."""
        return self.problem.vehicles[vehicle_type].depot_id or self.depot_id

    @cached_property
    def depot_ids(self) -> list[str]:
        """There are several only where the depots are planned as one problem."""
        vehicles = self.problem.vehicles
        ends = {name for vehicle in vehicles for name in (vehicle.start_id, vehicle.end_id)}
        idle = (place.id for place in self.bases[1:] if place.id not in ends)
        return list(dict.fromkeys([self.depot_id, *map(self.depot_of, range(len(vehicles))), *idle]))

    def depot_for(self, customer: int) -> str | None:
        """The depot that must serve a node, or None if any may."""
        if (own := self.problem.depot_id[customer]) is not None:
            return self.places[self.problem.base_nodes[own]].id
        return self.depot_id if len(self.depot_ids) == 1 else None

    def skip_cost(self, customer: int) -> float | None:
        return price if (price := self.problem.skip_cost.item(customer)) < math.inf else None

    @property
    def customers(self) -> tuple[Place, ...]:
        return self.places[1 : len(self.problem.nodes)]

    @property
    def bases(self) -> tuple[Place, ...]:
        """The depots and the other places at which a route may start or end."""
        return self.places[DEPOT], *self.places[len(self.problem.nodes) :]

    @cached_property
    def nodes_by_id(self) -> dict[str, list[int]]:
        """A customer whose load is divided has several."""
        nodes: dict[str, list[int]] = {}
        for node in self.problem.customers:
            nodes.setdefault(self.places[node].id, []).append(node)
        return nodes

    def find_vehicle(self, vehicle_id: str, depot_id: str | None = None) -> tuple[int, int] | None:
        """The inverse of `vehicle_id`, or None if there is no such vehicle. Several depots may use the same id."""
        number = re.search(r"-([1-9][0-9]{0,17})$", vehicle_id)
        for kind in self.types_named_in(vehicle_id):
            vehicle = self.problem.vehicles[kind]
            if depot_id is not None and depot_id != self.depot_of(kind):
                continue
            index = int(number[1]) - 1 if number and not self.vehicle_ids[kind] else 0
            if self.vehicle_id(kind, index) == vehicle_id and (vehicle.count is None or index < vehicle.count):
                return kind, index
        return None

    def types_named_in(self, vehicle_id: str) -> list[int]:
        """Those whose name is the id, or what comes before its number."""
        return sorted({*self._kinds.get(vehicle_id, ()), *self._kinds.get(vehicle_id.rpartition("-")[0], ())})

    @cached_property
    def _kinds(self) -> dict[str, list[int]]:
        kinds: dict[str, list[int]] = {}
        for kind, vehicle in enumerate(self.problem.vehicles):
            kinds.setdefault(self.vehicle_ids[kind] or vehicle.name, []).append(kind)
        return kinds


@dataclass(frozen=True)
class Origin:
    """The plan in force that a day is planned again from, and on what terms."""

    run_id: str
    drivers: Drivers
    locked: tuple[str, ...]
    move_cost: float


@dataclass(frozen=True)
class Day:
    """`distance_unit` is "km" or "units". `speed` is in those an hour, and unused with `travel_times_given`.

    `streets` is empty until a plan on roads has been made, and then holds that plan's legs.
    With a map file, `profiles` goes by the name of a vehicle type, and so do `own_streets`: two profiles may drive one
    leg on different streets.
    `depots_chosen` counts the customers whom we gave to one of several depots.
    """

    date: datetime.date
    depots: tuple[DepotProblem, ...]
    coordinates: Coordinates | None
    distance_unit: str
    speed: float
    rounding: Rounding
    warnings: tuple[str, ...] = ()
    kind: InputKind = "tables"
    distance_source: DistanceSource = "euclidean"
    travel_times_given: bool = False
    set_aside: tuple[SetAside, ...] = ()
    streets: Streets = field(default_factory=dict, repr=False)
    origin: Origin | None = None
    depots_chosen: int = 0
    edits: Edits = field(default_factory=Edits)
    backdrop: Backdrop | None = None
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    own_streets: Mapping[str, Streets] = field(default_factory=dict, repr=False)

    def streets_of(self, vehicle_type: str) -> Streets:
        return self.own_streets.get(vehicle_type, self.streets)

    @property
    def street_points(self) -> list[LatLon]:
        """A map must span these too, or it would cut the globe between a place and the street to its west."""
        distinct = {id(line): line for each in (self.streets, *self.own_streets.values()) for line in each.values()}
        return [point for line in distinct.values() for point in line]

    @property
    def depot_places(self) -> list[Place]:
        return [place for depot in self.depots for place in depot.bases if place.id in depot.depot_ids]

    @property
    def other_bases(self) -> list[Place]:
        """Drivers' homes and the like."""
        depots = {place.id for place in self.depot_places}
        return list({at.id: at for depot in self.depots for at in depot.bases if at.id not in depots}.values())


def depots_caveat(chosen: int) -> str:
    """To go with every status and bound of a day on which we chose depots."""
    return (
        f"{wording.counted(chosen, 'customer')} without a depot_id went to the nearest depot with the skills and "
        "the room. The status and the bound hold for that assignment only. To change it, fill in depot_id in the "
        "customers table, or give --assign best."
    )


def line_through(places: Sequence[LatLon], streets: Streets) -> list[LatLon]:
    """Along the streets where they are known, and else straight."""
    return [*places[:1], *(point for leg in pairwise(places) for point in (*streets.get(leg, ()), leg[1]))]
