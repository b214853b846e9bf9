"""The linear relaxation of set partitioning, which tells the few routes worth choosing from the many."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..engine.clock import OutOfTimeError
from ..engine.rules import drop_charges, fewest_routes, fleet_arrays, whole_loads
from ..model.arrays import Floats, Ints
from ..model.plan import Route
from ..model.problem import DEPOT, Problem
from .goals import Goal, MostPriority
from .highs import cost_scale
from .highs_run import new_highs, run_lp

_ALL_AT_ONCE = 6000  # Of more columns than this, the LP takes those that price out, a batch at a time.
_BATCH = 500
_PRICED_OUT = -1e-6
_ROUNDING = 1e-12  # Of a sum of floats, relative to the size of its terms


class Prices(NamedTuple):
    """Every plan is worth at least `bound`, plus the `surcharge` of any one route in it."""

    bound: float
    surcharge: Floats


class Columns:
    """Routes as a sparse matrix of ones. Its rows: all routes (the depot's row), each customer, each vehicle type."""

    def __init__(self, problem: Problem, routes: Sequence[Route], costs: Sequence[float]) -> None:
        self.problem, self.routes, self.costs = problem, routes, np.array(costs, dtype=np.float64)
        nodes, served = len(problem.nodes), np.ones(len(problem.customers))
        self._lengths = np.array([len(route.customers) + 2 for route in routes], dtype=np.int64)
        self._starts = np.cumsum(self._lengths) - self._lengths
        entries = chain.from_iterable((DEPOT, nodes + route.vehicle_type, *route.customers) for route in routes)
        self._rows = np.fromiter(entries, dtype=np.int32, count=self._lengths.sum())
        self.available = fleet_arrays(problem, whole_loads(problem)).available
        self.fewest = fewest_routes(problem)
        self._optional = np.flatnonzero(problem.may_be_left_out)
        self.skip_costs = drop_charges(problem)[self._optional]
        self._lower = np.concatenate([[self.fewest], served, self.available * problem.exact_fleet])
        self._upper = np.concatenate([[max(self.fewest, len(served))], served, self.available])

    @property
    def dearest_plan(self) -> float:
        return float(np.sort(self.costs)[::-1][: len(self.problem.customers)].sum() + self.skip_costs.sum())

    def prices(self, goal: Goal) -> Prices:
        """The Lagrangian bound of the LP's duals. It holds for any duals, so no error of the LP can make it wrong."""
        problem, by_priority = self.problem, isinstance(goal, MostPriority)
        penalty = 2.0 * min(goal.best, goal.all_priority if by_priority else self.dearest_plan) + 1
        costs = np.zeros(len(self.costs)) if by_priority else np.minimum(self.costs, penalty)
        priority = goal.priority[self._optional].astype(np.float64)
        skip_costs = np.minimum(priority if by_priority else self.skip_costs, penalty)
        # A last row limits the priority lost. It is scaled to 1, or to 0 where none may be lost.
        skip_shares = np.minimum(priority / max(goal.most_lost, 1), 2.0)
        lower, upper = np.append(self._lower, 0.0), np.append(self._upper, min(goal.most_lost, 1))

        duals = self._duals(goal, costs, skip_costs, skip_shares, lower, upper, penalty)
        reduced = self._reduced(costs, duals)
        reduced_skips = skip_costs - duals[self._optional] - duals[-1] * skip_shares
        gains = np.sort(reduced[reduced < 0])[: len(problem.customers)]
        terms = np.concatenate([duals * np.where(duals > 0, lower, upper), gains, np.minimum(reduced_skips, 0)])
        error = _ROUNDING * (np.abs(terms).sum() + np.abs(duals).sum())
        return Prices(math.fsum(terms) - float(error), np.maximum(reduced, 0))

    def _duals(
        self,
        goal: Goal,
        costs: Floats,
        skip_costs: Floats,
        shares: Floats,
        lower: Floats,
        upper: Floats,
        penalty: float,
    ) -> Floats:
        highs, rows, scale = new_highs(), len(lower), cost_scale(penalty)
        highs.setOptionValue("presolve", "off")
        highs.addRows(rows, lower, upper, 0, [], [], [])

        def add(prices: Floats, lengths: Ints, entries: Ints, factors: Floats) -> None:
            count, starts = len(prices), np.cumsum(lengths) - lengths
            bounds = np.zeros(count), np.full(count, math.inf)
            highs.addCols(count, prices / scale, *bounds, len(entries), starts, entries, factors)

        # Any row can be met at a penalty, so the LP always has duals.
        add(np.full(rows, penalty), np.ones(rows, dtype=np.int64), np.arange(rows), np.ones(rows))
        skips = self._optional
        entries = np.column_stack([skips, np.full_like(skips, rows - 1)]).ravel()
        add(skip_costs, np.full_like(skips, 2), entries, np.column_stack([np.ones_like(shares), shares]).ravel())

        clock, waiting, duals = goal.clock.share(0.7), np.ones(len(costs), dtype=np.bool_), np.zeros(rows)
        batch = np.arange(len(costs) if len(costs) <= _ALL_AT_ONCE else 0)
        while not clock.over:
            waiting[batch] = False
            lengths = self._lengths[batch]
            positions = np.repeat(self._starts[batch] + lengths - np.cumsum(lengths), lengths) + np.arange(
                lengths.sum()
            )
            add(costs[batch], lengths, self._rows[positions].astype(np.int64), np.ones(len(positions)))
            try:
                run_lp(highs, clock)
            except OutOfTimeError:
                break
            if not (solution := highs.getSolution()).dual_valid:
                break
            duals = np.array(solution.row_dual) * scale
            reduced = self._reduced(costs, duals)
            attractive = np.flatnonzero(waiting & (reduced < _PRICED_OUT * scale))
            if not len(attractive):
                break
            batch = attractive[np.argpartition(reduced[attractive], min(_BATCH, len(attractive) - 1))[:_BATCH]]
        return duals

    def _reduced(self, costs: Floats, duals: Floats) -> Floats:
        return costs - np.add.reduceat(duals[self._rows], self._starts) if len(costs) else costs
