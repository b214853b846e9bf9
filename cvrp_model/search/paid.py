"""The price of time in a route and in an insertion, in the form of the search that has every rule."""

import math
from typing import Any

import numpy as np

from ..engine.compiled import kernel, subroutine
from ..model.problem import DEPOT
from .instance import CHOICES, SLACK, TRIPS, Instance
from .scheduling import cheapest_day, needs_break, pay_for
from .state import NOWHERE, Routes
from .timing import call_at, drive_to, finish_from, leg_minutes, progress_at, update_timing, update_trip_timing
from .trips import ALONG, RELOAD_AFTER, RELOAD_FIRST, WAY, has_room, mark_at, update_cargo
from .uses import drives_back, is_customer, uses

# So many positions of one route are scheduled exactly, the most promising first.
POSITIONS_SCHEDULED = 3
_SAME = 1e-7


@subroutine
def reschedule(instance: Instance, routes: Routes, slot: int, priced: bool) -> None:
    """Bring a route's cargo and timing up to date, and its price of time if that is asked for."""
    route, forecast = routes.info[slot], routes.forecast[0]
    fits = not uses(instance, TRIPS) or update_cargo(instance, routes, slot)
    update_timing(instance, routes, slot)
    if uses(instance, TRIPS):
        update_trip_timing(instance, routes, slot)
    route.valid, route.time_cost = route.valid and fits, pay_for(instance.vehicles[route.vehicle], route.working)
    if priced and route.valid and uses(instance, CHOICES):
        cost, working = forecast.time_cost, forecast.working
        if not forecast.taken:
            cost, working = _schedule(instance, routes, slot, route.vehicle, NOWHERE, DEPOT, math.inf)
        route.valid = cost < math.inf
        if route.valid:
            route.time_cost, route.working = cost, working


@kernel
def time_cost_alone(instance: Instance, routes: Routes, vehicle_type: int, customer: int) -> float:
    if math.isnan(routes.alone[vehicle_type, customer]):
        routes.alone[vehicle_type, customer] = _schedule(
            instance, routes, NOWHERE, vehicle_type, 0, customer, math.inf
        )[0]
    return float(routes.alone[vehicle_type, customer])


@kernel
def time_cost_with(instance: Instance, route: Any, vehicle_type: int) -> float:
    """An estimate for the same stops with another type."""
    own, other = instance.vehicles[route.vehicle], instance.vehicles[vehicle_type]
    working = route.working + route.driving * (other.pace / own.pace - 1)
    return float(route.time_cost - pay_for(own, route.working) + pay_for(other, working))


