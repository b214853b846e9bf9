"""Undoing an iteration, at the price of the routes that it touched and no more."""

import numpy as np

from ..engine.compiled import kernel
from .instance import EXACT_FLEET, TIMES, Instance
from .paid import reschedule
from .state import NOWHERE, State
from .timing import update_timing
from .uses import is_scheduled, load_kinds, uses

NOT_PENDING, FROM_ROUTE, FROM_ABSENT = 0, 1, 2


@kernel
def touch(state: State, slot: int) -> None:
    """Save a route before its first change."""
    tally, routes, journal = state.tally[0], state.routes, state.journal
    if journal.is_touched[slot]:
        return
    journal.is_touched[slot] = True
    journal.touched[tally.touched] = slot
    journal.info[slot] = routes.info[slot]
    start, count = tally.saved_stops, routes.info[slot].length + 2
    stops, legs = routes.stops[slot], routes.legs[slot]
    for position in range(count):
        here, saved = np.uint32(position), np.uint32(start + position)
        journal.stops[saved], journal.legs[saved] = stops[here], legs[here]
    tally.touched += 1
    tally.saved_stops += count


@kernel
def make_pending(state: State, customer: int, origin: int) -> None:
    tally, journal = state.tally[0], state.journal
    journal.last_slot[customer] = state.routes.route_of[customer]
    state.routes.route_of[customer] = NOWHERE
    if journal.origin[customer] == NOT_PENDING:
        journal.origin[customer] = origin
        journal.pending[tally.pending] = customer
        tally.pending += 1


@kernel
def count_vehicle(instance: Instance, state: State, slot: int, change: int) -> None:
    """Book the slot's vehicle out (1) or back in (-1)."""
    state.routes.in_use[state.routes.info[slot].vehicle] += change
    if uses(instance, EXACT_FLEET):
        state.tally[0].idle -= change


@kernel
def roll_back(instance: Instance, state: State) -> None:
    tally, routes, journal = state.tally[0], state.routes, state.journal
    for index in range(tally.pending):
        routes.route_of[journal.pending[index]] = NOWHERE
    start = 0
    for index in range(tally.touched):
        slot = journal.touched[index]
        if routes.info[slot].length:
            count_vehicle(instance, state, slot, -1)
        routes.info[slot] = journal.info[slot]
        length, stops, legs = routes.info[slot].length, routes.stops[slot], routes.legs[slot]
        for position in range(length + 2):
            here, saved = np.uint32(position), np.uint32(start + position)
            node = np.uint32(journal.stops[saved])
            stops[here], legs[here] = node, journal.legs[saved]
            routes.route_of[node], routes.position_of[node] = slot, position
        start += length + 2
        for kind in range(1, load_kinds(instance)):
            routes.load[slot, kind] = 0
            for position in range(1, length + 1):
                routes.load[slot, kind] += instance.demand[routes.stops[slot, position], kind]
        if length:
            count_vehicle(instance, state, slot, 1)
            if is_scheduled(instance):
                reschedule(instance, routes, slot, False)
                routes.info[slot] = journal.info[slot]  # It has the price already.
            elif uses(instance, TIMES):
                update_timing(instance, routes, slot, 0, 0)


@kernel
def commit(state: State) -> None:
    """Keep the changes: bring the absent list up to date, and note which slots differ from the best plan's."""
    tally, routes, journal, best = state.tally[0], state.routes, state.journal, state.best
    still_absent = 0
    for index in range(tally.absent):
        if routes.route_of[routes.absent[index]] == NOWHERE:
            routes.absent[still_absent] = routes.absent[index]
            still_absent += 1
    for index in range(tally.pending):
        customer = journal.pending[index]
        if journal.origin[customer] == FROM_ROUTE and routes.route_of[customer] == NOWHERE:
            routes.absent[still_absent] = customer
            still_absent += 1
    tally.absent = still_absent
    for index in range(tally.touched):
        slot = journal.touched[index]
        if not best.is_unsaved[slot]:
            best.is_unsaved[slot] = True
            best.unsaved[tally.unsaved] = slot
            tally.unsaved += 1


@kernel
def clear_journal(state: State) -> None:
    tally, journal = state.tally[0], state.journal
    for index in range(tally.touched):
        journal.is_touched[journal.touched[index]] = False
    tally.touched = tally.saved_stops = 0
    clear_pending(state)


@kernel
def clear_pending(state: State) -> None:
    tally, journal = state.tally[0], state.journal
    for index in range(tally.pending):
        journal.origin[journal.pending[index]] = NOT_PENDING
    tally.pending = 0
