"""A first plan by the savings method of Clarke and Wright (1964), where only loads limit a route."""

from collections.abc import Iterator
from operator import add, gt

import numpy as np

from ..model.plan import Route
from ..model.problem import DEPOT
from .instance import MISSING_ROADS, MIXED_FLEET, TIMES, Instance

_NEIGHBOURS_TRIED, _MOST_LINKS = 40, 1_500_000


def savings_routes(instance: Instance) -> list[Route]:
    """Valid routes, which may leave customers out. None at all under rules that the method does not know."""
    vehicle = instance.vehicles[0]
    if instance.rules & (MIXED_FLEET | TIMES | MISSING_ROADS) or vehicle["max_distance"] < np.inf:
        return []
    reversible = instance.reversible and bool(vehicle["returns"])
    capacity, load = instance.capacity[0].tolist(), instance.demand.tolist()
    # Each route is filed under both of its ends, and so is its load.
    ending_at = {customer: [customer] for customer in np.flatnonzero(instance.may_serve[0])[1:].tolist()}
    for last, first in _links_by_saving(instance):
        head, tail = ending_at.get(last), ending_at.get(first)
        if head is None or tail is None or head is tail:
            continue
        both = list(map(add, load[last], load[first]))
        if any(map(gt, both, capacity)):
            continue
        if not reversible and (head[-1] != last or tail[0] != first):
            continue
        joined = (head if head[-1] == last else head[::-1]) + (tail if tail[0] == first else tail[::-1])
        del ending_at[last], ending_at[first]
        ending_at[joined[0]] = ending_at[joined[-1]] = joined
        load[joined[0]] = load[joined[-1]] = both
    routes = [Route(0, tuple(stops)) for end, stops in ending_at.items() if stops[0] == end]
    return sorted(routes, key=lambda route: -load[route.customers[0]][0])[: vehicle["available"]]


def _links_by_saving(instance: Instance) -> Iterator[tuple[int, int]]:
    near = instance.neighbours[1:, 1 : min(_NEIGHBOURS_TRIED, _MOST_LINKS // instance.first_base) + 1]
    last, first = np.repeat(np.arange(1, instance.first_base), near.shape[1]), near.ravel()
    between, nodes = instance.travel.between, np.arange(instance.first_base)
    way_out, way_back = between(DEPOT, nodes), between(nodes, DEPOT) * instance.vehicles[0]["returns"]
    saving = way_back[last] + way_out[first] - between(last, first)
    order = np.argsort(-saving, kind="stable")[: np.count_nonzero(saving > 0)]
    return zip(last[order].tolist(), first[order].tolist(), strict=True)
