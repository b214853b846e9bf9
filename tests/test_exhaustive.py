"""The oracle and the generator are what other tests trust, so they are tested too."""

import math
from fractions import Fraction

import pytest

from cvrp_model import Plan, Problem, Route, Status, VehicleType
from cvrp_model.postcheck.plans import check_routes

from .exhaustive import optimum
from .random_problems import RULES, assert_matches_optimum, random_problem


def street(*vehicles, **rules):
    return Problem.from_points([(0, 0), (10, 0), (20, 0), (-5, 0)], [0, 1, 1, 1], vehicles, **rules)


@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        (street(VehicleType(3)), 50),
        (street(VehicleType(1)), 70),
        (street(VehicleType(3, 3), exact_fleet=True), 70),
        (street(VehicleType(3, 1, returns=False)), 30),
        (street(VehicleType(2, 1, fixed_cost=1), VehicleType(1, cost_per_distance=3)), 71),
        (street(VehicleType(3, max_minutes=40), window_start=[0, 0, 500, 0]), 50),
        (street(VehicleType(3, 1), window_start=[0, 0, 50, 0], window_end=[math.inf, 10, 50, 25]), 70),
        (street(VehicleType(2, 1)), None),
        (street(VehicleType(3, 4), exact_fleet=True), None),
    ],
)
def test_optima_worked_out_on_paper(problem, cost):
    best = optimum(problem)
    assert (best and best.cost) == cost


def test_priority_comes_first_and_is_exact():
    problem = Problem.from_points(
        [(0, 0), (9, 0), (9, 0), (1, 0)],
        [0, 1, 1, 2],
        [VehicleType(2, 1)],
        priority=[1, 0.1, 0.2, 0.3],
        allow_unserved=True,
    )
    assert optimum(problem)[:3] == (2, Fraction(3, 10), {3})
    assert optimum(street(VehicleType(1, 1), priority=[1, 1, 2, 1], allow_unserved=True)).served == {2}


def test_most_random_problems_have_a_plan_that_passes_the_check():
    solved = [(problem, best) for problem in map(random_problem, range(100)) if (best := optimum(problem))]
    assert 60 <= len(solved) <= 90
    for problem, best in solved:
        assert check_routes(problem, [Route(*route) for route in best.routes], best.cost).valid


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_changes_some_answers(rule):
    def fingerprint(seed, rules):
        problem = random_problem(seed, customers=4, rules=rules)
        best = optimum(problem)
        return best and (best.cost, best.routes, problem.demand.sum())

    base = {"service": ["max_minutes"], "travel_minutes": ["max_minutes"]}.get(rule, [])
    assert any(fingerprint(seed, base) != fingerprint(seed, [*base, rule]) for seed in range(30))


@pytest.mark.parametrize(
    "plan",
    [
        Plan(Status.INFEASIBLE, reasons=("none",)),
        Plan(Status.FEASIBLE, (Route(0, (1, 2, 3)),), cost=50),
        Plan(Status.OPTIMAL, (Route(0, (1, 3, 2)),), cost=70),
        Plan(Status.OPTIMAL, (Route(0, (1, 3, 2)),), cost=50),
    ],
)
def test_a_wrong_answer_does_not_match(plan):
    problem = street(VehicleType(3))
    assert_matches_optimum(problem, Plan(Status.OPTIMAL, (Route(0, (1, 2, 3)),), cost=50))
    with pytest.raises(AssertionError):
        assert_matches_optimum(problem, plan)
