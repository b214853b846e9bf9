"""Puts each depot's stops, fleet and matrices together."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cvrp_model import Place as Base
from cvrp_model import Problem, Profile

from ..faults import InvalidInputError
from ..records.addresses import Address
from ..records.arrays import Ints
from ..records.columns import SCHEMAS
from ..records.day import Coordinates, Day, DepotProblem, Place
from ..records.monitor import tell_watcher
from ..records.tables import Table
from ..records.valid import ValidInput
from ..records.visits import division_warning
from ..settings.options import Rounding, Settings
from .division import share_of
from .fleet import fleet_of
from .network import Network, bases_in, by_number, network_of
from .profiles import profile_warnings, profiles_of
from .request import are_one_problem, shares_of, sites_on_map
from .stops import Stop, further_loads, stops_of

_CITY_SPEED = 30.0
# A unit of distance then takes a minute, as benchmark files assume.
_UNIT_SPEED = 60.0


@dataclass(frozen=True)
class _Travel:
    network: Network
    rounding: Rounding
    speed: float


def build_day(valid: ValidInput, settings: Settings, say: Callable[[str], None] = tell_watcher) -> Day:
    """Raises InvalidInputError where a depot has more stops than the limit, before any matrix is allocated.

    On roads, it raises that for a place far from any road too, and ServiceError if the server fails.
    """
    stops = stops_of(valid.parsed, valid.date)
    if not settings.roads:
        return _day_on(network_of(valid.parsed, valid.matrix), stops, valid, settings)
    sites = sites_on_map(valid, stops, settings)
    from .osrm.network import road_network  # Only a run on roads waits for httpx to be imported.

    findings = sites.findings
    with road_network(valid.parsed, sites, settings, say) as network:
        if findings.faults:
            raise InvalidInputError(findings.faults, (*valid.warnings, *findings.warnings), valid.checks)
        day = _day_on(network, sites.stops, valid, settings)
    return replace(day, warnings=(*day.warnings, *findings.warnings), set_aside=(*day.set_aside, *sites.set_aside))


def _day_on(network: Network, stops: list[Stop], valid: ValidInput, settings: Settings) -> Day:
    tables = valid.parsed
    coordinates = _coordinates(tables)
    speed = settings.speed or (_CITY_SPEED if coordinates == "latlon" else _UNIT_SPEED)
    travel = _Travel(network, settings.rounding or valid.rounding, speed)
    shares = shares_of(stops, valid, network, settings)
    depots = tuple(_depot_problem(depot, stops, valid, travel, settings) for depot, stops in enumerate(shares))
    warnings = [
        f"Depot {depot.depot_id} has customers, but no vehicles."
        for depot in depots
        if depot.problem.customers and all(vehicle.count == 0 for vehicle in depot.problem.vehicles)
    ]
    warnings += division_warning(Counter(place.id for depot in depots for place in depot.customers))
    if settings.speed and network.minutes:
        roads = "the map" if settings.map_path else "the road server"
        source = roads if settings.roads else tables["distances"].file
        warnings.append(f"--speed is ignored, because {source} gives the minutes.")
    warnings += profile_warnings(tables["vehicles"], settings)
    homes = tables["customers"].values("depot_id")
    return Day(
        date=valid.date,
        depots=depots,
        coordinates=coordinates,
        distance_unit="km" if network.source in ("great-circle", "roads") or _names_its_unit(tables) else "units",
        speed=speed,
        rounding=travel.rounding,
        warnings=(*valid.warnings, *warnings),
        kind=valid.kind,
        distance_source=network.source,
        travel_times_given=network.minutes is not None,
        set_aside=valid.set_aside,
        profiles=profiles_of(tables["vehicles"], settings),
        depots_chosen=sum(not homes[stop.customer] for stop in stops) if len(depots) > 1 else 0,
    )


def _names_its_unit(tables: dict[str, Table]) -> bool:
    return "distances" in tables and bool(tables["distances"].readings["distance"].unit)


def _coordinates(tables: dict[str, Table]) -> Coordinates | None:
    pairs = tables["customers"].coordinate_pairs + tables["depots"].coordinate_pairs
    if not pairs:
        return None
    return "latlon" if pairs[0] == ("lat", "lon") else "xy"


def _depot_problem(
    depot: int, stops: list[Stop], valid: ValidInput, travel: _Travel, settings: Settings
) -> DepotProblem:
    tables, loads = valid.parsed, further_loads(valid.parsed)
    numbers = [depot, *(len(tables["depots"]) + stop.customer for stop in stops)]

    def at(chosen: list[int], column: str, default: Any = None) -> list[Any]:
        values = by_number(tables, column, default)
        return [values[number] for number in chosen]

    ids, together = at(numbers, "id"), are_one_problem(valid.kind, tables, settings)
    own = None if together else ids[0]
    fleet = fleet_of(tables["vehicles"], own, loads, benchmark=valid.kind != "tables", size=settings.vehicles)
    named = {name for vehicle, _ in fleet for name in (vehicle.start_id, vehicle.end_id)}
    named.update(tables["depots"].values("id") if together else ())
    bases = [number for name, number in bases_in(tables).items() if name in named and number != depot]
    (network, _), *others = travel.network.by_profile(vehicle for vehicle, _ in fleet)
    travel, profile_of = replace(travel, network=network), {v.name: own.profile for own, some in others for v in some}
    distance, minutes = network.among(np.array(numbers), travel.rounding)
    rules: dict[str, Any] = {each.name: at(numbers, each.name, each.default) for each in SCHEMAS["customers"].rules}
    for name in ("skip_cost", "priority"):
        rules[name][1:] = map(share_of, rules[name][1:], stops)
    visits = [(1, 1), *((stop.visit, len(stop.weights) or 1) for stop in stops), *[(1, 1)] * len(bases)]
    nothing = (0.0,) * (1 + len(loads))
    problem = Problem(
        distance,
        [nothing, *(stop.demand for stop in stops)],
        [replace(vehicle, profile=profile_of.get(vehicle.name)) for vehicle, _ in fleet],
        pickup=[nothing, *(stop.pickup for stop in stops)],
        travel_minutes=minutes,
        speed=travel.speed,
        exact_fleet=settings.fleet == "exact",
        allow_unserved=settings.allow_unserved,
        ids=[f"{name} (visit {nth} of {n})" if n > 1 else name for name, (nth, n) in zip(ids, visits, strict=False)],
        load_names=["load", *loads],
        depot_id=at(numbers, "depot_id") if together else None,
        places=list(_bases(np.array(bases), np.array(numbers), tables, travel)) if bases else (),
        profiles=[Profile(own.profile, *own.among(np.array(numbers + bases), travel.rounding)) for own, _ in others],
        **rules,
    )
    shown, axes = [*numbers, *bases], ("lat", "lon") if _coordinates(tables) == "latlon" else ("x", "y")
    points = [None if None in point else point for point in zip(at(shown, axes[0]), at(shown, axes[1]), strict=True)]
    orders = [(), *(stop.order_ids for stop in stops), *[()] * len(bases)]
    addresses = map(Address, *(at(shown, part, "") for part in Address._fields))
    written = (str(each) if each.lines else None for each in addresses)
    places = map(Place, at(shown, "id"), at(shown, "name"), points, orders, *zip(*visits, strict=True), written)
    return DepotProblem(ids[0], problem, tuple(places), tuple(name for _, name in fleet))


def _bases(bases: Ints, nodes: Ints, tables: dict[str, Table], travel: _Travel) -> Iterator[Base]:
    """The other depots, and the places at which vehicles start or end."""
    ids, opens, closes = (
        by_number(tables, *column) for column in (("id", None), ("window_start", 0.0), ("window_end", math.inf))
    )
    out, minutes_out = travel.network.legs(bases, nodes, travel.rounding)
    back, minutes_back = travel.network.legs(nodes, bases, travel.rounding)
    for index, base in enumerate(bases):
        yield Base(
            ids[base],
            out[index],
            back[:, index],
            minutes_to=None if minutes_out is None else minutes_out[index],
            minutes_from=None if minutes_back is None else minutes_back[:, index],
            opens=opens[base],
            closes=closes[base],
            point=travel.network.point_of(base),
        )
