"""Greedy insertion with blinks, after Christiaens and Vanden Berghe (2020)."""

import math

import numpy as np

from ..engine.compiled import kernel
from .chance import below, uniform
from .detours import BLINK_CHANCE, clear_spots, mark_spots, shortest_detour, shortest_marked_detour
from .editing import change_vehicle, open_route, put, route_cost
from .instance import MIXED_FLEET, SKIPPING, TIMES, TRIPS, Instance
from .moves import charge_for, charge_for_route
from .offers import cheapest_paid_place
from .penalties import absence_price, overload_of
from .skipping import draw_favoured, is_optional, most_for
from .state import NO_ROOM, NOWHERE, State
from .trips import ALONG, RELOAD_FIRST, WAY
from .uses import has_cells, is_scheduled, type_count, uses
from .vehicle_choice import carries_the_rest, cost_alone, upgrade

# Running totals of the weights of the orders. The last is for problems with windows.
RANDOM, LARGEST, FARTHEST, NEAREST, NARROWEST = 2, 8, 10, 11, 14
SIZE_NOISE = 0.5
# Barring the first customer from its old route starts changes that no greedy insertion would.
EVICTION_CHANCE = 0.25
# With more than these, far routes are mostly passed over, or scanned only if no ruined or near one will do.
FEW_ROUTES, FEW_CUSTOMERS = 24, 150
NEAR_CUSTOMERS = 16
FULL_SCAN_CHANCE, FAR_SCAN_CHANCE = 0.03, 0.2
NEAR_ROUTES, FAR_IF_NEEDED, EVERY_ROUTE = range(3)
# Beyond these, a scan costs more than it finds. A larger day looks as far as its lists of neighbours go.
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
    few = len(instance.neighbours) <= FEW_CUSTOMERS and (is_scheduled(instance) or 0 < tally.slots <= FEW_ROUTES)
    scan_all = few or not tally.iterations or uniform(state) < FULL_SCAN_CHANCE
    far = budget == math.inf or is_scheduled(instance) or uniform(state) < FAR_SCAN_CHANCE
    favoured = draw_favoured(state) if uses(instance, SKIPPING) else 0
    for index in range(tally.pending):
        customer = state.journal.pending[index]
        cost, vehicle_type = _cheapest_opening(instance, state, customer)
        most = most_for(instance, state, index, favoured) if uses(instance, SKIPPING) and not tally.idle else math.inf
        if tally.absence_price and cost == math.inf and not tally.idle and not is_optional(instance, customer):
            most = absence_price(instance, state, customer)
        offer = min(cost, most), NOWHERE, 0, vehicle_type
        way = RELOAD_FIRST if uses(instance, TRIPS) and not index and uniform(state) < NEW_TRIP_CHANCE else ALONG
        evicted = index == 0 and tally.touched > 1 and uniform(state) < EVICTION_CHANCE
        barred = state.journal.last_slot[customer] if evicted else NOWHERE
        must_open = tally.idle and (tally.pending - index <= tally.idle or uniform(state) < EARLY_OPENING_CHANCE)
        if not must_open or offer[0] == math.inf:
            reach = EVERY_ROUTE if scan_all else NEAR_ROUTES if most < math.inf or not far else FAR_IF_NEEDED
            least_room = _least_room(instance, state, customer, min(budget, offer[0]))
            offer = _best_offer(instance, state, customer, offer, way, barred, reach, least_room)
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
def _least_room(instance: Instance, state: State, customer: int, affordable: float) -> int:
    """A route with less is not worth a look."""
    price, demand = state.tally[0].overload_price, instance.nodes[customer].demand
    if uses(instance, MIXED_FLEET) or (price and affordable >= price * demand):
        return NO_ROOM + 1
    return int(demand - int(max(0.0, affordable) / price) if price else demand)


