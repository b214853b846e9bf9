"""The search's main loop."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import entry_point, kernel
from ..model.arrays import Flags
from ..model.problem import DEPOT
from .chance import uniform
from .editing import open_route, put
from .instance import MISSING_ROADS, MIXED_FLEET, SAME_PRICES, SKIPPING, Instance
from .journal import FROM_ABSENT, clear_journal, clear_pending, commit, roll_back
from .moves import charge_for_dropping
from .penalties import absence_price, change_in_overload
from .pool import Pool, remember
from .recreate import recreate
from .ruin import ruin
from .settle import make_valid, settle
from .state import NOWHERE, State
from .trips import ALONG, RELOAD_FIRST, WAY
from .uses import has_cells, uses
from .vehicle_choice import carries, is_free

# Iterations. Staying at one centre keeps its distances in the processor's cache, but the others must get their turn.
LONGEST_STAY, LONGEST_SWEEP = 16, 200_000
REFIT_CHANCE = 0.2  # That an iteration over its budget is finished anyway, as another type of vehicle may yet save it
SQUEEZING_PAUSE = 8  # One iteration in so many takes a missing customer whatever that costs.


class Round(NamedTuple):
    iterations: int
    temperature: float
    # With a price, missing customers are squeezed in: others may be left out, if they have been absent less often.
    absence_price: float = 0.0
    pooling: bool = False
    cooling: float = 1.0  # What each iteration multiplies the temperature by
    overload_price: float = 0.0


@entry_point
def anneal(
    instance: Instance, state: State, pool: Pool, this_round: Round, centres: NDArray[np.int32], halt: Flags
) -> None:
    """Ruin and recreate around each centre in turn, until the round is done or another thread sets `halt[0]`."""
    tally, temperature = state.tally[0], this_round.temperature
    tally.overload_price = this_round.overload_price
    stay = max(1, min(LONGEST_STAY, min(this_round.iterations // 3, LONGEST_SWEEP) // len(centres)))
    for _ in range(this_round.iterations):
        tally.swept, temperature = tally.swept + 1, temperature * this_round.cooling
        centre = centres[tally.swept // stay % len(centres)]
        allowance = -temperature * math.log(1.0 - uniform(state))
        squeezes = tally.missed_priority and tally.iterations % SQUEEZING_PAUSE
        tally.absence_price = this_round.absence_price if squeezes else 0.0
        idle_before, missed, charge = tally.idle, 0, 0.0
        accepted = ruin(instance, state, centre) and recreate(
            instance, state, _budget(instance, state, allowance, idle_before)
        )
        if accepted:
            settle(instance, state)
            missed, weighted, charge = _change_in_absence(instance, state)
            allowance -= tally.overload_price * change_in_overload(state)
            if tally.idle != idle_before:
                accepted = tally.idle < idle_before
            elif tally.absence_price:
                accepted = missed == -tally.missed_priority or _change_in_cost(state) + charge + weighted < allowance
            else:
                accepted = missed < 0 or (missed == 0 and _change_in_cost(state) + charge < allowance)
        if accepted:
            tally.missed_priority += missed
            tally.cost += charge
            _accept(state)
            for index in range(tally.touched if this_round.pooling else 0):
                remember(instance, state, pool, state.journal.touched[index])
        else:
            roll_back(instance, state)
        clear_journal(state)
        tally.iterations += 1
        if halt[0]:
            break


@entry_point
def load_plan(instance: Instance, state: State, tour: NDArray[np.int32], vehicle_types: NDArray[np.int32]) -> None:
    """Put routes into an empty state, less the customers that break a rule. In `tour`, the depot begins each.

    A customer who begins a later trip is negated there.
    """
    tally, routes, route, slot = state.tally[0], state.routes, -1, NOWHERE
    way = ALONG
    for entry in tour:
        node = abs(entry)
        if node == DEPOT:
            route, slot, way = route + 1, NOWHERE, ALONG
            continue
        way = RELOAD_FIRST if entry < 0 and instance.vehicles[vehicle_types[route]].max_trips > 1 else way
        has_vehicle = slot != NOWHERE or is_free(instance, routes, vehicle_types[route])
        if has_vehicle and instance.may_serve[vehicle_types[route], node]:
            slot = open_route(instance, state, vehicle_types[route]) if slot == NOWHERE else slot
            fits = has_cells(routes, routes.info[slot].length + 1)
            if fits and carries(instance, routes, vehicle_types[route], slot, node):
                put(instance, state, slot, routes.info[slot].length + way * WAY, node)
                way = ALONG
    make_valid(instance, state)
    clear_pending(state)  # They are on the absent list already.
    for node in instance.sweep:
        tally.missed_priority -= instance.nodes[node].priority * (routes.route_of[node] != NOWHERE)
        tally.cost -= charge_for_dropping(instance, node) * (routes.route_of[node] != NOWHERE)
    _accept(state)
    clear_journal(state)
    state.tally[0].iterations = 1


@kernel
def _budget(instance: Instance, state: State, allowance: float, idle_before: int) -> float:
    """What the insertions may cost. Unlimited where something other than cost decides, or a later step may save."""
    tally, journal = state.tally[0], state.journal
    may_refit = uses(instance, MIXED_FLEET) and not uses(instance, SAME_PRICES) and uniform(state) < REFIT_CHANCE
    may_save = uses(instance, MISSING_ROADS) or may_refit
    if (tally.missed_priority and not tally.absence_price) or idle_before or may_save:
        return math.inf
    for index in range(tally.pending if tally.absence_price else 0):
        customer = journal.pending[index]
        allowance += absence_price(instance, state, customer) * (journal.origin[customer] == FROM_ABSENT)
    for index in range(tally.pending if uses(instance, SKIPPING) else 0):  # The skipped pay their price again, or less.
        customer = journal.pending[index]
        allowance += charge_for_dropping(instance, customer) * (journal.origin[customer] == FROM_ABSENT)
    return float(allowance - _change_in_cost(state) - tally.overload_price * change_in_overload(state))


@kernel
def _change_in_cost(state: State) -> float:
    change = 0.0
    for index in range(state.tally[0].touched):
        slot = state.journal.touched[index]
        change += state.routes.info[slot].cost - state.journal.info[slot].cost
    return change


@kernel
def _change_in_absence(instance: Instance, state: State) -> tuple[int, float, float]:
    """The priority newly missed, its price while squeezing, and the charge for skipping and moving."""
    missed, weighted, charge = 0, 0.0, 0.0
    for index in range(state.tally[0].pending):
        customer = state.journal.pending[index]
        was_absent = state.journal.origin[customer] == FROM_ABSENT
        dropped = int(state.routes.route_of[customer] == NOWHERE) - int(was_absent)
        change = instance.nodes[customer].priority * dropped
        charge += charge_for_dropping(instance, customer) * dropped
        missed += change
        weighted += dropped * absence_price(instance, state, customer)
    return missed, weighted, charge


@kernel
def _accept(state: State) -> None:
    tally, routes, best = state.tally[0], state.routes, state.best
    tally.cost += _change_in_cost(state)
    tally.overload += change_in_overload(state)
    commit(state)
    if tally.overload or (tally.idle, tally.missed_priority, tally.cost) >= (
        tally.best_idle,
        tally.best_missed_priority,
        tally.best_cost,
    ):
        return
    tally.best_idle, tally.best_missed_priority, tally.best_cost = tally.idle, tally.missed_priority, tally.cost
    for index in range(tally.unsaved):
        slot = best.unsaved[index]
        best.is_unsaved[slot] = False
        best.info[slot] = routes.info[slot]
        for position in range(1, routes.info[slot].length + 1):
            best.stops[slot, position] = routes.stops[slot, position]
    tally.unsaved = 0
