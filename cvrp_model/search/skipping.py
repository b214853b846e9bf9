"""Customers who may be left out at a price.

The first customer of a far cluster never pays for the way there alone. So insertions take on some at a loss, and those
who are still a loss once all are back are left out again.
"""

import math

from ..engine.compiled import kernel
from .chance import below, uniform
from .editing import remove
from .instance import SKIPPING, Instance
from .journal import FROM_ABSENT, make_pending
from .state import NOWHERE, State
from .uses import is_customer, leg, uses

MOST_OFFERED, NEAR_CUSTOMERS = 22, 50
# In an iteration, all who were served go back whatever that costs, or else the first few customers do.
LOYAL_CHANCE, MOST_AT_ANY_PRICE = 0.35, 2
MOST_MARKUP = 0.3
ALL_SERVED = -1


@kernel
def offer_skipped(instance: Instance, state: State, centre: int) -> None:
    """Give some skipped customers near the centre another chance."""
    wanted = below(state, MOST_OFFERED + 1)
    for customer in instance.neighbours[centre, :NEAR_CUSTOMERS]:
        if wanted and state.routes.route_of[customer] == NOWHERE and is_optional(instance, customer):
            make_pending(state, customer, FROM_ABSENT)
            wanted -= 1


@kernel
def is_optional(instance: Instance, customer: int) -> bool:
    return uses(instance, SKIPPING) and is_customer(instance, customer) and not instance.nodes[customer].priority


@kernel
def draw_favoured(state: State) -> int:
    """How many of an iteration's first customers go in at any price, or else ALL_SERVED."""
    if not state.tally[0].iterations:
        return int(state.tally[0].pending)
    return ALL_SERVED if uniform(state) < LOYAL_CHANCE else below(state, MOST_AT_ANY_PRICE + 1)


@kernel
def most_for(instance: Instance, state: State, index: int, favoured: int) -> float:
    """What the insertion of this pending customer may cost."""
    customer = state.journal.pending[index]
    was_served = state.journal.origin[customer] != FROM_ABSENT
    if not is_optional(instance, customer) or index < favoured or (favoured == ALL_SERVED and was_served):
        return math.inf
    return float(instance.nodes[customer].drop_charge * (1 + MOST_MARKUP * uniform(state)))


@kernel
def shed(instance: Instance, state: State, slot: int) -> None:
    """Leave out whoever costs more in driving and service than skipping would."""
    route, stops, legs = state.routes.info[slot], state.routes.stops[slot], state.routes.legs[slot]
    vehicle, position = instance.vehicles[route.vehicle], route.length
    while position > 0:
        node = instance.nodes[stops[position]]
        detour = legs[position - 1] + legs[position]
        if is_optional(instance, stops[position]) and route.cost > node.drop_charge:
            detour -= leg(instance, route.vehicle, stops[position - 1], stops[position + 1])
            # Where the route waits anyway, a shorter drive saves no pay.
            idle = vehicle.cost_per_minute * max(0.0, route.working - route.busy - vehicle.break_minutes)
            pay = vehicle.least_pay_per_distance * detour + vehicle.cost_per_minute * node.service
            if route.length == 1 or vehicle.cost_per_distance * detour + max(0.0, pay - idle) > node.drop_charge:
                remove(instance, state, slot, position, 1)
        position = min(position - 1, route.length)
