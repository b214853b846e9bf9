import math
import random
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import Options, Problem, Status, VehicleType, solve
from cvrp_model.bounds import tightening, tree
from cvrp_model.bounds.ledger import cost_unit
from cvrp_model.bounds.simple import bound_by_arrivals, bound_by_reach
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.search.building import build_instance
from tests.exhaustive import optimum
from tests.random_problems import RULES, random_problem

from .proving import proved, roughly_planned

# Each reaches other stages: the set-partitioning model, branching on a pool, branching with labels, and giving up.
LIMITS = [{}, {"partitioned_routes": 0}, {"paths": 0}, {"paths": 12}, {"labels": 40}, {"pricing_work": 1_500}]


def assert_holds(board, best):
    """The best plan serves at least as much as the board's, so the bound must hold for it."""
    assert (board.lower_bound or 0) <= best.cost + 1e-9
    assert not board.optimal or board.cost == pytest.approx(best.cost, abs=2e-6)


def cases(seeds, **settings):
    for seed in seeds:
        problem = random_problem(seed, **settings)
        if (board := roughly_planned(problem)).best:
            yield seed, board, optimum(problem)


@pytest.mark.parametrize("limits", LIMITS, ids=str)
def test_no_bound_exceeds_the_optimum_under_mixed_rules(limits):
    first, closed, improved = 60 * LIMITS.index(limits), 0, 0
    for _, board, best in cases(range(first, first + 60)):
        before = board.cost
        proved(board, **limits)
        assert_holds(board, best)
        closed, improved = closed + board.optimal, improved + (board.cost < before)
    assert closed >= 10
    assert improved >= 3


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone_is_proven(rule):
    for _, board, best in cases(range(3), customers=7, rules=[rule]):
        proved(board)
        assert_holds(board, best)
        assert (board.lower_bound or 0) == pytest.approx(board.cost, abs=2e-6)


def test_no_bound_exceeds_the_optimum_wherever_the_work_or_the_time_ends():
    for seed, board, best in cases(range(400, 440)):
        chance, routes = random.Random(seed), board.best.routes
        whole = proved(board, paths=chance.choice([0, 1000]))
        for limits in ({"work": chance.uniform(0.6, 1) * whole}, {"seconds": chance.uniform(0, 0.05)}):
            again = Scoreboard(board.problem, math.inf)
            again.offer(routes)
            proved(again, **limits)
            assert_holds(again, best)


def test_vehicle_types_may_share_one_class(monkeypatch):
    monkeypatch.setattr(tree, "MOST_CLASSES", 1)
    rules = ["several_types", "fixed_costs", "distance_costs", "open_routes", "shifts", "skills", "tight_fleet"]
    for _, board, best in cases(range(25), rules=rules):
        proved(board)
        assert_holds(board, best)


def test_the_simple_bounds_hold_and_say_something():
    shares = []
    for _, board, best in cases(range(150)):
        instance = build_instance(board.problem)
        bound_by_arrivals(instance, board, board.served_priority)
        if not board.problem.allow_unserved:
            bound_by_reach(instance, Clock(board))
        assert_holds(board, best)
        shares.append(board.lower_bound / best.cost if best.cost else 1)
    assert np.mean(shares) > 0.4


def middling(seed):
    """Too large for exhaustive search, and large enough to need cuts and branching."""
    chance = np.random.default_rng(seed)
    points, opens = chance.uniform(0, 100, (19, 2)), chance.uniform(0, 150, 19)
    distance = np.hypot(*(points[:, np.newaxis] - points).T)
    distance *= chance.uniform(0.7, 1.3, distance.shape) if seed % 2 else 1
    windows = {"window_start": [0, *opens[1:]], "window_end": [900, *(opens[1:] + 250)]} if seed % 3 == 0 else {}
    demand = [0, *chance.integers(0 if seed % 4 == 0 else 8, 30, 18)]
    return Problem(distance.round(seed % 5), demand, [VehicleType(60)], **windows)


@pytest.mark.parametrize("seed", range(8))
def test_cuts_and_branching_agree_with_listing_every_route(seed, monkeypatch):
    from cvrp_model.bounds.small import prove_small

    problem = middling(seed)
    listed = roughly_planned(problem, 3_000)
    prove_small(Options(), Clock(listed))
    assert listed.optimal
    monkeypatch.setattr(tightening, "CUTS_A_ROUND", 2)
    monkeypatch.setattr(tightening, "SMALL_GAIN", 0.3)
    for limits in ({"paths": 0}, {"paths": 1_500, "partitioned_routes": 0}):
        board = roughly_planned(problem)
        proved(board, **limits)
        assert board.optimal
        assert board.cost == pytest.approx(listed.cost, abs=2e-6)


@pytest.mark.parametrize(
    ("leg", "vehicle", "unit"),
    [
        (7, VehicleType(1), 1),
        (0.7, VehicleType(1), 0.1),
        (7, VehicleType(1, fixed_cost=0.25), 0.01),
        (7, VehicleType(1, cost_per_distance=1 / 3), 0),
        (7.0001, VehicleType(1), 0),
    ],
)
def test_bounds_are_rounded_up_only_where_every_cost_is_whole(leg, vehicle, unit):
    assert cost_unit(Problem([[0, leg], [3, math.inf]], [0, 1], [vehicle])) == unit


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_proves_a_day_of_fifty(threads):
    chance = np.random.default_rng(3)
    problem = Problem.from_points(chance.uniform(0, 100, (51, 2)), [0, *chance.integers(5, 30, 50)], [VehicleType(80)])
    plan = solve(problem, Options(threads=threads, time_limit=300))
    assert plan.status == Status.OPTIMAL
    assert plan.model.root_bound <= plan.cost


def test_a_gap_ends_the_solve_once_it_is_certified():
    chance = np.random.default_rng(4)
    problem = Problem.from_points(
        chance.uniform(0, 100, (151, 2)), [0, *chance.integers(5, 30, 150)], [VehicleType(150)]
    )
    plan = solve(problem, Options(gap=0.08, time_limit=3_000, threads=2))
    assert plan.status == Status.FEASIBLE
    assert 0 < plan.gap <= 0.08


def test_a_run_by_iterations_repeats_its_bound_too():
    problem, options = middling(1), Options(iterations=50, threads=2)
    problem = replace(problem, vehicles=(VehicleType(110),))
    first, second = solve(problem, options), solve(problem, options)
    assert (first.routes, first.lower_bound) == (second.routes, second.lower_bound)
    assert first.lower_bound > 0
