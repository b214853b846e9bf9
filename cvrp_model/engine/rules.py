"""A problem's rules as the arrays that solvers work on. The post-check derives its own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT, Problem


class Loads(NamedTuple):
    """Loads in whole units, so that sums are exact. A capacity is at most the total demand.

    Under `max_stops` there is a last kind, of which each customer takes one.
    """

    demand: Ints  # [node, kind]
    capacity: Ints  # [vehicle type, kind]


class Fleet(NamedTuple):
    """An entry for each vehicle type."""

    available: Ints  # Finite: no plan has more routes than customers
    fixed_cost: Floats
    cost_per_distance: Floats
    earliest_start: Floats
    latest_start: Floats
    latest_finish: Floats
    max_minutes: Floats
    max_distance: Floats
    returns: Flags
    may_serve: Flags  # [vehicle type, node]: it has the skills and the room


def whole_loads(problem: Problem) -> Loads:
    kinds = [
        _whole_units(problem.demand[:, kind].tolist(), [vehicle.capacities[kind] for vehicle in problem.vehicles])
        for kind in range(problem.demand.shape[1])
    ]
    if any(vehicle.max_stops < len(problem.customers) for vehicle in problem.vehicles):
        stops = [0.0, *[1.0] * len(problem.customers)]
        kinds.append(_whole_units(stops, [vehicle.max_stops for vehicle in problem.vehicles]))
    demand, capacity = (np.ascontiguousarray(np.array(side, dtype=np.int64).T) for side in zip(*kinds, strict=True))
    return Loads(demand, capacity)


def whole_priorities(problem: Problem) -> Ints:
    """Priorities in whole units, and 0 for the depot."""
    return np.array(_whole_units([0.0, *problem.priority[1:].tolist()], [])[0], dtype=np.int64)


def fewest_routes(problem: Problem) -> int:
    """No plan has fewer: the largest vehicles must hold all the demand."""
    if problem.allow_unserved:
        return 0
    loads = whole_loads(problem)
    pairs = zip(loads.demand.sum(axis=0).tolist(), loads.capacity.max(axis=0).tolist(), strict=True)
    return max((-(-demand // capacity) for demand, capacity in pairs if capacity), default=0)


def drop_charges(problem: Problem) -> Floats:
    """For each node: leaving out a customer who had a vehicle counts as a move."""
    return np.array([0.0 if usual is None else problem.move_cost for usual in problem.usual_type])


def fleet_arrays(problem: Problem, loads: Loads) -> Fleet:
    vehicles, most = problem.vehicles, len(problem.customers)
    opens, closes = problem.window_start[DEPOT], problem.window_end[DEPOT]

    def column(name: str) -> Floats:
        return np.array([getattr(vehicle, name) for vehicle in vehicles], dtype=np.float64)

    returns = column("returns").astype(np.bool_)
    skilled = np.array([[needs.issubset(vehicle.skills) for needs in problem.requires] for vehicle in vehicles])
    has_room = (loads.demand[np.newaxis] <= loads.capacity[:, np.newaxis]).all(axis=2)
    counts = [most if vehicle.count is None else vehicle.count for vehicle in vehicles]
    return Fleet(
        available=np.array(counts if problem.exact_fleet else [min(count, most) for count in counts], dtype=np.int64),
        fixed_cost=column("fixed_cost"),
        cost_per_distance=column("cost_per_distance"),
        earliest_start=np.maximum(column("shift_start"), opens),
        latest_start=np.minimum(column("shift_end"), closes),
        latest_finish=np.minimum(column("shift_end"), np.where(returns, closes, math.inf)),
        max_minutes=column("max_minutes"),
        max_distance=column("max_distance"),
        returns=returns,
        may_serve=skilled & has_room,
    )


def _whole_units(amounts: Sequence[float], limits: Sequence[float]) -> tuple[list[int], list[int]]:
    """Count in the largest unit that divides every amount, each read as a decimal of 15 digits."""
    exact = {amount: _decimal(amount) for amount in set(amounts)}
    denominator = math.lcm(*(value.denominator for value in exact.values()))
    unit = Fraction(math.gcd(*(int(value * denominator) for value in exact.values())) or 1, denominator)
    whole = [int(exact[amount] / unit) for amount in amounts]
    total = sum(whole)
    return whole, [total if limit == math.inf else min(total, _decimal(limit) // unit) for limit in limits]


def _decimal(value: float) -> Fraction:
    return Fraction(Decimal(f"{value:.15g}"))


def alike_types(problem: Problem) -> list[int]:
    """For each vehicle type, the first that differs from it in name and count alone. Usual types stay apart."""
    usual = set(problem.usual_type) if problem.move_cost else set()
    first: dict[object, int] = {}
    return [
        kind if kind in usual else first.setdefault(replace(vehicle, name="", count=None), kind)
        for kind, vehicle in enumerate(problem.vehicles)
    ]


def has_choices(problem: Problem) -> bool:
    """Whether a route can have valid schedules that are better or worse in more than their length."""
    several = any(len(windows) > 1 for windows in problem.windows)
    return several or bool(problem.late_price.any()) or any(vehicle.break_minutes for vehicle in problem.vehicles)


def needs_scheduling(problem: Problem) -> bool:
    """Whether the shortest valid order of some customers may not be the cheapest, or its legs may not give its cost."""
    paid = any(vehicle.cost_per_hour for vehicle in problem.vehicles)
    may_wait = bool(problem.earliest_service[1:].any())
    overtime = any(vehicle.overtime_cost_per_hour for vehicle in problem.vehicles)
    return has_choices(problem) or overtime or (paid and (may_wait or problem.travel_minutes is not None))
