import math
import random
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import Options, Problem, Route, Status, VehicleType, solve
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.formulations.catalogue import FORMULATIONS, build_model
from cvrp_model.formulations.highs import HighsModel
from cvrp_model.formulations.run import branch_and_cut

from ...exhaustive import optimum
from ...random_problems import assert_matches_optimum
from ...working_days import BREAKS, RULES, working_day
from .awkward import DISTANCE, HUGE, ONE_EACH, ring, with_distance

MTZ = Options(formulation="mtz")


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize(("first", "name"), list(enumerate(FORMULATIONS)))
def test_mixed_rules_match_exhaustive_search(first, name, textbook, exact):
    for seed in range(2 * first + textbook, 80, 8):
        problem = working_day(seed, customers=3 if textbook else 4, without=BREAKS)
        assert_matches_optimum(problem, solve(problem, Options(formulation=name, textbook=textbook)))


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule not in BREAKS])
def test_each_rule_is_in_the_model_itself(rule, complete):
    for seed in range(100, 106):
        problem = working_day(seed, customers=4, rules=[rule])
        assert_matches_optimum(problem, solve(problem, MTZ))


@pytest.mark.parametrize("name", FORMULATIONS)
def test_a_warm_start_leads_to_the_same_proof(name):
    for seed in range(200, 203):
        problem = working_day(seed, customers=4, without=BREAKS)
        assert_matches_optimum(problem, solve(problem, Options(formulation=name)))


def test_ties_in_paid_waiting_need_not_be_ruled_out_one_by_one(complete):
    """Whatever the order of the others, the day lasts from 10 minutes before 60 until 10 minutes after 300."""
    van = VehicleType(9, 1, cost_per_distance=0, cost_per_hour=60)
    problem = Problem(np.full((6, 6), 10), [0] * 6, [van], windows=[None, [(50, 60)], [(300, 310)], None, None, None])
    plan = solve(problem, MTZ)
    assert (plan.status, plan.cost) == (Status.OPTIMAL, pytest.approx(260))


def test_a_start_says_which_windows_it_uses():
    windows = [None, [(0, 5), (20, 25), (90, 95)], [(0, 30), (90, 95)], [(0, 5), (10, 15), (40, 45)], None]
    problem = Problem(ring(10), ONE_EACH, [VehicleType(4, 1, shift_end=70)], windows=windows)
    clock = Clock(Scoreboard(problem, math.inf))
    model = build_model(problem, MTZ, clock)
    for binary in (*model.x.values(), *model.in_window.values()):
        binary.setub(0)
    for binary in model.start([Route(0, (1, 2, 3, 4))]):
        binary.bounds = (1, 1)
    assert [choice for choice, binary in model.in_window.items() if binary.lb] == [(1, 1), (3, 2)]
    assert HighsModel(model.pyomo, clock).solve(clock).solution


PAID = VehicleType(4, 2, cost_per_hour=60)
LAST_AT_99 = {"window_start": [0, 0, 0, 0, 99]}
DEAR_LATENESS = {"window_end": [999, 30, 99, 99, 99], "late_cost_per_minute": [0, *[HUGE] * 4]}
# A tour costs twice its length, which is 50 on the ring and otherwise 106.
AWKWARD = {
    "49 minutes of waiting": (ring(10), PAID, LAST_AT_99 | {"window_end": [HUGE, 20, 99, 99, 99]}, 149),
    "late within tolerance": (ring(10), PAID, {"window_end": [99, 99, 99, 99, 40 - 5e-7]}, 100),
    "legs beyond the horizon": (ring(1e5), PAID, LAST_AT_99, 1e6),
    "huge distance avoided": (with_distance(HUGE, (0, 1), (2, 3)), PAID, LAST_AT_99, 212),
    "huge distance and shift": (with_distance(HUGE, (0, 1)), replace(PAID, shift_end=HUGE), LAST_AT_99, 212),
    "huge price of lateness": (DISTANCE, PAID, DEAR_LATENESS, 212),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_numbers(case, cold):
    distance, vehicle, rules, cost = AWKWARD[case]
    plan = solve(Problem(distance, ONE_EACH, [vehicle], **rules), MTZ)
    assert (plan.status, plan.cost) == (Status.OPTIMAL, pytest.approx(cost))


@pytest.mark.parametrize(("seed", "name"), [(16, "mtz"), (51, "implicit-dfj")])
def test_huge_distances_do_not_lift_the_root_bound_above_the_optimum(seed, name, cold):
    rng, problem = random.Random(seed), working_day(1000 + seed, customers=4, without=BREAKS)
    distance = problem.distance.copy()
    for _ in range(3):
        arc = tuple(rng.sample(range(5), 2))
        distance[arc] = rng.choice([HUGE, 1e8])
    problem = replace(problem, distance=distance)
    assert_matches_optimum(problem, solve(problem, Options(formulation=name)))


def test_without_its_breaks_the_model_still_leads_auto_to_a_proof():
    for seed in range(300, 308):
        problem = working_day(seed, customers=3, rules=[BREAKS[seed % 2], "hours"])
        board, best = Scoreboard(problem, math.inf), optimum(problem)
        branch_and_cut(problem, replace(MTZ, balance=0.03), Clock(board))
        assert (board.optimal and board.cost == pytest.approx(best.cost)) if best else board.infeasible
