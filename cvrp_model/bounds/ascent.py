"""Column generation on the augmented Lagrangian, with cuts on loads and on the fleet."""

from collections.abc import Callable

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT
from .capacity_cuts import SEPARATION_WORK, capacity_cut, violated_capacity_cuts
from .edges import EdgePricer, edge_columns
from .effort import Effort
from .fleet_cuts import violated_fleet_cuts
from .lagrangian import Lagrangian
from .pricing import Level, Pricer
from .relaxation import Relaxation
from .routes import NO_ROUTES, Routes
from .rows import Columns, Rows

ROUTES_PER_ROW = 8
FEWEST_CUTS, CUTS_PER_NODE = 40, 0.12
FLEET_BINDS = 0.8  # The fewest routes that the loads allow, as a share of the plan's


class Ascent:
    """It begins with no columns: `turn_to` a pricer first. The first cut rounds the number of vehicles up."""

    pricer: EdgePricer | Pricer

    def __init__(self, relaxation: Relaxation, plan: Routes, effort: Effort, on_bound: Callable[[float], None]) -> None:
        self.relaxation, self._effort, self._on_bound = relaxation, effort, on_bound
        self.bound, self._chance = -np.inf, np.random.default_rng(0)
        rows = Rows(relaxation, [capacity_cut(relaxation, np.arange(relaxation.nodes) != DEPOT)])
        self.rows, self.routes, skips = rows, NO_ROUTES, rows.skips()
        self._skips, (duals, self._leg) = len(skips.cost), _guessed_duals(rows, plan)
        self._master = Lagrangian(rows.sense, rows.limit, duals, skips, np.zeros(self._skips))

    def turn_to(self, pricer: EdgePricer | Pricer, routes: Routes, amounts: Floats | float) -> None:
        """The duals and the cuts stay."""
        self.keep_routes(np.zeros(len(self.routes), np.bool_))
        self.pricer = pricer
        self.add_routes(routes)
        self.amounts[:] = amounts

    @property
    def amounts(self) -> Floats:
        return self._master.amounts[self._skips :]

    @property
    def worth(self) -> float:
        """What the duals would prove if they overpaid no route."""
        return self.rows.prices(self._master.duals).worth

    def round(self, step: float, level: Level) -> float:
        """Returns the pricing's promise. `step` is how far the dual of an unserved customer moves, in mean legs."""
        master, rows = self._master, self.rows
        self._effort.spend(master.move(step * self._leg, 1.0 if self._has_edges else np.inf) + self.relaxation.nodes**2)
        priced = self.pricer.price(rows.prices(master.duals), level)
        if priced.bound is not None:
            self.bound = max(self.bound, priced.bound)
            self._on_bound(priced.bound)
        new, nodes = priced.routes, self.relaxation.nodes
        if not self._has_edges:
            new = new[np.arange(min(len(new), nodes))]
            if len(self.routes) > ROUTES_PER_ROW * nodes:
                self.keep_routes(master.promising()[self._skips :])
        self.add_routes(new)
        return priced.promise

    def cut(self) -> None:
        """Add violated cuts, and drop those that have no price."""
        relaxation, first = self.relaxation, self.rows.first_cut
        count = max(FEWEST_CUTS, int(CUTS_PER_NODE * relaxation.nodes))
        new = violated_capacity_cuts(relaxation, self.routes.flow(self.amounts, relaxation.nodes), count, self._chance)
        if not self._has_edges:
            new += violated_fleet_cuts(relaxation, self.routes.trips(self.amounts, len(relaxation.classes)))
        kept = np.flatnonzero((self._master.duals != 0) | (np.arange(len(self.rows)) <= first))
        cuts = {cut.key: cut for cut in (*(self.rows.cuts[row - first] for row in kept[first:]), *new)}
        rows = self.rows = Rows(relaxation, list(cuts.values()))
        self._master.change_rows(kept, rows.sense, rows.limit, rows.skips().joined(self._columns(self.routes)))
        self._effort.spend(len(self.routes) * len(rows) + SEPARATION_WORK)

    def keep_routes(self, kept: Flags) -> None:
        self._master.keep(np.append(np.ones(self._skips, np.bool_), kept))
        self.routes = self.routes[kept]

    def add_routes(self, routes: Routes) -> None:
        self.routes += routes
        self._master.add(self._columns(routes))

    def best_routes(self, count: int) -> Routes:
        return self.routes[np.argsort(self._master.reduced()[self._skips :], kind="stable")[:count]]

    @property
    def _has_edges(self) -> bool:
        return isinstance(self.pricer, EdgePricer)

    def _columns(self, routes: Routes) -> Columns:
        return edge_columns(self.rows, routes) if self._has_edges else self.rows.columns(routes)


def _guessed_duals(rows: Rows, plan: Routes) -> tuple[Floats, float]:
    """A customer pays for its visit, for its share of the way out and back, and for a leg. Also, the mean leg.

    Where the loads decide the number of routes, the first cut pays for the vehicles.
    """
    relaxation, duals, stops = rows.relaxation, np.zeros(len(rows)), plan.stops
    visit = np.min([vehicles.visit for vehicles in relaxation.classes], axis=0)
    duals[rows.first_cut] = visit[DEPOT] if rows.cuts[0].limit >= FLEET_BINDS * len(plan) else 0
    visit[DEPOT] = 0
    rest = max(plan.cost.sum() - visit[stops].sum() - len(plan) * duals[rows.first_cut], 1e-6 * plan.cost.sum())
    cost = relaxation.driving(relaxation.usable).min(axis=0)
    cost[np.isinf(cost)] = rest / len(plan) / 2
    nearest = np.sort(cost[1:], axis=0)[:3].mean(axis=0)
    full = max(relaxation.cargo.sum() / len(plan), 1)
    guess = nearest + (cost[DEPOT] + cost[:, DEPOT]) * relaxation.cargo / full
    guess[DEPOT] = 0
    duals[: relaxation.nodes] = visit + 0.9 * guess * rest / (guess[stops].sum() or 1)
    return duals, float(max(nearest[1:].mean(), 0.05 * rest / relaxation.nodes))
