import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from cvrp_model import Options, check, solve
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.postcheck.plans import check_routes
from cvrp_model.relinking import find_first_plan
from cvrp_model.relinking.first_chains import first_chains
from cvrp_model.relinking.likely_legs import leg_chances, paths_through
from cvrp_model.search import Budget, Search
from cvrp_model.search.building import build_instance
from tests.tight_days import TRAITS, tight_day


@pytest.mark.parametrize("seed", range(5))
def test_the_planted_plan_is_valid_and_fills_the_fleet(seed):
    problem, planted = tight_day(seed, 50 + 100 * seed)
    assert check_routes(problem, planted).valid
    assert problem.demand.sum() == pytest.approx(0.98 * sum(each.capacities[0] for each in problem.vehicles))
    assert (problem.distance == math.inf).mean() > 0.7


@pytest.mark.parametrize("traits", [("skills", "windows"), ("skills", "roads"), ("windows", "roads"), TRAITS])
def test_a_tight_day_gets_a_plan(traits):
    problem = tight_day(1, 80, traits)[0]
    plan = solve(problem, Options(iterations=20_000, threads=1, bound=False))
    assert check(problem, plan).valid


def test_relinking_finds_a_plan_without_the_search(monkeypatch):
    monkeypatch.setattr(Search, "squeeze", lambda *_: None)
    for seed in range(4):
        board = Scoreboard(problem := tight_day(seed, 70)[0], math.inf)
        find_first_plan(Search(problem, board, 0, 1), 0, Budget(iterations=100_000))
        assert check_routes(problem, board.best.routes).valid


def chains_of(problem):
    return first_chains(build_instance(problem), 0)


def test_likely_legs_visit_each_customer_once_and_favour_the_planted_plan():
    problem, planted = tight_day(0, 150)
    chances = leg_chances(paths_through(chains_of(problem)), len(planted), lambda: False)
    assert np.abs(chances[1:].sum(axis=1) - 1).mean() < 0.05
    assert chances[0].sum() == pytest.approx(len(planted), abs=0.1)
    assert not chances[problem.distance == math.inf].any()
    assert np.mean([chances[leg] for route in planted for leg in pairwise(route.customers)]) > 0.5


def test_without_windows_no_leg_is_called_likely():
    assert paths_through(chains_of(tight_day(0, 60, ["roads"])[0])) is None


def test_relinking_takes_open_routes_and_customers_without_a_window(monkeypatch):
    monkeypatch.setattr(Search, "squeeze", lambda *_: None)
    problem = tight_day(2, 70)[0]
    is_free = np.arange(71) % 5 == 1
    problem = replace(
        problem,
        vehicles=[replace(each, returns=False) for each in problem.vehicles],
        window_start=np.where(is_free, 0, problem.window_start),
        window_end=np.where(is_free, math.inf, problem.window_end),
    )
    assert paths_through(chains_of(problem))
    board = Scoreboard(problem, math.inf)
    find_first_plan(Search(problem, board, 0, 1), 0, Budget(iterations=100_000))
    assert check_routes(problem, board.best.routes).valid
