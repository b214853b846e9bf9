"""The linear program over the routes found so far, live in HiGHS."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..formulations.highs_run import new_highs, run_lp
from ..model.arrays import Flags, Floats
from .effort import Effort
from .routes import NO_ROUTES, Routes
from .rows import AT_LEAST, AT_MOST, Columns, Cut, Rows, sparse

_DUAL, _PRIMAL = 1, 4  # HiGHS's numbers for its simplex methods
_PLAN_COST = 2.0**12  # HiGHS's tolerances are absolute, so costs are scaled until a plan costs about this.
_CALL_WORK, _PIVOT_WORK = 500_000, 40
_TRIAL_PIVOTS = 60


class Solution(NamedTuple):
    value: float
    amounts: Floats
    reduced: Floats
    duals: Floats


class Master:
    """It always has a solution: one dear column meets every row, and others each serve one customer."""

    def __init__(self, rows: Rows, routes: Routes, plan_cost: float, effort: Effort) -> None:
        self.rows, self.routes, self._effort = rows, NO_ROUTES, effort
        self._scale = 2.0 ** round(math.log2((plan_cost or _PLAN_COST) / _PLAN_COST))
        self.tolerance = 1e-6 * self._scale
        self._highs, self._method = new_highs(), _DUAL
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._highs.addRows(len(rows), *_sides(rows.sense, rows.limit), 0, [], [], [])
        nodes = rows.relaxation.nodes
        self._add(sparse(np.array([2 * plan_cost]), rows.limit[np.newaxis]))
        self._add(sparse(np.full(nodes - 1, plan_cost), np.eye(nodes - 1, len(rows), 1)))
        self._add(rows.skips())
        self._first_route = self._highs.getNumCol()
        self.add_routes(routes)
        self._method = _DUAL

    def solve(self) -> Solution:
        value = self._run()
        solution, first = self._highs.getSolution(), self._first_route
        amounts, reduced = np.array(solution.col_value)[first:], np.array(solution.col_dual)[first:]
        return Solution(value, amounts, reduced * self._scale, np.nan_to_num(solution.row_dual) * self._scale)

    def add_routes(self, routes: Routes) -> None:
        self._add(self.rows.columns(routes))
        self.routes += routes

    def keep_routes(self, kept: Flags) -> None:
        dropped = (self._first_route + np.flatnonzero(~kept)).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self.routes = self.routes[kept]

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        self._add_rows(cuts)
        self.rows = Rows(self.rows.relaxation, [*self.rows.cuts, *cuts])

    def keep_cuts(self, kept: Flags) -> None:
        dropped = (self.rows.first_cut + np.flatnonzero(~kept)).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self.rows = Rows(self.rows.relaxation, [cut for cut, stays in zip(self.rows.cuts, kept, strict=True) if stays])

    def value_with(self, cut: Cut) -> float:
        """An estimate, from a few pivots."""
        basis = self._highs.getBasis()
        self._add_rows([cut])
        self._highs.setOptionValue("simplex_iteration_limit", _TRIAL_PIVOTS)
        value = self._run()
        self._highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        self._highs.deleteRows(1, np.array([len(self.rows)], np.int32))
        self._highs.setBasis(basis)
        return value

    def _run(self) -> float:
        self._highs.setOptionValue("simplex_strategy", self._method)
        run_lp(self._highs, self._effort.clock)
        info, self._method = self._highs.getInfo(), _PRIMAL
        pivot = self._highs.getNumNz() / 2 + len(self.rows) * _PIVOT_WORK
        self._effort.spend(_CALL_WORK + max(info.simplex_iteration_count, 0) * pivot)
        return float(info.objective_function_value) * self._scale

    def _add(self, columns: Columns) -> None:
        count, starts = len(columns.cost), columns.starts[:-1].astype(np.int32)
        bounds = np.zeros(count), np.full(count, math.inf)
        self._highs.addCols(count, columns.cost / self._scale, *bounds, len(columns.rows), starts, *columns[2:])

    def _add_rows(self, cuts: Sequence[Cut]) -> None:
        new = Rows(self.rows.relaxation, cuts)
        own = slice(new.first_cut, None)
        matrix = np.zeros((len(cuts), self._first_route + len(self.routes)))
        matrix[:, 0], matrix[:, self._first_route :] = new.limit[own], new.factors(self.routes)[:, own].T
        matrix[:, self._first_route - new.left_out.shape[1] : self._first_route] = new.left_out
        _, starts, columns, factors = sparse(np.zeros(0), matrix)
        sides = _sides(new.sense[own], new.limit[own])
        self._highs.addRows(len(cuts), *sides, len(columns), starts[:-1].astype(np.int32), columns, factors)
        self._method = _DUAL


def _sides(sense: np.ndarray, limit: Floats) -> tuple[Floats, Floats]:
    return np.where(sense == AT_MOST, -math.inf, limit), np.where(sense == AT_LEAST, math.inf, limit)
