"""Trips, pickups, late goods, places and skipping in the search alone."""

from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import Options, Previous, Problem, Route, VehicleType, check, solve
from tests.exhaustive import optimum, priority_of
from tests.working_days import GOODS, RULES, day_with_goods

BRIEF = Options(iterations=1_500, bound=False, threads=1)


@pytest.mark.parametrize("rule", [*GOODS, "any"])
def test_the_search_optimises_each_rule(rule):
    hits = days = 0
    for seed in range(40 if rule == "any" else 10):
        problem = day_with_goods(seed, rules=None if rule == "any" else [rule])
        if best := optimum(problem):
            plan = solve(problem, BRIEF)
            served = priority_of(problem, [stop for route in plan.routes for stop in route.customers])
            days, hits = days + 1, hits + (served == best.served_priority and plan.cost == pytest.approx(best.cost))
    assert hits >= 0.9 * days - 0.5 >= 2


@pytest.mark.parametrize("seed", range(8))
def test_a_larger_day_under_every_rule_gets_a_valid_plan(seed):
    problem = replace(
        day_with_goods(seed, customers=25, rules=[*GOODS, *RULES]), allow_unserved=True, exact_fleet=False
    )
    assert check(problem, solve(problem, replace(BRIEF, threads=2))).valid


def bakery(van, **rules):
    points = np.random.default_rng(2).uniform(-10, 10, (25, 2))
    return Problem.from_points(points, [0] + [1] * 24, [van], **rules)


def test_one_van_with_free_reloads_drives_what_a_fleet_would():
    longer = replace(BRIEF, iterations=30_000)
    [day] = (plan := solve(bakery(VehicleType(5, 1, max_trips=9)), longer)).routes
    assert len(day.trips) == 5
    assert plan.cost == pytest.approx(solve(bakery(VehicleType(5)), longer).cost)


def test_a_far_cluster_is_served_although_none_of_it_pays_alone():
    points = [(0, 0), *((100, y) for y in range(6)), (-100, 0)]
    plan = solve(Problem.from_points(points, [0] + [1] * 7, [VehicleType(9)], skip_cost=[0] + [50] * 7), BRIEF)
    assert [left.customer for left in plan.unserved] == [7]


def test_replanning_keeps_the_trips_of_a_locked_route():
    locked, problem = (
        Route.of_trips(0, [[1, 2], [3]]),
        bakery(VehicleType(5, 3, max_trips=3), skip_cost=[0] + [99] * 24),
    )
    plan = solve(problem, BRIEF, previous=Previous([locked, Route.of_trips(0, [[4], [5, 6]])], locked=[0], move_cost=1))
    assert locked in plan.routes
    assert check(problem, plan).valid