@kernel
def _best_offer(
    instance: Instance, state: State, customer: int, offer: Offer, way: int, barred: int, reach: int, least_room: int
) -> Offer:
    """The near routes come first, and then the others, from a random one on."""
    tally, journal, is_large = state.tally[0], state.journal, len(instance.neighbours) > MOST_FAR_STOPS
    ranks = len(instance.neighbours) if is_large and reach == EVERY_ROUTE else NEAR_CUSTOMERS
    in_any_order = reach == EVERY_ROUTE and tally.slots <= FEW_ROUTES and not (is_large or is_scheduled(instance))
    near = 0 if in_any_order else _gather_near(instance, state, customer, least_room, ranks)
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
            if is_large and (offer[0] < math.inf or (tally.iterations and scanned > MOST_FAR_STOPS)):
                break
            if near and journal.stamps[slot] == tally.stamp:
                continue
        marked = rank < near and _marks_spots(instance)
        if state.routes.info[slot].room >= least_room and slot != barred:
            price, place, vehicle_type = _cheapest_position(instance, state, slot, customer, way, offer[0], marked)
            offer = offer if place == NOWHERE else (price, slot, place, vehicle_type)
            scanned += state.routes.info[slot].length
        if marked:
            clear_spots(state, slot)
    return offer


@kernel
def _marks_spots(instance: Instance) -> bool:
    return len(instance.lines.positions) > 0 and not is_scheduled(instance)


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
def _gather_near(instance: Instance, state: State, customer: int, least_room: int, ranks: int) -> int:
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
    for end in range(2 if _marks_spots(instance) else 0):
        slot = state.routes.route_of[journal.beside[customer, end]]
        if journal.beside[customer, end] and slot != NOWHERE and journal.stamps[slot] == stamp:
            mark_spots(state, slot, journal.beside[customer, end], True)
    for rank in range(1, min(ranks, instance.neighbours.shape[1])):
        # Without branches, which the processor could not predict. For NOWHERE, a ruined route stands in.
        neighbour = np.uint32(instance.neighbours[customer, rank])
        own = state.routes.route_of[neighbour]
        slot = np.uint32(ruined if own == NOWHERE else own)
        has_room = state.routes.info[slot].room >= least_room
        journal.candidates[np.uint32(count)] = slot
        count += (journal.stamps[slot] != stamp) & has_room
        journal.stamps[slot] = stamp
        if _marks_spots(instance):
            mark_spots(state, slot, neighbour, has_room & (own != NOWHERE))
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
def _making_room(instance: Instance, state: State, slot: int, customer: int) -> tuple[float, int]:
    """What it costs, by an overload or by another type of vehicle, and the type. Infinite if there is no way."""
    routes, price = state.routes, state.tally[0].overload_price
    route = routes.info[slot]
    lacking = max(0, instance.nodes[customer].demand - max(0, route.room))
    suits = carries_the_rest(instance, routes, route.vehicle, slot, customer) and (price > 0 or not lacking)
    cost = price * lacking if suits else math.inf
    other = upgrade(instance, routes, slot, customer) if uses(instance, MIXED_FLEET) and cost else NOWHERE
    if other != NOWHERE:
        change = route_cost(instance, other, route.distance) - route.cost - price * overload_of(route)
        change += charge_for_route(instance, routes, other, slot) + route.time_cost
        if change < cost:
            return change, other
    return cost, int(route.vehicle)


@kernel
def _cheapest_position(
    instance: Instance, state: State, slot: int, customer: int, first_way: int, to_beat: float, marked: bool
) -> tuple[float, int, int]:
    """The extra cost, the place and the vehicle type. The place is NOWHERE unless it beats `to_beat`."""
    routes = state.routes
    route = routes.info[slot]
    surcharge, vehicle_type = _making_room(instance, state, slot, customer)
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
    if marked:
        shortest, choice = shortest_marked_detour(instance, state, slot, customer, shortest)
    else:
        shortest, choice = shortest_detour(instance, state, slot, customer, shortest)
    return surcharge + vehicle.cost_per_distance * shortest, choice, vehicle_type
