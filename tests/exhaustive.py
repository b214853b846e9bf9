"""The right answer by brute force. It shares no code with the solvers or the post-check."""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

TOLERANCE = 1e-6
# The days with rules of time and money lie on this grid of minutes, and gain nothing from leaving later than this.
GRID, LAST_DEPARTURE = 5, 260


class Optimum(NamedTuple):
    """`routes` are (vehicle type, customers) pairs. Other optimal plans may serve other customers."""

    cost: float
    served_priority: Fraction
    served: frozenset
    routes: tuple


def optimum(problem):
    """The most priority at the least cost, or None if there is no plan. Quick up to 7 customers."""
    plans = {frozenset(): (0.0, ())}
    for kind, vehicle in enumerate(problem.vehicles):
        cheapest = cheapest_routes(problem, kind)
        most = len(problem.customers) if vehicle.count is None else vehicle.count
        for _ in range(min(most, len(problem.customers) + 1)):
            longer = {} if problem.exact_fleet else dict(plans)
            for served, (cost, routes) in plans.items():
                for group, (price, order) in cheapest.items():
                    if served.isdisjoint(group) and cost + price < longer.get(served | group, (math.inf,))[0]:
                        longer[served | group] = (cost + price, (*routes, (kind, order)))
            plans = longer
    answers = [
        Optimum(cost, priority_of(problem, served), served, routes)
        for served, (cost, routes) in plans.items()
        if problem.allow_unserved or len(served) == len(problem.customers)
    ]
    return min(answers, key=lambda answer: (-answer.served_priority, answer.cost), default=None)


def priority_of(problem, customers):
    return sum((_decimal(problem.priority[customer]) for customer in customers), Fraction(0))


def cheapest_routes(problem, kind):
    """For each set of customers that one vehicle of the type can serve: the cost and the order of the best route."""
    vehicle, cheapest = problem.vehicles[kind], {}
    carries = cache(lambda group: _carries(problem, vehicle, group))
    orders = [()]
    while orders:
        order = orders.pop()
        for customer in problem.customers:
            # Only the cargo may cut the enumeration short: a longer route can be quicker, or have a road home.
            if customer not in order and carries(group := frozenset(longer := (*order, customer))):
                orders.append(longer)
                cost = _driving_cost(problem, vehicle, longer, cheapest.get(group, (math.inf,))[0])
                if cost is not None:
                    cheapest[group] = (cost, longer)
    return cheapest


def route_cost(problem, kind, customers):
    """The cost of one route, or None if it breaks a rule."""
    vehicle = problem.vehicles[kind]
    return _driving_cost(problem, vehicle, customers) if _carries(problem, vehicle, customers) else None


@cache
def _decimal(value):
    return value if value == math.inf else Fraction(f"{value:.15g}")


def _carries(problem, vehicle, customers):
    return (
        len(customers) <= vehicle.max_stops
        and all(problem.requires[customer] <= set(vehicle.skills) for customer in customers)
        and all(
            sum(_decimal(problem.demand[customer, kind]) for customer in customers) <= _decimal(capacity)
            for kind, capacity in enumerate(vehicle.capacities)
        )
    )


def _driving_cost(problem, vehicle, customers, below=math.inf):
    legs = list(pairwise((0, *customers, 0) if vehicle.returns else (0, *customers)))
    distance = sum(problem.distance.item(leg) for leg in legs)
    if distance == math.inf or distance > vehicle.max_distance + TOLERANCE:
        return None
    cost = vehicle.fixed_cost + vehicle.cost_per_distance * distance
    if cost >= below:
        return None
    if has_rules_of_money(problem):
        cost += _cheapest_day(problem, vehicle, legs)
        return cost if cost < below else None
    return cost if _keeps_time(problem, vehicle, legs) else None


def has_rules_of_money(problem):
    vehicles = any(
        v.cost_per_hour or v.overtime_cost_per_hour or v.break_minutes or v.speed_factor != 1 for v in problem.vehicles
    )
    return vehicles or any(problem.windows) or np.isfinite(problem.late_cost_per_minute).any()


