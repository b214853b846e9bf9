"""The right answer by brute force. It shares no code with the solvers or the post-check."""

import math
from fractions import Fraction
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from cvrp_model import Place

TOLERANCE = 1e-6
# The days with rules of time and money lie on this grid of minutes, and gain nothing from leaving later than this.
GRID, LAST_DEPARTURE = 5, 260


class Optimum(NamedTuple):
    """`routes` are (vehicle type, stops) pairs, with a 0 for a reload. Other optimal plans may serve others."""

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
    prices = {node: problem.skip_cost[node] for node in problem.customers if problem.skip_cost[node] < math.inf}
    answers = [
        Optimum(
            cost + sum(prices[node] for node in prices.keys() - served), priority_of(problem, served), served, routes
        )
        for served, (cost, routes) in plans.items()
        if problem.allow_unserved or len(served.union(prices)) == len(problem.customers)
    ]
    return min(answers, key=lambda answer: (-answer.served_priority, answer.cost), default=None)


def priority_of(problem, customers):
    return sum(
        (_decimal(problem.priority[node]) for node in customers if problem.skip_cost[node] == math.inf), Fraction(0)
    )


def cheapest_routes(problem, kind):
    """For each set of customers that one vehicle of the type can serve: the cost and the order of the best route."""
    vehicle, cheapest = problem.vehicles[kind], {}
    carries = cache(lambda stops: _carries(problem, vehicle, stops))
    order_matters = vehicle.max_trips > 1 or problem.pickup.any()
    orders = [()]
    while orders:
        order = orders.pop()
        steps = [(customer,) for customer in problem.customers if customer not in order]
        if order and order.count(0) + 1 < vehicle.max_trips:
            steps += [(0, *step) for step in steps]
        for step in steps:
            group = frozenset(longer := order + step) - {0}
            # Only the cargo may cut the enumeration short: a longer route can be quicker, or have a road home.
            if carries(longer if order_matters else group):
                orders.append(longer)
                cost = _driving_cost(problem, vehicle, longer, cheapest.get(group, (math.inf,))[0])
                if cost is not None:
                    cheapest[group] = (cost, longer)
    return cheapest


def route_cost(problem, kind, stops):
    """The cost of one route, or None if it breaks a rule."""
    vehicle = problem.vehicles[kind]
    return _driving_cost(problem, vehicle, stops) if _carries(problem, vehicle, stops) else None


@cache
def _decimal(value):
    return value if value == math.inf else Fraction(f"{value:.15g}")


def _trips(stops):
    return [list(trip) for is_trip, trip in groupby(stops, bool) if is_trip]


def _carries(problem, vehicle, stops):
    trips, customers = _trips(stops), [stop for stop in stops if stop]
    return (
        len(customers) <= vehicle.max_stops
        and len(trips) <= vehicle.max_trips
        and all(problem.depot_id[customer] in (None, vehicle.depot_id or problem.ids[0]) for customer in customers)
        and all(problem.requires[customer] <= set(vehicle.skills) for customer in customers)
        and all(
            sum(map(_decimal, [*problem.pickup[trip[:done], kind], *problem.demand[trip[done:], kind]]))
            <= _decimal(room)
            for kind, room in enumerate(vehicle.capacities)
            for trip in trips
            for done in range(len(trip) + 1 if problem.pickup.any() else 1)
        )
    )


def _base(problem, name):
    """A place, or 0 for the depot."""
    return next((place for place in problem.places if place.id == name), 0)


def _hours(problem, base):
    return (base.opens, base.closes) if base else (problem.window_start[0], problem.window_end[0])


def _way(problem, vehicle, origin, destination, measure):
    if vehicle.profile:
        numbers = {place: len(problem.nodes) + index for index, place in enumerate(problem.places)}
        [profile] = [each for each in problem.profiles if each.id == vehicle.profile]
        return getattr(profile, measure).item(numbers.get(origin, origin), numbers.get(destination, destination))
    if isinstance(origin, Place):
        return getattr(origin, f"{measure}_to")[destination]
    if isinstance(destination, Place):
        return getattr(destination, f"{measure}_from")[origin]
    return (problem.distance if measure == "distance" else problem.travel_minutes).item(origin, destination)


