"""The bound under trips, pickups, late goods, skip prices, places and several depots."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import Options, Problem, Route, Status, VehicleType, solve
from cvrp_model.bounds import tree
from cvrp_model.bounds.effort import Effort, Limits
from cvrp_model.bounds.ledger import cost_unit
from cvrp_model.bounds.simple import bound_by_arrivals, bound_by_reach
from cvrp_model.bounds.small import all_routes
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.search.building import build_instance
from tests.exhaustive import cheapest_routes, optimum
from tests.random_problems import assert_matches_optimum
from tests.working_days import GOODS, day_with_goods

from .proving import proved

LIMITS = [{}, {"partitioned_routes": 0}, {"paths": 0}]


@pytest.mark.parametrize("seed", range(25))
def test_small_days_are_proven(seed):
    problem = day_with_goods(seed)
    assert_matches_optimum(problem, solve(problem, Options(iterations=1, threads=1)))


def board_with_a_worse_plan(problem, best):
    """A bound is capped at the cost in hand, so only a plan that is not the best can show a false one."""
    board = Scoreboard(problem, math.inf)
    for kind in range(len(problem.vehicles)):
        for _, stops in cheapest_routes(problem, kind).values():
            others = [
                Route.of_stops(own, [stop for stop in old if stop == 0 or stop not in stops])
                for own, old in best.routes
            ]
            trial = Scoreboard(problem, math.inf)
            trial.offer([Route.of_stops(kind, stops), *(route for route in others if route.customers)])
            if trial.best and trial.cost > best.cost + 1e-3:
                board.offer(trial.best.routes)
    if not board.best:
        board.offer(Route.of_stops(*route) for route in best.routes)
    return board


def large_day_bound(seed, monkeypatch):
    """As a share of the optimum, or None if there is no plan."""
    problem = day_with_goods(seed, rules=[GOODS[seed // 2 % len(GOODS)]] if seed % 2 else None)
    if not (best := optimum(problem)) or not best.cost:
        return None
    board, instance = board_with_a_worse_plan(problem, best), build_instance(problem)
    monkeypatch.setattr(tree, "MOST_CLASSES", 12 if seed % 5 else 1)
    bound_by_arrivals(instance, board, board.served_priority)
    bound_by_reach(instance, Clock(board))
    proved(board, **LIMITS[seed // 12 % len(LIMITS)])
    assert (board.lower_bound or 0) <= best.cost + 1e-6, seed
    return (board.lower_bound or 0) / best.cost


def test_the_bound_for_larger_days_holds_and_says_something(monkeypatch):
    shares = [share for seed in range(100, 130) if (share := large_day_bound(seed, monkeypatch)) is not None]
    assert len(shares) >= 15
    assert np.median(shares) > 0.8


def town(customers, van, **rules):
    points = np.random.default_rng(1).uniform(-30, 30, (customers + 1, 2))
    return Problem.from_points(points, [0] + [1] * customers, [van], **rules)


@pytest.mark.parametrize("shift_end", [math.inf, 600])
def test_a_day_of_eight_with_trips_and_pickups_is_proven(shift_end):
    van = VehicleType(3, 1, max_trips=3, reload_minutes=10, shift_end=shift_end)
    problem = town(8, van, pickup=[0, 2, 0, 1, 0, 2, 0, 0, 1], ready_at=[0, 0, 200, 0, 0, 90, 0, 0, 0])
    assert solve(problem, Options(iterations=2_000, threads=1)).status == Status.OPTIMAL


def test_a_plan_that_skips_everyone_is_proven():
    plan = solve(
        town(12, VehicleType(4, fixed_cost=50), skip_cost=[None] + [9.5] * 12), Options(iterations=100, threads=1)
    )
    assert (plan.status, plan.cost, plan.routes) == (Status.OPTIMAL, 114, ())


def test_a_bound_is_not_rounded_past_a_skip_cost_or_the_way_from_a_place():
    problem = Problem.from_points([(0, 0), (3, 0)], [0, 1], [VehicleType(1)])
    assert cost_unit(problem) == 1
    assert cost_unit(replace(problem, skip_cost=[None, 2.5])) == 0.1
    assert cost_unit(Problem.from_points([(0, 0), (3, 0)], [0, 1], [VehicleType(1)], places={"home": (1, 1)})) == 0


def test_the_quicker_order_is_not_lost_to_the_shorter_where_hours_are_paid():
    onward = np.roll(np.eye(4), 1, axis=1)
    van = VehicleType(3, 1, cost_per_distance=0, cost_per_hour=60)
    problem = Problem(20 - 10 * onward, [0, 1, 1, 1], [van], travel_minutes=20 - 10 * onward.T)
    routes = all_routes(problem, Effort(Clock(Scoreboard(problem, math.inf)), Limits()))
    assert dict(zip(routes.listed(), routes.cost, strict=True))[Route(0, (3, 2, 1))] == 40
