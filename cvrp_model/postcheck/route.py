"""The post-check of the rules that concern one route alone."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..model.plan import Route
from ..model.problem import DEPOT, TOLERANCE, Problem
from ..model.schedule import Visit, exact, exact_sum, timetable
from ..model.vehicles import VehicleType
from ..model.verdict import Rule, Verdict, Violation
from ..model.wording import amount, clock, listed, number


class _Fault(NamedTuple):
    rule: Rule
    text: str
    customer: int | None = None


def check_route(problem: Problem, route: Route, index: int = 0) -> Verdict:
    """One route on its own, as that at `index` of a plan. Its vehicle type and its customers must exist."""
    vehicle, visits = problem.vehicles[route.vehicle_type], timetable(problem, route)
    distance = sum(visit.leg_distance for visit in visits)
    faults = [
        *_cargo_faults(problem, vehicle, route.customers),
        *_road_faults(problem, vehicle, visits, distance),
        *_window_faults(problem, visits),
        *_working_time_faults(problem, vehicle, visits[0].departure, visits[-1].arrival),
    ]
    where = f"Route {index + 1} ({vehicle.name})"
    violations = tuple(Violation(rule, f"{where} {text}.", index, customer) for rule, text, customer in faults)
    cost = vehicle.fixed_cost + vehicle.cost_per_distance * distance if distance < math.inf else math.inf
    return Verdict((route,), violations, cost, distance)


def _cargo_faults(problem: Problem, vehicle: VehicleType, customers: Sequence[int]) -> Iterator[_Fault]:
    orders = problem.demand[list(customers)].T.tolist()
    for name, amounts, capacity in zip(problem.load_names, orders, vehicle.capacities, strict=True):
        if (load := exact_sum(amounts)) > exact(capacity):
            yield _Fault(Rule.CAPACITY, f"carries {amount(load)} ({name}), but its capacity is {amount(capacity)}")
    if len(customers) > vehicle.max_stops:
        yield _Fault(Rule.MAX_STOPS, f"makes {len(customers)} stops, but its max_stops is {number(vehicle.max_stops)}")
    for customer in customers:
        if lacking := problem.requires[customer].difference(vehicle.skills):
            text = f"lacks {listed(sorted(lacking))}, which {problem.ids[customer]} requires"
            yield _Fault(Rule.SKILLS, text, customer)


def _road_faults(problem: Problem, vehicle: VehicleType, visits: Sequence[Visit], distance: float) -> Iterator[_Fault]:
    if distance == math.inf:
        for before, visit in pairwise(visits):
            if visit.leg_distance == math.inf:
                text = f"drives from {problem.ids[before.node]} to {problem.ids[visit.node]}, where there is no road"
                yield _Fault(Rule.ROAD, text, before.node if visit.node == DEPOT else visit.node)
    elif distance > vehicle.max_distance + TOLERANCE:
        text = f"is {number(distance)} long, but its max_distance is {number(vehicle.max_distance)}"
        yield _Fault(Rule.MAX_DISTANCE, text)


def _window_faults(problem: Problem, visits: Sequence[Visit]) -> Iterator[_Fault]:
    for visit in visits[1:-1]:
        if visit.service_start > (end := problem.window_end.item(visit.node)) + TOLERANCE:
            text = f"reaches {problem.ids[visit.node]} {_late(visit.service_start, end, 'its window ends')}"
            yield _Fault(Rule.WINDOW, text, visit.node)


def _working_time_faults(problem: Problem, vehicle: VehicleType, leaves: float, finish: float) -> Iterator[_Fault]:
    closes = problem.window_end.item(DEPOT)
    if leaves > closes + TOLERANCE:
        yield _Fault(Rule.DEPOT_HOURS, f"starts its shift {_late(leaves, closes, 'the depot closes')}")
    elif vehicle.returns and finish > closes + TOLERANCE:
        yield _Fault(Rule.DEPOT_HOURS, f"is back {_late(finish, closes, 'the depot closes')}")
    if finish > vehicle.shift_end + TOLERANCE:
        yield _Fault(Rule.SHIFT, f"finishes {_late(finish, vehicle.shift_end, 'its shift ends')}")
    if finish - leaves > vehicle.max_minutes + TOLERANCE:
        text = f"takes {number(finish - leaves)} minutes, but its max_minutes is {number(vehicle.max_minutes)}"
        yield _Fault(Rule.MAX_MINUTES, text)


def _late(time: float, limit: float, event: str) -> str:
    return f"at {clock(time)}, {time - limit:.4g} min after {event} at {clock(limit)}"
