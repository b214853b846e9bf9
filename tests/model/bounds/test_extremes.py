"""Inputs at the edge of floating point and of the post-check's tolerance, and proofs that have nothing left to do."""

import math

import numpy as np
import pytest

from cvrp_model import Options, Problem, Route, VehicleType, solve
from cvrp_model.bounds import tree
from cvrp_model.bounds.effort import SECOND
from cvrp_model.bounds.small import prove_small
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.postcheck.plans import check_routes

from .proving import proved, roughly_planned

NO_ROAD = math.inf


def assert_listing_finds(problem, customers):
    verdict, board = check_routes(problem, [Route(0, customers)]), Scoreboard(problem, math.inf)
    assert verdict.valid
    prove_small(Options(), Clock(board))
    assert board.optimal
    assert board.cost == pytest.approx(verdict.cost)


@pytest.mark.parametrize("forbidding", [9_999_999_999, 99_999_999_999, 1e15])
def test_a_route_that_is_just_on_time_survives_huge_numbers_for_other_roads(forbidding):
    chance = np.random.default_rng(0)
    for _ in range(12):
        legs, distance = chance.uniform(5, 30, 6).round(1), np.full((7, 7), float(forbidding))
        np.fill_diagonal(distance[:, 1:], legs)
        distance[0, 1:], distance[1:, 0] = legs.cumsum().round(1), [NO_ROAD] * 5 + [5]
        np.fill_diagonal(distance, 0)
        ends = [math.inf] * 6 + [distance[0, 6]]
        assert_listing_finds(Problem(distance, [0] + [1] * 6, [VehicleType(6, 1)], window_end=ends), (1, 2, 3, 4, 5, 6))


def test_a_vehicle_may_leave_as_late_as_the_post_check_allows():
    vehicle = VehicleType(1, 1, shift_start=600 + 8e-7, returns=False)
    problem = Problem([[0, 1], [1, 0]], [0, 1], [vehicle], window_end=[600, math.inf])
    assert_listing_finds(problem, (1,))
    assert solve(problem, Options(iterations=10)).cost == 1


def test_a_route_that_the_post_check_rejects_displaces_no_valid_one():
    distance = [[0, 1, NO_ROAD, NO_ROAD], [NO_ROAD, 0, 1, 2], [2, NO_ROAD, 0, 1], [1, NO_ROAD, 2, 0]]
    minutes = 10 - 10 * np.eye(4)
    minutes[2, 0], minutes[3, 2] = 5, 1
    times = {"travel_minutes": minutes, "window_start": [0, 0, 0, 90], "window_end": [math.inf, 10, math.inf, math.inf]}
    problem = Problem(distance, [0, 1, 1, 1], [VehicleType(3, 1, max_minutes=100 - 1.5e-6)], **times)
    assert not check_routes(problem, [Route(0, (1, 2, 3))]).valid
    assert_listing_finds(problem, (1, 3, 2))


def scattered(customers, vehicle, **rules):
    points = np.random.default_rng(0).uniform(0, 100, (customers + 1, 2))
    return Problem.from_points(points, [0] + [1] * customers, [vehicle], **rules)


def test_the_bound_ends_once_it_meets_the_cost_though_someone_is_left_out():
    problem = scattered(140, VehicleType(1, 139), allow_unserved=True, priority=[1, 1] + [2] * 139)
    board = Scoreboard(problem, math.inf)
    board.offer(Route(0, (customer,)) for customer in range(2, 141))
    assert proved(board, work=SECOND) < SECOND
    assert board.lower_bound == pytest.approx(board.cost)


def test_pricing_is_not_set_up_without_the_time_to_use_it(monkeypatch):
    board = roughly_planned(scattered(20, VehicleType(5)))
    monkeypatch.setattr(tree, "SETTING_UP_SECONDS_PER_ARC", 10)
    assert proved(board, seconds=1_000) == 0
    assert proved(board) > 0
