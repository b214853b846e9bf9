"""Bounds that take no longer than reading the distances, for any size of problem. They are loose."""

import math

import numpy as np

from ..engine.clock import Clock
from ..engine.rules import whole_priorities
from ..engine.scoreboard import Scoreboard
from ..model.arrays import Floats
from ..model.problem import DEPOT
from ..search.instance import Instance

_SAFETY = 1 - 1e-9  # For floating point


def bound_by_arrivals(instance: Instance, board: Scoreboard, served: int | None = None) -> None:
    """Each customer that is served is driven to from somewhere. The dearest may be left out, even in part."""
    problem = board.problem
    priority = whole_priorities(problem)[1:]
    served = int(priority.sum()) if served is None else served
    into = instance.distance_into
    arrival = np.array([min(into[j, :j].min(), into[j, j + 1 :].min(initial=math.inf)) for j in problem.customers])
    order = np.argsort(arrival / priority)
    share = np.clip((served - (priority[order].cumsum() - priority[order])) / priority[order], 0, 1)
    _claim(instance, board, float((arrival[order] * share).sum()), int(served > 0), served)


def bound_by_reach(instance: Instance, clock: Clock) -> None:
    """A route is no shorter than the round trip to any of its customers, and a vehicle holds only so many of those."""
    trip = _shortest_paths(instance.distance, clock)
    if instance.vehicles["returns"].all():
        trip += trip if instance.distance_into is instance.distance else _shortest_paths(instance.distance_into, clock)
    farthest_first, capacity = 1 + np.argsort(-trip[1:]), np.maximum(instance.capacity.max(axis=0), 1)
    needed = np.maximum((-(-instance.demand[farthest_first].cumsum(axis=0) // capacity)).max(axis=1), 1)
    distance = float((trip[farthest_first] * np.diff(needed, prepend=0)).sum())
    _claim(instance, clock.board, distance, int(needed[-1]), int(instance.nodes["priority"].sum()))


def _claim(instance: Instance, board: Scoreboard, distance: float, routes: int, served: int) -> None:
    vehicles = instance.vehicles
    cost = routes * vehicles["fixed_cost"].min() + distance * vehicles["cost_per_distance"].min()
    per_minute = vehicles["cost_per_minute"].min()
    cost += per_minute * distance * instance.least_minutes_per_distance * vehicles["pace"].min()
    if served == instance.nodes["priority"].sum():
        cost += per_minute * instance.nodes["service"].sum()
    board.raise_bound(_SAFETY * float(cost), served)


def _shortest_paths(distance: Floats, clock: Clock) -> Floats:
    """From the depot, by Dijkstra's method, for a detour may be shorter than the direct road."""
    reach, settled = np.full(len(distance), math.inf), np.zeros(len(distance))
    reach[DEPOT] = 0
    for _ in clock.watch(range(len(distance))):
        node = (reach + settled).argmin()
        settled[node] = math.inf
        np.minimum(reach, reach[node] + distance[node], out=reach)
    return reach
