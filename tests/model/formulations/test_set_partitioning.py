import math

import pytest

from cvrp_model import Problem, Route, VehicleType
from cvrp_model.engine.rules import whole_priorities
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.formulations import column_prices, set_partitioning
from cvrp_model.formulations.set_partitioning import choose_routes

from ...exhaustive import cheapest_routes, optimum, priority_of
from ...random_problems import random_problem
from ...working_days import day_with_goods
from .awkward import AWKWARD

# Two pairs of neighbours, on opposite sides of the depot
PAIRS = Problem.from_points([(0, 0), (1, 0), (2, 0), (-1, 0), (-2, 0)], [0, 1, 1, 1, 1], [VehicleType(2)])


def choose_among_all(problem, complete):
    types = range(len(problem.vehicles))
    costs = {
        Route.of_stops(kind, stops): cost for kind in types for cost, stops in cheapest_routes(problem, kind).values()
    }
    board = Scoreboard(problem, 60)
    board.offer(())
    choose_routes(problem, list(costs), list(costs.values()), board, seconds=math.inf, complete=complete)
    return board


def assert_holds_optimum(problem, board):
    if (best := optimum(problem)) is None:
        assert board.best is None
        return
    assert priority_of(problem, [j for route in board.best.routes for j in route.customers]) == best.served_priority
    assert board.cost == pytest.approx(best.cost, rel=2e-9, abs=1e-6)


@pytest.fixture(params=["at once", "in small steps"])
def steps(request, monkeypatch):
    if request.param == "in small steps":
        monkeypatch.setattr(set_partitioning, "_FIRST_STEP", 2)
        monkeypatch.setattr(column_prices, "_ALL_AT_ONCE", 0)
        monkeypatch.setattr(column_prices, "_BATCH", 3)


def test_complete_columns_prove_what_exhaustive_search_finds(steps):
    for problem in [*(random_problem(seed, customers=3 + seed % 4) for seed in range(80)), *AWKWARD.values()]:
        board = choose_among_all(problem, complete=True)
        assert_holds_optimum(problem, board)
        assert board.optimal if board.best else board.infeasible


def test_complete_columns_prove_days_with_skips_and_reloads(steps):
    for seed in range(16):
        problem = day_with_goods(seed, rules=["skip_cost", "trips"][: 1 + seed % 2])
        board = choose_among_all(problem, complete=True)
        assert_holds_optimum(problem, board)
        assert board.optimal if board.best else board.infeasible


def test_other_columns_give_the_best_plan_and_no_claim(steps):
    for problem in (random_problem(seed, customers=5) for seed in range(100, 130)):
        board = choose_among_all(problem, complete=False)
        assert_holds_optimum(problem, board)
        assert (board.lower_bound, board.infeasible) == (None, False)
        assert board.priority_limit == whole_priorities(problem).sum()


def test_the_routes_of_the_best_plan_are_columns_too():
    board = Scoreboard(PAIRS, 60)
    board.offer([Route(0, (1, 2)), Route(0, (3,)), Route(0, (4,))])
    choose_routes(PAIRS, [Route(0, (3, 4))], [4], board, seconds=60, node_limit=10)
    assert sorted(board.best.routes) == [Route(0, (1, 2)), Route(0, (3, 4))]


def test_a_column_that_fails_the_post_check_is_passed_over():
    board = Scoreboard(PAIRS, 60)
    routes = [Route(0, (1, 2, 3)), Route(0, (4,)), Route(0, (1, 3)), Route(0, (2, 4))]
    choose_routes(PAIRS, routes, [6, 4, 4, 8], board, seconds=60)
    assert sorted(board.best.routes) == routes[2:]


def test_no_time_is_no_proof():
    board = Scoreboard(PAIRS, 60)
    choose_routes(PAIRS, [], [], board, seconds=0, complete=True)
    assert not board.infeasible
    choose_routes(PAIRS, [], [], board, seconds=60, complete=True)
    assert board.infeasible
