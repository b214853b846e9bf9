"""The post-check of the rules that concern one route alone."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..model.plan import Route
from ..model.problem import TOLERANCE, Problem
from ..model.schedule import Visit, cost_parts, exact, has_room_for_break, loads_on, timetable
from ..model.vehicles import VehicleType
from ..model.verdict import Rule, Verdict, Violation
from ..model.wording import amount, break_rule, clock, listed, number


class _Fault(NamedTuple):
    rule: Rule
    text: str
    customer: int | None = None


def check_route(problem: Problem, route: Route, index: int = 0) -> Verdict:
    """One route on its own, as that at `index` of a plan. Its vehicle type and its customers must exist."""
    vehicle, visits = problem.vehicles[route.vehicle_type], timetable(problem, route)
    distance = sum(visit.leg_distance for visit in visits)
    faults = [
        *_load_faults(problem, vehicle, route),
        *_customer_faults(problem, vehicle, route),
        *_road_faults(problem, vehicle, visits, distance),
    ]
    if late := _clock_faults(problem, route, visits):
        faults += [*late, *_ready_faults(problem, route)]
    where = f"Route {index + 1} ({vehicle.name})"
    violations = tuple(Violation(rule, f"{where} {text}.", index, customer) for rule, text, customer in faults)
    parts = cost_parts(problem, route, visits)
    return Verdict((route,), violations, sum(parts), distance, parts)


def _load_faults(problem: Problem, vehicle: VehicleType, route: Route) -> Iterator[_Fault]:
    for count, trip in enumerate(route.trips, 1):
        kinds = zip(problem.load_names, loads_on(problem, trip), vehicle.capacities, strict=True)
        for name, loads, capacity in kinds:
            if (peak := max(loads)) > exact(capacity):
                after = trip[loads.index(peak) - 1] if peak > loads[0] else None
                where = f" after {problem.ids[after]}" if after else f" on trip {count}" if route.reloads else ""
                text = f"carries {amount(peak)} ({name}){where}, but its capacity is {amount(capacity)}"
                yield _Fault(Rule.CAPACITY, text, after)
    if (trips := len(route.reloads) + 1) > vehicle.max_trips:
        yield _Fault(Rule.MAX_TRIPS, f"makes {trips} trips, but its max_trips is {number(vehicle.max_trips)}")


def _customer_faults(problem: Problem, vehicle: VehicleType, route: Route) -> Iterator[_Fault]:
    customers, depot = route.customers, problem.id_of(problem.bases_of(vehicle).depot)
    if len(customers) > vehicle.max_stops:
        yield _Fault(Rule.MAX_STOPS, f"makes {len(customers)} stops, but its max_stops is {number(vehicle.max_stops)}")
    for customer in customers:
        if lacking := problem.requires[customer].difference(vehicle.skills):
            text = f"lacks {listed(sorted(lacking))}, which {problem.ids[customer]} requires"
            yield _Fault(Rule.SKILLS, text, customer)
        if (own := problem.depot_id[customer]) not in (None, depot):
            yield _Fault(Rule.DEPOT, f"loads at {depot}, but {problem.ids[customer]} is served from {own}", customer)


def _road_faults(problem: Problem, vehicle: VehicleType, visits: Sequence[Visit], distance: float) -> Iterator[_Fault]:
    if distance == math.inf:
        for before, visit in pairwise(visits):
            if visit.leg_distance == math.inf:
                text = (
                    f"drives from {problem.id_of(before.node)} to {problem.id_of(visit.node)}, where there is no road"
                )
                yield _Fault(Rule.ROAD, text, visit.node if visit.node in problem.customers else before.node)
    elif distance > vehicle.max_distance + TOLERANCE:
        text = f"is {number(distance)} long, but its max_distance is {number(vehicle.max_distance)}"
        yield _Fault(Rule.MAX_DISTANCE, text)


def _clock_faults(problem: Problem, route: Route, visits: Sequence[Visit]) -> list[_Fault]:
    vehicle = problem.vehicles[route.vehicle_type]
    faults = [*_window_faults(problem, visits), *_working_time_faults(problem, vehicle, visits)]
    return [*faults, *_break_faults(problem, route, visits, alone=not faults)]


def _ready_faults(problem: Problem, route: Route) -> Iterator[_Fault]:
    """For a route that breaks a rule of the clock: the goods, if it would keep them all without waiting for those."""
    awaited = [max(trip, key=problem.ready_at.item) for trip in route.trips]
    if problem.ready_at[awaited].any() and not _clock_faults(problem, route, timetable(problem, route, at_once=True)):
        for customer in filter(problem.ready_at.item, awaited):
            ready = clock(problem.ready_at[customer])
            text = f"must wait for the goods of {problem.ids[customer]}, whose ready_at is {ready}"
            yield _Fault(Rule.READY_AT, text, customer)


def _window_faults(problem: Problem, visits: Sequence[Visit]) -> Iterator[_Fault]:
    customers = problem.customers
    for visit in visits[1:-1]:
        node, start = visit.node, visit.service_start
        if node not in customers:
            if visit.departure > (closes := problem.hours_of(node)[1]) + TOLERANCE:
                yield _Fault(Rule.DEPOT_HOURS, f"leaves again {_late(visit.departure, closes, 'the depot closes')}")
            continue
        windows = problem.windows[node] or [(problem.window_start.item(node), problem.window_end.item(node))]
        end, soft = windows[-1][1], problem.late_cost_per_minute.item(node) < math.inf
        if start > end + (most := problem.max_late_minutes.item(node) if soft else 0) + TOLERANCE:
            event = "its last window ends" if len(windows) > 1 else "its window ends"
            text = f"reaches {problem.ids[node]} {_late(start, end, event)}"
            yield _Fault(Rule.WINDOW, text + (f", and its max_late_minutes is {number(most)}" if soft else ""), node)
        elif start <= end and not any(opens <= start <= closes + TOLERANCE for opens, closes in windows):
            yield _Fault(Rule.WINDOW, f"serves {problem.ids[node]} at {clock(start)}, outside its windows", node)


def _break_faults(problem: Problem, route: Route, visits: Sequence[Visit], alone: bool) -> Iterator[_Fault]:
    """Where another rule of the clock is broken too, the break is blamed only if it is impossible by itself."""
    vehicle = problem.vehicles[route.vehicle_type]
    if not vehicle.break_minutes or _keeps_break(vehicle, visits) or (not alone and has_room_for_break(problem, route)):
        return
    yield _Fault(Rule.BREAK, f"has no room for its {break_rule(vehicle)}")


def _keeps_break(vehicle: VehicleType, visits: Sequence[Visit]) -> bool:
    leaves, finish, stint = visits[0].departure, visits[-1].departure, vehicle.break_after_minutes
    (opens, closes), length = vehicle.break_window, vehicle.break_minutes
    for before, visit in pairwise(visits):
        if (start := visit.break_start) is not None:
            free_from, free_until = before.departure, visit.service_start
            if visit.trip > before.trip and start + length > visit.service_start + TOLERANCE:  # After the reload
                free_from, free_until = visit.service_start + vehicle.reload_minutes, visit.departure
            earliest = max(free_from, opens, finish - length - stint)
            return earliest - TOLERANCE <= start <= min(free_until - length, closes, leaves + stint) + TOLERANCE
    if stint < math.inf:
        return finish <= leaves + stint + TOLERANCE
    return finish <= closes + TOLERANCE or opens + length <= leaves + TOLERANCE


def _working_time_faults(problem: Problem, vehicle: VehicleType, visits: Sequence[Visit]) -> Iterator[_Fault]:
    leaves, finish, bases = visits[0].departure, visits[-1].departure, problem.bases_of(vehicle)
    if leaves > (closes := problem.hours_of(bases.start)[1]) + TOLERANCE:
        yield _Fault(Rule.DEPOT_HOURS, f"starts its shift {_late(leaves, closes, 'the depot closes')}")
    elif vehicle.returns and finish > (closes := problem.hours_of(bases.end)[1]) + TOLERANCE:
        yield _Fault(Rule.DEPOT_HOURS, f"is back {_late(finish, closes, 'the depot closes')}")
    if finish > vehicle.shift_end + TOLERANCE:
        yield _Fault(Rule.SHIFT, f"finishes {_late(finish, vehicle.shift_end, 'its shift ends')}")
    if finish - leaves > vehicle.max_minutes + TOLERANCE:
        text = f"takes {number(finish - leaves)} minutes, but its max_minutes is {number(vehicle.max_minutes)}"
        yield _Fault(Rule.MAX_MINUTES, text)


def _late(time: float, limit: float, event: str) -> str:
    return f"at {clock(time)}, {time - limit:.4g} min after {event} at {clock(limit)}"
