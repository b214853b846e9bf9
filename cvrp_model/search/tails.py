"""Reconnecting two ruined routes at their gaps, which moves more customers at once than any string can."""

from ..engine.compiled import kernel
from .chance import uniform
from .editing import open_route, rewrite
from .instance import Instance
from .state import NOWHERE, State
from .vehicle_choice import cheapest_for_load


@kernel
def exchange_tails(instance: Instance, state: State, slot: int, other: int) -> None:
    """Continue each route with the other's tail, if their vehicles or free ones can carry the result.

    Where direction is free, the heads may be joined instead, and the tails. With `other` NOWHERE, the route is split.
    """
    routes, journal = state.routes, state.journal
    gap, length = journal.gaps[slot], routes.info[slot].length
    other_gap, other_length = (0, 0) if other == NOWHERE else (journal.gaps[other], routes.info[other].length)
    source = slot if other == NOWHERE else other
    middle = _append(state, 0, slot, 1, gap + 1, 1)
    if instance.reversible and uniform(state) < 0.5:
        middle = _append(state, middle, source, other_gap, 0, -1)
        end = _append(state, middle, slot, length, gap, -1)
        end = _append(state, end, source, other_gap + 1, other_length + 1, 1)
    else:
        middle = _append(state, middle, source, other_gap + 1, other_length + 1, 1)
        end = _append(state, middle, source, 1, other_gap + 1, 1)
        end = _append(state, end, slot, gap + 1, length + 1, 1)
    if not middle or (other == NOWHERE and middle == end):
        return

    own, theirs = routes.info[slot].vehicle, routes.info[source].vehicle
    routes.in_use[own] -= 1
    routes.in_use[theirs] -= other != NOWHERE
    first = cheapest_for_load(instance, routes, journal.spliced[:middle], routes.info[slot].distance)
    second = NOWHERE
    if first != NOWHERE:
        routes.in_use[first] += 1
        second = cheapest_for_load(instance, routes, journal.spliced[middle:end], routes.info[source].distance)
        routes.in_use[first] -= 1
    routes.in_use[own] += 1
    routes.in_use[theirs] += other != NOWHERE
    if second != NOWHERE or (first != NOWHERE and middle == end):
        rewrite(instance, state, slot, first, journal.spliced[:middle])
        other = open_route(instance, state, second) if other == NOWHERE else other
        rewrite(instance, state, other, theirs if middle == end else second, journal.spliced[middle:end])


@kernel
def _append(state: State, count: int, slot: int, start: int, stop: int, step: int) -> int:
    for position in range(start, stop, step):
        state.journal.spliced[count] = state.routes.stops[slot, position]
        count += 1
    return count
