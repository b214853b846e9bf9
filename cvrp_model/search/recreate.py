"""Greedy insertion with blinks, after Christiaens and Vanden Berghe (2020)."""

import math

import numpy as np

from ..engine.compiled import kernel
from .chance import below, uniform
from .editing import change_vehicle, open_route, put, route_cost
from .instance import MIXED_FLEET, SKIPPING, TIMES, TRIPS, Instance
from .moves import charge_for, charge_for_route
from .offers import cheapest_paid_place
from .skipping import draw_favoured, is_optional, most_for
from .state import NOWHERE, State
from .timing import FOR_EVER, working_with
from .trips import ALONG, RELOAD_FIRST, WAY
from .uses import drives_back, has_cells, is_scheduled, legs_at, type_count, uses
from .vehicle_choice import carries, cost_alone, upgrade

BLINK_CHANCE = 0.01
# Running totals of the weights of the orders. The last is for problems with windows.
RANDOM, LARGEST, FARTHEST, NEAREST, NARROWEST = 2, 8, 10, 11, 14
SIZE_NOISE = 0.5
# Barring the first customer from its old route starts changes that no greedy insertion would.
EVICTION_CHANCE = 0.25
# With more routes than this, the far ones are scanned only if no ruined one and none of a near customer will do.
FEW_ROUTES = 24
FEW_CUSTOMERS = 150  # The same where time has a price, which makes the long routes of a large day slow to scan
NEAR_CUSTOMERS = 16
FULL_SCAN_CHANCE = 0.03
NEAR_ROUTES, FAR_IF_NEEDED, EVERY_ROUTE = range(3)
# Beyond these, a scan costs more than it finds.
MOST_FAR_STOPS, MOST_RUINED_ROUTES = 2_500, 24
# Opening a route with any type, or sooner than an exact fleet must, lets the search reach every mix of vehicles.
ANY_TYPE_CHANCE = 0.4
EARLY_OPENING_CHANCE = 0.15
# Likewise, the first customer may have to begin a new trip.
NEW_TRIP_CHANCE = 0.1

# The extra cost, the slot or NOWHERE for a new route, the place and the vehicle type.
Offer = tuple[float, int, int, int]


@kernel
def recreate(instance: Instance, state: State, budget: float) -> bool:
    """Put each pending customer where it costs least, if anywhere. Gives up once that has cost more than `budget`."""
    tally = state.tally[0]
    _order_pending(instance, state)
    few = len(instance.sweep) <= FEW_CUSTOMERS if is_scheduled(instance) else 0 < tally.slots <= FEW_ROUTES
    scan_all = few or not tally.iterations or uniform(state) < FULL_SCAN_CHANCE
    favoured = draw_favoured(state) if uses(instance, SKIPPING) else 0
    for index in range(tally.pending):
        customer = state.journal.pending[index]
        cost, vehicle_type = _cheapest_opening(instance, state, customer)
        most = most_for(instance, state, index, favoured) if uses(instance, SKIPPING) and not tally.idle else math.inf
        offer = min(cost, most), NOWHERE, 0, vehicle_type
        way = RELOAD_FIRST if uses(instance, TRIPS) and not index and uniform(state) < NEW_TRIP_CHANCE else ALONG
        evicted = index == 0 and tally.touched > 1 and uniform(state) < EVICTION_CHANCE
        barred = state.journal.last_slot[customer] if evicted else NOWHERE
        must_open = tally.idle and (tally.pending - index <= tally.idle or uniform(state) < EARLY_OPENING_CHANCE)
        if not must_open or offer[0] == math.inf:
            reach = EVERY_ROUTE if scan_all else NEAR_ROUTES if most < math.inf else FAR_IF_NEEDED
            offer = _best_offer(instance, state, customer, offer, way, barred, reach)
        cost, slot, position, vehicle_type = offer
        left_out = cost >= most
        cost = instance.nodes[customer].drop_charge if left_out and is_optional(instance, customer) else cost
        if cost > budget:
            return False
        budget -= cost if cost < math.inf else 0.0
        if left_out:
            continue
        foreseen = slot != NOWHERE and position < WAY
        if slot == NOWHERE:
            slot = open_route(instance, state, vehicle_type)
        elif vehicle_type != state.routes.info[slot].vehicle:
            change_vehicle(instance, state, slot, vehicle_type)
        state.routes.forecast[0].taken = foreseen
        put(instance, state, slot, position, customer)
        state.routes.forecast[0].taken = False
    return True


@kernel
def _best_offer(
    instance: Instance, state: State, customer: int, offer: Offer, way: int, barred: int, reach: int
) -> Offer:
    """The near routes come first, and then the others, from a random one on."""
    tally, journal = state.tally[0], state.journal
    least_room = instance.nodes[customer].demand if not uses(instance, MIXED_FLEET) else 0
    in_any_order = reach == EVERY_ROUTE and tally.slots <= FEW_ROUTES and not is_scheduled(instance)
    near = 0 if in_any_order else _gather_near(instance, state, customer, least_room)
    slot, scanned = NOWHERE, 0
    for rank in range(near + tally.slots):
        if rank < near:
            slot = journal.candidates[rank]
        else:
            if rank == near:
                if reach != EVERY_ROUTE and (offer[1] != NOWHERE or (reach == NEAR_ROUTES and near > 0)):
                    break
                slot, scanned = below(state, tally.slots) if near else 0, 0
            slot, scanned = slot + 1 if slot + 1 < tally.slots else 0, scanned + 1
            if scanned > MOST_FAR_STOPS and offer[0] < math.inf:
                break
            if near and journal.stamps[slot] == tally.stamp:
                continue
        if state.routes.info[slot].room >= least_room and slot != barred:
            price, place, vehicle_type = _cheapest_position(instance, state, slot, customer, way, offer[0])
            offer = offer if place == NOWHERE else (price, slot, place, vehicle_type)
            scanned += state.routes.info[slot].length
    return offer


