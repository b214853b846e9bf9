"""Each stage that only large days reach, forced on small ones under every rule, and against exhaustive search."""

import math
import random
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np
import pytest

from cvrp_model import Problem, Route, VehicleType
from cvrp_model.bounds import large, rising, root, tree
from cvrp_model.bounds.capacity_cuts import capacity_cut
from cvrp_model.bounds.effort import Effort, Limits
from cvrp_model.bounds.fleet import group_types
from cvrp_model.bounds.fleet_cuts import violated_fleet_cuts
from cvrp_model.bounds.ledger import Ledger
from cvrp_model.bounds.pricing import EXACT, Pricer, TooManyLabelsError
from cvrp_model.bounds.relaxation import Relaxation
from cvrp_model.bounds.walks import Walks, tabled_arcs, whole_weights
from cvrp_model.engine.clock import Clock, OutOfTimeError
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.search.building import build_instance
from tests.exhaustive import cheapest_routes, optimum
from tests.random_problems import random_problem
from tests.working_days import day_with_goods, day_with_profiles, working_day

from .proving import proved, roughly_planned


@cache
def days():
    """Each with a rough plan, and its optimum."""
    problems = [*map(random_problem, range(500, 540))]
    problems += [kind(seed) for kind in (working_day, day_with_goods, day_with_profiles) for seed in range(700, 716)]
    boards = [board for board in map(roughly_planned, problems) if board.best and board.best.routes]
    return [(board.problem, board.best.routes, optimum(board.problem)) for board in boards]


def shares_proven(prove, first=0, step=1):
    """Of each optimum. No claim may pass it."""
    shares = []
    for problem, routes, best in days()[first::step]:
        board = Scoreboard(problem, math.inf)
        board.offer(routes)
        prove(board)
        assert (board.lower_bound or 0) <= best.cost + 1e-6
        shares.append((board.lower_bound or 0) / (best.cost or 1))
    return np.array(shares)


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(root, "FEW_NODES", 0)
    monkeypatch.setattr(root, "QUICK_LABELLING", 0)
    monkeypatch.setattr(root, "SMALL_MEMORY", 2)
    monkeypatch.setattr(tree, "MOST_NODES_FOR_SIMPLEX", 0)
    monkeypatch.setattr(rising, "MOST_IDLE_CYCLES", 1)


def test_edges_alone(as_if_large, monkeypatch):
    def too_slow(*_):
        raise TooManyLabelsError

    monkeypatch.setattr(root, "LONG_ROUTE", 0)
    monkeypatch.setattr(Pricer, "price", too_slow)
    assert (shares_proven(proved) > 0.6).sum() >= 15


def test_one_limit_alone_where_two_are_too_slow(as_if_large, monkeypatch):
    price, refusals = Pricer.price, []

    def with_one_limit_only(pricer, prices, level):
        if level == EXACT and pricer.workshop.relaxation.minds_two_limits:
            refusals.append(pricer)
            raise TooManyLabelsError
        return price(pricer, prices, level)

    monkeypatch.setattr(Pricer, "price", with_one_limit_only)
    assert np.median(shares_proven(proved, step=2)) > 0.8
    assert len(refusals) >= 10


def test_all_stages_wherever_work_or_labels_run_out(as_if_large):
    chance = random.Random(0)

    def interrupted(board):
        proved(board, work=chance.uniform(1e7, 6e7), labels=chance.choice([30, 60, 1_000]))

    assert (shares_proven(interrupted, first=1, step=2) > 0.5).sum() >= 10


@pytest.mark.parametrize("levels", [2, 5, 60])
def test_walks_in_a_table_however_coarse(levels, monkeypatch):
    monkeypatch.setattr(large, "MOST_LEVELS", levels)
    monkeypatch.setattr(large, "NEAR_ARCS", 1)
    monkeypatch.setattr(large, "ROUNDS_BETWEEN_PROOFS", 4)

    def by_walks(board):
        if not (ledger := Ledger(board)).most_lost:
            with suppress(OutOfTimeError):
                effort = Effort(Clock(board), Limits(work=1_500 * levels))
                large.bound_by_walks(build_instance(board.problem), ledger, effort)

    assert (shares_proven(by_walks) > 0.5).sum() >= 10


