"""The routes that the search met in good plans, for the set-partitioning model to recombine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, kernel, records
from ..model.plan import Route
from .instance import Instance, most_stops
from .state import State

ENTRY = records(key=np.uint64, cost=np.float64, plan_cost=np.float64, length=np.int32, vehicle=np.int32)
ENTRIES = 2**16
LONGEST_POOLED = 120


class Pool(NamedTuple):
    """A hash table by customer set and type. Of two routes that collide, the one from the better plan stays."""

    entries: Records
    stops: NDArray[np.int32]


def empty_pool(instance: Instance) -> Pool:
    entries = np.zeros(ENTRIES, ENTRY)
    entries["plan_cost"] = np.inf
    return Pool(entries, np.zeros((ENTRIES, min(LONGEST_POOLED, most_stops(instance))), np.int32))


@kernel
def remember(instance: Instance, state: State, pool: Pool, slot: int) -> None:
    route, stops, tally = state.routes.info[slot], state.routes.stops[slot], state.tally[0]
    if not 0 < route.length <= pool.stops.shape[1] or route.room < 0:
        return
    plan_cost = tally.cost + tally.overload_price * tally.overload
    key = np.uint64(route.vehicle)
    for position in range(1, route.length + 1):
        key += instance.nodes[stops[position]].key
    index = key % np.uint64(ENTRIES)
    entry = pool.entries[index]
    if route.cost < entry.cost if entry.key == key else plan_cost < entry.plan_cost:
        entry.key, entry.cost, entry.length, entry.vehicle = key, route.cost, route.length, route.vehicle
        for position in range(route.length):
            pool.stops[index, position] = stops[position + 1]
    entry.plan_cost = min(entry.plan_cost, plan_cost)


def best_routes(instance: Instance, pools: Sequence[Pool], limit: int) -> tuple[list[Route], list[float]]:
    """The routes of the best plans, each in its cheapest known order, and their costs."""
    entries = np.concatenate([pool.entries for pool in pools])
    cheapest: dict[int, int] = {}
    for index in np.argsort(entries["plan_cost"], kind="stable").tolist():
        entry = entries[index]
        if len(cheapest) == limit or not entry["length"]:
            break
        if entry["cost"] < entries[cheapest.setdefault(int(entry["key"]), index)]["cost"]:
            cheapest[int(entry["key"])] = index
    routes = []
    for index in cheapest.values():
        stops = pools[index // ENTRIES].stops[index % ENTRIES, : entries[index]["length"]]
        routes.append(instance.route(int(entries[index]["vehicle"]), stops))
    return routes, entries["cost"][list(cheapest.values())].tolist()
