"""Going back to the routes in force, with today's other customers put where they cost least."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ..model.plan import Route
from .changes import Change, Legs
from .merit import COST_DRIFT, Judge

_PLACES_TRIED = 30


def tangles(judge: Judge, routes: Sequence[Route]) -> list[list[Route]]:
    """The groups of routes that have traded customers of the plan in force among themselves."""
    groups: list[tuple[set[int], list[Route]]] = []
    for route in routes:
        if origins := set(_origins(judge, [route])):
            joined = [group for group in groups if group[0] & origins]
            groups = [group for group in groups if not group[0] & origins]
            members = [member for _, others in joined for member in others]
            groups.append((origins.union(*(others for others, _ in joined)), [*members, route]))
    return [members for _, members in groups]


def restorations(judge: Judge, routes: Sequence[Route]) -> Iterator[Change]:
    """One change or none. A single route goes back to the order of the route that most of its customers were on."""
    origins = _origins(judge, routes)
    if not origins or (len(routes) == len(origins) == 1 and not judge.merit(routes[0]).reordered):
        return
    driver = {stop: route.vehicle_type for route in routes for stop in route.customers}
    for count in dict.fromkeys([len(origins), 1 if len(routes) == 1 else len(origins)]):
        olds = [judge.in_force[old] for old, _ in origins.most_common(count)]
        kept = [
            Route.of_stops(old.vehicle_type, [stop for stop in old.stops if not stop or stop in driver]) for old in olds
        ]
        if whole := _filled(judge, kept, driver, _cost(judge, routes)):
            yield Change(tuple(routes), tuple(whole))


def _origins(judge: Judge, routes: Sequence[Route]) -> Counter[int]:
    return Counter(judge.was_at[stop][0] for route in routes for stop in route.customers if stop in judge.was_at)


def _cost(judge: Judge, routes: Sequence[Route]) -> float:
    return math.fsum(judge.merit(route).cost for route in routes)


def _filled(judge: Judge, routes: list[Route], driver: dict[int, int], most_cost: float) -> list[Route] | None:
    """A customer who fits nowhere gets a vehicle like the one that serves it now. Gives up above `most_cost`."""
    placed, vehicles = {stop for route in routes for stop in route.customers}, judge.problem.vehicles
    for stop in (stop for stop in driver if stop not in placed):
        if _cost(judge, routes) > most_cost * (1 + COST_DRIFT):
            return None
        alike = groupby(routes, lambda route: vehicles[route.vehicle_type].profile)
        groups = [Legs(judge.problem, list(group)) for _, group in alike]
        places = [place for legs in groups for place in legs.places]
        judge.spend(len(places) / 4)
        rates = [vehicles[route.vehicle_type].cost_per_distance for route, _ in places]
        detours = np.minimum(np.concatenate([legs.detours(np.array(stop), np.array(stop)) for legs in groups]), 1e300)
        for leg in np.lexsort((detours, detours * rates))[:_PLACES_TRIED].tolist():
            route, at = places[leg]
            if judge.is_valid(
                longer := Route.of_stops(route.vehicle_type, (*route.stops[:at], stop, *route.stops[at:]))
            ):
                routes[routes.index(route)] = longer
                break
        else:
            routes.append(Route(driver[stop], (stop,)))
    return routes
