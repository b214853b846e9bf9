"""Which type of vehicle drives a route."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import kernel
from ..model.problem import DEPOT
from .chance import below
from .editing import change_vehicle, route_cost
from .instance import BASES, MISSING_ROADS, PROFILES, SKILLS, TIMES, TRIPS, Instance
from .moves import charge_for, charge_for_all, charge_for_route
from .paid import time_cost_alone, time_cost_with
from .penalties import overload_of
from .state import NOWHERE, Routes, State
from .timing import alone_in_time, drive_to
from .uses import distance_from, is_scheduled, leg, load_kinds, row_for, type_count, uses


@kernel
def is_free(instance: Instance, routes: Routes, vehicle_type: int) -> bool:
    return bool(routes.in_use[vehicle_type] < instance.vehicles[vehicle_type].available)


@kernel
def carries(instance: Instance, routes: Routes, vehicle_type: int, slot: int, customer: int) -> bool:
    """Whether this type has room for the route's load and the customer's. The depot stands for no customer."""
    route = routes.info[slot]
    load = instance.vehicles[route.vehicle].capacity - route.room + instance.nodes[customer].demand
    capacity = instance.vehicles[vehicle_type].capacity
    return bool(load <= capacity and carries_the_rest(instance, routes, vehicle_type, slot, customer))


@kernel
def carries_the_rest(instance: Instance, routes: Routes, vehicle_type: int, slot: int, customer: int) -> bool:
    """The same, but for the first kind of load."""
    fits = True
    for kind in range(1, load_kinds(instance)):
        fits &= routes.load[slot, kind] + instance.demand[customer, kind] <= instance.capacity[vehicle_type, kind]
    return bool(fits and (not uses(instance, SKILLS) or instance.may_serve[vehicle_type, customer]))


@kernel
def upgrade(instance: Instance, routes: Routes, slot: int, customer: int) -> int:
    """The cheapest free type that could drive the route with this customer in it."""
    route, choice, lowest = routes.info[slot], NOWHERE, math.inf
    if (
        instance.vehicles[route.vehicle].capacity - route.room + instance.nodes[customer].demand
        > instance.largest_capacity
    ):
        return choice
    for other in range(type_count(instance)):
        cost = route_cost(instance, other, route.distance)
        if (
            cost < lowest
            and is_free(instance, routes, other)
            and instance.stands_in[other, route.vehicle]
            and carries(instance, routes, other, slot, customer)
        ):
            choice, lowest = other, cost
    return choice


@kernel
def cheapest_for_load(instance: Instance, routes: Routes, customers: NDArray[np.int32], like: Any) -> int:
    """The cheapest free type that has the room and the skills for these customers, on a route about like that one."""
    choice, lowest = NOWHERE, math.inf
    for vehicle_type in range(type_count(instance)):
        if not is_free(instance, routes, vehicle_type):
            continue
        distance = like.distance
        if uses(instance, BASES) and len(customers):
            distance += _ends(instance, vehicle_type, customers[0], customers[-1])
        cost = route_cost(instance, vehicle_type, distance) + charge_for_all(instance, vehicle_type, customers)
        suits = cost < lowest or (is_scheduled(instance) and cost == lowest and vehicle_type == like.vehicle)
        for kind in range(load_kinds(instance) if suits else 0):
            room = instance.capacity[vehicle_type, kind]
            for customer in customers:
                room -= instance.demand[customer, kind]
                suits &= not uses(instance, SKILLS) or instance.may_serve[vehicle_type, customer]
            suits &= room >= 0
        if suits:
            choice, lowest = vehicle_type, cost
    return choice


@kernel
def cost_alone(instance: Instance, routes: Routes, vehicle_type: int, customer: int) -> float:
    """What a new route for just this customer costs. Infinite where it breaks a rule other than a missing road."""
    vehicle = instance.vehicles[vehicle_type]
    distance = _ends(instance, vehicle_type, customer, customer)
    if (
        is_free(instance, routes, vehicle_type)
        and instance.may_serve[vehicle_type, customer]
        and distance <= vehicle.max_distance
        and (not uses(instance, TIMES) or is_scheduled(instance) or alone_in_time(instance, vehicle_type, customer))
    ):
        cost = route_cost(instance, vehicle_type, distance) + charge_for(instance, vehicle_type, customer)
        return cost + time_cost_alone(instance, routes, vehicle_type, customer) if is_scheduled(instance) else cost
    return math.inf


@kernel
def refit(instance: Instance, state: State, slot: int) -> None:
    """Give a valid route the cheapest free type that can drive it."""
    routes = state.routes
    route = routes.info[slot]
    for other in range(type_count(instance)):
        before, cost = route.vehicle, route.cost + state.tally[0].overload_price * overload_of(route)
        if is_free(instance, routes, other) and _cost_with(instance, routes, slot, other) < cost:
            change_vehicle(instance, state, slot, other)
            if uses(instance, TIMES) and (
                not is_drivable(instance, routes, slot) or (is_scheduled(instance) and route.cost > cost)
            ):
                change_vehicle(instance, state, slot, before)


@kernel
def try_any_type(instance: Instance, state: State, slot: int) -> None:
    """Under the rules of trips a full vehicle reloads, so no insertion would ever ask for a larger one."""
    routes, other = state.routes, below(state, type_count(instance))
    if (
        routes.info[slot].length
        and is_free(instance, routes, other)
        and _cost_with(instance, routes, slot, other) < math.inf
    ):
        change_vehicle(instance, state, slot, other)


@kernel
def trade_vehicles(instance: Instance, state: State, slot: int, other_slot: int) -> None:
    """Let two valid routes swap their types, if that is cheaper."""
    routes = state.routes
    route, other = routes.info[slot], routes.info[other_slot]
    own, theirs = route.vehicle, other.vehicle
    if own == theirs or not other.length:
        return
    traded = _cost_with(instance, routes, slot, theirs) + _cost_with(instance, routes, other_slot, own)
    cost = route.cost + other.cost
    if traded < cost:
        for _ in range(2):  # A second swap undoes the first.
            own, theirs = theirs, own
            change_vehicle(instance, state, slot, own)
            change_vehicle(instance, state, other_slot, theirs)
            dearer = is_scheduled(instance) and route.cost + other.cost > cost
            if not uses(instance, TIMES) or (
                is_drivable(instance, routes, slot) and is_drivable(instance, routes, other_slot) and not dearer
            ):
                break


@kernel
def is_drivable(instance: Instance, routes: Routes, slot: int) -> bool:
    """Removing a stop can break a route: the short cut may be missing, or longer than the detour was."""
    route = routes.info[slot]
    if uses(instance, TIMES) and not route.valid:
        return False
    if uses(instance, MISSING_ROADS):
        for position in range(route.length + 1):
            if routes.legs[slot, position] >= instance.no_road:
                return False
    return bool(route.distance <= instance.vehicles[route.vehicle].max_distance)


@kernel
def _ends(instance: Instance, vehicle_type: int, first: int, last: int) -> float:
    """The way to the first stop and that from the last."""
    vehicle = instance.vehicles[vehicle_type]
    start, end = (vehicle.start, vehicle.end) if uses(instance, BASES) else (DEPOT, DEPOT)
    return distance_from(instance, row_for(instance, vehicle_type, start), first) + leg(
        instance, vehicle_type, last, end
    )


@kernel
def _cost_with(instance: Instance, routes: Routes, slot: int, vehicle_type: int) -> float:
    """The route's cost with another type. Infinite where that breaks a rule other than one of time."""
    if not carries(instance, routes, vehicle_type, slot, DEPOT):
        return math.inf
    route, vehicle = routes.info[slot], instance.vehicles[vehicle_type]
    distance, driving = _way_with(instance, routes, slot, vehicle_type)
    if distance == math.inf or distance > vehicle.max_distance:
        return math.inf
    if uses(instance, TRIPS) and (
        route.reloads >= vehicle.max_trips or route.peak > instance.trip_capacity[vehicle_type, 0]
    ):
        return math.inf
    if uses(instance, SKILLS):
        for position in range(1, route.length + 1):
            if not instance.may_serve[vehicle_type, routes.stops[slot, position]]:
                return math.inf
    cost = route_cost(instance, vehicle_type, distance) + charge_for_route(instance, routes, vehicle_type, slot)
    return cost + time_cost_with(instance, route, vehicle_type, driving) if is_scheduled(instance) else cost


@kernel
def _way_with(instance: Instance, routes: Routes, slot: int, vehicle_type: int) -> tuple[float, float]:
    """The route's distance with another type, which is infinite if a road is missing, and about its driving time."""
    route, stops, vehicle = routes.info[slot], routes.stops[slot], instance.vehicles[vehicle_type]
    own, end = instance.vehicles[route.vehicle], vehicle.end if uses(instance, BASES) else DEPOT
    if uses(instance, PROFILES) and vehicle.first_row != own.first_row:
        distance, driving, here = 0.0, 0.0, vehicle.start
        for position in range(1, route.length + 2):
            there = stops[position] if position <= route.length else end
            length = leg(instance, vehicle_type, here, there)
            distance += length if length < instance.no_road else math.inf
            driving, here = driving + drive_to(instance, vehicle_type, here, there), there
        return distance, driving
    way_back = leg(instance, vehicle_type, stops[route.length], end)
    distance = route.distance - routes.legs[slot, route.length] + way_back
    if uses(instance, BASES):
        distance += leg(instance, vehicle_type, vehicle.start, stops[1]) - routes.legs[slot, 0]
    return distance if way_back < instance.no_road else math.inf, route.driving * vehicle.pace / own.pace
