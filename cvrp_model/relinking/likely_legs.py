"""How likely each leg is to be driven, on a day with narrow windows.

All paths through the day that keep the windows are weighed at once, forwards and backwards in time. Each customer's
weight is then scaled until the paths visit it once on average (Darroch and Ratcliff, 1972). Loads and skills are left
out and times are rounded, so this is only a guide.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..engine.compiled import Records, entry_point, kernel, records
from ..model.arrays import Floats
from ..model.problem import DEPOT
from .chains import Chains
from .first_chains import nearest_ways

ROUNDS, STEP, MOMENTUM, LARGEST_ERROR = 100, 0.08, 0.8, 2.0
WIDEST_WINDOW, TICKS_IN_A_LEG, MOST_TICKS = 8, 4, 500  # The window is the median one, in median legs.
CHARGE_OF_A_FACTOR_E = 0.2
DISTANCE_SHARE, SURPRISE_CHARGE, LEAST_CHANCE, LIKELY_WAYS = 0.3, 0.15, 0.01, 8
_RARELY = 1e-9

# Times are in ticks. A node's legs end where those of the next begin.
NODE = records(opens=np.int64, closes=np.int64, first_leg=np.int64, weight=np.float64, visits=np.float64)
LEG = records(origin=np.int64, to=np.int64, ticks=np.int64, weight=np.float64, uses=np.float64)


class Paths(NamedTuple):
    nodes: Records  # With one more at the end
    legs: Records
    # [node, ticks since it opens]: the weight of all ways to get there by then, and of all ways on from there
    before: Floats
    after: Floats


def paths_through(chains: Chains) -> Paths | None:
    """Along the chains' ways. None if the windows are too wide to tell anything, or the day is too long."""
    stops, starts = chains.stops[: len(chains.ways)], chains.stops[len(chains.ways) :: 2]
    weights = _leg_weights(chains)
    origins, destinations = weights.nonzero()
    minutes = stops["service"][origins] + chains.minutes[origins, destinations]
    opens, closes = (np.maximum(0, stops[edge][1:] - starts["opens"].min()) for edge in ("opens", "closes"))
    usual = np.median(minutes) if len(minutes) else 0.0
    last = opens.max() + WIDEST_WINDOW * usual
    if not (np.median(closes - opens) < WIDEST_WINDOW * usual and last < MOST_TICKS * usual < np.inf):
        return None
    tick = max(usual / TICKS_IN_A_LEG, last / MOST_TICKS)
    nodes, legs = np.zeros(len(stops) + 1, NODE), np.zeros(len(origins), LEG)
    nodes["opens"][1:-1], nodes["closes"][1:-1] = (opens / tick).round(), (closes.clip(max=last) / tick).round()
    nodes["first_leg"] = np.searchsorted(origins, np.arange(len(nodes)))
    nodes["weight"][:-1] = 1 / np.maximum(weights.sum(axis=1), 1)  # Or the weight of long paths would overflow.
    nodes["weight"][DEPOT] = 1
    legs["origin"], legs["to"], legs["weight"] = origins, destinations, weights[origins, destinations]
    legs["ticks"] = (minutes / tick).round().clip(1, MOST_TICKS + 1)
    shape = len(stops), 1 + (nodes["closes"] - nodes["opens"]).max()
    return Paths(nodes, legs, np.zeros(shape), np.zeros(shape))


def _leg_weights(chains: Chains) -> Floats:
    nodes = np.arange(len(chains.ways))
    among = np.s_[: len(nodes), : len(nodes)]
    is_way = np.zeros((len(nodes),) * 2, bool)
    is_way[nodes, chains.ways[:, 0].T] = is_way[chains.ways[:, 1].T, nodes] = True
    weights: Floats = is_way * np.exp(-chains.leg_charge[among] / CHARGE_OF_A_FACTOR_E, dtype=float)
    weights[DEPOT] = weights[:, DEPOT] = 1  # The depot is far from most stops, and its legs are driven all the same.
    weights[chains.is_gap[among]] = weights[nodes, nodes] = 0
    if (chains.stops["node"] == len(nodes)).any():  # An open route needs no road home.
        weights[1:, DEPOT] = 1
    return weights


