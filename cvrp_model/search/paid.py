"""The price of time in a route, in the form of the search that has every rule."""

import math
from typing import Any

from ..engine.compiled import kernel, subroutine
from ..model.problem import DEPOT
from .instance import CHOICES, TRIPS, Instance
from .scheduling import cheapest_day, pay_for
from .state import NOWHERE, Routes
from .timing import drive_to, leg_minutes, update_timing, update_trip_timing
from .trips import ALONG, WAY, update_cargo
from .uses import is_customer, uses


@subroutine
def reschedule(instance: Instance, routes: Routes, slot: int, priced: bool) -> None:
    """Bring a route's cargo and timing up to date, and its price of time if that is asked for."""
    route, forecast = routes.info[slot], routes.forecast[0]
    fits = not uses(instance, TRIPS) or update_cargo(instance, routes, slot)
    update_timing(instance, routes, slot, 0, 0)
    if uses(instance, TRIPS):
        update_trip_timing(instance, routes, slot)
    route.valid, route.time_cost = route.valid and fits, pay_for(instance.vehicles[route.vehicle], route.working)
    if priced and route.valid and uses(instance, CHOICES):
        cost, working = forecast.time_cost, forecast.working
        if not forecast.taken:
            cost, working = schedule_with(instance, routes, slot, route.vehicle, NOWHERE, DEPOT, math.inf)
        route.valid = cost < math.inf
        if route.valid:
            route.time_cost, route.working = cost, working


@kernel
def time_cost_alone(instance: Instance, routes: Routes, vehicle_type: int, customer: int) -> float:
    if math.isnan(routes.alone[vehicle_type, customer]):
        routes.alone[vehicle_type, customer] = schedule_with(
            instance, routes, NOWHERE, vehicle_type, 0, customer, math.inf
        )[0]
    return float(routes.alone[vehicle_type, customer])


@kernel
def time_cost_with(instance: Instance, route: Any, vehicle_type: int, driving: float) -> float:
    """An estimate for the same stops with another type, which would drive for so many minutes."""
    own, other = instance.vehicles[route.vehicle], instance.vehicles[vehicle_type]
    working = route.working + driving - route.driving
    return float(route.time_cost - pay_for(own, route.working) + pay_for(other, working))


@subroutine
def schedule_with(
    instance: Instance, routes: Routes, slot: int, vehicle_type: int, place: int, customer: int, to_beat: float
) -> tuple[float, float]:
    """With the customer at this place, unless that is NOWHERE. The slot NOWHERE is an empty route."""
    vehicle, course, count = instance.vehicles[vehicle_type], routes.course, 0
    length, origin, way = 0 if slot == NOWHERE else routes.info[slot].length, vehicle.start, max(place, 0) // WAY
    for at in range(length + 1):
        added = 0 if at != place - way * WAY else 1 if way == ALONG else 2
        for step in range(added + 1):
            if step < added:
                node = vehicle.reload if step + 1 == way else customer
            else:
                node = vehicle.end if at == length else routes.stops[slot, at + 1]
            call, count = course[count], count + 1
            call.node, call.ready = node, 0.0
            call.drive = (
                drive_to(instance, vehicle_type, origin, node) if added else leg_minutes(instance, routes, slot, at)
            )
            origin = node
    course[count - 1].ready, ready = vehicle.earliest_finish, 0.0
    for index in range(count - 2 if uses(instance, TRIPS) else -1, -1, -1):
        ready = max(ready, instance.nodes[course[index].node].ready)
        if not is_customer(instance, course[index].node):
            course[index].ready, ready = ready, 0.0
    return cheapest_day(instance, vehicle, course[:count], ready, to_beat)