def _driving_cost(problem, vehicle, stops, below=math.inf):
    start, depot, end = (_base(problem, name or vehicle.depot_id) for name in (vehicle.start_id, None, vehicle.end_id))
    legs = list(pairwise([start, *(stop or depot for stop in stops), *[end] * vehicle.returns]))
    distance = sum(_way(problem, vehicle, *leg, "distance") for leg in legs)
    if distance == math.inf or distance > vehicle.max_distance + TOLERANCE:
        return None
    cost = vehicle.fixed_cost + vehicle.cost_per_distance * distance
    if cost >= below:
        return None
    if has_rules_of_money(problem) or problem.places or problem.profiles or problem.ready_at.any() or 0 in stops:
        cost += _cheapest_day(problem, vehicle, legs, [max(problem.ready_at[trip]) for trip in _trips(stops)])
        return cost if cost < below else None
    return cost if _keeps_time(problem, vehicle, legs) else None


def has_rules_of_money(problem):
    vehicles = any(
        v.cost_per_hour or v.overtime_cost_per_hour or v.break_minutes or v.speed_factor != 1 for v in problem.vehicles
    )
    return vehicles or any(problem.windows) or np.isfinite(problem.late_cost_per_minute).any()


def _steps(problem, vehicle, legs, ready):
    """Driving minutes, windows, the price of lateness and its limit, and service minutes. A reload is two steps."""
    for index, (origin, node) in enumerate(legs):
        if problem.travel_minutes is None:
            minutes = _way(problem, vehicle, origin, node, "distance") * 60 / problem.speed / vehicle.speed_factor
        else:
            minutes = _way(problem, vehicle, origin, node, "minutes") / vehicle.speed_factor
        assert not minutes % GRID
        if node and not isinstance(node, Place):
            windows = sorted(problem.windows[node]) or [(problem.window_start[node], problem.window_end[node])]
            late = problem.late_cost_per_minute[node], problem.max_late_minutes[node]
            yield minutes, windows, *late, problem.service_minutes[node]
        elif index < len(legs) - 1:
            opens, closes = _hours(problem, node)
            yield minutes, [(opens, math.inf)], math.inf, 0, vehicle.reload_minutes
            yield 0, [(goods, closes)] if (goods := next(ready)) <= closes else [(-1, -1)], math.inf, 0, 0
        else:
            yield minutes, [_hours(problem, node)], math.inf, 0, 0


def _cheapest_day(problem, vehicle, legs, ready):
    """Every departure, and every start of the break on every leg, on a grid on which all times must lie."""
    steps, (first, last) = list(_steps(problem, vehicle, legs, iter(ready[1:]))), _hours(problem, legs[0][0])
    first = max(first, vehicle.shift_start, ready[0])
    grid = np.arange(first, min(last, vehicle.shift_end, LAST_DEPARTURE) + 1, GRID)
    length, stint, (opens, closes) = vehicle.break_minutes, vehicle.break_after_minutes, vehicle.break_window
    pauses = np.arange(first, LAST_DEPARTURE * 3 if length else 0, GRID)
    pauses, leaves = pauses[(opens <= pauses) & (pauses <= closes)], grid[:, np.newaxis]
    cheapest = math.inf
    for break_leg in (None, *range(len(steps) if len(pauses) else 0)):
        clock, cost, valid = leaves, 0.0, True
        for index, (minutes, windows, price, most_late, service) in enumerate(steps):
            if index == break_leg:
                valid, clock = valid & (clock <= pauses), np.maximum(clock + minutes, pauses) + length
            else:
                clock = clock + minutes
            start, due = np.full(clock.shape, math.inf), windows[-1][1]
            for begins, ends in [*windows, (due, due + most_late)] if price < math.inf else windows:
                start = np.minimum(start, np.where(clock <= ends, np.maximum(clock, begins), math.inf))
            valid, start = valid & (start < math.inf), np.minimum(start, 1e9)
            cost = cost + (price if price < math.inf else 0) * np.maximum(start - due, 0)
            clock = start + service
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
