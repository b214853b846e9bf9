"""The data of an arc formulation: who may drive where, and how long it takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..engine.rules import fleet_arrays, whole_loads
from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT, Problem
from ..model.profiles import Profile

# Limits on time and distance are widened by this, far more than the post-check's tolerance and HiGHS's own. The model
# then holds every valid plan beyond doubt, and the rare one that it lets through wrongly is cut off.
SLACK = 1e-3


class Group(NamedTuple):
    """What the vehicle index k stands for: one vehicle, or, summed out, all `size` vehicles of a type."""

    vehicle_type: int
    size: int


def vehicle_groups(available: Sequence[int], textbook: bool) -> list[Group]:
    if textbook:
        return [Group(kind, 1) for kind, count in enumerate(available) for _ in range(count)]
    return [Group(kind, count) for kind, count in enumerate(available) if count]


class Network:
    def __init__(self, problem: Problem, textbook: bool) -> None:
        self.problem, self.loads = problem, whole_loads(problem)
        self.fleet = fleet_arrays(problem, self.loads)
        self.groups = vehicle_groups(self.fleet.available.tolist(), textbook)
        self.types = sorted({group.vehicle_type for group in self.groups})
        self.largest_capacity = self.loads.capacity[self.types].max(axis=0, initial=0)
        # Nobody serves a customer who is too heavy, so its demand need not upset any bound.
        self.demand = np.minimum(self.loads.demand, self.largest_capacity)
        self.pickup = np.minimum(self.loads.pickup, self.largest_capacity)
        # What a set of customers receives must fit into its routes, and so must what it hands over.
        self.goods, self.room = np.hstack([self.demand, self.pickup]), np.tile(self.largest_capacity, 2)
        self.ready_at = np.append(0.0, problem.ready_at[1:])
        self.earliest_finish = self.fleet.returns * np.array([problem.hours_of(end)[0] for end in self.fleet.end])
        roads = {kind: problem.roads_of(problem.vehicles[kind]) for kind in self.types}
        self.minutes = {kind: self._with_service(own, kind) for kind, own in roads.items()}
        self.distance = {kind: self._as_driven(own.matrix, kind) for kind, own in roads.items()}
        self.allowed = {kind: self._roads(kind) for kind in self.types}
        if not textbook:
            for kind in self.types:
                self.allowed[kind] &= self._within_capacity(kind) & self._within_distance(kind) & self._in_time(kind)

    def routes_needed(self, customers: Sequence[int]) -> int:
        """The fewest routes that can serve all of them, by the largest capacity."""
        pairs = zip(self.goods[list(customers)].sum(axis=0).tolist(), self.room.tolist(), strict=True)
        return max([1, *(-(-demand // capacity) for demand, capacity in pairs if capacity)])

    def _with_service(self, roads: Profile, kind: int) -> Floats:
        """From the start of the service at i to the arrival at j."""
        service, speed = self.problem.service_minutes, self.problem.vehicles[kind].speed_factor
        driving = np.where(np.isinf(roads.matrix), np.inf, roads.minutes_at(self.problem.speed))
        return self._as_driven(driving, kind) / speed + service[:, np.newaxis]

    def _as_driven(self, matrix: Floats, kind: int) -> Floats:
        """Row 0 leaves the type's start, and column 0 reaches its end. On an open route it only marks the end."""
        fleet, customers = self.fleet, self.problem.customers
        legs: Floats = matrix[np.ix_([fleet.start[kind], *customers], [fleet.end[kind], *customers])]
        legs[DEPOT if fleet.returns[kind] else slice(None), DEPOT] = 0
        return legs

    def _roads(self, kind: int) -> Flags:
        """Missing roads, skills, and hours in which a vehicle cannot start or end are rules about which arcs exist."""
        fleet = self.fleet
        may_start = _at_most(np.maximum(self.ready_at, fleet.earliest_start[kind]), fleet.latest_start[kind])
        may_visit = fleet.may_serve[kind] & may_start & _at_most(self.earliest_finish, fleet.latest_finish)[kind]
        may_visit[DEPOT] = True
        roads: Flags = np.isfinite(self.distance[kind]) & np.outer(may_visit, may_visit)
        np.fill_diagonal(roads, False)
        return roads

    def _within_capacity(self, kind: int) -> Flags:
        """Of the arc from i to j: the loads before i, between the two, and after j."""
        q, p = self.demand, self.pickup
        most = np.maximum(np.maximum(q, p)[:, np.newaxis] + q, p[:, np.newaxis] + p)
        return np.asarray((most <= self.loads.capacity[kind]).all(axis=2))

    def _within_distance(self, kind: int) -> Flags:
        distance = self.distance[kind]
        out, back = _from_and_to_depot(distance)
        return _at_most(out[:, np.newaxis] + distance + back, self.fleet.max_distance[kind])

    def _in_time(self, kind: int) -> Flags:
        problem, fleet, minutes = self.problem, self.fleet, self.minutes[kind]
        out, back = _from_and_to_depot(minutes)
        opens = np.append(0.0, problem.earliest_service[1:])
        departure = np.maximum(np.maximum.outer(self.ready_at, self.ready_at), fleet.earliest_start[kind])
        arrival = np.maximum(opens[:, np.newaxis], departure + out[:, np.newaxis]) + minutes
        return (
            _at_most(arrival, np.append(np.inf, problem.latest_service[1:]))
            & _at_most(np.maximum(arrival, opens) + back, fleet.latest_finish[kind])
            & _at_most(out[:, np.newaxis] + minutes + back, fleet.max_minutes[kind])
        )


def _at_most(amounts: Floats, limit: Floats | float) -> Flags:
    return np.asarray(amounts <= limit * (1 + 1e-12) + SLACK)


def _from_and_to_depot(lengths: Floats) -> tuple[Floats, Floats]:
    """Shortest paths (Bellman-Ford). Without the triangle inequality, the direct arc need not be one."""

    def from_depot(matrix: Floats) -> Floats:
        shortest = np.append(0.0, matrix[DEPOT, 1:])
        while ((shorter := (shortest[:, np.newaxis] + matrix).min(axis=0)) < shortest).any():
            shortest = np.minimum(shortest, shorter)
        return shortest

    return from_depot(lengths), from_depot(lengths.T)