@kernel
def _order_pending(instance: Instance, state: State) -> None:
    pending, keys = state.journal.pending, state.journal.sort_keys
    order = below(state, NARROWEST if uses(instance, TIMES) else NEAREST) if state.tally[0].iterations else LARGEST
    for index in range(state.tally[0].pending):
        customer = pending[index]
        node = instance.nodes[customer]
        if order < RANDOM:
            key = uniform(state)
        elif order < LARGEST:
            key = -node.size * (1 + SIZE_NOISE * uniform(state))
        elif order < FARTHEST:
            key = -node.from_depot
        elif order < NEAREST:
            key = node.from_depot
        else:
            key = node.window_end - node.window_start
        place = index
        while place and keys[place - 1] > key:
            pending[place], keys[place] = pending[place - 1], keys[place - 1]
            place -= 1
        pending[place], keys[place] = customer, key


@kernel
def _gather_near(instance: Instance, state: State, customer: int, least_room: int) -> int:
    """Fill the journal's candidates, and return how many there are."""
    tally, journal = state.tally[0], state.journal
    tally.stamp += 1
    count, stamp, ruined = min(tally.touched, MOST_RUINED_ROUTES), tally.stamp, journal.touched[0]
    for index in range(count):
        journal.candidates[index] = journal.touched[index]
        journal.stamps[journal.touched[index]] = tally.stamp
    if is_scheduled(instance):  # Its old route mostly has a good place, beside which few others need a closer look.
        for index in range(count):
            if journal.candidates[index] == journal.last_slot[customer]:
                journal.candidates[index], journal.candidates[0] = journal.candidates[0], journal.candidates[index]
        if not count:
            return 0
    for rank in range(1, min(NEAR_CUSTOMERS, instance.neighbours.shape[1])):
        # Without branches, which the processor could not predict. For NOWHERE, a ruined route stands in.
        slot = state.routes.route_of[np.uint32(instance.neighbours[customer, rank])]
        slot = np.uint32(ruined if slot == NOWHERE else slot)
        journal.candidates[np.uint32(count)] = slot
        count += (journal.stamps[slot] != stamp) & (state.routes.info[slot].room >= least_room)
        journal.stamps[slot] = stamp
    return int(count)


@kernel
def _cheapest_opening(instance: Instance, state: State, customer: int) -> tuple[float, int]:
    types = type_count(instance)
    any_type = types > 1 and uniform(state) < ANY_TYPE_CHANCE
    first = below(state, types) if types > 1 else 0
    lowest, choice = math.inf, NOWHERE
    for index in range(first, first + types):
        vehicle_type = index - types if index >= types else index
        cost = cost_alone(instance, state.routes, vehicle_type, customer)
        if cost < lowest:
            lowest, choice = cost, vehicle_type
            if any_type:
                break
    return lowest, choice


@kernel
def _cheapest_position(
    instance: Instance, state: State, slot: int, customer: int, first_way: int, to_beat: float
) -> tuple[float, int, int]:
    """The extra cost, the place and the vehicle type. The place is NOWHERE unless it beats `to_beat`."""
    routes = state.routes
    route = routes.info[slot]
    vehicle_type, surcharge = route.vehicle, 0.0
    if route.room < instance.nodes[customer].demand or not carries(instance, routes, vehicle_type, slot, customer):
        several_types = uses(instance, MIXED_FLEET) and route.length
        vehicle_type = upgrade(instance, routes, slot, customer) if several_types else NOWHERE
        if vehicle_type == NOWHERE:
            return to_beat, NOWHERE, NOWHERE
        surcharge = route_cost(instance, vehicle_type, route.distance) - route.cost
        surcharge += charge_for_route(instance, routes, vehicle_type, slot) + route.time_cost
    surcharge += charge_for(instance, vehicle_type, customer)
    if (surcharge > 0 and surcharge >= to_beat) or not has_cells(routes, route.length + 1):
        return to_beat, NOWHERE, NOWHERE

    if is_scheduled(instance):
        overlooked, to_beat = below(state, 1 / BLINK_CHANCE), to_beat - surcharge
        price, choice = cheapest_paid_place(
            instance, routes, slot, customer, vehicle_type, overlooked, first_way, to_beat
        )
        return surcharge + price, choice, vehicle_type
    vehicle = instance.vehicles[vehicle_type]
    shortest = min((to_beat - surcharge) / vehicle.cost_per_distance, vehicle.max_distance - route.distance)
    shortest, choice = _shortest_detour(instance, state, slot, customer, shortest)
    return surcharge + vehicle.cost_per_distance * shortest, choice, vehicle_type


@kernel
def _shortest_detour(instance: Instance, state: State, slot: int, customer: int, shortest: float) -> tuple[float, int]:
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
