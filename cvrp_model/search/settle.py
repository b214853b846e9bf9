"""Finishing the routes that an iteration has changed."""

import math

from ..engine.compiled import kernel
from .chance import below
from .editing import remeasure, remove
from .instance import EXACT_FLEET, MIXED_FLEET, SKIPPING, TRIPS, Instance
from .skipping import shed
from .state import Routes, State
from .uses import is_customer, leg, uses
from .vehicle_choice import is_drivable, refit, trade_vehicles


@kernel
def settle(instance: Instance, state: State) -> None:
    """Make every touched route valid, and give it its cheapest vehicle."""
    tally, routes, changed = state.tally[0], state.routes, state.tally[0].touched
    if uses(instance, SKIPPING) and not uses(instance, EXACT_FLEET):
        for index in range(changed):
            shed(instance, state, state.journal.touched[index])
    make_valid(instance, state)
    if uses(instance, MIXED_FLEET):
        for index in range(changed):
            slot = state.journal.touched[index]
            if routes.info[slot].length:
                refit(instance, state, slot)
                trade_vehicles(instance, state, slot, below(state, tally.slots))


@kernel
def make_valid(instance: Instance, state: State) -> None:
    routes = state.routes
    for index in range(state.tally[0].touched):
        slot = state.journal.touched[index]
        while routes.info[slot].length:
            remeasure(instance, routes, slot)
            if is_drivable(instance, routes, slot):
                break
            remove(instance, state, slot, _longest_detour(instance, routes, slot), 1)


@kernel
def _longest_detour(instance: Instance, routes: Routes, slot: int) -> int:
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    longest, choice = -math.inf, 1
    too_many_trips = uses(instance, TRIPS) and route.reloads >= instance.vehicles[route.vehicle].max_trips
    for position in range(1, route.length + 1):
        if uses(instance, TRIPS) and is_customer(instance, stops[position]) == too_many_trips:
            continue
        bridge = leg(instance, route.vehicle, stops[position - 1], stops[position + 1])
        detour = legs[position - 1] + legs[position] - bridge
        if detour > longest:
            longest, choice = detour, position
    return choice
