import math

import pytest

from cvrp_model import Options, check, solve
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.postcheck.plans import check_routes
from cvrp_model.relinking import find_first_plan
from cvrp_model.search import Budget, Search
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
