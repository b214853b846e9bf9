"""Lower bounds on the way from a start to each customer and on to an end. A detour can be shorter than a road."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.geometry import Matrix, StraightLines
from ..model.problem import DEPOT, Problem
from ..model.profiles import Profile
from ..model.vehicles import VehicleType


class Trips(NamedTuple):
    """An entry for each node, infinite where there is no road."""

    distance_out: Floats
    distance_back: Floats
    minutes_out: Floats
    minutes_back: Floats


class Driving(NamedTuple):
    """All that the ways of a vehicle depend on."""

    speed_factor: float = 1.0
    start: int = DEPOT
    end: int = DEPOT
    reloads_at: int | None = None
    profile: Profile | None = None

    @classmethod
    def of(cls, problem: Problem, vehicle: VehicleType) -> "Driving":
        start, depot, end = problem.bases_of(vehicle)
        return cls(
            vehicle.speed_factor, start, end, depot if vehicle.max_trips > 1 else None, problem.roads_of(vehicle)
        )


_PLAIN = Driving()
_NO_SHORTCUT = 1 - 1e-9  # Only floating point lets a detour beat a straight line.


def direct_trips(problem: Problem, driving: Driving = _PLAIN) -> Trips:
    out, back = (_Roads(problem, backwards, driving) for backwards in (False, True))
    return Trips(out.distance(DEPOT), back.distance(DEPOT), out.minutes(DEPOT), back.minutes(DEPOT))


def best_trips(problem: Problem, wanted: Flags, driving: Driving = _PLAIN) -> Trips:
    """No route does better. The values are tight only for `wanted` nodes, and only where a rule depends on them."""
    limits_distance = any(vehicle.max_distance < math.inf for vehicle in problem.vehicles)
    limits_finish = problem.hours_of(driving.end)[1] < math.inf or any(
        min(vehicle.shift_end, vehicle.max_minutes) < math.inf or vehicle.break_minutes for vehicle in problem.vehicles
    )
    lines = (driving.profile or problem.roads_of()).distance
    if isinstance(lines, StraightLines) and lines.rounding == "none":
        return Trips(*(_NO_SHORTCUT * direct for direct in direct_trips(problem, driving)))
    out, back = (_Roads(problem, backwards, driving) for backwards in (False, True))
    return Trips(
        shortest_ways(out.distance, wanted & (limits_distance | np.isinf(out.distance(DEPOT)))),
        shortest_ways(back.distance, wanted & (limits_distance | np.isinf(back.distance(DEPOT)))),
        shortest_ways(out.minutes, wanted & problem.has_time_limits),
        shortest_ways(back.minutes, wanted & limits_finish),
    )


def dead_end_gates(problem: Problem, roads: Profile | None = None) -> dict[int, int]:
    """The customers whose every way from the depot, and every way back, leads through one and the same other."""
    if (roads := roads or problem.roads_of()).are_straight:
        return {}
    distance = roads.matrix[: len(problem.nodes), : len(problem.nodes)]
    if not (np.isinf(distance[DEPOT, 1:]) & np.isinf(distance[1:, DEPOT])).any():
        return {}
    out, back = _always_passed(distance.T), _always_passed(distance)
    both = {node: out[node] & back[node] & ~(1 << node) for node in problem.customers if min(out[node], back[node]) > 0}
    return {node: gates.bit_length() - 1 for node, gates in both.items() if gates}


def _always_passed(roads_into: Floats) -> list[int]:
    """Dominators, as bits: the customers on every way from the depot to each node. -1 where there is no way."""
    direct = np.isfinite(roads_into[:, DEPOT])
    passed = [0, *(1 << node if direct[node] else -1 for node in range(1, len(direct)))]
    others, changed = (1 + np.flatnonzero(~direct[1:])).tolist(), True
    before = {node: np.flatnonzero(np.isfinite(roads_into[node])).astype(np.int32) for node in others}
    while changed:
        changed = False
        others.reverse()  # A long street may be numbered from either end.
        for node in others:
            common = -1
            for origin in before[node].tolist():
                if not (common := common & passed[origin]):
                    break
            changed |= passed[node] != common | 1 << node
            passed[node] = common | 1 << node
    return passed


class _Roads(NamedTuple):
    """The legs that leave a node, or that enter it. One row at a time: a whole matrix can take gigabytes.

    Node 0 stands for the start, or backwards for the end. Between two customers the way may lead through a reload.
    """

    problem: Problem
    backwards: bool
    driving: Driving

    def distance(self, node: int) -> Floats:
        return self._least(self._distance, node)

    def minutes(self, node: int) -> Floats:
        """With the service at `node`, because a detour serves whom it passes."""
        return self._least(self._minutes, node) / self.driving.speed_factor + float(self.problem.service_minutes[node])

    def _least(self, legs: Callable[[int], Floats], node: int) -> Floats:
        _, start, end, depot, _ = self.driving
        direct, nodes = legs((end if self.backwards else start) if node == DEPOT else node), len(self.problem.nodes)
        if node == DEPOT or depot is None:
            return direct[:nodes]
        return np.asarray(np.minimum(direct, direct[depot] + legs(depot))[:nodes])

    @property
    def _profile(self) -> Profile:
        return self.driving.profile or self.problem.roads_of()

    def _distance(self, node: int) -> Floats:
        return self._legs(self._profile.distance, node)

    def _minutes(self, node: int) -> Floats:
        distance, given = self._distance(node), self._profile.minutes
        if given is None:
            return distance * (60 / self.problem.speed)
        return np.where(np.isinf(distance), math.inf, self._legs(given, node))

    def _legs(self, matrix: Matrix, node: int) -> Floats:
        return matrix[:, node] if self.backwards else matrix[node, :]


def shortest_ways(legs: Callable[[int], Floats], wanted: Flags) -> Floats:
    """Dijkstra from the depot, until the wanted nodes are settled. The others are at least as far as the last one."""
    length = np.full(len(wanted), math.inf)
    settled = np.zeros(len(wanted))  # Infinite once settled, which hides a node from argmin
    length[DEPOT] = radius = 0.0
    waiting = int(wanted.sum())
    while waiting:
        node = int((queue := length + settled).argmin())
        if (radius := float(queue[node])) == math.inf:
            break
        settled[node] = math.inf
        waiting -= int(wanted[node])
        np.minimum(length, radius + legs(node), out=length)
    np.minimum(length, radius, out=length)
    return length
