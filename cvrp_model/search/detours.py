"""The shortest detour to a customer on one route, in the forms of the search where time has no price."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ..engine.compiled import kernel
from ..engine.compiled_lines import line_length
from .chance import below
from .instance import TIMES, Instance
from .state import NOWHERE, WORD, State
from .timing import FOR_EVER, working_with
from .uses import drives_back, legs_at, uses

BLINK_CHANCE = 0.01


@kernel
def shortest_detour(instance: Instance, state: State, slot: int, customer: int, shortest: float) -> tuple[float, int]:
    """The hottest loop. Unsigned indexes spare Numba's test for negative ones."""
    routes, choice = state.routes, NOWHERE
    route, stops, legs = routes.info[slot], routes.stops[slot], routes.legs[slot]
    into, out_of = legs_at(instance, routes, slot, customer)
    overlooked = below(state, 1 / BLINK_CHANCE)
    returns = drives_back(instance, route.vehicle)
    if uses(instance, TIMES) or not returns:
        longest = min(instance.vehicles[route.vehicle].max_minutes, FOR_EVER)
        for position in range(route.length + 1):
            leg_in = into[np.uint32(stops[np.uint32(position)])]
            leg_out = out_of[np.uint32(stops[np.uint32(position + 1)])] if returns or position < route.length else 0.0
            detour = leg_in + leg_out - legs[np.uint32(position)]
            if (
                detour < shortest
                and position != overlooked
                and (
                    not uses(instance, TIMES)
                    or working_with(instance, routes, slot, position, customer, leg_in, leg_out) <= longest
                )
            ):
                shortest, choice = detour, position
        return shortest, choice
    for position in range(route.length + 1):
        here = np.uint32(position)
        detour = into[np.uint32(stops[here])] + out_of[np.uint32(stops[np.uint32(position + 1)])] - legs[here]
        better = (detour < shortest) & (position != overlooked)
        shortest, choice = (detour if better else shortest), (position if better else choice)
    return shortest, choice


@kernel
def mark_spots(state: State, slot: Any, stop: Any, wanted: bool) -> None:
    """The positions before and after this stop."""
    before = np.uint64(max(state.routes.position_of[stop] - 1, 0))
    state.journal.spots[slot, before // np.uint64(WORD)] |= np.uint64(3 * wanted) << before % np.uint64(WORD)


@kernel
def clear_spots(state: State, slot: int) -> None:
    for word in range(state.routes.info[slot].length // WORD + 1):
        state.journal.spots[slot, word] = 0


@kernel
def shortest_marked_detour(
    instance: Instance, state: State, slot: int, customer: int, shortest: float
) -> tuple[float, int]:
    """Where each leg has to be worked out, only the marked positions and the route's two ends are worth it."""
    routes, choice = state.routes, NOWHERE
    route, stops, legs, spots = routes.info[slot], routes.stops[slot], routes.legs[slot], state.journal.spots[slot]
    overlooked, returns = below(state, 1 / BLINK_CHANCE), drives_back(instance, route.vehicle)
    longest = min(instance.vehicles[route.vehicle].max_minutes, FOR_EVER)
    spots[0] |= np.uint64(1)
    spots[route.length // WORD] |= np.uint64(1) << np.uint64(route.length % WORD)
    for word in range(route.length // WORD + 1):
        bits = spots[word]
        while bits:
            position = WORD * word + int(np.int64(trailing_zeros(bits)))
            bits &= bits - np.uint64(1)
            here, there = np.uint32(stops[np.uint32(position)]), np.uint32(stops[np.uint32(position + 1)])
            leg_in = line_length(instance.lines, customer, here)
            leg_out = line_length(instance.lines, customer, there) if returns or position < route.length else 0.0
            detour = leg_in + leg_out - legs[np.uint32(position)]
            better = (detour < shortest) & (position != overlooked)
            if uses(instance, TIMES) and better:
                better = working_with(instance, routes, slot, position, customer, leg_in, leg_out) <= longest
            shortest, choice = (detour if better else shortest), (position if better else choice)
    return shortest, choice
