"""The price of time in a route and in an insertion.

Each kernel that takes `scheduled` first is given `instance.scheduled`. That is None in the forms of the search without
these rules, where Numba then leaves out all that follows the first line.
"""

import math
from typing import Any

from ..engine.compiled import kernel
from ..model.problem import DEPOT
from .instance import CHOICES, Instance
from .scheduling import cheapest_day, needs_break, pay_for
from .state import NOWHERE, Routes
from .timing import drive_minutes, insertion_times, leg_minutes, pace_of
from .uses import drives_back, uses

# So many positions of one route are scheduled exactly, the most promising first.
POSITIONS_SCHEDULED = 3
_SAME = 1e-7


@kernel
def price_time(scheduled: bool | None, instance: Instance, routes: Routes, slot: int) -> None:
    """For a route whose timing is up to date."""
    if scheduled is None:
        return
    route = routes.info[slot]
    vehicle = instance.vehicles[route.vehicle]
    route.time_cost = pay_for(vehicle, route.working)
    if route.on_time and uses(instance, CHOICES):
        cost, working = _schedule(instance, routes, slot, route.vehicle, NOWHERE, DEPOT)
        route.on_time = cost < math.inf
        if route.on_time:
            route.time_cost, route.working = cost, working


@kernel
def time_cost_alone(
    scheduled: bool | None, instance: Instance, routes: Routes, vehicle_type: int, customer: int
) -> float:
    if scheduled is None:
        return 0.0
    return _schedule(instance, routes, NOWHERE, vehicle_type, 0, customer)[0]


@kernel
def time_cost_with(scheduled: bool | None, instance: Instance, route: Any, vehicle_type: int) -> float:
    """An estimate for the same stops with another type."""
    if scheduled is None:
        return 0.0
    own, other = instance.vehicles[route.vehicle], instance.vehicles[vehicle_type]
    working = route.working + route.driving * (other.pace / own.pace - 1)
    return float(route.time_cost - pay_for(own, route.working) + pay_for(other, working))


@kernel
def cheapest_paid_position(
    scheduled: bool | None,
    instance: Instance,
    routes: Routes,
    slot: int,
    customer: int,
    vehicle_type: int,
    overlooked: int,
    to_beat: float,
) -> tuple[float, int]:
    """Every position gets a bound in constant time. Where that is not exact, the best of them are scheduled."""
    if scheduled is None:
        return to_beat, NOWHERE
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    vehicle, choice = instance.vehicles[vehicle_type], NOWHERE
    # The lateness that the route has is taken to stay.
    paid = pay_for(instance.vehicles[route.vehicle], route.working)
    least_pay = pay_for(vehicle, route.busy + instance.nodes[customer].service) - paid
    rate = vehicle.cost_per_distance + vehicle.cost_per_minute * instance.least_minutes_per_distance * vehicle.pace
    returns, promising = drives_back(instance, vehicle_type), 0
    for position in range(route.length + 1):
        leg_in = instance.distance_into[customer, stops[position]]
        leg_out = instance.distance[customer, stops[position + 1]] if returns or position < route.length else 0.0
        detour = leg_in + leg_out - legs[position]
        if (
            least_pay + rate * detour >= to_beat
            or position == overlooked
            or route.distance + detour > vehicle.max_distance
        ):
            continue
        driving = vehicle.cost_per_distance * detour
        price = driving + _least_time_cost(instance, routes, slot, position, customer, vehicle, leg_in, leg_out) - paid
        if price < to_beat and not uses(instance, CHOICES):
            to_beat, choice = price, position
        elif price < to_beat:
            offer = routes.offers[promising]
            offer.price, offer.driving, offer.position = price, driving, position
            promising += 1
    for _ in range(min(promising, POSITIONS_SCHEDULED)):
        offer = routes.offers[0]
        for index in range(1, promising):
            offer = routes.offers[index] if routes.offers[index].price < offer.price else offer
        if offer.price >= to_beat - _SAME:
            break
        price = offer.driving + _schedule(instance, routes, slot, vehicle_type, offer.position, customer)[0]
        offer.price = math.inf
        if price - route.time_cost < to_beat:
            to_beat, choice = price - route.time_cost, offer.position
    return to_beat, choice


@kernel
def _least_time_cost(
    instance: Instance,
    routes: Routes,
    slot: int,
    position: int,
    customer: int,
    vehicle: Any,
    leg_in: float,
    leg_out: float,
) -> float:
    """The pay for the route with this insertion, and the lateness that it adds."""
    working, busy, start, onward, latest_departure, finish = insertion_times(
        instance, routes, slot, position, customer, leg_in, leg_out
    )
    if working < math.inf and needs_break(vehicle, working, latest_departure, finish):
        working = max(working, busy + vehicle.break_minutes)
    if working > vehicle.max_minutes or working == math.inf:
        return math.inf
    node, following = instance.nodes[customer], routes.stops[slot, position + 1]
    lateness = node.late_price * max(0.0, start - node.due) if node.late_price else 0.0
    if following != DEPOT and routes.timing[following].late_price:
        after = routes.timing[following]
        lateness += after.late_price * max(0.0, onward - after.punctual_arrival)
    return float(pay_for(vehicle, working) + lateness)


@kernel
def _schedule(
    instance: Instance, routes: Routes, slot: int, vehicle_type: int, position: int, customer: int
) -> tuple[float, float]:
    """With the customer right after `position`, unless that is NOWHERE. The slot NOWHERE is an empty route."""
    course, count, pace = routes.course, 0, pace_of(instance, vehicle_type)
    for at in range(1 if slot == NOWHERE else routes.info[slot].length + 1):
        origin, node = (DEPOT, DEPOT) if slot == NOWHERE else (routes.stops[slot, at], routes.stops[slot, at + 1])
        if at == position:
            drive = drive_minutes(instance, origin, customer, instance.distance_into[customer, origin])
            course[count].node, course[count].drive = customer, pace * drive
            count += 1
            drives = node != DEPOT or drives_back(instance, vehicle_type)
            drive = pace * drive_minutes(instance, customer, node, instance.distance[customer, node]) if drives else 0.0
        else:
            drive = leg_minutes(instance, routes, slot, at)
        course[count].node, course[count].drive = node, drive
        count += 1
    return cheapest_day(instance, instance.vehicles[vehicle_type], course[:count])
