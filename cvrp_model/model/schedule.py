"""When a vehicle is where, and what it has on board."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import MAX_PREC, Context, Decimal
from functools import reduce
from itertools import accumulate
from typing import Any, NamedTuple

from .cheapest_times import Day, Stop, Times, cheapest_times
from .plan import CostParts, Route
from .problem import TOLERANCE, Problem
from .vehicles import VehicleType

_UNROUNDED = Context(prec=MAX_PREC)
_HASTE = 1e9  # An hourly rate at which the shortest schedule is the cheapest


class Visit(NamedTuple):
    """Times are minutes after midnight. `load` is what is on board when leaving, for each kind of load.

    With a `break_start`, the break lies between the stop before and this service: on the road if it starts before
    `arrival`, which it then delays, and else at the door. At a reload it may also follow the loading, while goods are
    awaited. `trip` counts from 0, and a reload belongs to the trip that it begins.
    """

    node: int
    leg_distance: float
    arrival: float
    service_start: float
    departure: float
    load: tuple[float, ...] = ()
    late_minutes: float = 0.0
    break_start: float | None = None
    trip: int = 0


def schedule(problem: Problem, route: Route) -> tuple[Visit, ...]:
    """The start, each customer and reload, and the end. A route that does not return ends at its last customer.

    It is the cheapest valid schedule, among those the shortest, and then the earliest. A route that breaks rules still
    gets times: a late vehicle carries on, and a leg without a road has an infinite distance and takes no time.
    """
    loads = [tuple(map(float, load)) for trip in route.trips for load in zip(*loads_on(problem, trip), strict=True)]
    return tuple(
        visit._replace(load=load) for visit, load in zip(timetable(problem, route), [*loads, loads[-1]], strict=True)
    )


def loads_on(problem: Problem, trip: Sequence[int]) -> Iterator[list[Decimal]]:
    """For each kind of load: what is on board when the trip sets out, and after each of its stops."""
    for delivered, collected in zip(
        *(side[list(trip)].T.tolist() for side in (problem.demand, problem.pickup)), strict=True
    ):
        loads = list(accumulate(map(exact, reversed(delivered)), _UNROUNDED.add, initial=Decimal(0)))[::-1]
        if any(collected):
            loads = list(
                map(_UNROUNDED.add, loads, accumulate(map(exact, collected), _UNROUNDED.add, initial=Decimal(0)))
            )
        yield loads


def timetable(problem: Problem, route: Route, at_once: bool = False) -> list[Visit]:
    """The schedule without the loads. With `at_once`, as if all goods were ready."""
    course, vehicle = _course(problem, route, at_once), problem.vehicles[route.vehicle_type]
    # Where no schedule is valid, one that keeps as many rules as it can shows best what is wrong.
    no_break: dict[str, Any] = {"break_minutes": 0.0}
    attempts: tuple[dict[str, Any], ...] = ({}, no_break, no_break | {"max_minutes": math.inf, "cost_per_hour": _HASTE})
    for lifted in attempts if _has_choices(vehicle, course) else ():
        if times := cheapest_times(course.day(replace(vehicle, **lifted) if lifted else vehicle)):
            return _visits(vehicle, course, times)
    return _visits(vehicle, course, _shortest(course.day(vehicle)))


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
    day = _course(problem, route).day(vehicle)
    stops = [stop._replace(windows=[(stop.windows[0][0], math.inf)], late_cost=0.0) for stop in day.stops]
    return cheapest_times(day._replace(latest_departure=math.inf, stops=stops)) is not None


def exact(amount: float) -> Decimal:
    """A float as the decimal that was meant, so that 0.1 + 0.2 fits into 0.3."""
    return Decimal(f"{amount:.15g}")


def exact_sum(amounts: Iterable[float]) -> Decimal:
    return reduce(_UNROUNDED.add, map(exact, amounts), Decimal(0))


class _Leg(NamedTuple):
    """The way to a stop, and what happens there. Only a reload has `leaves`: when it may set out again."""

    node: int
    distance: float
    stop: Stop
    leaves: tuple[float, float] | None = None


class _Course(NamedTuple):
    start: int
    earliest_departure: float
    latest_departure: float
    legs: list[_Leg]

    def day(self, vehicle: VehicleType) -> Day:
        """Setting out after a reload is a stop of its own, so that the break can fill a wait for goods."""
        stops = []
        for leg in self.legs:
            stops += [leg.stop] if leg.leaves is None else [leg.stop, Stop(0.0, [leg.leaves], math.inf, 0.0, 0.0)]
        return Day(vehicle, self.earliest_departure, self.latest_departure, stops)


def _course(problem: Problem, route: Route, at_once: bool = False) -> _Course:
    vehicle, trips, legs = problem.vehicles[route.vehicle_type], route.trips, list[_Leg]()
    start, depot, end = problem.bases_of(vehicle)
    ready = [0.0 if at_once else max(map(problem.ready_at.item, trip), default=0.0) for trip in trips]
    path = [start, *(stop or depot for stop in route.stops)]
    path.append(end if vehicle.returns else path[-1])
    distances, minutes = problem.roads_of(vehicle).along(path, problem.speed)

    def drive_on(*terms: Any, leaves: tuple[float, float] | None = None) -> None:
        at = len(legs)
        distance = distances[at] if path[at] != path[at + 1] else 0.0
        drive = minutes[at] / vehicle.speed_factor if path[at] != path[at + 1] and distance < math.inf else 0.0
        legs.append(_Leg(path[at + 1], distance, Stop(drive, *terms), leaves))

    for trip, goods in zip(trips, ready, strict=True):
        if legs:
            opens, closes = problem.hours_of(depot)
            drive_on([(opens, math.inf)], math.inf, 0.0, vehicle.reload_minutes, leaves=(goods, closes))
        for node in trip:
            due, price = problem.due.item(node), problem.late_price.item(node)
            drive_on(problem.service_windows(node), due, price, problem.service_minutes.item(node))
    opens, closes = problem.hours_of(end) if vehicle.returns else (0.0, math.inf)
    drive_on([(opens, min(closes, vehicle.shift_end))], math.inf, 0.0, 0.0)
    opens, closes = problem.hours_of(start)
    return _Course(start, float(max(opens, vehicle.shift_start, ready[0])), min(closes, vehicle.shift_end), legs)


def _has_choices(vehicle: VehicleType, course: _Course) -> bool:
    """Without any, the shortest schedule is the cheapest, and is found in one pass."""
    return bool(vehicle.break_minutes) or any(len(leg.stop.windows) > 1 or leg.stop.late_cost for leg in course.legs)


def _shortest(day: Day) -> Times:
    """A late vehicle carries on."""
    times, spare = _earliest(day, day.earliest_departure)
    delay = min(spare, day.latest_departure - day.earliest_departure)
    return _earliest(day, day.earliest_departure + delay)[0] if delay > 0 else times


def _earliest(day: Day, departure: float) -> tuple[Times, float]:
    """Also, by how much leaving later helps: that uses up waiting first, and only then nears the end of a window."""
    clock, starts, waited, slack = departure, [], 0.0, math.inf
    for drive, windows, _, _, service in day.stops:
        clock += drive
        opens, closes = windows[0]
        if len(windows) > 1:
            opens, closes = next((window for window in windows if clock <= window[1] + TOLERANCE), windows[-1])
        if opens > clock:
            waited, clock = waited + opens - clock, opens
        slack = min(slack, waited + max(0.0, closes - clock))
        starts.append(clock)
        clock += service
    return Times(math.nan, clock - departure, departure, starts), min(waited, slack)


def _visits(vehicle: VehicleType, course: _Course, times: Times) -> list[Visit]:
    visits, trip, index = [Visit(course.start, 0.0, times.departure, times.departure, times.departure)], 0, 0
    for node, distance, stop, leaves in course.legs:
        arrival, start, reloads = visits[-1].departure + stop.drive, times.starts[index], leaves is not None
        pause = times.break_start if times.break_leg in (index, index + reloads) else None
        is_last = index == len(times.starts) - 1
        if pause is not None and times.break_leg == index and (pause < arrival - TOLERANCE or is_last):
            arrival = min(arrival + vehicle.break_minutes, start)
        departure = times.starts[index + 1] if reloads else start + stop.service
        late = start - stop.due if start - stop.due > TOLERANCE else 0.0
        trip, index = trip + reloads, index + 1 + reloads
        visits.append(Visit(node, distance, arrival, start, departure, (), late, pause, trip))
    return visits
