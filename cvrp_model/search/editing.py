"""The few ways in which a route changes. Each keeps its length, load, cost and timing up to date."""

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import kernel
from ..model.problem import DEPOT
from .instance import PROFILES, TIMES, Instance
from .journal import FROM_ROUTE, count_vehicle, make_pending, touch
from .moves import charge_for_route
from .paid import reschedule
from .state import NO_ROOM, Routes, State
from .timing import update_timing
from .trips import ALONG, RELOAD_AFTER, WAY, arrange, measure_legs
from .uses import distance_to, is_customer, is_scheduled, leg, load_kinds, row_for, uses


@kernel
def open_route(instance: Instance, state: State, vehicle_type: int) -> int:
    """Take the first free slot. A customer must be inserted next."""
    routes, slot = state.routes, 0
    while routes.info[slot].length:
        slot += 1
    touch(state, slot)
    state.tally[0].slots = max(state.tally[0].slots, slot + 1)
    route = routes.info[slot]
    route.vehicle, route.room, route.distance = vehicle_type, instance.vehicles[vehicle_type].capacity, 0.0
    routes.legs[slot, 0] = 0.0
    count_vehicle(instance, state, slot, 1)
    return slot


@kernel
def put(instance: Instance, state: State, slot: int, place: int, customer: int) -> None:
    """Insert the customer, and then the reload if its way has one."""
    way = place // WAY if is_scheduled(instance) else ALONG
    position, node = place - way * WAY, customer
    for _ in range(1 if way == ALONG else 2):
        insert(instance, state, slot, position, node)
        position, node = position + (way == RELOAD_AFTER), instance.vehicles[state.routes.info[slot].vehicle].reload


@kernel
def insert(instance: Instance, state: State, slot: int, position: int, customer: int) -> None:
    """Serve the customer right after `position`."""
    touch(state, slot)
    routes = state.routes
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    leg_in = distance_to(instance, row_for(instance, route.vehicle, customer), stops[position])
    leg_out = leg(instance, route.vehicle, customer, stops[position + 1])
    route.distance += leg_in + leg_out - legs[position]
    carried_stop, carried_leg = customer, leg_out
    for later in range(position + 1, route.length + 3):
        here, routes.position_of[np.uint32(carried_stop)] = np.uint32(later), later
        stops[here], carried_stop = carried_stop, stops[here]
        legs[here], carried_leg = carried_leg, legs[here]
    legs[position] = leg_in
    route.length += 1
    routes.route_of[customer] = slot
    _add_load(instance, routes, slot, customer, 1)
    arrange(instance, routes, slot)
    _update(instance, routes, slot, position, route.length - position - 1)


@kernel
def remove(instance: Instance, state: State, slot: int, first: int, count: int) -> None:
    """Take out `count` adjacent stops, from position `first` on. The customers among them become pending."""
    touch(state, slot)
    routes = state.routes
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    bridge = leg(instance, route.vehicle, stops[first - 1], stops[first + count])
    route.distance += bridge - legs[first - 1]
    legs[first - 1] = bridge
    for position in range(first, first + count):
        route.distance -= legs[position]
        _add_load(instance, routes, slot, stops[position], -1)
        if not is_scheduled(instance) or is_customer(instance, stops[position]):
            make_pending(state, stops[position], FROM_ROUTE)
            beside = state.journal.beside[np.uint32(stops[position])]
            beside[0], beside[1] = stops[first - 1], stops[first + count]
    route.length -= count
    for position in range(first, route.length + 2):
        here, later = np.uint32(position), np.uint32(position + count)
        routes.position_of[np.uint32(stops[later])] = position
        stops[here], legs[here] = stops[later], legs[later]
    arrange(instance, routes, slot)
    if route.length:
        _update(instance, routes, slot, first - 1, route.length - first + 1)
    else:
        route.room, route.distance, route.cost = NO_ROOM, 0.0, 0.0
        count_vehicle(instance, state, slot, -1)


@kernel
def change_vehicle(instance: Instance, state: State, slot: int, vehicle_type: int) -> None:
    touch(state, slot)
    routes = state.routes
    route, vehicle = routes.info[slot], instance.vehicles[vehicle_type]
    routes.in_use[route.vehicle] -= 1
    routes.in_use[vehicle_type] += 1
    route.room += vehicle.capacity - instance.vehicles[route.vehicle].capacity
    route.vehicle = vehicle_type
    last, end = routes.stops[slot, route.length], routes.stops[slot, route.length + 1]
    way_back = leg(instance, vehicle_type, last, end)
    route.distance += way_back - routes.legs[slot, route.length]
    routes.legs[slot, route.length] = way_back
    if uses(instance, PROFILES):
        measure_legs(instance, routes, slot)
    arrange(instance, routes, slot)
    _update(instance, routes, slot, 0, 0)


@kernel
def rewrite(instance: Instance, state: State, slot: int, vehicle_type: int, customers: NDArray[np.int32]) -> None:
    """Give a touched route that is in use a new vehicle and new stops."""
    routes = state.routes
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    count_vehicle(instance, state, slot, -1)
    route.vehicle, route.length = vehicle_type, len(customers)
    route.room, route.distance = instance.vehicles[vehicle_type].capacity, 0.0
    for kind in range(1, load_kinds(instance)):
        routes.load[slot, kind] = 0
    for position in range(route.length + 1):
        node = customers[position] if position < route.length else DEPOT
        stops[position + 1], routes.route_of[node], routes.position_of[node] = node, slot, position + 1
        legs[position] = leg(instance, vehicle_type, stops[position], node)
        route.distance += legs[position]
        _add_load(instance, routes, slot, node, 1)
    arrange(instance, routes, slot)
    if route.length:
        count_vehicle(instance, state, slot, 1)
        _update(instance, routes, slot, 0, 0)
    else:
        route.room, route.cost = NO_ROOM, 0.0


@kernel
def remeasure(instance: Instance, routes: Routes, slot: int) -> None:
    """Add the legs afresh, so that rounding errors do not pile up."""
    route, distance = routes.info[slot], 0.0
    for position in range(route.length + 1):
        distance += routes.legs[slot, position]
    route.distance = distance
    route.cost = route_cost(instance, route.vehicle, distance) + route.move_charge + route.time_cost


@kernel
def route_cost(instance: Instance, vehicle_type: int, distance: float) -> float:
    vehicle = instance.vehicles[vehicle_type]
    return float(vehicle.fixed_cost + vehicle.cost_per_distance * distance)


@kernel
def _add_load(instance: Instance, routes: Routes, slot: int, customer: int, sign: int) -> None:
    routes.info[slot].room -= sign * instance.nodes[customer].demand
    for kind in range(1, load_kinds(instance)):
        routes.load[slot, kind] += sign * instance.demand[customer, kind]


@kernel
def _update(instance: Instance, routes: Routes, slot: int, head: int, tail: int) -> None:
    """So many stops at each end are as they were."""
    route = routes.info[slot]
    route.move_charge = charge_for_route(instance, routes, route.vehicle, slot)
    if is_scheduled(instance):
        reschedule(instance, routes, slot, True)
    elif uses(instance, TIMES):
        update_timing(instance, routes, slot, head if route.valid else 0, tail)
    route.cost = route_cost(instance, route.vehicle, route.distance) + route.move_charge + route.time_cost
