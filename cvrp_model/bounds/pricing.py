"""Finds the routes that the duals overpay. Only a complete search for them gives a bound."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT
from .effort import Effort
from .joining import NO_END, Joints, join_paths, joints_to_beat
from .labelling import COMPLETE, FULL, Sweep, label_paths
from .labels import Graph, Memory, Store, empty_store
from .neighbourhoods import Neighbourhoods
from .network import Network
from .relaxation import Relaxation
from .routes import NO_ROUTES, Routes, closed_up, traced
from .rows import Prices

_NEAR_ARCS = 10
_ROUTES_PER_NODE = 3
_FIRST_SHELF, _SHELF_GROWTH = 512, 4
_UNBALANCED = 1.3
_CALL_WORK = 200_000  # For the Python around the kernels


class Level(NamedTuple):
    all_arcs: bool
    thorough: bool
    keep: int


GREEDY, NARROW, WIDE, DEEP, EXACT = (
    Level(False, False, 1),
    Level(False, True, 4),
    Level(True, True, 12),
    Level(False, True, 2**40),
    Level(True, True, 2**40),
)


class Priced(NamedTuple):
    """The best routes first. Every plan costs at least `bound` plus the reduced cost of any one of its routes.

    `promise` is what the bound would be if the search had missed nothing.
    """

    routes: Routes
    bound: float | None
    promise: float = -np.inf


class TooManyLabelsError(Exception):
    """A search for paths was cut short, so it proves nothing."""


class Workshop:
    """The label stores and the effort, which all nodes of the tree share."""

    def __init__(self, relaxation: Relaxation, effort: Effort) -> None:
        self.relaxation, self.effort = relaxation, effort
        self._longest_shelf = max(2, effort.limits.labels // relaxation.nodes)
        self.stores = [self._store(_FIRST_SHELF), self._store(_FIRST_SHELF)]
        self.middle = [relaxation.buckets // 2] * len(relaxation.classes)
        self._priceless = np.full((relaxation.nodes, relaxation.buckets), np.inf)
        self._most_work = int(min(effort.limits.pricing_work, effort.limits.work))

    def lent_to(self, looser: Relaxation) -> "Workshop":
        other = copy.copy(self)
        other.relaxation = looser
        return other

    @contextmanager
    def labelling_at_most(self, work: int) -> Iterator[None]:
        usual, self._most_work = self._most_work, min(self._most_work, work)
        try:
            yield
        finally:
            self._most_work = usual

    def label(
        self, side: int, graph: Graph, memory: Memory, buckets: int, level: Level, worth: Floats | None = None
    ) -> Store:
        worth = self._priceless if worth is None else worth
        while True:
            store, sweep = self.stores[side], Sweep(buckets, level.thorough, level.keep, worth, self._most_work)
            outcome = label_paths(graph, memory, store, sweep, self.effort.halt)
            self.account_for(store)
            if outcome == COMPLETE:
                return store
            if outcome != FULL or (shelf := len(store.labels) // len(store.shelves)) == self._longest_shelf:
                raise TooManyLabelsError
            self.stores[side] = self._store(_SHELF_GROWTH * shelf)

    def account_for(self, store: Store) -> None:
        work, store.work[0] = int(store.work[0]), 0
        self.effort.spend(work + _CALL_WORK)

    def _store(self, shelf: int) -> Store:
        return empty_store(self.relaxation.nodes, min(shelf, self._longest_shelf), self.relaxation.buckets)


class Pricer:
    def __init__(self, workshop: Workshop, usable: Flags, neighbourhoods: Neighbourhoods) -> None:
        self.workshop, self.usable, self.neighbourhoods = workshop, usable, neighbourhoods
        relaxation = self._relaxation = workshop.relaxation
        self.networks = [Network(relaxation, index, arcs) for index, arcs in enumerate(usable)]
        self._near = near_arcs(relaxation, usable)
        self._sparse: list[Network] = []
        self.exact_work = 0.0  # Of the last complete search

    def learn(self, routes: Routes) -> None:
        """Let the quick searches use these routes' arcs too."""
        if routes.mark_arcs(self._near):
            self._sparse = []

    def price(self, prices: Prices, level: Level) -> Priced:
        if not (level.all_arcs or self._sparse):
            self._sparse = [Network(self._relaxation, *each) for each in enumerate(self._near & self.usable)]
        memory, routes, values = self.neighbourhoods.memory(prices), NO_ROUTES, np.zeros(0)
        before = self.workshop.effort.spent
        for network in self.networks if level.all_arcs else self._sparse:
            network.set_prices(prices)
            found, own_values = self._best_routes(network, memory, level)
            routes, values = routes + found, np.append(values, own_values)
        # The same route is often found from both of its ends.
        order = np.unique((values + 1j * routes.cost).astype(np.complex64), return_index=True)[1]
        routes = routes[order]
        if level.all_arcs:
            self.learn(routes)
        promise = prices.worth + self._relaxation.total_weight * values.min(initial=0)
        if level != EXACT:
            return Priced(routes, None, promise)
        self.exact_work = self.workshop.effort.spent - before
        return Priced(routes, promise, promise)

    def _best_routes(self, network: Network, memory: Memory, level: Level) -> tuple[Routes, Floats]:
        workshop, relaxation, arcs = self.workshop, self._relaxation, network.outward
        middle = network.buckets // 2 if network.symmetric else workshop.middle[network.vehicle_class]
        outward = homeward = workshop.label(0, arcs.graph, memory, middle, level)
        if not network.symmetric:
            homeward = workshop.label(1, network.homeward.graph, memory, network.buckets - middle, level)
            if level.all_arcs:
                out, home = (np.sum(store.shelves["end"] - store.first[:, 0]) for store in (outward, homeward))
                shift = int(home > _UNBALANCED * out) - int(out > _UNBALANCED * home)
                workshop.middle[network.vehicle_class] = min(max(middle + shift, 1), network.buckets - 1)
        slots = arcs.tails * _ROUTES_PER_NODE + arcs.heads % _ROUTES_PER_NODE
        joints = Joints(slots, joints_to_beat(relaxation.nodes * _ROUTES_PER_NODE, 0.0), middle, True)
        ends = network.ends(homeward, network.buckets - middle, relaxation.weight)
        join_paths(arcs.graph, memory, outward, ends, joints, workshop.effort.halt)
        workshop.account_for(homeward)  # Raises if the joining was halted.
        best = joints.best[joints.best["homeward"] != NO_END]
        stops = closed_up(np.hstack([_nodes(outward, best["outward"])[:, ::-1], _nodes(homeward, best["homeward"])]))
        return relaxation.routes(stops, np.full(len(stops), network.vehicle_class)), best["value"]


def _nodes(store: Store, lasts: np.ndarray) -> np.ndarray:
    return traced(store.labels["parent"], lasts) // (len(store.labels) // len(store.shelves))


def near_arcs(relaxation: Relaxation, usable: Flags) -> Flags:
    """[class, from, to]: those that quick searches begin with."""
    near, apart, count = np.zeros_like(usable), relaxation.driving(usable), min(_NEAR_ARCS, relaxation.nodes - 1)
    near[:, DEPOT] = True
    for axis in (1, 2):
        np.put_along_axis(near, np.argpartition(apart, count, axis=axis).take(range(count), axis), True, axis=axis)
    return near | near.transpose(0, 2, 1) | np.eye(relaxation.nodes, dtype=np.bool_)
