import numpy as np
import pytest

from cvrp_model import Options, Problem, VehicleType, solve
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.search import Budget, Search, race, regions
from tests.random_problems import random_problem


def day(customers, vehicles):
    chance = np.random.default_rng(customers)
    points = chance.uniform(-50, 50, (customers + 1, 2))
    return Problem.from_points(points, [0, *chance.integers(1, 10, customers)], vehicles)


def started(problem, threads):
    search = Search(problem, Scoreboard(problem, float("inf")), 0, threads)
    search.cool(Budget(iterations=600))
    return search


@pytest.mark.parametrize("parts", [2, 3, 5])
def test_regions_share_out_every_customer_and_vehicle_once(parts):
    search = started(day(120, [VehicleType(30, 12), VehicleType(50, 9)]), 1)
    found = regions.split(search.instance, search.board.best.routes, parts, np.random.default_rng(0))
    assert sorted(np.concatenate([region.instance.sweep for region in found])) == list(range(1, 121))
    assert sum(region.instance.vehicles["available"] for region in found).tolist() == [12, 9]
    for region in found:
        assert region.routes
        assert sorted(region.instance.sweep) == sorted(stop for route in region.routes for stop in route.customers)


def test_regions_join_into_valid_plans_at_the_cost_they_claim_under_every_rule(monkeypatch):
    monkeypatch.setattr(regions, "LEAST_ROUTES", 1)
    monkeypatch.setattr(regions, "LEAST_CUSTOMERS", 2)
    in_regions = 0
    for seed in range(30):
        search = started(random_problem(seed, customers=20), 2)
        if search._team._cost_at_split is not None:
            in_regions += 1
            verdict = search.board.offer(search._team.best_routes)
            assert verdict.valid
            assert verdict.cost == pytest.approx(search._team.best_rank[2])
    assert in_regions >= 10


def test_threads_may_come_and_go():
    search, costs = started(day(240, [VehicleType(40)]), 2), []
    for search.threads in (1, 2, 1):
        race(search, Budget(iterations=10_000))
        costs.append(search.board.cost)
    assert costs[0] > costs[-1]


@pytest.mark.parametrize(("customers", "iterations"), [(45, 130_000), (240, 5_000)], ids=["trials", "regions"])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(customers, iterations):
    problem, options = day(customers, [VehicleType(40)]), Options(iterations=iterations, threads=2, bound=False)
    assert solve(problem, options).routes == solve(problem, options).routes
