"""Reconnecting two ruined routes at their gaps, which moves more customers at once than any string can."""

from ..engine.compiled import kernel
from .chance import uniform
from .editing import open_route, rewrite
from .instance import TRIPS, Instance
from .state import NOWHERE, State
from .uses import is_customer, uses
from .vehicle_choice import cheapest_for_load

WHOLE_TRIPS_CHANCE = 0.5


@kernel
def exchange_tails(instance: Instance, state: State, slot: int, other: int) -> None:
    """Continue each route with the other's tail, if their vehicles or free ones can carry the result.

    Where direction is free, the heads may be joined instead, and the tails. With `other` NOWHERE, the route is split.
    """
    routes, journal = state.routes, state.journal
    gap, length = journal.gaps[slot], routes.info[slot].length
    other_gap, other_length = (0, 0) if other == NOWHERE else (journal.gaps[other], routes.info[other].length)
    source = slot if other == NOWHERE else other
    whole_trips = False
    reloads = routes.info[slot].reloads + routes.info[source].reloads
    if uses(instance, TRIPS) and reloads and uniform(state) < WHOLE_TRIPS_CHANCE:
        whole_trips = True
        gap = _end_of_trip(instance, state, slot, gap)
        other_gap = 0 if other == NOWHERE else _end_of_trip(instance, state, other, other_gap)
    reload = instance.vehicles[routes.info[slot].vehicle].reload
    middle = _append(state, 0, slot, 1, gap + 1, 1)
    if instance.reversible and uniform(state) < 0.5:
        middle = _append(state, middle, source, other_gap, 0, -1)
        end = _append(state, middle, slot, length, gap, -1)
        end = _append(state, end, source, other_gap + 1, other_length + 1, 1)
    else:
        if whole_trips and gap:
            journal.spliced[middle], middle = reload, middle + 1
        middle = _append(state, middle, source, other_gap + 1, other_length + 1, 1)
        end = _append(state, middle, source, 1, other_gap + 1, 1)
        if whole_trips and other_gap:
            journal.spliced[end], end = reload, end + 1
        end = _append(state, end, slot, gap + 1, length + 1, 1)
    if not middle or (other == NOWHERE and middle == end):
        return

    own, theirs = routes.info[slot].vehicle, routes.info[source].vehicle
    routes.in_use[own] -= 1
    routes.in_use[theirs] -= other != NOWHERE
    first = cheapest_for_load(instance, routes, journal.spliced[:middle], routes.info[slot])
    second = NOWHERE
    if first != NOWHERE:
        routes.in_use[first] += 1
        second = cheapest_for_load(instance, routes, journal.spliced[middle:end], routes.info[source])
        routes.in_use[first] -= 1
    routes.in_use[own] += 1
    routes.in_use[theirs] += other != NOWHERE
    if second != NOWHERE or (first != NOWHERE and middle == end):
        rewrite(instance, state, slot, first, journal.spliced[:middle])
        other = open_route(instance, state, second) if other == NOWHERE else other
        rewrite(instance, state, other, theirs if middle == end else second, journal.spliced[middle:end])


@kernel
def _end_of_trip(instance: Instance, state: State, slot: int, gap: int) -> int:
    """The last position before the gap's trip, or of it."""
    stops = state.routes.stops[slot]
    if uniform(state) < 0.5:
        while is_customer(instance, stops[gap + 1]):
            gap += 1
        return gap
    while is_customer(instance, stops[gap]):
        gap -= 1
    return max(0, gap - 1)


@kernel
def _append(state: State, count: int, slot: int, start: int, stop: int, step: int) -> int:
    for position in range(start, stop, step):
        state.journal.spliced[count] = state.routes.stops[slot, position]
        count += 1
    return count
