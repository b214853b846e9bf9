"""The rules of time and money through the search, the bound and the diagnosis."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from cvrp_model import Options, Previous, Problem, Route, Status, VehicleType, check, check_route, schedule, solve
from cvrp_model.bounds import prover
from cvrp_model.diagnosis.causes import unservable_customers
from tests.exhaustive import cheapest_routes, optimum
from tests.random_problems import assert_matches_optimum, assert_search_misses_one_at_most
from tests.working_days import RULES, day_with_profiles, working_day


@pytest.mark.parametrize("seed", range(60))
def test_small_days_are_proven(seed):
    problem = working_day(seed)
    assert_matches_optimum(problem, solve(problem, Options(iterations=100, threads=1)))


@pytest.mark.parametrize("rule", [*RULES, "all"])
def test_the_search_alone_optimises_each_rule(rule):
    days = (working_day(seed, rules=RULES if rule == "all" else [rule, "hours"]) for seed in range(12))
    assert_search_misses_one_at_most(days, least_days=3)


@pytest.mark.parametrize(
    ("day", "seed"), [*product([working_day], range(200, 225)), *product([day_with_profiles], range(60, 76))]
)
def test_the_bound_for_larger_days_stays_below_the_optimum(day, seed, monkeypatch):
    monkeypatch.setattr(prover, "MOST_CUSTOMERS", 0)
    problem = replace(day(seed), allow_unserved=False)
    plan = solve(problem, Options(iterations=1, threads=1))
    if plan.found:
        assert 0 <= (plan.lower_bound or 0) <= optimum(problem).cost + 1e-5


def test_nobody_is_called_unservable_who_is_on_a_valid_route():
    named = 0
    for seed in range(300, 420):
        problem = working_day(
            seed, customers=3, rules=[rule for at, rule in enumerate(RULES) if at == 2 + seed % 2 or seed >> at & 1]
        )
        served = set().union(
            *(group for kind in range(len(problem.vehicles)) for group in cheapest_routes(problem, kind))
        )
        reasons = unservable_customers(problem)
        assert not served & set(reasons), seed
        named += any("break" in reason for reason in reasons.values())
    assert named


def town(customers, van, **rules):
    chance = np.random.default_rng(1)
    points = chance.uniform(-30, 30, (customers + 1, 2))
    return Problem.from_points(points, [0] + [1] * customers, [van], service_minutes=[0] + [15] * customers, **rules)


def longest(problem, plan):
    return max(
        visits[-1].departure - visits[0].departure for visits in (schedule(problem, each) for each in plan.routes)
    )


def test_a_day_of_eight_with_a_paid_break_is_proven():
    van = VehicleType(8, cost_per_hour=30, fixed_cost=20, break_minutes=30, break_after_minutes=150)
    assert solve(town(8, van, window_start=[0, 0, 200, 0, 0, 90, 0, 0, 0])).status == Status.OPTIMAL


def test_balance_shortens_the_longest_day_within_its_share():
    problem, options = town(40, VehicleType(18, fixed_cost=100)), Options(iterations=30_000, bound=False, threads=1)
    cheap, even = solve(problem, options), solve(problem, replace(options, balance=0.05))
    assert check(problem, even).valid
    assert cheap.cost <= even.cost <= 1.05 * cheap.cost
    assert longest(problem, even) < 0.9 * longest(problem, cheap)


def test_a_balanced_plan_that_costs_more_is_not_called_optimal():
    problem = Problem.from_points(
        [(x, 0) for x in range(0, 60, 10)],
        [0, 3, 1, 1, 1, 1],
        [VehicleType(4, 2, fixed_cost=100)],
        service_minutes=[0] + [60] * 5,
    )
    plan = solve(problem, Options(balance=0.1))
    assert (plan.status, plan.cost, plan.lower_bound, longest(problem, plan)) == (Status.FEASIBLE, 340, 320, 280)


def test_a_locked_route_keeps_its_paid_break():
    van = VehicleType(6, cost_per_hour=30, break_minutes=30, break_after_minutes=120)
    problem, locked = town(8, van), Route(0, (1, 2, 3))
    plan = solve(problem, previous=Previous([locked, Route(0, (4, 5))], locked=[0], move_cost=1))
    assert locked in plan.routes
    assert plan.cost == pytest.approx(sum(check_route(problem, route).cost for route in plan.routes))
