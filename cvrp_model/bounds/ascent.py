"""Column generation without the simplex method, whose duals leap about and whose pivots are slow on hundreds of rows.

The master is solved roughly, with a penalty on moving the duals: an augmented Lagrangian, minimised one route at a
time. That soon gets near the best duals, and a bound needs no more than some duals and a complete pricing.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..engine.compiled import entry_point
from ..model.arrays import Floats, Ints
from ..model.problem import DEPOT
from .capacity_cuts import SEPARATION_WORK, violated_capacity_cuts
from .effort import SECOND
from .pricing import EXACT, GREEDY, NARROW, Level, Pricer, TooManyLabelsError
from .routes import Routes
from .rows import Columns, Cut, Rows

# A step is how far a dual moves for a customer that is not served at all, as a share of the mean leg.
LAST_STEP = 0.01
SETTLING = (0.7, 0.3, 0.1)  # Shares of the last step
SWEEPS = 30
QUICK_PRICING, FEW_NODES, MUCH_USED, LARGEST_NEIGHBOURHOOD = SECOND / 2, 130, 0.05, 13
ROUTES_PER_ROW = 8
ROUNDS_BETWEEN_CUTS = 5
CUTS_A_ROUND = 30


class _Duals(NamedTuple):
    sense: Ints
    steps: Floats
    unclipped: Floats
    values: Floats


class Ascent:
    def __init__(self, pricer: Pricer, cuts: tuple[Cut, ...], plan: Routes, on_bound: Callable[[float], None]) -> None:
        self.pricer, self._on_bound = pricer, on_bound
        self._relaxation, self._effort = pricer.workshop.relaxation, pricer.workshop.effort
        self._chance = np.random.default_rng(0)
        self.rows, self.routes = Rows(self._relaxation, cuts), plan
        self._columns = _joined(self.rows.skips(), self.rows.columns(plan))
        self._skips = len(self._columns.cost) - len(plan)
        self._amounts = np.append(np.zeros(self._skips), np.ones(len(plan)))
        self.duals = np.zeros(len(self.rows))
        self._leg = self._guess_duals(plan)

    def climb(self, rounds: int, first_step: float, cutting: bool) -> None:
        """Take ever smaller steps, with quick searches only."""
        for done, step in enumerate(np.geomspace(first_step, LAST_STEP, rounds).tolist(), 1):
            self._round(step, GREEDY if done < 0.7 * rounds else NARROW)
            if cutting and done % ROUNDS_BETWEEN_CUTS == 0 and done < 0.7 * rounds:
                self._cut()

    def settle(self) -> float:
        """The bound loses by the routes that are still overpaid. Exact rounds with tiny steps mend that."""
        return max(self.prove(LAST_STEP * share) for share in SETTLING)

    def prove(self, step: float = LAST_STEP) -> float:
        while True:
            try:
                bound = self._round(step, EXACT)
            except TooManyLabelsError:
                if self.pricer.neighbourhoods.size <= 2:
                    raise
                self.pricer.neighbourhoods = self.pricer.neighbourhoods.halved()
            else:
                self._on_bound(bound)
                return bound

    def prove_within(self, work: int) -> float | None:
        """None if a labelling would take more work."""
        with suppress(TooManyLabelsError), self.pricer.workshop.labelling_at_most(work):
            self._on_bound(bound := self._round(LAST_STEP, EXACT))
            return bound
        return None

    def best_routes(self, count: int) -> Routes:
        return self.routes[np.argsort(self._reduced()[self._skips :], kind="stable")[:count]]

    def _round(self, step: float, level: Level) -> float:
        columns, rows = self._columns, self.rows
        used = np.repeat(self._amounts, np.diff(columns.starts)) * columns.factors
        # A row that many routes of a plan share would otherwise take over every step.
        steps = step * self._leg / np.sqrt(np.maximum(rows.limit, 1))
        unclipped = self.duals + steps * (rows.limit - np.bincount(columns.rows, used, len(rows)))
        self.duals = np.where(unclipped * rows.sense >= 0, unclipped, 0)
        curvature = np.add.reduceat(steps[columns.rows] * columns.factors**2, columns.starts[:-1])
        descend(
            columns,
            curvature,
            self._amounts,
            _Duals(rows.sense, steps, unclipped, self.duals),
            np.zeros(len(curvature)),
            SWEEPS,
        )
        self._effort.spend(SWEEPS * len(columns.rows) / 6 + rows.relaxation.nodes**2)
        priced = self.pricer.price(rows.prices(self.duals), level)
        if len(self.routes) > ROUTES_PER_ROW * len(rows):
            self._drop_routes()
        new = priced.routes[np.arange(min(len(priced.routes), rows.relaxation.nodes))]
        self.routes, self._columns = self.routes + new, _joined(self._columns, rows.columns(new))
        self._amounts = np.append(self._amounts, np.zeros(len(new)))
        return -np.inf if priced.bound is None else priced.bound

    def _reduced(self) -> Floats:
        cost, starts, rows, factors = self._columns
        return cost - np.add.reduceat(self.duals[rows] * factors, starts[:-1])

    def _drop_routes(self) -> None:
        reduced = np.where(self._amounts > 0, -np.inf, self._reduced())
        reduced[: self._skips] = -np.inf
        kept = reduced <= np.sort(reduced)[2 * len(reduced) // 3]
        cost, starts, rows, factors = self._columns
        entries = np.repeat(kept, lengths := np.diff(starts))
        self._columns = Columns(cost[kept], np.append(0, lengths[kept].cumsum()), rows[entries], factors[entries])
        self.routes, self._amounts = self.routes[kept[self._skips :]], self._amounts[kept]

    def _cut(self) -> None:
        relaxation, first = self._relaxation, self.rows.first_cut
        flow = self.routes.flow(self._amounts[self._skips :], relaxation.nodes)
        self._forbid_cycles()
        new = violated_capacity_cuts(relaxation, flow, CUTS_A_ROUND, self._chance)
        binding = np.flatnonzero(self.duals[first:])
        self.rows = Rows(relaxation, [*(self.rows.cuts[index] for index in binding), *new])
        self.duals = np.concatenate([self.duals[:first], self.duals[first + binding], np.zeros(len(new))])
        self._columns = _joined(self.rows.skips(), self.rows.columns(self.routes))
        self._effort.spend(len(self.routes) * len(self.rows) + SEPARATION_WORK)

    def _forbid_cycles(self) -> None:
        pricer, amounts = self.pricer, self._amounts[self._skips :]
        if pricer.exact_work < QUICK_PRICING and self._relaxation.nodes > FEW_NODES:
            cyclic = self.routes[(amounts > MUCH_USED) & ~self.routes.elementary]
            pricer.neighbourhoods = pricer.neighbourhoods.forbidding(cyclic, LARGEST_NEIGHBOURHOOD)
            allowed = pricer.neighbourhoods.allow(self.routes)
            self.routes, self._amounts = self.routes[allowed], np.append(self._amounts[: self._skips], amounts[allowed])

    def _guess_duals(self, plan: Routes) -> float:
        """A customer pays for its share of the way out and back, and for a leg. Returns the mean of the legs."""
        relaxation, stops = self._relaxation, plan.stops
        cost = np.where(relaxation.usable, relaxation.cost, np.inf).min(axis=0)
        cost[np.isinf(cost)] = plan.cost.mean() / 2
        nearest = np.sort(cost[1:], axis=0)[:3].mean(axis=0)
        full = max(relaxation.cargo.sum() / len(plan), 1)
        guess = nearest + (cost[DEPOT] + cost[:, DEPOT]) * relaxation.cargo / full
        guess[DEPOT] = 0
        self.duals[: relaxation.nodes] = 0.9 * guess * plan.cost.sum() / (guess[stops].sum() or 1)
        return float(max(nearest[1:].mean(), 0.05 * plan.cost.sum() / relaxation.nodes))


def _joined(these: Columns, those: Columns) -> Columns:
    starts = np.append(these.starts[:-1], these.starts[-1] + those.starts)
    rows, factors = np.append(these.rows, those.rows), np.append(these.factors, those.factors)
    return Columns(np.append(these.cost, those.cost), starts, rows, factors)


@entry_point
def descend(columns: Columns, curvature: Floats, amounts: Floats, duals: _Duals, rest: Floats, sweeps: int) -> None:
    """Give each route in turn the amount that brings its reduced cost to 0, or else none."""
    for sweep in range(sweeps):
        for column in range(len(amounts)):
            if rest[column] > sweep:
                continue
            reduced = columns.cost[column]
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                reduced -= columns.factors[entry] * duals.values[np.uint32(columns.rows[entry])]
            change = max(-amounts[column], -reduced / curvature[column])
            if change == 0:
                rest[column] = sweep + min(8.0, 200 * reduced / curvature[column])  # It is far from being used.
                continue
            amounts[column] += change
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                row = np.uint32(columns.rows[entry])
                duals.unclipped[row] -= change * columns.factors[entry] * duals.steps[row]
                duals.values[row] = duals.unclipped[row] if duals.unclipped[row] * duals.sense[row] >= 0 else 0.0