def favour(chains: Chains, chances: Floats) -> Chains:
    """Charges likely legs less, and makes them the ways that moves try."""
    if not chances.any():
        return chains
    among = np.s_[: len(chances), : len(chances)]
    surprise = np.log((1 + LEAST_CHANCE) / (chances + LEAST_CHANCE)) * ~chains.is_gap[among]
    surprise[DEPOT, DEPOT] = 0
    chains.leg_charge[among] = DISTANCE_SHARE * chains.leg_charge[among] + SURPRISE_CHARGE * surprise
    known = np.stack([chances.any(axis=1), chances.any(axis=0)], axis=1)
    chains.ways[known] = nearest_ways(np.where(chances > 0, -chances, np.inf))[known]
    return chains._replace(ways=chains.ways[:, :, :LIKELY_WAYS].copy())


def leg_chances(paths: Paths, most_routes: int, is_over: Callable[[], bool]) -> Floats:
    """[from, to]. All are 0 if the time ends first."""
    customers, change = paths.nodes[1:-1], np.zeros(len(paths.before) - 1)
    chances = np.zeros((len(paths.before),) * 2)
    for _ in range(ROUNDS):
        paths.before[:], paths.legs["uses"], paths.nodes["visits"] = 0, 0, 0
        weigh(paths, most_routes)
        if is_over() or not np.isfinite(customers["visits"]).all():
            return chances
        error = np.log(customers["visits"] + _RARELY).clip(-LARGEST_ERROR, LARGEST_ERROR)
        change = MOMENTUM * change - STEP * error
        customers["weight"] *= np.exp(change)
    chances[paths.legs["origin"], paths.legs["to"]] = paths.legs["uses"].clip(0, 1)
    return chances


@entry_point
def weigh(paths: Paths, most_routes: int) -> None:
    """Adds up the visits of each node and the uses of each leg."""
    last_tick = 0
    for node in paths.nodes:
        last_tick = max(last_tick, node.closes)
    for tick in range(last_tick, -1, -1):
        for index in range(len(paths.after) - 1, -1, -1):
            if paths.nodes[index].opens <= tick <= paths.nodes[index].closes:
                _weigh_ways_on(paths, index, tick)
    paths.before[DEPOT, 0] = min(1.0, most_routes / paths.after[DEPOT, 0])
    for tick in range(last_tick + 1):
        for index in range(len(paths.after)):
            if paths.nodes[index].opens <= tick <= paths.nodes[index].closes:
                _pass_on(paths, index, tick)


@kernel
def _weigh_ways_on(paths: Paths, index: int, tick: int) -> None:
    node, total = paths.nodes[index], 0.0
    for leg in paths.legs[node.first_leg : paths.nodes[index + 1].first_leg]:
        since_opening = _arrival(paths, leg, tick)
        if leg.to == DEPOT:
            total += leg.weight
        elif since_opening >= 0:
            total += leg.weight * paths.after[leg.to, since_opening]
    paths.after[index, tick - node.opens] = node.weight * total


@kernel
def _pass_on(paths: Paths, index: int, tick: int) -> None:
    node = paths.nodes[index]
    here = paths.before[index, tick - node.opens]
    node.visits += here * paths.after[index, tick - node.opens]
    for leg in paths.legs[node.first_leg : paths.nodes[index + 1].first_leg]:
        there = here * node.weight * leg.weight
        since_opening = _arrival(paths, leg, tick)
        if leg.to == DEPOT:
            leg.uses += there
        elif since_opening >= 0:
            paths.before[leg.to, since_opening] += there
            leg.uses += there * paths.after[leg.to, since_opening]


@kernel
def _arrival(paths: Paths, leg: Any, tick: int) -> int:
    """In ticks since the window opens, and negative if too late."""
    node = paths.nodes[leg.to]
    return int(max(0, tick + leg.ticks - node.opens)) if tick + leg.ticks <= node.closes else -1
