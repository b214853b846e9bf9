"""The arrays that one search thread works in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, records
from ..model.arrays import Floats, Ints
from .instance import EXACT_FLEET, TRIPS, Instance, most_stops

NOWHERE, NO_ROOM = -1, -(2**62)
# Each route has a row of its own. With many thousand stops and as many vehicles, a row cannot hold them all.
MOST_CELLS = 2**26
WORD = 64  # Bits
SPARE_CELLS = 5  # For its two ends, a customer with a reload, and the shifting that makes room for them

ROUTE = records(
    room=np.int64,  # Of the first kind of load; below 0 for an overload, and `NO_ROOM` for an unused slot
    distance=np.float64,
    cost=np.float64,
    move_charge=np.float64,  # Part of the cost
    time_cost=np.float64,  # Likewise: hours, overtime and lateness
    working=np.float64,
    busy=np.float64,
    driving=np.float64,
    peak=np.int64,  # Of the first kind of load, under the rules of trips
    length=np.int32,  # With the reloads
    reloads=np.int32,
    vehicle=np.int32,
    valid=np.bool_,  # In its times and its trips
)
# What lets one insertion be checked in constant time. The first three describe the route up to the end of this stop's
# service, the others from its start on. "Busy" is driving and serving, without waiting.
TIMING = records(
    earliest_departure=np.float64,
    busy_before=np.float64,
    latest_depot_start=np.float64,
    latest_arrival=np.float64,
    busy_after=np.float64,
    forced_finish=np.float64,
    punctual_arrival=np.float64,  # Any later makes this or a later stop later still, at `late_price`.
    late_price=np.float64,
)
# The same for a stop's trip, so that an insertion can make it leave later or cut it in two. The goods of the stops so
# far are ready at `ready_before`. `free_departure` is the earliest departure from here if the trip waited for none.
TRIP = records(
    free_departure=np.float64,
    busy=np.float64,
    latest_release=np.float64,
    ready_before=np.float64,
    ready_after=np.float64,
)
# On leaving a stop, and the highest load of its trip up to then and from then on.
CARGO = records(undelivered=np.int64, collected=np.int64, peak_before=np.int64, peak_after=np.int64)
CALL = records(node=np.int64, drive=np.float64, ready=np.float64)
OFFER = records(price=np.float64, driving=np.float64, place=np.int64)
# What the best offer's route would cost in time. Once that is `taken`, it need not be scheduled again.
FORECAST = records(time_cost=np.float64, working=np.float64, taken=np.bool_)
TALLY = records(
    random=np.uint64,
    iterations=np.int64,
    swept=np.int64,  # Iterations from a random start, which say where in the sweep the next one works
    cost=np.float64,
    missed_priority=np.int64,
    overload=np.int64,
    overload_price=np.float64,  # Of a unit. At 0, no route is overloaded.
    absence_price=np.float64,
    idle=np.int64,  # Vehicles of an exact fleet that serve nobody
    slots=np.int64,  # No later slot has been used
    absent=np.int64,
    pending=np.int64,
    touched=np.int64,
    saved_stops=np.int64,
    unsaved=np.int64,
    stamp=np.int64,
    best_cost=np.float64,
    best_missed_priority=np.int64,
    best_idle=np.int64,
)


class Routes(NamedTuple):
    """The current plan. Its routes are always valid between iterations; customers that fit nowhere are absent."""

    info: Records
    stops: NDArray[np.int32]  # [slot, position], with a base at both ends
    legs: Floats  # [slot, position]: the distance on to the next stop
    load: Ints  # [slot, kind], for the kinds after the first
    route_of: NDArray[np.int32]
    position_of: NDArray[np.int32]  # For the customers who have a route
    timing: Records  # By the marks of `trips.mark_at`, as are the next two
    trip: Records
    cargo: Records  # [mark, kind]
    alone: Floats  # [vehicle type, customer]: what the time of a route for just this one costs, or NaN until known
    in_use: Ints  # For each vehicle type
    absent: NDArray[np.int32]  # At first in the order of the first plan, the farthest first
    absences: Ints  # How often each customer was left out
    measured: Floats  # Room for the straight lines between one node and the stops of a route
    course: Records  # Room for a route that is being scheduled
    offers: Records  # Room for the positions that one customer might take in it
    forecast: Records  # One record


class Journal(NamedTuple):
    """What this iteration has changed, and how to undo it."""

    touched: NDArray[np.int32]
    is_touched: NDArray[np.bool_]
    info: Records
    stops: NDArray[np.int32]
    legs: Floats
    pending: NDArray[np.int32]  # Customers to put back
    origin: NDArray[np.int8]  # For each customer: not pending, or where it came from
    last_slot: NDArray[np.int32]  # For each pending customer
    beside: NDArray[np.int32]  # For each pending customer, the stops at both ends of the gap that it left
    sort_keys: Floats
    candidates: NDArray[np.int32]  # Slots worth scanning for one customer
    stamps: Ints
    spots: NDArray[np.uint64]  # [slot, word]: a bit for each position that is near that customer
    gaps: Ints  # For each ruined slot, the position before its removed string
    spliced: NDArray[np.int32]


class Best(NamedTuple):
    """The best plan so far. Only the slots that changed since are copied when it improves."""

    info: Records
    stops: NDArray[np.int32]
    unsaved: NDArray[np.int32]
    is_unsaved: NDArray[np.bool_]


class State(NamedTuple):
    tally: Records  # One record
    routes: Routes
    journal: Journal
    best: Best


def empty_state(instance: Instance, seed: int) -> State:
    """Every customer is absent."""
    nodes, kinds = instance.demand.shape
    slots = max(1, min(int(instance.vehicles["available"].sum()), len(instance.sweep)))
    shape = (slots, min(most_stops(instance), MOST_CELLS // slots) + SPARE_CELLS)
    tally = np.zeros(1, TALLY)
    tally["random"] = seed
    tally["swept"] = seed >> 32
    tally["absent"] = len(instance.sweep)
    tally["missed_priority"] = tally["best_missed_priority"] = instance.nodes["priority"][instance.sweep].sum()
    tally["idle"] = tally["best_idle"] = instance.vehicles["available"].sum() if instance.rules & EXACT_FLEET else 0
    tally["cost"] = tally["best_cost"] = instance.nodes["drop_charge"][instance.sweep].sum()
    marks = 2 * instance.first_base + slots
    trip_marks = marks if instance.rules & TRIPS else 0
    info = np.zeros(slots, ROUTE)
    info["room"] = NO_ROOM
    routes = Routes(
        info=info,
        stops=np.zeros(shape, np.int32),
        legs=np.zeros(shape),
        load=np.zeros((slots, kinds), np.int64),
        route_of=np.full(nodes, NOWHERE, np.int32),
        position_of=np.zeros(nodes, np.int32),
        timing=np.zeros(marks, TIMING),
        trip=np.zeros(trip_marks, TRIP),
        cargo=np.zeros((trip_marks, kinds), CARGO),
        alone=np.full((len(instance.vehicles), nodes if instance.form == 2 else 0), np.nan),
        in_use=np.zeros(len(instance.vehicles), np.int64),
        absent=instance.sweep[np.argsort(-instance.nodes["from_depot"][instance.sweep], kind="stable")],
        absences=np.ones(nodes, np.int64),
        measured=np.zeros(len(instance.lines.positions)),
        course=np.zeros(shape[1], CALL),
        offers=np.zeros(3 * shape[1], OFFER),
        forecast=np.zeros(1, FORECAST),
    )
    journal = Journal(
        touched=np.zeros(slots, np.int32),
        is_touched=np.zeros(slots, np.bool_),
        info=np.zeros(slots, ROUTE),
        stops=np.zeros(2 * (nodes + slots), np.int32),
        legs=np.zeros(2 * (nodes + slots)),
        pending=np.zeros(nodes, np.int32),
        origin=np.zeros(nodes, np.int8),
        last_slot=np.zeros(nodes, np.int32),
        beside=np.zeros((nodes, 2), np.int32),
        sort_keys=np.zeros(nodes),
        candidates=np.zeros(slots + 1, np.int32),
        stamps=np.zeros(slots, np.int64),
        spots=np.zeros((slots, shape[1] // WORD + 1), np.uint64),
        gaps=np.zeros(slots, np.int64),
        spliced=np.zeros(2 * nodes + 2, np.int32),
    )
    best = Best(np.zeros(slots, ROUTE), np.zeros(shape, np.int32), np.zeros(slots, np.int32), np.zeros(slots, np.bool_))
    return State(tally, routes, journal, best)
