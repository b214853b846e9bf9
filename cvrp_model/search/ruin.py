"""String removal, after Christiaens and Vanden Berghe (2020)."""

from ..engine.compiled import kernel
from .chance import below, uniform
from .editing import remove
from .instance import MIXED_FLEET, SKIPPING, TIMES, TRIPS, Instance
from .journal import FROM_ABSENT, make_pending
from .reloads import shift_reload
from .skipping import is_optional, offer_skipped
from .state import NOWHERE, State
from .tails import exchange_tails
from .uses import is_customer, is_scheduled, uses
from .vehicle_choice import refit, try_any_type

LONGEST_STRING = 10.0  # The paper's value

# Ours, tuned on a few instances of each benchmark set.
MEAN_REMOVED = 8.5
SPLIT_CHANCE = 0.6
SPLIT_ENDS_CHANCE = 0.03
SECOND_STRING_CHANCE = 0.85  # One string alone mostly goes back as it was.
ABSENT_RETRIED = 8
NEAR_ABSENT = 12  # While squeezing, those among so many of the centre's neighbours are retried, and one from anywhere.
TAILS_CHANCE, TAILS_CHANCE_WITH_WINDOWS, TAILS_CHANCE_WHERE_SCHEDULED = 0.3, 0.6, 0.65
CUT_CHANCE = 0.02
DOWNSIZE_CHANCE = 0.85
RELOAD_CHANCE = 0.4
RETYPE_CHANCE = 0.1


@kernel
def ruin(instance: Instance, state: State, centre: int) -> bool:
    """Remove strings of adjacent stops from a few routes near one customer, and take some absent customers along.

    Returns whether the rest is worth rebuilding.
    """
    tally, routes = state.tally[0], state.routes
    if tally.missed_priority or not tally.iterations:
        centre = _retry_absent(instance, state, centre)
    if uses(instance, SKIPPING):
        offer_skipped(instance, state, centre)

    used = 0
    for count in routes.in_use:
        used += count
    longest = max(1.0, min(LONGEST_STRING, (len(instance.sweep) - tally.absent) / max(used, 1)))
    strings = 1 + below(state, 4 * MEAN_REMOVED / (1 + longest) - 1)
    strings += strings == 1 and uniform(state) < SECOND_STRING_CHANCE
    for customer in instance.neighbours[centre]:
        slot = routes.route_of[customer]
        if slot != NOWHERE and not state.journal.is_touched[slot]:
            _remove_string(instance, state, slot, customer, longest)
            if tally.touched == strings:
                break
    return _reshape(instance, state)


@kernel
def _retry_absent(instance: Instance, state: State, centre: int) -> int:
    """Returns where to ruin. The first iteration takes all, and so builds a plan."""
    tally, routes = state.tally[0], state.routes
    first = below(state, tally.absent) if tally.iterations else 0
    centre = routes.absent[first] if uniform(state) < 0.5 else centre
    count = (1 if tally.absence_price else ABSENT_RETRIED) if tally.iterations else tally.absent
    for index in range(first, first + tally.absent):
        customer = routes.absent[index % tally.absent]
        if not (tally.iterations and is_optional(instance, customer)):
            make_pending(state, customer, FROM_ABSENT)
        if tally.pending == count:
            break
    for customer in instance.neighbours[centre, : NEAR_ABSENT if tally.absence_price else 0]:
        if routes.route_of[customer] == NOWHERE and not is_optional(instance, customer):
            make_pending(state, customer, FROM_ABSENT)
    for index in range(tally.pending):
        routes.absences[state.journal.pending[index]] += 1
    return int(centre)


@kernel
def _reshape(instance: Instance, state: State) -> bool:
    """Change what insertions alone would take many unlikely steps to change."""
    tally, touched, info, draw = state.tally[0], state.journal.touched, state.routes.info, uniform(state)
    tails_chance = TAILS_CHANCE_WITH_WINDOWS if uses(instance, TIMES) else TAILS_CHANCE
    tails_chance = TAILS_CHANCE_WHERE_SCHEDULED if is_scheduled(instance) else tails_chance
    if tally.touched and info[touched[0]].length and draw < CUT_CHANCE + tails_chance:
        other = touched[1] if draw >= CUT_CHANCE and tally.touched > 1 else NOWHERE
        if draw < CUT_CHANCE or (other != NOWHERE and info[other].length):
            exchange_tails(instance, state, touched[0], other)
            if uses(instance, TIMES) and not tally.missed_priority:
                for index in range(tally.touched):
                    if info[touched[index]].length and not info[touched[index]].valid:
                        return False
    elif uses(instance, TRIPS):
        for index in range(tally.touched):
            if info[touched[index]].length and info[touched[index]].reloads and uniform(state) < RELOAD_CHANCE:
                shift_reload(instance, state, touched[index])
    if uses(instance, TRIPS) and uses(instance, MIXED_FLEET) and tally.touched and uniform(state) < RETYPE_CHANCE:
        try_any_type(instance, state, touched[0])
    elif uses(instance, MIXED_FLEET) and uniform(state) < DOWNSIZE_CHANCE:
        for index in range(tally.touched):
            if info[touched[index]].length:
                refit(instance, state, touched[index])
    return True


@kernel
def _remove_string(instance: Instance, state: State, slot: int, customer: int, longest: float) -> None:
    length, position = state.routes.info[slot].length, state.routes.position_of[customer]
    removed, kept = 1 + below(state, min(length, longest)), 0
    if 1 < removed < length and uniform(state) < SPLIT_CHANCE:
        kept = 1
        while removed + kept < length and uniform(state) > SPLIT_ENDS_CHANCE:
            kept += 1
    span = removed + kept
    lowest, highest = max(1, position - span + 1), min(position, length - span + 1)
    first = lowest + below(state, highest - lowest + 1)
    if kept:
        tail = 1 + below(state, removed - 1)
        _remove_customers(instance, state, slot, first + span - tail, first + span)
        removed -= tail
    _remove_customers(instance, state, slot, first, first + removed)
    state.journal.gaps[slot] = min(first - 1, state.routes.info[slot].length)


@kernel
def _remove_customers(instance: Instance, state: State, slot: int, first: int, end: int) -> None:
    """The reloads between them stay, unless a trip is left empty."""
    while first < end:
        start = end if uses(instance, TRIPS) else first
        while start > first and is_customer(instance, state.routes.stops[slot, start - 1]):
            start -= 1
        if start < end:
            remove(instance, state, slot, start, end - start)
        end = start - 1