def _cheapest_day(problem, vehicle, legs):
    """Every departure, and every start of the break on every leg, on a grid on which all times must lie."""
    driving = [problem.minutes_between(*leg) / vehicle.speed_factor for leg in legs]
    assert not any(minutes % GRID for minutes in driving)
    first = max(problem.window_start[0], vehicle.shift_start)
    grid = np.arange(first, min(problem.window_end[0], vehicle.shift_end, LAST_DEPARTURE) + 1, GRID)
    length, stint, (opens, closes) = vehicle.break_minutes, vehicle.break_after_minutes, vehicle.break_window
    pauses = np.arange(first, LAST_DEPARTURE * 3 if length else 0, GRID)
    pauses, leaves = pauses[(opens <= pauses) & (pauses <= closes)], grid[:, np.newaxis]
    cheapest = math.inf
    for break_leg in (None, *range(len(legs) if len(pauses) else 0)):
        clock, cost, valid = leaves, 0.0, True
        for index, ((_, node), minutes) in enumerate(zip(legs, driving, strict=True)):
            if index == break_leg:
                valid, clock = valid & (clock <= pauses), np.maximum(clock + minutes, pauses) + length
            else:
                clock = clock + minutes
            windows = sorted(problem.windows[node]) or [(problem.window_start[node], problem.window_end[node])]
            start, price, due = np.full(clock.shape, math.inf), problem.late_cost_per_minute[node], windows[-1][1]
            if price < math.inf and node:
                windows = [*windows, (due, due + problem.max_late_minutes[node])]
            for begins, ends in windows:
                start = np.minimum(start, np.where(clock <= ends, np.maximum(clock, begins), math.inf))
            valid, start = valid & (start < math.inf), np.minimum(start, 1e9)
            cost = cost + (price if price < math.inf else 0) * np.maximum(start - due, 0)
            clock = start + problem.service_minutes[node]
        working = clock - leaves
        valid = valid & (clock <= vehicle.shift_end) & (working <= vehicle.max_minutes)
        if break_leg is not None:
            valid = valid & (pauses - leaves <= stint) & (clock - pauses - length <= stint)
        elif length:
            valid &= working <= stint if stint < math.inf else (clock <= closes) | (leaves >= opens + length)
        overtime = np.maximum(working - vehicle.overtime_after_minutes, 0)
        cost = cost + (vehicle.cost_per_hour * working + vehicle.overtime_cost_per_hour * overtime) / 60
        cheapest = min(cheapest, np.where(valid, cost, math.inf).min(initial=math.inf))
    return float(cheapest)


def _keeps_time(problem, vehicle, legs):
    """Find the latest possible departure backwards, then drive from it: leaving later never lengthens the work."""
    opens, closes = problem.window_start.tolist(), problem.window_end.tolist()
    service = problem.service_minutes.tolist()
    if problem.travel_minutes is None:
        driving = [problem.distance.item(leg) * 60 / problem.speed for leg in legs]
    else:
        driving = [problem.travel_minutes.item(leg) for leg in legs]
    steps = [(node, minutes) for (_, node), minutes in zip(legs, driving, strict=True)]

    latest = vehicle.shift_end
    for node, minutes in reversed(steps):
        latest = min(latest - service[node], closes[node]) - minutes
    earliest = max(opens[0], vehicle.shift_start)
    # Nobody waits once every window has opened, which gives a finite departure where there is no deadline.
    clock = leaves = max(earliest, min(latest, closes[0], max(opens)))
    if leaves > closes[0] + TOLERANCE:
        return False
    for node, minutes in steps:
        clock = max(clock + minutes, opens[node])
        if clock > closes[node] + TOLERANCE:
            return False
        clock += service[node]
    return clock <= vehicle.shift_end + TOLERANCE and clock - leaves <= vehicle.max_minutes + TOLERANCE
