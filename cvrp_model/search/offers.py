"""The cheapest place for a customer on a route, in the form of the search that has every rule."""

import math
from typing import Any

import numpy as np

from ..engine.compiled import kernel
from .instance import CHOICES, SLACK, TRIPS, Instance
from .paid import schedule_with
from .scheduling import needs_break, pay_for
from .state import NOWHERE, Routes
from .timing import call_at, drive_to, finish_from, progress_at
from .trips import ALONG, RELOAD_AFTER, RELOAD_FIRST, WAY, has_room, mark_at
from .uses import distance_from, distance_to, drives_back, is_customer, legs_at, row_for, uses

# So many positions of one route are scheduled exactly, the most promising first.
POSITIONS_SCHEDULED = 3
_SAME = 1e-7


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
    vehicle, choice, promising = instance.vehicles[vehicle_type], NOWHERE, 0
    row, returns = row_for(instance, vehicle_type, customer), drives_back(instance, vehicle_type)
    (into, out_of), rate = legs_at(instance, routes, slot, row), vehicle.least_pay_per_distance
    paid = pay_for(instance.vehicles[route.vehicle], route.working)  # Its lateness is taken to stay.
    floor, base = _least_extra_pay(instance, route, vehicle, customer, paid)
    ways = RELOAD_AFTER + 1 if uses(instance, TRIPS) and route.reloads + 1 < vehicle.max_trips else ALONG + 1
    for position in range(route.length + 1):
        here, there = np.uint32(stops[np.uint32(position)]), np.uint32(stops[np.uint32(position + 1)])
        leg_in, leg_out = into[here], out_of[there] if returns or position < route.length else 0.0
        direct = leg_in + leg_out - legs[np.uint32(position)]
        if vehicle.cost_per_distance * direct + max(floor, base + rate * direct) >= to_beat or position == overlooked:
            continue
        mark = mark_at(instance, routes, slot, position)
        leaves = routes.trip[mark].free_departure if uses(instance, TRIPS) else routes.timing[mark].earliest_departure
        if leaves > instance.nodes[customer].window_end:
            break
        if (
            routes.timing[mark_at(instance, routes, slot, position + 1)].latest_arrival
            < instance.nodes[customer].window_start
        ):
            continue
        for way in range(first_way, ways):
            detour = direct
            if way == RELOAD_FIRST:
                detour += _by_way_of(instance, vehicle_type, stops[position], customer) - leg_in
            elif way == RELOAD_AFTER:
                detour += _by_way_of(instance, vehicle_type, customer, stops[position + 1]) - leg_out
            driving, too_far = vehicle.cost_per_distance * detour, route.distance + detour > vehicle.max_distance
            if detour == math.inf or too_far or driving + max(floor, base + rate * detour) >= to_beat:
                continue
            if uses(instance, TRIPS) and not has_room(instance, routes, vehicle_type, mark, customer, way):
                continue
            time_cost = _least_time_cost(instance, routes, slot, position, customer, vehicle_type, way)
            price = driving + max(floor, time_cost - paid)
            if price < to_beat and not uses(instance, CHOICES):
                to_beat, choice = price, position + way * WAY
            elif price < to_beat:
                offer = routes.offers[promising]
                offer.price, offer.driving, offer.place = price, driving, position + way * WAY
                promising += 1
    if promising:
        return _best_scheduled(instance, routes, slot, customer, vehicle_type, promising, to_beat)
    return to_beat, choice


@kernel
def _least_extra_pay(instance: Instance, route: Any, vehicle: Any, customer: int, paid: float) -> tuple[float, float]:
    """A floor and a base: a detour adds at least the higher of the floor, and the base plus the pay for driving it."""
    rests = route.working > min(vehicle.break_after, route.busy + vehicle.break_minutes - SLACK)
    busy = min(route.working, route.busy + vehicle.break_minutes * rests) + instance.nodes[customer].service
    floor = min(0.0, pay_for(vehicle, route.working) - paid)
    if uses(instance, TRIPS) and not uses(instance, CHOICES):  # A reload may let a trip leave sooner.
        floor = -math.inf
    return floor, pay_for(vehicle, busy) - paid


@kernel
def _by_way_of(instance: Instance, vehicle_type: int, origin: int, destination: int) -> float:
    """Through a reload. Infinite where that would leave a trip empty."""
    if not (is_customer(instance, origin) and is_customer(instance, destination)):
        return math.inf
    reload = row_for(instance, vehicle_type, instance.vehicles[vehicle_type].reload)
    return distance_to(instance, reload, origin) + distance_from(instance, reload, destination)


@kernel
def _best_scheduled(
    instance: Instance, routes: Routes, slot: int, customer: int, vehicle_type: int, offers: int, to_beat: float
) -> tuple[float, int]:
    now, choice = routes.info[slot].time_cost, NOWHERE
    for _ in range(min(offers, POSITIONS_SCHEDULED)):
        offer = routes.offers[0]
        for index in range(1, offers):
            offer = routes.offers[index] if routes.offers[index].price < offer.price else offer
        if offer.price >= to_beat - _SAME:
            break
        most, offer.price = to_beat + now - offer.driving, math.inf
        time_cost, working = schedule_with(instance, routes, slot, vehicle_type, offer.place, customer, most)
        if time_cost < most:
            to_beat, choice = offer.driving + time_cost - now, offer.place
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
