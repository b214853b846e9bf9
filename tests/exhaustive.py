"""The right answer by brute force. It shares no code with the solvers or the post-check."""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

TOLERANCE = 1e-6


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
    return cost if cost < below and _keeps_time(problem, vehicle, legs) else None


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
