"""Reconnecting two ruined routes at their gaps, which moves more customers at once than any string can."""

from ..engine.compiled import kernel
from .chance import uniform
from .editing import open_route, rewrite
from .instance import TIMES, TRIPS, Instance
from .state import NOWHERE, Routes, State
from .timing import FOR_EVER, drive_to, finish_from
from .trips import mark_at
from .uses import has_cells, is_customer, uses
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
    elif uses(instance, TIMES) and other != NOWHERE and not instance.reversible:
        fits = _in_time(instance, routes, slot, gap, other, other_gap)
        if not (fits and _in_time(instance, routes, other, other_gap, slot, gap)):
            return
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
    if not middle or (other == NOWHERE and middle == end) or not has_cells(routes, max(middle, end - middle)):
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
def _in_time(instance: Instance, routes: Routes, head: int, gap: int, tail: int, tail_gap: int) -> bool:
    """Whether one route's head can go on with another's tail, if the hours of their vehicles still hold."""
    before = routes.timing[mark_at(instance, routes, head, gap)]
    after = routes.timing[mark_at(instance, routes, tail, tail_gap + 1)]
    kind, other = routes.info[head].vehicle, routes.info[tail].vehicle
    drive = drive_to(instance, kind, routes.stops[head, gap], routes.stops[tail, tail_gap + 1])
    working = finish_from((before.earliest_departure, before.busy_before, before.latest_depot_start), drive, after)[0]
    longest = max(instance.vehicles[kind].max_minutes, instance.vehicles[other].max_minutes)
    return bool(working <= min(longest, FOR_EVER))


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
