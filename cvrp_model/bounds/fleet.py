"""Vehicle types in classes. A class can drive whatever one of its types can, and at no higher cost."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ..engine.reach import shortest_ways
from ..engine.rules import Fleet, Loads, needs_scheduling
from ..model.arrays import Floats, Ints
from ..model.problem import DEPOT, TOLERANCE, Problem
from ..model.vehicles import VehicleType

_SLOPES = 41


class VehicleClass:
    """Its routes are single trips. Node 0 stands for wherever they may begin and end, by the shortest of those legs.

    Its matrices hold 0 where `usable` says that there is no arc. Its rates suit trips of about `trip_minutes`.
    """

    def __init__(
        self, problem: Problem, fleet: Fleet, loads: Loads, types: Sequence[int], trip_minutes: float = 0.0
    ) -> None:
        self.types = types = list(types)
        self.counts: Ints = fleet.available[types] * fleet.max_trips[types]
        self.capacity: Ints = loads.capacity[types].max(axis=0)
        self.earliest_start = float(fleet.earliest_start[types].min())
        self.latest_start, self.latest_finish, self.max_minutes, self.max_distance = (
            float(limit[types].max())
            for limit in (fleet.latest_start, fleet.latest_finish, fleet.max_minutes, fleet.max_distance)
        )
        can_start = self.counts.any() and self.earliest_start <= self.latest_start + TOLERANCE
        if (fleet.max_trips[types] > 1).any():
            self.latest_start = max(self.latest_start, self.latest_finish)
        distance, minutes = _least_legs(problem, fleet, types)
        serves = np.asarray(fleet.may_serve[types].any(axis=0) & can_start)
        serves[DEPOT] = can_start
        self.usable = np.isfinite(distance) & serves & serves[:, np.newaxis]
        np.fill_diagonal(self.usable, False)
        self.distance, self.minutes = np.where(self.usable, distance, 0), np.where(self.usable, minutes, 0)
        self.earliest_service = self._earliest_service(problem)

        # What a visit costs is split between the arcs in and out, which keeps a symmetric matrix symmetric.
        visit = problem.move_cost * np.array([usual is not None and usual not in types for usual in problem.usual_type])
        per_trip, per_minute = np.min([_rates(problem, fleet, kind, trip_minutes) for kind in types], axis=0)
        self.visit: Floats = np.concatenate([[per_trip], (visit + per_minute * problem.service_minutes)[1:]])
        visit = self.visit / 2
        driving = fleet.cost_per_distance[types].min() * self.distance + per_minute * self.minutes
        self.cost = np.where(self.usable, driving + (visit + visit[:, np.newaxis]), 0)
        timed_apart = any(problem.roads_of(problem.vehicles[kind]).minutes is not None for kind in types)
        self.shorter_is_cheaper = not (timed_apart and per_minute)

    def _earliest_service(self, problem: Problem) -> Floats:
        """Goods that are ready late must still be driven there."""
        earliest = problem.earliest_service.copy()
        if problem.ready_at.any():
            minutes = np.where(self.usable, self.minutes + problem.service_minutes[:, np.newaxis], math.inf)
            way = shortest_ways(minutes.__getitem__, np.asarray(self.usable.any(axis=0)))
            earliest = np.maximum(earliest, problem.ready_at + np.nan_to_num(way, posinf=0.0))
        earliest[DEPOT] = 0
        return earliest


def _least_legs(problem: Problem, fleet: Fleet, types: list[int]) -> tuple[Floats, Floats]:
    """The distances and the minutes, each by whichever type needs least."""
    legs = []
    for roads in problem.roads_in_use:
        if own := [kind for kind in types if problem.roads_of(problem.vehicles[kind]) is roads]:
            minutes = _between_bases(roads.minutes_at(problem.speed), fleet, own)
            minutes /= max(problem.vehicles[kind].speed_factor for kind in own)
            legs.append((_between_bases(roads.matrix, fleet, own), minutes))
    distance, minutes = (reduce(np.minimum, matrices) for matrices in zip(*legs, strict=True))
    return distance, minutes


def _between_bases(matrix: Floats, fleet: Fleet, types: list[int]) -> Floats:
    nodes, reloads = fleet.may_serve.shape[1], fleet.depot[types][fleet.max_trips[types] > 1]
    origins, ends = (np.union1d(bases[types], reloads) for bases in (fleet.start, fleet.end))
    legs = matrix[:nodes, :nodes].copy()
    legs[DEPOT] = matrix[origins, :nodes].min(axis=0)
    legs[:, DEPOT] = matrix[:nodes, ends].min(axis=1) if fleet.returns[types].all() else 0
    return legs


def _rates(problem: Problem, fleet: Fleet, kind: int, trip_minutes: float) -> tuple[float, float]:
    """For a trip, and for a minute of driving or service. Waiting and lateness only add to that.

    The fixed cost, reloads, the break and overtime are shared out by the line that charges a trip of `trip_minutes`
    most, of those that charge no day more than it costs.
    """
    vehicle, trips = problem.vehicles[kind], np.arange(1, fleet.max_trips[kind] + 1)[:, np.newaxis]
    wage, overtime, longest = vehicle.cost_per_hour / 60, vehicle.overtime_cost_per_hour / 60, longest_day(fleet, kind)
    if len(trips) == 1 and not vehicle.break_minutes and not overtime:
        return vehicle.fixed_cost, wage
    unbroken, reloading = _longest_without_break(vehicle, fleet, kind), (trips - 1) * vehicle.reload_minutes
    longest = max(min(unbroken, longest), longest - vehicle.break_minutes)
    # The cost of a day is linear in its busy minutes between these.
    corners = np.array([0, unbroken, vehicle.overtime_after_minutes, longest])
    busy = np.maximum(np.minimum(corners[corners < math.inf], longest), reloading)
    cost = vehicle.fixed_cost + wage * (reloading + vehicle.break_minutes * (busy > unbroken))
    cost = (cost + overtime * np.maximum(busy - vehicle.overtime_after_minutes, 0)) / trips
    minutes = (busy - reloading) / trips
    steepest = (cost[minutes > 0] / minutes[minutes > 0]).min(initial=overtime if longest == math.inf else math.inf)
    slopes = np.linspace(0, steepest, _SLOPES)
    per_trip = np.maximum([(cost - slope * minutes).min() for slope in slopes], 0)
    best = int((per_trip + slopes * trip_minutes).argmax())
    return float(per_trip[best]), wage + float(slopes[best])


def _longest_without_break(vehicle: VehicleType, fleet: Fleet, kind: int) -> float:
    """In minutes, and more than the post-check allows."""
    opens, closes = vehicle.break_window
    before_or_after = max(
        closes - fleet.earliest_start[kind], fleet.latest_finish[kind] - opens - vehicle.break_minutes
    )
    minutes = vehicle.break_after_minutes if vehicle.break_after_minutes < math.inf else before_or_after
    return max(float(minutes), 0.0) + 10 * TOLERANCE


def longest_day(fleet: Fleet, kind: int) -> float:
    """In minutes, and more than the post-check allows."""
    minutes = min(fleet.max_minutes[kind], fleet.latest_finish[kind] - fleet.earliest_start[kind])
    return max(float(minutes), 0.0) + 10 * TOLERANCE


def is_exact(problem: Problem) -> bool:
    """Whether a class of one type has just that type's routes, at their true cost."""
    bases = (problem.bases_of(vehicle) for vehicle in problem.vehicles if vehicle.returns)
    waits_at_end = any(problem.hours_of(end)[0] > problem.hours_of(start)[0] for start, _, end in bases)
    return not (waits_at_end or needs_scheduling(problem))


def group_types(problem: Problem, most_classes: float = math.inf) -> list[list[int]]:
    """Types that differ in name and count only share a class, unless customers are used to one of them."""

    def grouped(keys: Sequence[Hashable]) -> list[list[int]]:
        groups: dict[Hashable, list[int]] = {}
        for vehicle_type, key in enumerate(keys):
            groups.setdefault(key, []).append(vehicle_type)
        return list(groups.values())

    types = range(len(problem.vehicles))
    alike = grouped([replace(vehicle, name="alike", count=None) for vehicle in problem.vehicles])
    choices = [grouped(types), alike] if problem.move_cost else [alike]
    return next((groups for groups in choices if len(groups) <= most_classes), [list(types)])
