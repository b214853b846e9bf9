"""Vehicle types in classes. A class can drive whatever one of its types can, and at no higher cost."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ..engine.rules import Fleet, Loads
from ..model.arrays import Ints
from ..model.problem import DEPOT, TOLERANCE, Problem


class VehicleClass:
    """Its matrices hold 0 where `usable` says that there is no arc."""

    def __init__(self, problem: Problem, fleet: Fleet, loads: Loads, types: Sequence[int]) -> None:
        self.types = types = list(types)
        self.counts: Ints = fleet.available[types]
        self.capacity: Ints = loads.capacity[types].max(axis=0)
        self.earliest_start = float(fleet.earliest_start[types].min())
        self.latest_start, self.latest_finish, self.max_minutes, self.max_distance = (
            float(limit[types].max())
            for limit in (fleet.latest_start, fleet.latest_finish, fleet.max_minutes, fleet.max_distance)
        )
        distance = problem.distance.copy()
        minutes = distance * (60 / problem.speed) if problem.travel_minutes is None else problem.travel_minutes.copy()
        minutes /= max(problem.vehicles[kind].speed_factor for kind in types)
        if not fleet.returns[types].all():
            distance[:, DEPOT] = minutes[:, DEPOT] = 0
        can_start = self.counts.any() and self.earliest_start <= self.latest_start + TOLERANCE
        serves = np.asarray(fleet.may_serve[types].any(axis=0) & can_start)
        self.usable = np.isfinite(distance) & serves & serves[:, np.newaxis]
        np.fill_diagonal(self.usable, False)
        self.distance, self.minutes = np.where(self.usable, distance, 0), np.where(self.usable, minutes, 0)

        # What a visit costs is split between the arcs in and out, which keeps a symmetric matrix symmetric.
        visit = problem.move_cost * np.array([usual is not None and usual not in types for usual in problem.usual_type])
        # Driving and service are paid for in any case. Waiting, breaks, overtime and lateness only add to that.
        per_minute = min(problem.vehicles[kind].cost_per_hour for kind in types) / 60
        visit = (
            np.concatenate([[fleet.fixed_cost[types].min()], (visit + per_minute * problem.service_minutes)[1:]]) / 2
        )
        driving = fleet.cost_per_distance[types].min() * self.distance + per_minute * self.minutes
        self.cost = np.where(self.usable, driving + (visit + visit[:, np.newaxis]), 0)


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
