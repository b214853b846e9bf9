"""One class's arcs in the form that the kernels read, in both directions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT
from .joining import Ends, Weight
from .labelling import FUZZ
from .labels import ARC, CELLS, WINDOW, Graph, Store
from .relaxation import Relaxation
from .resources import Resource
from .rows import Prices


class Direction:
    """`tails` and `heads` are as the labels meet them."""

    def __init__(self, usable: Flags, cost: Floats, main: Resource, side: Resource, buckets: int) -> None:
        heads, tails = np.nonzero(usable.T)
        order = np.lexsort((cost[tails, heads], heads))  # Good labels first spare much sorting out.
        self.tails: Ints = tails[order]
        self.heads: Ints = heads[order]
        self.cost = cost[self.tails, self.heads]
        arcs, windows = np.zeros(len(order), ARC), np.zeros(len(usable), WINDOW)
        arcs["tail"] = self.tails
        arcs["main"], arcs["side"] = main.step[self.tails, self.heads], side.step[self.tails, self.heads]
        windows["opens"], windows["closes"] = main.opens, main.closes
        windows["side_opens"], windows["side_closes"] = side.opens, side.closes
        windows["least_step"] = main.step[1:].min(axis=0, where=usable[1:], initial=np.inf)
        starts = np.searchsorted(self.heads, np.arange(len(usable) + 1))
        # The buckets reach a little beyond the limit, so that their two halves overlap.
        self.graph = Graph(
            starts, arcs, windows, buckets / (main.limit * (1 + 1e-6) + 1e-9), CELLS / (side.limit or np.inf)
        )


class Network:
    def __init__(self, relaxation: Relaxation, vehicle_class: int, usable: Flags) -> None:
        self.vehicle_class, self.buckets = vehicle_class, relaxation.buckets
        cost, main, side = (
            relaxation.cost[vehicle_class],
            relaxation.main[vehicle_class],
            relaxation.side[vehicle_class],
        )
        self._limits = float(main.limit), float(side.limit)
        self.outward = self.homeward = Direction(usable, cost, main, side, self.buckets)
        self.symmetric = _equal([usable, cost], [usable.T, cost.T]) and all(
            _equal(resource[:3], resource.mirrored()[:3]) for resource in (main, side)
        )
        if not self.symmetric:
            self.homeward = Direction(usable.T, cost.T, main.mirrored(), side.mirrored(), self.buckets)

    def set_prices(self, prices: Prices) -> None:
        for direction in {self.outward, self.homeward}:
            paid = prices.of_arcs(self.vehicle_class, direction.tails, direction.heads)
            direction.graph.arcs["cost"] = direction.cost - paid

    def ends(self, store: Store, buckets: int, weight: Weight) -> Ends:
        return Ends(store, buckets, *self._limits, self.outward.graph.buckets_per_unit, weight)

    def least_to_finish(self, opposite: Direction, store: Store, done: int) -> Floats:
        """[node, bucket]: a bound on the rest of a route, from the `done` buckets of the opposite direction."""
        graph = opposite.graph
        least = np.full((len(graph.windows), self.buckets), np.inf)
        reached = np.flatnonzero(np.diff(graph.starts))
        left = (self._limits[0] - graph.arcs["main"]) * graph.buckets_per_unit + FUZZ
        for bucket in range(self.buckets if len(reached) else 0):
            last = np.minimum(np.floor(left - bucket).astype(np.int64), self.buckets - 1)
            rest = np.where(last < done, store.cheapest[opposite.tails, np.clip(last, 0, done - 1)], -np.inf)
            rest[opposite.tails == DEPOT] = 0
            through = np.where(last < 0, np.inf, graph.arcs["cost"] + rest)
            least[reached, bucket] = np.minimum.reduceat(through, graph.starts[reached])
        return least


def _equal(these: Sequence[Any], those: Sequence[Any]) -> bool:
    return all(map(np.array_equal, these, those))
