"""Builds the chains from the search's instance, and takes turns with the search until there is a plan."""

import numpy as np

from ..engine.batches import RELINKING_BATCH
from ..engine.compiled import Records, prepare, records
from ..model.arrays import Flags, Floats, Ints
from ..model.plan import Route
from ..model.problem import DEPOT
from ..search import Budget, Search
from ..search.instance import BASES, EXACT_FLEET, MISSING_ROADS, SKIPPING, TRIPS, Instance
from .chains import CHAIN, GAP_WEIGHT, PIECE, STOP, Chains
from .moves import relink

MOST_NODES = 2_500  # It makes several matrices of its own.
# For each customer, in a turn. The search has the first, so that an easy day never compiles this.
SEARCH_ITERATIONS, SEARCH_ITERATIONS_WITH_FEW_ROADS, MOVES = 150, 20, 10_000
# Of a usual leg, a usual leg's minutes with the service, a mean order too many, and a skill that is lacking.
LEG_CHARGE, LATE_CHARGE, LOAD_CHARGE, SKILL_CHARGE = 0.5, 1.5, 0.15, 0.5
WAYS, USUAL_RANK = 16, 10
_MOVES_AT_ONCE = 2**18


def find_first_plan(search: Search, seed: int, budget: Budget) -> None:
    """Does nothing for a day with rules that chains know nothing of."""
    board, instance, customers = search.board, search.instance, len(search.instance.sweep)
    if instance.rules & (BASES | TRIPS | SKIPPING | EXACT_FLEET) or not 0 < len(instance.distance) <= MOST_NODES:
        return
    turn = customers * (SEARCH_ITERATIONS_WITH_FEW_ROADS if instance.rules & MISSING_ROADS else SEARCH_ITERATIONS)
    started, made, chains = board.elapsed, 0, None
    room = np.zeros((2, 4), PIECE), np.zeros((2, customers + 2), np.int32)

    def is_over() -> bool:
        return bool(board.best) or board.finished or budget.share_spent(board.elapsed - started, made) >= 1

    while not is_over():
        search.squeeze(turn)
        made += turn
        if not (chains or is_over()):
            chains = _first_chains(instance, seed)
            prepare(board, RELINKING_BATCH, (relink, chains, *room, 0))
        for _ in range(1 + MOVES * customers // _MOVES_AT_ONCE):
            if chains and not is_over() and relink(chains, *room, _MOVES_AT_ONCE):
                if not board.offer(routes := _routes(chains)).valid:  # It breaks a rule that only the search knows.
                    search.restart_from(routes)
                return


def _first_chains(instance: Instance, seed: int) -> Chains:
    """The customers are dealt out to the vehicles, in the order of their windows."""
    nodes, customers = instance.first_base, len(instance.sweep)
    types = np.repeat(np.arange(len(instance.vehicles)), np.minimum(instance.vehicles["available"], customers))
    info, order = np.zeros(len(types), CHAIN), np.zeros((len(types), customers + 2), np.int32)
    by_window = 1 + np.argsort(instance.nodes["window_start"][1:nodes], kind="stable")
    for route in range(len(types)):
        own = [nodes + 2 * route, *by_window[route :: len(types)], nodes + 2 * route + 1]
        order[route, : len(own)], info["length"][route] = own, len(own)
    distance, minutes = (np.pad(each[:nodes, :nodes], (0, 1)) for each in (instance.distance, instance.minutes))
    is_gap = distance >= instance.no_road
    is_gap[DEPOT, DEPOT] = False
    ways = _ways(instance, distance[:nodes, :nodes], minutes[:nodes, :nodes], is_gap[:nodes, :nodes])
    usual = np.arange(1, nodes), ways[1:, 0, USUAL_RANK]
    step = np.median(minutes[usual] + instance.nodes["service"][1:nodes]) or 1.0
    info["vehicle"], info["weights"] = types, 1
    mean_order = np.maximum(instance.demand[1:nodes].mean(axis=0), 1)
    amounts = np.column_stack([instance.demand[:nodes] / mean_order, ~instance.may_serve[:, :nodes].T])
    amounts[DEPOT] = 0
    amounts = np.pad(amounts, ((0, 2 * len(types)), (0, 0)))
    leg_charge = np.where(is_gap, 0, LEG_CHARGE * distance / (np.median(distance[usual]) or 1))
    return Chains(
        info=info,
        stops=_stops(instance, types),
        order=order,
        amounts=np.ascontiguousarray(amounts),
        amounts_before=np.zeros(amounts.shape),
        capacity=instance.capacity / mean_order,
        is_gap=is_gap,
        leg_charge=leg_charge.astype(np.float32),
        minutes=minutes,
        units=np.array([LATE_CHARGE / step, LOAD_CHARGE, SKILL_CHARGE]),
        ways=ways,
        at_fault=np.zeros(nodes, np.int64),
        random=np.array([(seed % 2**64,)], records(random=np.uint64)),
    )


def _stops(instance: Instance, types: Ints) -> Records:
    nodes, vehicles = instance.nodes[: instance.first_base], instance.vehicles[types]
    stops = np.zeros(len(nodes) + 2 * len(types), STOP)
    own, starts, ends = stops[: len(nodes)], stops[len(nodes) :: 2], stops[len(nodes) + 1 :: 2]
    own["node"], own["service"] = np.arange(len(nodes)), nodes["service"]
    own["opens"], own["closes"] = nodes["window_start"], nodes["window_end"]
    starts["opens"], starts["route"] = vehicles["earliest_start"], np.arange(len(types))
    ends["node"], ends["closes"] = np.where(vehicles["returns"], DEPOT, len(nodes)), vehicles["latest_finish"]
    stops["gap_weight"] = GAP_WEIGHT
    return stops


def _ways(instance: Instance, distance: Floats, minutes: Floats, is_gap: Flags) -> Ints:
    """A wait counts as the distance that could be driven in it. Where roads are too few, they come round again."""
    nodes = instance.nodes[: instance.first_base]
    step, opens, closes = nodes["service"][:, np.newaxis] + minutes, nodes["window_start"], nodes["window_end"]
    wait = np.maximum(0, opens - closes[:, np.newaxis] - step)
    apart = np.where(
        is_gap | (opens[:, np.newaxis] + step > closes), np.inf, distance + wait / instance.minutes_per_distance
    )
    np.fill_diagonal(apart, np.inf)
    both = np.stack([apart, apart.T], axis=1)
    ranks = np.arange(WAYS) % np.maximum(np.isfinite(both).sum(axis=2, keepdims=True), 1)
    return np.ascontiguousarray(np.take_along_axis(both.argsort(axis=2), ranks, axis=2))


def _routes(chains: Chains) -> list[Route]:
    own = zip(chains.info["vehicle"].tolist(), chains.info["length"].tolist(), chains.order.tolist(), strict=True)
    return [Route(vehicle, tuple(order[1 : length - 1])) for vehicle, length, order in own if length > 2]
