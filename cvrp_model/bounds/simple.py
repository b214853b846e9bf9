"""Bounds that take no longer than reading the distances, for any size of problem. They are loose."""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..engine.clock import Clock
from ..engine.rules import whole_priorities
from ..engine.scoreboard import Scoreboard
from ..model.arrays import Floats, Ints
from ..model.problem import DEPOT
from ..search.instance import Instance, most_stops

_SAFETY = 1 - 1e-9  # For floating point


def bound_by_arrivals(instance: Instance, board: Scoreboard, served: int | None = None) -> None:
    """Each customer that is served is driven to from somewhere. The dearest may be left out, even in part."""
    problem = board.problem
    priority = whole_priorities(problem)[1:]
    served = int(priority.sum()) if served is None else served
    visit = _cost(instance, 0, _shortest_arrivals(instance), problem.service_minutes[1:])
    counted = np.flatnonzero(priority)
    order = counted[np.argsort(visit[counted] / priority[counted])]
    share = np.clip((served - (priority[order].cumsum() - priority[order])) / priority[order], 0, 1)
    cost = (visit[order] * share).sum() + np.minimum(visit, problem.skip_cost[1:])[priority == 0].sum()
    board.raise_bound(_SAFETY * float(cost + _cost(instance, int(served > 0), 0.0, 0.0)), served)


def bound_by_reach(instance: Instance, clock: Clock) -> None:
    """A trip is no shorter than the way to any of its customers and back, and it holds only so many of those.

    It is for the plans that serve all priority, and counts only the customers who have any.
    """
    problem, vehicles = clock.board.problem, instance.vehicles
    if not len(needed := np.flatnonzero(priority := whole_priorities(problem))):
        return
    origins, ends = trip_ends(instance)
    trip = _shortest_paths(instance, instance.distance, origins, clock)
    if vehicles["returns"].all():
        mirrored = instance.distance_into is instance.distance and np.array_equal(origins, ends)
        trip += trip if mirrored else _shortest_paths(instance, instance.distance_into, ends, clock)
    farthest_first = needed[np.argsort(-trip[needed])]
    load = np.maximum(instance.demand[farthest_first].cumsum(axis=0), instance.pickup[farthest_first].cumsum(axis=0))
    trips, routes = (
        np.maximum((-(-load // np.maximum(room.max(axis=0), 1))).max(axis=1), 1)
        for room in (instance.trip_capacity, instance.capacity)
    )
    distance = (trip[farthest_first] * np.diff(trips, prepend=0)).sum()
    cost = _cost(instance, routes[-1], distance, problem.service_minutes[needed].sum())
    clock.board.raise_bound(_SAFETY * float(cost), int(priority.sum()))


class Rates(NamedTuple):
    route: float
    trip: float
    distance: float
    minute: float  # Of service


def lowest_rates(instance: Instance) -> Rates:
    """Of any vehicle."""
    vehicles = instance.vehicles
    fixed, per_distance = vehicles["fixed_cost"], vehicles["cost_per_distance"] + vehicles["least_pay_per_distance"]
    rates = fixed, fixed / vehicles["max_trips"], per_distance, vehicles["cost_per_minute"]
    return Rates(*(float(rate.min()) for rate in rates))


def trip_ends(instance: Instance) -> tuple[Ints, Ints]:
    """The nodes at which a trip may begin, and those at which it may end."""
    vehicles = instance.vehicles
    reloads = vehicles["reload"][vehicles["max_trips"] > 1]
    return np.union1d(vehicles["start"], reloads), np.union1d(vehicles["end"], reloads)


def _cost(instance: Instance, routes: int, distance: Floats | float, service: Floats | float) -> Floats:
    rates = lowest_rates(instance)
    return np.asarray(routes * rates.route + distance * rates.distance + service * rates.minute)


def _shortest_arrivals(instance: Instance) -> Floats:
    customers, into = np.arange(1, instance.first_base), instance.distance_into
    if len(into):
        return np.array([min(into[j, :j].min(), into[j, j + 1 :].min(initial=math.inf)) for j in customers])
    origins = [instance.neighbours[customers, 1], DEPOT, *range(instance.first_base, len(instance.nodes))]
    return np.asarray(reduce(np.minimum, (instance.lines.between(origin, customers) for origin in origins)))


def _shortest_paths(instance: Instance, matrix: Floats, bases: Ints, clock: Clock) -> Floats:
    """From the nearest base, by Dijkstra's method, for a detour may be shorter than the direct road."""
    if not len(matrix):  # Among straight lines, only by what rounding takes off each leg.
        direct = instance.lines.between(bases[:, np.newaxis], np.arange(instance.first_base)).min(axis=0)
        return np.asarray(np.maximum(direct - instance.lines.rounding_step * (most_stops(instance) + 1), 0))
    distance = matrix[:, : instance.first_base]
    reach: Floats = distance[bases].min(axis=0)
    settled = np.where(np.arange(len(reach)) == DEPOT, math.inf, 0.0)
    for _ in clock.watch(range(len(reach) - 1)):
        node = (reach + settled).argmin()
        settled[node] = math.inf
        np.minimum(reach, reach[node] + distance[node], out=reach)
    return reach
