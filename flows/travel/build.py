"""Puts each depot's stops, fleet and matrices together."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cvrp_model import Problem

from ..faults import InvalidInputError
from ..records.columns import SCHEMAS
from ..records.day import Coordinates, Day, DepotProblem, Place
from ..records.monitor import tell_watcher
from ..records.tables import Findings, Table
from ..records.valid import ValidInput
from ..settings.options import Rounding, Settings
from .fleet import fleet_of
from .network import Network, network_of
from .request import refuse_too_many, require_roads_possible
from .stops import Stop, further_loads, stops_by_depot, stops_of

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
    require_roads_possible(valid, settings)
    from .osrm.network import road_network  # Only a run on roads waits for httpx to be imported.

    findings = Findings()
    with road_network(valid.parsed, settings.roads, findings, say) as network:
        stops, set_aside = network.near_roads(stops, findings, lenient=settings.allow_unserved)
        if findings.faults:
            raise InvalidInputError(findings.faults, (*valid.warnings, *findings.warnings), valid.checks)
        day = _day_on(network, stops, valid, settings)
    return replace(day, warnings=(*day.warnings, *findings.warnings), set_aside=(*day.set_aside, *set_aside))


def _day_on(network: Network, stops: list[Stop], valid: ValidInput, settings: Settings) -> Day:
    tables = valid.parsed
    coordinates = _coordinates(tables)
    speed = settings.speed or (_CITY_SPEED if coordinates == "latlon" else _UNIT_SPEED)
    travel = _Travel(network, settings.rounding or _usual_rounding(valid), speed)
    shares = stops_by_depot(stops, tables, network)
    refuse_too_many(shares, valid)
    depots = tuple(_depot_problem(depot, stops, valid, travel, settings) for depot, stops in enumerate(shares))
    warnings = [
        f"Depot {depot.depot_id} has customers, but no vehicles."
        for depot in depots
        if depot.problem.customers and all(vehicle.count == 0 for vehicle in depot.problem.vehicles)
    ]
    if settings.speed and network.minutes:
        source = "the road server" if settings.roads else tables["distances"].file
        warnings.append(f"--speed is ignored, because {source} gives the minutes.")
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
        depots_chosen=sum(not homes[stop.customer] for stop in stops) if len(depots) > 1 else 0,
    )


def _names_its_unit(tables: dict[str, Table]) -> bool:
    return "distances" in tables and bool(tables["distances"].readings["distance"].unit)


def _coordinates(tables: dict[str, Table]) -> Coordinates | None:
    pairs = tables["customers"].coordinate_pairs + tables["depots"].coordinate_pairs
    if not pairs:
        return None
    return "latlon" if pairs[0] == ("lat", "lon") else "xy"


def _usual_rounding(valid: ValidInput) -> Rounding:
    if valid.kind == "solomon":
        return "dimacs"
    return "nearest" if valid.kind == "vrplib" and valid.matrix is None else "none"


def _depot_problem(
    depot: int, stops: list[Stop], valid: ValidInput, travel: _Travel, settings: Settings
) -> DepotProblem:
    depots, customers = valid.parsed["depots"], valid.parsed["customers"]

    def by_node(column: str, default: Any = None) -> list[Any]:
        values = customers.values(column, default)
        return [depots.values(column, default)[depot], *(values[stop.customer] for stop in stops)]

    ids, loads = by_node("id"), further_loads(valid.parsed)
    fleet = fleet_of(valid.parsed["vehicles"], ids[0], loads, benchmark=valid.kind != "tables", size=settings.vehicles)
    numbers = np.array([depot, *(len(depots) + stop.customer for stop in stops)])
    distance, minutes = travel.network.matrices(numbers, travel.rounding)
    rules: dict[str, Any] = {column.name: by_node(column.name, column.default) for column in SCHEMAS["customers"].rules}
    problem = Problem(
        distance,
        [(0.0,) * (1 + len(loads)), *(stop.demand for stop in stops)],
        [vehicle for vehicle, _ in fleet],
        travel_minutes=minutes,
        speed=travel.speed,
        exact_fleet=settings.fleet == "exact",
        allow_unserved=settings.allow_unserved,
        ids=ids,
        load_names=["load", *loads],
        **rules,
    )
    axes = ("lat", "lon") if _coordinates(valid.parsed) == "latlon" else ("x", "y")
    points = [None if None in point else point for point in zip(by_node(axes[0]), by_node(axes[1]), strict=True)]
    places = map(Place, ids, by_node("name"), points, [(), *(stop.order_ids for stop in stops)])
    return DepotProblem(ids[0], problem, tuple(places), tuple(name for _, name in fleet))
