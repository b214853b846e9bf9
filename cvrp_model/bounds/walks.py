"""What a table of walks proves, and the walks that prices overpay."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled_lines import Lines
from ..model.arrays import Floats, Ints, read_only
from .effort import Effort
from .routes import Stops
from .table import CLUSTER, MEETING, WAY, Arcs, Table, fill_table, meet, trace

_LIGHTER = 0.8  # Walks are grouped by weight, each group this much lighter than the one before.
_ARC_WORK, _CELL_WORK = 0.3, 6
_CLUSTER_SIZE, LINES_PASSED_OVER = 32, 4  # With clusters, all arcs take as long as one in so many from a matrix.
_WITHOUT_LINES = Lines.of(np.zeros((0, 0))), np.zeros(0, CLUSTER), np.zeros((0, 0))


def listed_arcs(tails: Ints, heads: Ints, cost: Floats, from_depot: Floats) -> Arcs:
    """`heads` must be in order."""
    starts = np.searchsorted(heads, np.arange(len(from_depot) + 1))
    return Arcs(starts[:-1], starts[1:], tails.astype(np.int32), read_only(cost), from_depot, *_WITHOUT_LINES)


def tabled_arcs(into: Floats, from_depot: Floats) -> Arcs:
    """From a matrix [to, from], which may have further rows and columns, and is not copied if it lies in order."""
    starts = into.shape[1] * np.arange(len(from_depot))
    return Arcs(
        starts, starts + len(from_depot), np.zeros(0, np.int32), read_only(into.ravel()), from_depot, *_WITHOUT_LINES
    )


def straight_arcs(lines: Lines, sweep: NDArray[np.int32], levels: int, from_depot: Floats) -> Arcs:
    """Each customer of `sweep` should be near the one before."""
    clusters, none = np.zeros(-(-len(sweep) // _CLUSTER_SIZE), CLUSTER), np.zeros(0, np.int64)
    clusters["first"] = first = _CLUSTER_SIZE * np.arange(len(clusters))
    clusters["end"] = end = np.minimum(first + _CLUSTER_SIZE, len(sweep))
    clusters["centre"] = centre = sweep[(first + end) // 2]
    farthest = np.maximum.reduceat(lines.between(np.repeat(centre, end - first), sweep), first)
    # Rounding and floating point change each of a triangle's three sides.
    clusters["radius"] = farthest + 3 * lines.rounding_step + 1e-9 * abs(from_depot).max()
    cheapest = np.empty((levels + 1, len(clusters)))
    return Arcs(none, none, sweep, read_only(np.zeros(0)), from_depot, lines, clusters, cheapest)


def whole_weights(demand: Ints, capacity: int, levels: int) -> tuple[Ints, int]:
    """At least 1 for each customer, and a limit of about `levels` that every load within the capacity keeps to."""
    capacity = min(capacity, int(demand.sum()))
    weight = demand if capacity <= levels else (demand * ((1 - 1e-12) * levels / capacity)).astype(np.int64)
    weightless = np.count_nonzero(np.sort(demand[1:][weight[1:] == 0]).cumsum() <= capacity)
    return np.maximum(weight, 1), min(capacity, levels) + int(weightless)


class Walks:
    def __init__(self, weight: Ints, limit: int, effort: Effort) -> None:
        self.weight, self.limit, self._effort = weight, limit, effort
        shape, prize = (limit + 1, len(weight)), np.zeros(len(weight))
        self._tables = [Table(np.empty(shape), np.empty(shape, WAY), self.weight, prize) for _ in range(2)]
        self._out, self._home = self._tables

    def search(self, directions: Sequence[Arcs], prize: Floats) -> None:
        """The arcs out, and unless they are the same those of the way home, backwards."""
        self._out.prize[:], self._home = prize, self._tables[len(directions) - 1]
        for arcs, table in zip(directions, self._tables, strict=False):
            fill_table(arcs, table, self._effort.halt)
            count = len(arcs.tails) ** 2 / LINES_PASSED_OVER if len(arcs.clusters) else (arcs.ends - arcs.starts).sum()
            self._effort.spend(self.limit * _ARC_WORK * count + _CELL_WORK * table.cost.size)

    def overpaid(self) -> Stops:
        """The best walk through each customer, if it costs less than nothing."""
        meetings = self._meetings(self.limit)
        _, nodes = np.unique(meetings["cost"].astype(np.float32), return_index=True)
        nodes = nodes[meetings["cost"][nodes] < 0]
        stops = np.zeros((len(nodes), self.limit + 2), np.int32)
        trace(self._out, self._home, meetings, nodes, stops)
        return np.ascontiguousarray(stops[:, : 2 + np.count_nonzero(stops.any(axis=0))])

    def shares(self) -> Floats:
        """For each customer 0 or less, such that no route costs less than the shares of its customers add up to.

        A route's cost is shared by weight, and each customer takes the lowest rate of any walk through it. So a fault
        in the prices harms only the customers near it.
        """
        rate, heaviest = np.zeros(len(self.weight)), self.limit
        while heaviest and (cost := self._meetings(heaviest)["cost"]).min() < 0:
            lighter = int(_LIGHTER * heaviest)
            rate, heaviest = np.minimum(rate, cost / (lighter + 1)), lighter
        return np.asarray(rate * self.weight)

    def _meetings(self, limit: int) -> np.ndarray:
        meetings = np.zeros(len(self.weight), MEETING)
        meet(self._out, self._home, limit, meetings)
        return meetings
