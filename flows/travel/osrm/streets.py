"""The streets that a plan's routes follow, for its maps."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from ...faults import InvalidInputError, ServiceError
from ...records.day import LatLon
from ...records.plan import DayPlan, Trip
from ...settings.options import Settings
from .block import keys_of
from .server import Server, TooBigError
from .source import server_for

_LEGS_AT_ONCE = 100


def with_streets(plan: DayPlan, roads: Settings | str, say: Callable[[str], None]) -> DayPlan:
    """`roads` may be just a server's URL. The plan's figures are settled by now, so trouble here is a warning."""
    settings = Settings(roads=roads) if isinstance(roads, str) else roads
    profiles, routes, streets = plan.day.profiles, defaultdict(list), {}
    for trip in plan.trips():
        routes[profiles.get(trip.vehicle_type, "car")].append(_calls(trip))
    try:
        for profile, calls in routes.items():
            with server_for(settings, profile, say) as server:
                streets[profile] = dict(_legs(server, calls))
        own = {name: streets[profile] for name, profile in profiles.items() if profile in streets}
        legs = {leg: line for lines in streets.values() for leg, line in lines.items()}
        day = replace(plan.day, streets=legs, own_streets=own)
    except (ServiceError, InvalidInputError) as error:
        warning = f"The maps show straight lines, though distances and times follow the roads. {error}"
        day = replace(plan.day, warnings=(*plan.day.warnings, warning))
    return replace(plan, day=day)


def _calls(trip: Trip) -> list[LatLon]:
    return [place.coordinates for place in trip.calls if place.coordinates]


def _on_roads(server: Server, routes: list[list[LatLon]]) -> dict[LatLon, int]:
    """Each call where the table had it. Left to itself, OSRM would snap it by the other calls of its route."""
    if not (calls := list(dict.fromkeys(call for route in routes for call in route))):
        return {}
    points = keys_of(np.array(calls))
    snapped, offsets = server.snapped(points)
    if server.moves_to_island(points, offsets):
        snapped = points
    return dict(zip(calls, snapped.tolist(), strict=True))


def _legs(server: Server, routes: list[list[LatLon]]) -> Iterator[tuple[tuple[LatLon, LatLon], list[LatLon]]]:
    at_once, on_road = _LEGS_AT_ONCE, _on_roads(server, routes)
    for calls in routes:
        while len(piece := calls[: at_once + 1]) > 1:
            try:
                lines = server.route(np.array([on_road[call] for call in piece]))
            except TooBigError:
                if not (at_once := (len(piece) - 1) // 2):
                    raise
                continue
            # Each step of a leg begins with the point where the one before has ended.
            yield from zip(pairwise(piece), ([point for point, _ in groupby(line)] for line in lines), strict=True)
            calls = calls[len(piece) - 1 :]
