import numpy as np
import pytest

from cvrp_model import Problem, VehicleType
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.postcheck.plans import check_routes
from cvrp_model.search import Budget, Search
from tests.exhaustive import optimum
from tests.random_problems import random_problem


def searched(problem, iterations, seed=0, threads=1):
    board = Scoreboard(problem, float("inf"))
    board.offer(())
    search = Search(problem, board, seed, threads)
    search.cool(Budget(iterations=iterations))
    return search, board


def misses(problem, best):
    """Whether a short search ends off the cost of `best`. If there is no such plan, it must find none."""
    board = searched(problem, 2_000)[1]
    if best is None:
        assert board.best is None
        return False
    return board.cost != pytest.approx(best.cost)


def test_search_alone_finds_nearly_every_optimum_under_every_rule():
    problems = map(random_problem, range(200))
    missed = [seed for seed, problem in enumerate(problems) if misses(problem, optimum(problem))]
    assert len(missed) <= 4, missed


@pytest.mark.parametrize("seed", range(25))
def test_pooled_routes_are_valid_and_truly_priced(seed):
    problem = random_problem(seed, customers=45)
    routes, costs = searched(problem, 1_500)[0].pooled_routes(100)
    for route, cost in zip(routes, costs, strict=True):
        verdict = check_routes(problem, (route,))
        assert [violation for violation in verdict.violations if violation.route is not None] == []
        assert verdict.cost == pytest.approx(cost)


@pytest.mark.parametrize("exact", [False, True])
def test_a_fleet_with_no_room_to_spare_is_filled(exact):
    random = np.random.default_rng(1)
    cuts = [np.sort(random.choice(np.arange(1, 100), 4, replace=False)) for _ in range(16)]
    demand = random.permutation(np.concatenate([np.diff([0, *cut, 100]) for cut in cuts]))
    points = random.uniform(-50, 50, (81, 2))
    problem = Problem.from_points(points, [0, *demand], [VehicleType(100, 16)], exact_fleet=exact)
    assert len(searched(problem, 40_000)[1].best.routes) == 16


def test_a_one_way_ring_is_found():
    order = [0, *np.random.default_rng(2).permutation(np.arange(1, 8)).tolist(), 0]
    distance = np.full((8, 8), np.inf)
    distance[order[:-1], order[1:]] = 1
    board = searched(Problem(distance, [0] + [1] * 7, [VehicleType(9)]), 2_000)[1]
    assert [route.customers for route in board.best.routes] == [tuple(order[1:-1])]