@kernel
def cheapest_paid_place(
    instance: Instance,
    routes: Routes,
    slot: int,
    customer: int,
    vehicle_type: int,
    overlooked: int,
    first_way: int,
    to_beat: float,
) -> tuple[float, int]:
    """Every place gets a bound in constant time. Where that is not exact, the best of them are scheduled."""
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    vehicle, choice = instance.vehicles[vehicle_type], NOWHERE
    into, out_of = instance.distance_into[customer], instance.distance[customer]
    # The lateness that the route has is taken to stay.
    paid = pay_for(instance.vehicles[route.vehicle], route.working)
    node, rests = (
        instance.nodes[customer],
        vehicle.break_minutes
        if route.working > min(vehicle.break_after, route.busy + vehicle.break_minutes - SLACK)
        else 0.0,
    )
    least_pay = pay_for(vehicle, min(route.working, route.busy + rests) + node.service) - paid
    pay_rate = vehicle.cost_per_minute * instance.least_minutes_per_distance * vehicle.pace
    # A detour saves no time, but a reload may let a trip leave sooner.
    floor = (
        -math.inf
        if uses(instance, TRIPS) and not uses(instance, CHOICES)
        else min(0.0, pay_for(vehicle, route.working) - paid)
    )
    returns, promising = drives_back(instance, vehicle_type), 0
    ways = RELOAD_AFTER + 1 if uses(instance, TRIPS) and route.reloads + 1 < vehicle.max_trips else ALONG + 1
    for position in range(route.length + 1):
        here, there = np.uint32(stops[np.uint32(position)]), np.uint32(stops[np.uint32(position + 1)])
        leg_in, leg_out = into[here], out_of[there] if returns or position < route.length else 0.0
        direct = leg_in + leg_out - legs[np.uint32(position)]
        if (
            vehicle.cost_per_distance * direct + max(floor, least_pay + pay_rate * direct) >= to_beat
            or position == overlooked
        ):
            continue
        mark = mark_at(instance, routes, slot, position)
        if (
            routes.trip[mark].free_departure if uses(instance, TRIPS) else routes.timing[mark].earliest_departure
        ) > node.window_end:
            break
        if routes.timing[mark_at(instance, routes, slot, position + 1)].latest_arrival < node.window_start:
            continue
        for way in range(first_way, ways):
            detour = direct
            if way != ALONG:
                if not is_customer(instance, stops[position if way == RELOAD_FIRST else position + 1]):
                    continue
                origin, end = (stops[position], customer) if way == RELOAD_FIRST else (customer, stops[position + 1])
                detour += instance.distance_into[vehicle.reload, origin] + instance.distance[vehicle.reload, end]
                detour -= leg_in if way == RELOAD_FIRST else leg_out
            driving = vehicle.cost_per_distance * detour
            if (
                driving + max(floor, least_pay + pay_rate * detour) >= to_beat
                or route.distance + detour > vehicle.max_distance
            ):
                continue
            if uses(instance, TRIPS) and not has_room(instance, routes, vehicle_type, mark, customer, way):
                continue
            price = driving + max(
                floor, _least_time_cost(instance, routes, slot, position, customer, vehicle_type, way) - paid
            )
            if price < to_beat and not uses(instance, CHOICES):
                to_beat, choice = price, position + way * WAY
            elif price < to_beat:
                offer = routes.offers[promising]
                offer.price, offer.driving, offer.place = price, driving, position + way * WAY
                promising += 1
    for _ in range(min(promising, POSITIONS_SCHEDULED)):
        offer = routes.offers[0]
        for index in range(1, promising):
            offer = routes.offers[index] if routes.offers[index].price < offer.price else offer
        if offer.price >= to_beat - _SAME:
            break
        most, offer.price = to_beat + route.time_cost - offer.driving, math.inf
        time_cost, working = _schedule(instance, routes, slot, vehicle_type, offer.place, customer, most)
        if time_cost < most:
            to_beat, choice = offer.driving + time_cost - route.time_cost, offer.place
            routes.forecast[0].time_cost, routes.forecast[0].working = time_cost, working
    return to_beat, choice


@kernel
def _least_time_cost(
    instance: Instance, routes: Routes, slot: int, position: int, customer: int, kind: int, way: int
) -> float:
    """The pay for the route with this insertion, and the lateness that it adds."""
    vehicle, node, mark = instance.vehicles[kind], instance.nodes[customer], mark_at(instance, routes, slot, position)
    before, here, later_goods = routes.timing[mark], int(routes.stops[slot, position]), 0.0
    so_far = (before.earliest_departure, before.busy_before, before.latest_depot_start)
    if uses(instance, TRIPS):
        goods, later_goods = routes.trip[mark].ready_before, routes.trip[mark].ready_after
        goods = goods if way == RELOAD_FIRST else max(goods, node.ready, later_goods if way == ALONG else 0.0)
        later_goods = max(later_goods, node.ready) if way == RELOAD_FIRST else later_goods
        so_far = progress_at(routes, mark, goods)
    lateness = 0.0
    for step in range(1 if way == ALONG else 2):
        reloads = step + 1 == way
        there = vehicle.reload if reloads else customer
        so_far = call_at(
            instance, so_far, there, drive_to(instance, kind, here, there), later_goods if reloads else 0.0
        )
        if so_far[0] == math.inf:
            return math.inf
        if node.late_price and not reloads:
            lateness = node.late_price * max(0.0, so_far[0] - node.service - node.due)
        here = there
    drive = drive_to(instance, kind, here, routes.stops[slot, position + 1])
    after = routes.timing[mark_at(instance, routes, slot, position + 1)]
    working, busy, latest_departure, finish = finish_from(so_far, drive, after)
    if working < math.inf and needs_break(vehicle, working, latest_departure, finish):
        working = max(working, busy + vehicle.break_minutes)
    if working > vehicle.max_minutes or working == math.inf:
        return math.inf
    if after.late_price:
        lateness += after.late_price * max(0.0, so_far[0] + drive - after.punctual_arrival)
    return float(pay_for(vehicle, working) + lateness)


@subroutine
def _schedule(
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
