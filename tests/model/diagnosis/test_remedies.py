import math
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import Options, Problem, Status, VehicleType, solve
from cvrp_model.diagnosis.causes import proven_obstacles
from tests.exhaustive import optimum
from tests.random_problems import random_problem

OPPOSITE = [(0, 0), (10, 0), (-10, 0)]
IDS = ["hub", "C1", "C2"]


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setitem(solve.__globals__, "_REMEDY_MOST_SECONDS", 600)


def reasons(problem, status=Status.INFEASIBLE, **options):
    plan = solve(problem, Options(iterations=300, **options))
    assert plan.status == status
    return plan.reasons


def test_two_windows_that_one_van_cannot_both_keep():
    van = VehicleType(9, 1, name="van")
    problem = Problem.from_points(
        OPPOSITE, [0, 1, 1], [van], window_end=[math.inf, 15, 15], priority=[1, 2, 1], ids=IDS
    )
    assert reasons(problem)[1:] == (
        "Everyone but C2 can be served, if unserved customers are allowed.",
        "One more van serves everyone.",
        "There is a plan without the customers' windows.",
    )


def test_only_the_rule_that_binds_is_named():
    van = VehicleType(9, 1, max_minutes=30, max_distance=99, shift_end=99)
    found = reasons(Problem.from_points(OPPOSITE, [0, 1, 1], [van]))
    assert [reason for reason in found if "There is a plan" in reason] == [
        "There is a plan without the vehicles' max_minutes."
    ]


def test_several_vehicles_too_few():
    problem = Problem.from_points(np.zeros((5, 2)), [0, 6, 6, 6, 6], [VehicleType(10, 1, name="van")])
    assert reasons(problem)[-1] == "With 3 more of type van, everyone is served."


def test_orders_that_do_not_pack_are_named_and_counted_at_any_size():
    problem = Problem.from_points(np.zeros((46, 2)), [0] + [34] * 45, [VehicleType(100, 22)])
    [obstacle] = proven_obstacles(problem)
    assert "45 customers (1, 2, 3, 4, 5, 6, 7, 8, 9, 10 and 35 others) each need 34" in obstacle
    assert "only 44 orders" in obstacle


def test_without_a_proof_the_answer_is_unknown_and_still_says_what_helps():
    problem = Problem.from_points(np.zeros((24, 2)), [0, 45] + [60] * 22, [VehicleType(100, 22, name="van")])
    found = reasons(problem, Status.UNKNOWN, bound=False)
    assert "one may exist" in found[0]
    assert "One more van serves everyone." in found


def test_exhaustive_search_confirms_each_extra_vehicle():
    confirmed = 0
    for problem in map(random_problem, range(120)):
        found = () if optimum(problem) else reasons(problem)
        for kind, vehicle in enumerate(problem.vehicles):
            if f"One more {vehicle.name} serves everyone." in found:
                fleet = list(problem.vehicles)
                fleet[kind] = replace(vehicle, count=vehicle.count + 1)
                assert optimum(replace(problem, vehicles=fleet))
                confirmed += 1
    assert confirmed >= 3
