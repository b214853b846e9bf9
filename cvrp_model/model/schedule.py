"""When a vehicle is where, and what it has on board."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import MAX_PREC, Context, Decimal
from functools import reduce
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from .cheapest_times import Day, Stop, Times, cheapest_times
from .plan import CostParts, Route
from .problem import DEPOT, TOLERANCE, Problem
from .vehicles import VehicleType

_UNROUNDED = Context(prec=MAX_PREC)
_HASTE = 1e9  # An hourly rate at which the shortest schedule is the cheapest


class Visit(NamedTuple):
    """Times are minutes after midnight. `load` is what is on board when leaving, for each kind of load.

    With a `break_start`, the break lies between the stop before and this service: on the road if it starts before
    `arrival`, which it then delays, and else at the door.
    """

    node: int
    leg_distance: float
    arrival: float
    service_start: float
    departure: float
    load: tuple[float, ...] = ()
    late_minutes: float = 0.0
    break_start: float | None = None


def schedule(problem: Problem, route: Route) -> tuple[Visit, ...]:
    """The start, each customer and the end. A route that does not return ends at its last customer.

    It is the cheapest valid schedule, among those the shortest, and then the earliest. A route that breaks rules still
    gets times: a late vehicle carries on, and a leg without a road has an infinite distance and takes no time.
    """
    orders = problem.demand[list(reversed(route.customers))].T.tolist()
    remaining = (accumulate(map(exact, amounts), _UNROUNDED.add, initial=Decimal(0)) for amounts in orders)
    loads = [tuple(map(float, load)) for load in zip(*remaining, strict=True)][::-1]
    return tuple(
        visit._replace(load=load) for visit, load in zip(timetable(problem, route), [*loads, loads[-1]], strict=True)
    )


def timetable(problem: Problem, route: Route) -> list[Visit]:
    """The schedule without the loads."""
    legs, vehicle = list(_legs(problem, route)), problem.vehicles[route.vehicle_type]
    if not _has_choices(problem, route):
        return _shortest(problem, vehicle, legs)
    # Where no schedule is valid, one that keeps as many rules as it can shows best what is wrong.
    no_break: dict[str, Any] = {"break_minutes": 0.0}
    for lifted in ({}, no_break, no_break | {"max_minutes": math.inf, "cost_per_hour": _HASTE}):
        if times := cheapest_times(_day(problem, replace(vehicle, **lifted) if lifted else vehicle, legs)):
            return _visits(problem, vehicle, legs, times)
    return _shortest(problem, vehicle, legs)


def cost_parts(problem: Problem, route: Route, visits: Sequence[Visit]) -> CostParts:
    """Of a route with these times. Without a road, its distance costs infinity."""
    vehicle, distance = problem.vehicles[route.vehicle_type], sum(visit.leg_distance for visit in visits)
    working = visits[-1].departure - visits[0].departure
    return CostParts(
        fixed=vehicle.fixed_cost,
        distance=vehicle.cost_per_distance * distance if distance < math.inf else math.inf,
        hours=vehicle.cost_per_hour * working / 60,
        overtime=vehicle.overtime_pay_for(working),
        lateness=sum(
            problem.late_price.item(visit.node) * visit.late_minutes for visit in visits if visit.late_minutes
        ),
    )


def has_room_for_break(problem: Problem, route: Route) -> bool:
    """Whether the break alone can be kept, with every deadline lifted."""
    vehicle = replace(problem.vehicles[route.vehicle_type], max_minutes=math.inf)
    day = _day(problem, vehicle, list(_legs(problem, route)))
    stops = [stop._replace(windows=[(stop.windows[0][0], math.inf)], late_cost=0.0) for stop in day.stops]
    return cheapest_times(day._replace(latest_departure=math.inf, stops=stops)) is not None


def exact(amount: float) -> Decimal:
    """A float as the decimal that was meant, so that 0.1 + 0.2 fits into 0.3."""
    return Decimal(f"{amount:.15g}")


def exact_sum(amounts: Iterable[float]) -> Decimal:
    return reduce(_UNROUNDED.add, map(exact, amounts), Decimal(0))


class _Leg(NamedTuple):
    destination: int
    distance: float
    minutes: float


def _legs(problem: Problem, route: Route) -> Iterator[_Leg]:
    stops, vehicle = (DEPOT, *route.customers), problem.vehicles[route.vehicle_type]
    end = DEPOT if vehicle.returns else stops[-1]
    for origin, destination in pairwise((*stops, end)):
        if origin == destination:
            yield _Leg(destination, 0.0, 0.0)
        else:
            distance = problem.distance.item(origin, destination)
            minutes = problem.minutes_between(origin, destination) / vehicle.speed_factor
            yield _Leg(destination, distance, minutes if distance < math.inf else 0)


def _has_choices(problem: Problem, route: Route) -> bool:
    """Without any, the shortest schedule is the cheapest, and is found in one pass."""
    return bool(problem.vehicles[route.vehicle_type].break_minutes) or any(
        len(problem.windows[node]) > 1 or problem.late_price.item(node) for node in route.customers
    )


def _shortest(problem: Problem, vehicle: VehicleType, legs: list[_Leg]) -> list[Visit]:
    earliest = float(max(problem.window_start.item(DEPOT), vehicle.shift_start))
    visits = _drive(problem, legs, earliest)
    # Leaving later uses up waiting first, and only then moves a service towards the end of its window.
    waited, slack = 0.0, min(problem.window_end.item(DEPOT), vehicle.shift_end) - earliest
    for visit in visits[1:-1]:
        waited += visit.service_start - visit.arrival
        closes = _window_at(problem, visit.node, visit.service_start)[1]
        slack = min(slack, waited + max(0.0, closes - visit.service_start))
    delay = min(waited, slack)
    return _drive(problem, legs, earliest + delay) if delay > 0 else visits


def _window_at(problem: Problem, node: int, clock: float) -> tuple[float, float]:
    """The first that is not over, or else the last."""
    if not problem.windows[node]:
        return problem.window_start.item(node), problem.latest_service.item(node)
    windows = problem.service_windows(node)
    return next((window for window in windows if clock <= window[1] + TOLERANCE), windows[-1])


def _drive(problem: Problem, legs: list[_Leg], clock: float) -> list[Visit]:
    visits = [Visit(DEPOT, 0.0, clock, clock, clock)]
    for node, distance, minutes in legs[:-1]:
        arrival = clock + minutes
        start = max(arrival, _window_at(problem, node, arrival)[0])
        clock = start + problem.service_minutes.item(node)
        visits.append(Visit(node, distance, arrival, start, clock, (), _minutes_late(problem, node, start)))
    node, distance, minutes = legs[-1]
    clock += minutes
    return [*visits, Visit(node, distance, clock, clock, clock)]


def _minutes_late(problem: Problem, node: int, start: float) -> float:
    late = start - problem.due.item(node)
    return late if late > TOLERANCE else 0.0


def _day(problem: Problem, vehicle: VehicleType, legs: list[_Leg]) -> Day:
    opens, closes = problem.window_start.item(DEPOT), problem.window_end.item(DEPOT)
    stops = [
        Stop(
            minutes,
            problem.service_windows(node),
            problem.due.item(node),
            problem.late_price.item(node),
            problem.service_minutes.item(node),
        )
        for node, _, minutes in legs[:-1]
    ]
    last_finish = min(vehicle.shift_end, closes if vehicle.returns else math.inf)
    end = Stop(legs[-1].minutes, [(0.0, last_finish)], math.inf, 0.0, 0.0)
    return Day(vehicle, max(opens, vehicle.shift_start), min(closes, vehicle.shift_end), [*stops, end])


def _visits(problem: Problem, vehicle: VehicleType, legs: list[_Leg], times: Times) -> list[Visit]:
    visits = [Visit(DEPOT, 0.0, times.departure, times.departure, times.departure)]
    for index, ((node, distance, minutes), start) in enumerate(zip(legs, times.starts, strict=True)):
        arrival, at_customer = visits[-1].departure + minutes, index < len(legs) - 1
        pause = times.break_start if index == times.break_leg else None
        if pause is not None and (pause < arrival - TOLERANCE or not at_customer):
            arrival = min(arrival + vehicle.break_minutes, start)
        leaves = start + problem.service_minutes.item(node) * at_customer
        late = _minutes_late(problem, node, start) * at_customer
        visits.append(Visit(node, distance, arrival, start, leaves, (), late, pause))
    return visits
