"""Edges in place of routes. Each customer has two, and only the cuts know of loads, which suits very long routes."""

import numpy as np

from ..model.arrays import Flags
from ..model.problem import DEPOT
from .pricing import Level, Priced, near_arcs
from .relaxation import Relaxation
from .routes import NO_ROUTES, Routes
from .rows import Columns, Prices, Rows


class EdgePricer:
    """Its "routes" have two stops. A plan drives each once at most, for those at the depot come twice."""

    def __init__(self, relaxation: Relaxation) -> None:
        cost = np.where(relaxation.usable, relaxation.cost, np.inf).min(axis=0)
        self._cost = np.minimum(cost, cost.T)
        self._cost[np.tril_indices_from(cost)] = np.inf
        self._cost[:, DEPOT] = self._cost[DEPOT]
        self._offered = near_arcs(relaxation, relaxation.usable).any(axis=0) & np.isfinite(self._cost)
        self.near_edges = self._edges(self._offered)

    def price(self, prices: Prices, level: Level) -> Priced:
        """Edges belong to no class, so the prices of vehicles stay 0."""
        if not level.all_arcs:
            return Priced(NO_ROUTES, None)
        nodes = np.arange(len(self._cost))
        paid = np.max([prices.of_arcs(index, nodes[:, np.newaxis], nodes) for index in range(len(prices.vehicles))], 0)
        overpaid = np.maximum(paid - self._cost, 0)
        new = (overpaid > 0) & ~self._offered
        self._offered |= new
        return Priced(self._edges(new), prices.worth - float(overpaid.sum()))

    def _edges(self, chosen: Flags) -> Routes:
        stops = np.argwhere(chosen).astype(np.int32)
        return Routes(stops, np.zeros(len(stops), np.int64), self._cost[chosen])


def edge_columns(rows: Rows, edges: Routes) -> Columns:
    """An edge is half a visit at each end, and half an entry into each set whose border it crosses."""
    ends, members = edges.stops, np.array([cut.members for cut in rows.cuts]).T.copy()
    visiting, side = np.nonzero(ends)
    crossing, cut = np.divmod(np.flatnonzero(members[ends[:, 0]] != members[ends[:, 1]]), len(rows.cuts))
    column, row = np.append(visiting, crossing), np.append(ends[visiting, side], rows.first_cut + cut)
    order = np.argsort(column, kind="stable")
    starts = np.searchsorted(column[order], np.arange(len(edges) + 1))
    return Columns(edges.cost, starts, row[order].astype(np.int32), np.full(len(order), 0.5))
