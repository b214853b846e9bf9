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
    """Loads in whole units, so that sums are exact. A capacity is at most all that there is to carry.

    Under `max_stops` there is a last kind, of which each customer takes one, and whose room no reload renews.
    """

    demand: Ints  # [node, kind]
    capacity: Ints  # [vehicle type, kind], for one trip
    pickup: Ints  # [node, kind]
    day_capacity: Ints  # [vehicle type, kind], for all its trips


class Fleet(NamedTuple):
    """An entry for each vehicle type."""

    available: Ints  # Finite: no plan has more routes than customers
    fixed_cost: Floats
    cost_per_distance: Floats
    start: Ints  # The nodes of its bases, where a place counts on from the last node
    depot: Ints
    end: Ints
    max_trips: Ints  # Finite, likewise
    earliest_start: Floats
    latest_start: Floats
    latest_finish: Floats
    max_minutes: Floats
    max_distance: Floats
    returns: Flags
    may_serve: Flags  # [vehicle type, node]: it has the skills, the room, the depot and a road


def whole_loads(problem: Problem) -> Loads:
    vehicles, customers, kinds = problem.vehicles, len(problem.customers), []
    for kind, given in enumerate(np.vstack([problem.demand, problem.pickup]).T.tolist()):
        amounts, rooms = _whole_units(given, [vehicle.capacities[kind] for vehicle in vehicles])
        trips = (int(min(vehicle.max_trips, max(1, customers))) for vehicle in vehicles)
        total = sum(amounts)
        kinds.append((amounts, rooms, [min(total, room * most) for room, most in zip(rooms, trips, strict=True)]))
    if any(vehicle.max_stops < customers for vehicle in vehicles):
        stops = [0.0, *[1.0] * customers, *[0.0] * (customers + 1)]
        amounts, rooms = _whole_units(stops, [vehicle.max_stops for vehicle in vehicles])
        kinds.append((amounts, rooms, rooms))
    both, capacity, daily = (np.ascontiguousarray(np.array(side, np.int64).T) for side in zip(*kinds, strict=True))
    demand, pickup = np.split(both, 2)
    return Loads(demand, capacity, pickup, daily)


def whole_priorities(problem: Problem) -> Ints:
    """Priorities in whole units. It is 0 for the depot, and for a customer with a `skip_cost`."""
    counted = np.where(problem.skip_cost < math.inf, 0.0, problem.priority)
    return np.array(_whole_units([0.0, *counted[1:].tolist()], [])[0], dtype=np.int64)


def fewest_routes(problem: Problem) -> int:
    """No plan has fewer: the largest vehicles must hold all that cannot be left out."""
    loads, needed = whole_loads(problem), ~problem.may_be_left_out
    totals = np.maximum(loads.demand[needed].sum(axis=0), loads.pickup[needed].sum(axis=0))
    pairs = zip(totals.tolist(), loads.day_capacity.max(axis=0).tolist(), strict=True)
    return max((-(-demand // capacity) for demand, capacity in pairs if capacity), default=0)


def drop_charges(problem: Problem) -> Floats:
    """For each node, what solvers count for leaving it out."""
    return np.nan_to_num(problem.skip_cost, posinf=0.0) + move_charges_for_dropping(problem)


def move_charges_for_dropping(problem: Problem) -> Floats:
    """For each node: leaving out a customer who had a vehicle counts as a move."""
    return np.array([0.0 if usual is None else problem.move_cost for usual in problem.usual_type])


def fleet_arrays(problem: Problem, loads: Loads) -> Fleet:
    vehicles, most = problem.vehicles, len(problem.customers)
    start, depot, end = np.array([problem.bases_of(vehicle) for vehicle in vehicles], dtype=np.int64).T
    (opens, closes), (_, end_closes) = (np.transpose(list(map(problem.hours_of, bases))) for bases in (start, end))

    def column(name: str) -> Floats:
        return np.array([getattr(vehicle, name) for vehicle in vehicles], dtype=np.float64)

    returns = column("returns").astype(np.bool_)
    skilled = np.array([[needs.issubset(vehicle.skills) for needs in problem.requires] for vehicle in vehicles])
    has_room = (np.maximum(loads.demand, loads.pickup)[np.newaxis] <= loads.capacity[:, np.newaxis]).all(axis=2)
    wanted = np.array([-1 if name is None else problem.base_nodes[name] for name in (None, *problem.depot_id[1:])])
    counts = [most if vehicle.count is None else vehicle.count for vehicle in vehicles]
    return Fleet(
        available=np.array(counts if problem.exact_fleet else [min(count, most) for count in counts], dtype=np.int64),
        fixed_cost=column("fixed_cost"),
        cost_per_distance=column("cost_per_distance"),
        start=start,
        depot=depot,
        end=end,
        max_trips=np.minimum(column("max_trips"), max(1, most)).astype(np.int64),
        earliest_start=np.maximum(column("shift_start"), opens),
        latest_start=np.minimum(column("shift_end"), closes),
        latest_finish=np.minimum(column("shift_end"), np.where(returns, end_closes, math.inf)),
        max_minutes=column("max_minutes"),
        max_distance=column("max_distance"),
        returns=returns,
        may_serve=skilled & has_room & _on_their_roads(problem) & ((wanted < 0) | (wanted == depot[:, np.newaxis])),
    )


def _on_their_roads(problem: Problem) -> Flags | bool:
    """[vehicle type, node]: some road of its profile leads there. With one profile that sets no type apart."""
    if len(problem.roads_in_use) == 1:
        return True
    reached = {}
    for roads in problem.roads_in_use:
        into = np.isfinite(roads.matrix[:, : len(problem.nodes)])
        reached[roads] = into.sum(axis=0) > into.diagonal()
        reached[roads][DEPOT] = True
    return np.array([reached[problem.roads_of(vehicle)] for vehicle in problem.vehicles])


def _whole_units(amounts: Sequence[float], limits: Sequence[float]) -> tuple[list[int], list[int]]:
    """Count in the largest unit that divides every amount, each read as a decimal of 15 digits."""
    exact = {amount: _decimal(amount) for amount in set(amounts)}
    denominator = math.lcm(*(value.denominator for value in exact.values()))
    unit = Fraction(math.gcd(*(int(value * denominator) for value in exact.values())) or 1, denominator)
    in_units = {amount: int(value / unit) for amount, value in exact.items()}
    whole = [in_units[amount] for amount in amounts]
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


def has_trip_rules(problem: Problem) -> bool:
    """Whether there are reloads, pickups or goods that are ready late, which make it matter where on a trip one is."""
    reloads = any(vehicle.max_trips > 1 for vehicle in problem.vehicles)
    return reloads or bool(problem.pickup.any() or problem.ready_at.any())


def needs_scheduling(problem: Problem) -> bool:
    """Whether the shortest valid order of some customers may not be the cheapest, or its legs may not give its cost."""
    paid = any(vehicle.cost_per_hour for vehicle in problem.vehicles)
    may_wait = bool(problem.earliest_service[1:].any()) or any(
        vehicle.end_id or vehicle.start_id for vehicle in problem.vehicles
    )
    overtime = any(vehicle.overtime_cost_per_hour for vehicle in problem.vehicles)
    timed_pay = overtime or (paid and (may_wait or any(roads.minutes is not None for roads in problem.roads_in_use)))
    return has_choices(problem) or has_trip_rules(problem) or timed_pay
