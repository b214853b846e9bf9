"""Set partitioning: of the routes given, choose the best that serve each customer once."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyomo.core as pyo

from ..engine.clock import Clock, OutOfTimeError
from ..engine.scoreboard import Scoreboard
from ..model.plan import ModelFacts, Route
from ..model.problem import Problem
from ..postcheck.plans import Verdict
from ..postcheck.route import check_route
from .column_prices import Columns
from .goals import Goal, LeastCost, goals, round_up
from .highs import HighsModel, Solution, Variable
from .optimise import optimise
from .program import Program, total

_FIRST_STEP = 500  # Columns. A small model soon finds a better plan, which narrows the gap for the next.
_GROWTH = 3


class SetPartitioning(Program):
    def __init__(self, columns: Columns, costs: dict[Route, float], clock: Clock) -> None:
        super().__init__(problem := columns.problem, clock)
        chosen = self.variables("chosen", range(len(costs)), within=pyo.Binary)
        self.chosen: dict[Route, Variable] = dict(zip(costs, chosen.values(), strict=True))
        self.cost = self.cost_with_skips(costs[route] * y for route, y in self.chosen.items())

        serving: dict[int, list[Variable]] = {j: [] for j in problem.customers}
        of_type: list[list[Variable]] = [[] for _ in problem.vehicles]
        for route, y in self.chosen.items():
            of_type[route.vehicle_type].append(y)
            for j in route.customers:
                serving[j].append(y)
        fleet = [(total(used), count) for used, count in zip(of_type, columns.available.tolist(), strict=True)]

        self.require("served_once", (total(serving[j]) + self.skipped.get(j, 0) == 1 for j in problem.customers))
        self.require("fleet", (used == count if problem.exact_fleet else used <= count for used, count in fleet))
        self.require("enough_routes", [total(self.chosen.values()) >= columns.fewest])

    def variables_of(self, routes: Sequence[Route]) -> list[Variable] | None:
        return [self.chosen[route] for route in routes] if all(route in self.chosen for route in routes) else None

    def offer(self, solution: Solution, board: Scoreboard) -> Verdict:
        return board.offer(self._routes(solution))

    def choices_in(self, solution: Solution) -> tuple[list[Variable], int]:
        routes = self._routes(solution)
        return [self.chosen[route] for route in routes], len(routes)

    def _routes(self, solution: Solution) -> list[Route]:
        return [route for route, y in self.chosen.items() if solution[y] > 0.5]


def choose_routes(
    problem: Problem,
    routes: Sequence[Route],
    costs: Sequence[float],
    board: Scoreboard,
    *,
    seconds: float,
    node_limit: int | None = None,
    complete: bool = False,
) -> None:
    """Offer the board the best combination of these routes and those of its own best plan and its valid hints.

    `complete` vouches that the routes hold a cheapest valid one for every servable set of customers and vehicle type.
    Only then are bounds and infeasibility claimed. `node_limit` ends each branch and bound by count.
    """
    clock, known = Clock(board, seconds), _best_routes(board)
    with suppress(OutOfTimeError):
        clock.check()
        hints = () if complete else clock.watch(board.hints)
        known |= {route: _route_cost(problem, route) for route in hints if check_route(problem, route).valid}
        columns = Columns(problem, [*routes, *known], [*costs, *known.values()])
        for goal in goals(clock):
            with suppress(OutOfTimeError):
                _pursue(goal, columns, node_limit, complete)


def _pursue(goal: Goal, columns: Columns, node_limit: int | None, complete: bool) -> None:
    """Solve over ever more columns, by rising surcharge, until the rest cannot be part of a better plan."""
    prices = columns.prices(goal)
    whole = not isinstance(goal, LeastCost) or not (np.append(columns.costs, columns.skip_costs) % 1).any()
    order = np.lexsort((columns.costs, prices.surcharge))
    with_route = np.append(prices.bound + prices.surcharge[order], math.inf)
    left_out = prices.bound  # A bound on the plans with a route that the model lacks

    def rounded(bound: float) -> float:
        return round_up(bound) if whole else bound

    def claim(bound: float) -> None:
        if complete:
            goal.claim(min(bound, rounded(left_out)))

    if isinstance(goal, LeastCost) and prices.bound > columns.dearest_plan + 1:
        left_out = math.inf
    if isinstance(goal, LeastCost):
        root = min(prices.bound, goal.best) if complete and math.isfinite(prices.bound) else None
        rows = len(columns.problem.customers) + len(columns.problem.vehicles) + 1
        if complete or not goal.board.model:
            goal.board.model = ModelFacts(len(columns.costs), rows, root)
    claim(math.inf)
    size = _FIRST_STEP
    while not (goal.clock.over or goal.reached_by(rounded(left_out))):
        useful = bisect_left(with_route, True, key=lambda bound: goal.reached_by(rounded(bound)))
        size = useful if useful <= 1.5 * size else size
        left_out = float(with_route[size])
        costs = {columns.routes[column]: float(columns.costs[column]) for column in order[:size]}
        program, highs = _build(columns, costs, goal, node_limit)
        if not goal.reached_by(optimise(program, highs, goal, claim)):
            return
        size *= _GROWTH


def bound_by_partition(routes: Sequence[Route], costs: Sequence[float], clock: Clock, node_limit: int | None) -> float:
    """Offer the board the best plan of these routes, and return a bound on those that are better than the board's."""
    goal, columns = LeastCost(clock), Columns(clock.board.problem, routes, costs)
    program, highs = _build(columns, dict(zip(routes, costs, strict=True)), goal, node_limit)
    highs.skip_heuristics()
    return optimise(program, highs, goal, lambda bound: None)


def _build(
    columns: Columns, costs: dict[Route, float], goal: Goal, node_limit: int | None
) -> tuple[SetPartitioning, HighsModel]:
    program = SetPartitioning(columns, costs | _best_routes(goal.board), goal.clock)
    highs = HighsModel(program.pyomo, goal.clock)
    highs.configure(presolve="off", mip_heuristic_run_feasibility_jump=False)  # Both are slow on long routes.
    if node_limit is not None:
        highs.configure(mip_max_nodes=node_limit)
    return program, highs


def _best_routes(board: Scoreboard) -> dict[Route, float]:
    best = board.best
    return {route: _route_cost(board.problem, route) for route in (best.routes if best else ())}


def _route_cost(problem: Problem, route: Route) -> float:
    return check_route(problem, route).cost + problem.move_charge(route.vehicle_type, route.customers)
