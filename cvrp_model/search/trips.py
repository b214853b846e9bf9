"""A route's bases and reloads, and what is on board between them.

A reload is a stop at a node of its own, which has the depot's place and hours, and the reload's minutes as its service.
"""

from typing import Any

from ..engine.compiled import kernel, subroutine
from .instance import BASES, TRIPS, Instance
from .state import Routes
from .uses import is_customer, leg, load_kinds, uses

# How a customer joins a route after some position: on that trip, or with a new reload before or after it.
ALONG, RELOAD_FIRST, RELOAD_AFTER = 0, 1, 2
# A position plus its way times this is a "place".
WAY = 1 << 20


@kernel
def mark_at(instance: Instance, routes: Routes, slot: int, position: int) -> int:
    """Where this stop's figures are kept. A reload goes by the customer after it, and the two ends share a mark."""
    node = routes.stops[slot, position]
    if is_customer(instance, node):
        return int(node)
    if uses(instance, TRIPS) and 0 < position <= routes.info[slot].length:
        return int(instance.first_base + routes.stops[slot, position + 1])
    return 2 * instance.first_base + slot


@kernel
def arrange(instance: Instance, routes: Routes, slot: int) -> None:
    """After any edit: the bases become the vehicle's own, and no trip is left empty."""
    if uses(instance, BASES) or uses(instance, TRIPS):
        _arrange(instance, routes, slot)


@subroutine
def _arrange(instance: Instance, routes: Routes, slot: int) -> None:
    route, stops = routes.info[slot], routes.stops[slot]
    vehicle, length, reloads = instance.vehicles[route.vehicle], 0, 0
    changed = stops[0] != vehicle.start or stops[route.length + 1] != vehicle.end
    stops[0] = vehicle.start
    for position in range(1, route.length + 1):
        node = stops[position]
        if not is_customer(instance, node):
            changed |= node != vehicle.reload
            if not is_customer(instance, stops[length]):
                continue
            node, reloads = vehicle.reload, reloads + 1
        length += 1
        stops[length], routes.position_of[node] = node, length
    if length and not is_customer(instance, stops[length]):
        length, reloads = length - 1, reloads - 1
    stops[length + 1], route.reloads = vehicle.end, reloads
    if changed or length != route.length:
        route.length = length
        measure_legs(instance, routes, slot)


@kernel
def measure_legs(instance: Instance, routes: Routes, slot: int) -> None:
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    route.distance = 0.0
    for position in range(route.length + 1):
        legs[position] = leg(instance, route.vehicle, stops[position], stops[position + 1])
        route.distance += legs[position]


@kernel
def update_cargo(instance: Instance, routes: Routes, slot: int) -> bool:
    """Returns whether the trips are few enough, and each load fits."""
    route, stops, first = routes.info[slot], routes.stops[slot], 0
    valid, route.peak = route.reloads < instance.vehicles[route.vehicle].max_trips, 0
    while first <= route.length:
        last, ready = first, 0.0
        while last < route.length and is_customer(instance, stops[last + 1]):
            last += 1
        sets_out = mark_at(instance, routes, slot, first)
        for position in range(last, first - 1, -1):
            routes.trip[stops[position] if position > first else sets_out].ready_after = ready
            ready = max(ready, instance.nodes[stops[position]].ready)
        for kind in range(load_kinds(instance)):
            peak = _follow_load(instance, routes, stops[first : last + 1], sets_out, kind)
            valid &= peak <= instance.trip_capacity[route.vehicle, kind]
            route.peak = route.peak if kind else max(route.peak, peak)
        first = last + 1
    return bool(valid)


@kernel
def _follow_load(instance: Instance, routes: Routes, trip: Any, sets_out: int, kind: int) -> int:
    """Of a trip that begins with its base. Returns the highest load."""
    undelivered, collected, highest = 0, 0, 0
    for node in trip:
        undelivered += instance.demand[node, kind]
    for position in range(len(trip)):
        cargo = routes.cargo[trip[position] if position else sets_out, kind]
        undelivered -= instance.demand[trip[position], kind]
        collected += instance.pickup[trip[position], kind]
        highest = max(highest, undelivered + collected)
        cargo.undelivered, cargo.collected, cargo.peak_before = undelivered, collected, highest
    later = 0
    for position in range(len(trip) - 1, -1, -1):
        cargo = routes.cargo[trip[position] if position else sets_out, kind]
        later = max(later, cargo.undelivered + cargo.collected)
        cargo.peak_after = later
    return highest


@kernel
def has_room(instance: Instance, routes: Routes, vehicle_type: int, mark: int, customer: int, way: int) -> bool:
    """For the customer right after the stop with this mark. The depot stands for no customer, and a reload alone."""
    fits = True
    for kind in range(load_kinds(instance)):
        cargo, delivery, pickup = (
            routes.cargo[mark, kind],
            instance.demand[customer, kind],
            instance.pickup[customer, kind],
        )
        before, after = cargo.peak_before + delivery, cargo.peak_after + pickup
        if way == RELOAD_FIRST:
            before = max(cargo.peak_before - cargo.undelivered, cargo.undelivered + delivery)
            after -= cargo.collected
        elif way == RELOAD_AFTER:
            before -= cargo.undelivered
            after = max(cargo.peak_after - cargo.collected, cargo.collected + pickup)
        fits &= max(before, after) <= instance.trip_capacity[vehicle_type, kind]
    return bool(fits)
