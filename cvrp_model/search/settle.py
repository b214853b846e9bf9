"""Finishing the routes that an iteration has changed."""

import math

from ..engine.compiled import kernel
from .chance import below
from .editing import leg, remeasure, remove
from .instance import MISSING_ROADS, MIXED_FLEET, TIMES, Instance
from .state import Routes, State
from .uses import drives_back, uses
from .vehicle_choice import refit, trade_vehicles


@kernel
def settle(instance: Instance, state: State) -> None:
    """Make every touched route valid, and give it its cheapest vehicle."""
    tally, routes, changed = state.tally[0], state.routes, state.tally[0].touched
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
            if _is_valid(instance, routes, slot):
                break
            remove(instance, state, slot, _longest_detour(instance, routes, slot), 1)


@kernel
def _is_valid(instance: Instance, routes: Routes, slot: int) -> bool:
    """Removing a stop can break a route: the short cut may be missing, or longer than the detour was."""
    route = routes.info[slot]
    if uses(instance, TIMES) and not route.on_time:
        return False
    if uses(instance, MISSING_ROADS):
        for position in range(route.length + 1):
            if routes.legs[slot, position] >= instance.no_road:
                return False
    return bool(route.distance <= instance.vehicles[route.vehicle].max_distance)


@kernel
def _longest_detour(instance: Instance, routes: Routes, slot: int) -> int:
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    returns = drives_back(instance, route.vehicle)
    longest, choice = -math.inf, 1
    for position in range(1, route.length + 1):
        detour = legs[position - 1] + legs[position] - leg(instance, returns, stops[position - 1], stops[position + 1])
        if detour > longest:
            longest, choice = detour, position
    return choice
