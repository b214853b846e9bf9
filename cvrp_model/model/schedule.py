"""When a vehicle is where, and what it has on board."""

import math
from collections.abc import Iterable, Iterator
from decimal import MAX_PREC, Context, Decimal
from functools import reduce
from itertools import accumulate, pairwise
from typing import NamedTuple

from .plan import Route
from .problem import DEPOT, Problem

_UNROUNDED = Context(prec=MAX_PREC)


class Visit(NamedTuple):
    """Times are minutes after midnight. `load` is what is on board when leaving, for each kind of load."""

    node: int
    leg_distance: float
    arrival: float
    service_start: float
    departure: float
    load: tuple[float, ...] = ()


def schedule(problem: Problem, route: Route) -> tuple[Visit, ...]:
    """The start, each customer and the end. A route that does not return ends at its last customer.

    The vehicle leaves at the earliest time that gives the shortest working time. A route that breaks rules still gets
    times: a late vehicle carries on, and a leg without a road has an infinite distance and takes no time.
    """
    orders = problem.demand[list(reversed(route.customers))].T.tolist()
    remaining = (accumulate(map(exact, amounts), _UNROUNDED.add, initial=Decimal(0)) for amounts in orders)
    loads = [tuple(map(float, load)) for load in zip(*remaining, strict=True)][::-1]
    return tuple(
        visit._replace(load=load) for visit, load in zip(timetable(problem, route), [*loads, loads[-1]], strict=True)
    )


def timetable(problem: Problem, route: Route) -> list[Visit]:
    """The schedule without the loads."""
    vehicle = problem.vehicles[route.vehicle_type]
    legs = list(_legs(problem, route))
    earliest = float(max(problem.window_start.item(DEPOT), vehicle.shift_start))
    visits = _drive(problem, legs, earliest)

    # Leaving later uses up waiting first, and only then moves a service towards the end of its window.
    waited, slack = 0.0, min(problem.window_end.item(DEPOT), vehicle.shift_end) - earliest
    for visit in visits[1:-1]:
        waited += visit.service_start - visit.arrival
        slack = min(slack, waited + max(0.0, problem.window_end.item(visit.node) - visit.service_start))
    delay = min(waited, slack)
    return _drive(problem, legs, earliest + delay) if delay > 0 else visits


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
    stops = (DEPOT, *route.customers)
    end = DEPOT if problem.vehicles[route.vehicle_type].returns else stops[-1]
    for origin, destination in pairwise((*stops, end)):
        if origin == destination:
            yield _Leg(destination, 0.0, 0.0)
        else:
            distance = problem.distance.item(origin, destination)
            yield _Leg(
                destination, distance, problem.minutes_between(origin, destination) if distance < math.inf else 0
            )


def _drive(problem: Problem, legs: list[_Leg], clock: float) -> list[Visit]:
    visits = [Visit(DEPOT, 0.0, clock, clock, clock)]
    for node, distance, minutes in legs[:-1]:
        arrival = clock + minutes
        start = max(arrival, problem.window_start.item(node))
        clock = start + problem.service_minutes.item(node)
        visits.append(Visit(node, distance, arrival, start, clock))
    node, distance, minutes = legs[-1]
    clock += minutes
    return [*visits, Visit(node, distance, clock, clock, clock)]