@pytest.mark.parametrize("seed", range(25))
def test_no_route_costs_less_than_its_customers_shares(seed):
    chance = np.random.default_rng(seed)
    problem = Problem(chance.uniform(1, 20, (6, 6)), [0, *chance.integers(0, 30, 5)], [VehicleType(60)])
    distance, prize = problem.distance, chance.uniform(0, 25, 6)
    weights = whole_weights(problem.demand[:, 0].astype(np.int64), 60, int(chance.choice([3, 10, 60])))
    walks = Walks(*weights, Effort(Clock(Scoreboard(problem, math.inf)), Limits()))
    walks.search([tabled_arcs(distance.T, distance[0].copy()), tabled_arcs(distance, distance[:, 0].copy())], prize)
    shares = walks.shares()
    for cost, stops in cheapest_routes(problem, 0).values():
        assert shares[list(stops)].sum() <= cost - prize[list(stops)].sum() + 1e-9
    for walk in walks.overpaid():
        stops = [0, *filter(None, walk), 0]
        assert distance[stops[:-1], stops[1:]].sum() < prize[stops[1:-1]].sum()
        assert walks.weight[stops[1:-1]].sum() <= walks.limit


def test_no_route_is_charged_more_than_it_costs():
    by_the_minute = 0
    for problem, routes, _ in days()[-30:]:
        relaxation = Relaxation(problem, [[kind] for kind in range(len(problem.vehicles))], routes)
        for kind, (vehicle, vehicles) in enumerate(zip(problem.vehicles, relaxation.classes, strict=True)):
            by_the_minute += vehicles.visit[0] < vehicle.fixed_cost / vehicle.max_trips
            for cost, stops in cheapest_routes(problem, kind).values() if vehicles.usable.any() else ():
                assert relaxation.routes_of([Route.of_stops(kind, stops)]).cost.sum() <= cost + 1e-6
    assert by_the_minute


def test_every_optimum_keeps_the_cuts_on_the_fleet():
    chance, found = np.random.default_rng(0), 0
    for problem, _, best in days():
        if not problem.allow_unserved:
            relaxation = Relaxation(problem, group_types(problem))
            plan = relaxation.routes_of([Route.of_stops(*route) for route in best.routes])
            trips = plan.trips(np.ones(len(plan)), len(relaxation.classes))
            assert not violated_fleet_cuts(relaxation, trips)
            found += len(violated_fleet_cuts(relaxation, trips * chance.random(len(trips))))
    assert found >= 10


def test_a_capacity_cut_holds_whoever_is_left_out():
    demand, van = [0, 3, 9, 14, 7, 1, 6], VehicleType(15)
    problem = Problem(np.ones((7, 7)), demand, [van], skip_cost=[None, 5, 5, 5, None, 5, 5])
    relaxation = Relaxation(problem, [[0]], [Route(0, (customer,)) for customer in range(1, 6)])
    for members in map(np.array, product([False], *[(False, True)] * 6)):
        cut = capacity_cut(relaxation, members)
        assert cut.limit == math.ceil(np.dot(demand[:6], members[:6]) / 15)
        for skipped in product((0, 1), repeat=5):
            served = members.copy()
            served[[1, 2, 3, 5, 6]] &= np.logical_not(skipped)
            assert math.ceil(np.dot(demand, served) / 15) + np.dot(cut.left_out, skipped) >= cut.limit


def test_vans_must_hold_what_the_trucks_cannot():
    problem = Problem(np.ones((8, 8)), [0, *[10] * 7], [VehicleType(20, 5), VehicleType(40, 1)])
    cuts = violated_fleet_cuts(Relaxation(problem, [[0], [1]]), np.array([1.5, 1.0]))
    assert ((1, 0), 2) in [(cut.weights, cut.limit) for cut in cuts]
