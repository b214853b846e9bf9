import gc
import math
import weakref

import numpy as np
import pytest

from cvrp_model import Problem, Route, VehicleType
from cvrp_model.diagnosis.causes import explain_no_plan, explain_unserved, proven_obstacles, unservable_customers
from cvrp_model.diagnosis.servable import servable
from cvrp_model.engine.reach import best_trips, dead_end_gates

from ...exhaustive import cheapest_routes, optimum
from ...random_problems import RULES, random_problem

NEVER = math.inf
IDS = ["depot", "A", "B"]


def pair(*vehicles, demand=(0, 4, 6), distance=((0, 10, 30), (10, 0, 20), (30, 20, 0)), **rules):
    return Problem(distance, demand, vehicles or [VehicleType(10)], ids=IDS, **rules)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (pair(VehicleType(5)), "B: its order of 6 (load) exceeds the capacity of 5"),
        (pair(VehicleType(5), VehicleType(9, 0)), "B: its order of 6"),
        (pair(requires=["", "", "cold"]), "B: it requires cold"),
        (
            pair(VehicleType(5, name="van", skills="cold"), VehicleType(9, name="truck"), requires=["", "", "cold"]),
            "for van, its order of 6 (load) exceeds the capacity of 5; for truck, it requires cold",
        ),
        (pair(distance=[[0, 1, NEVER], [1, 0, NEVER], [1, 1, 0]]), "B: no road leads there"),
        (pair(distance=[[0, 1, 1], [1, 0, 1], [NEVER, NEVER, 0]]), "B: no road leads from there back"),
        (pair(window_end=[NEVER, 99, 29]), "B: the earliest arrival is 00:30, after its window ends at 00:29"),
        (pair(window_end=[59, 99, 99]), "B: the earliest return is 01:00, after the depot closes at 00:59"),
        (pair(VehicleType(10, shift_end=64), service_minutes=[0, 9, 5]), "B: the earliest finish is 01:05"),
        (pair(VehicleType(10, max_minutes=59)), "B: the trip takes at least 60 minutes, and max_minutes is 59"),
        (pair(VehicleType(10, max_distance=29, returns=False)), "B: the trip is at least 30 long"),
        (pair(VehicleType(9, 1)), "add up to 10 (load), but the capacity of the whole fleet is 9"),
        (pair(VehicleType(9, 3), exact_fleet=True), "3 vehicles each must serve someone, but the day has only 2"),
        (pair(VehicleType(5, 2), exact_fleet=True, allow_unserved=True), "at most 1 customer can be served"),
        (pair(VehicleType(10, 1), VehicleType(1, 1, name="bike"), exact_fleet=True), "type bike"),
    ],
)
def test_an_obstacle_names_the_rule_and_the_numbers(problem, words):
    (obstacle,) = proven_obstacles(problem)
    assert words in obstacle
    assert optimum(problem) is None


@pytest.mark.parametrize(
    "problem",
    [
        pair(VehicleType(0.3, 1), demand=[0, 0.1, 0.2]),
        pair(VehicleType(0.3), demand=[0, 0, 0.1 + 0.2]),
        pair(distance=[[0, 1, NEVER], [NEVER, 0, 1], [1, NEVER, 0]]),
        pair(distance=[[0, 1, 50], [1, 0, 1], [1, 1, 0]], window_end=[NEVER, 9, 2]),
        pair(VehicleType(10, max_distance=3), distance=[[0, 50, 1], [1, 0, 1], [50, 1, 0]]),
        pair(VehicleType(10, returns=False), distance=[[0, 1, 1], [NEVER, 0, 1], [NEVER, NEVER, 0]]),
        pair(VehicleType(10, max_minutes=60), window_start=[0, 0, 500]),
        pair(VehicleType(5, 1), allow_unserved=True),
        Problem([[0]], [0], [VehicleType(1, 0)]),
    ],
)
def test_what_only_looks_impossible_is_no_obstacle(problem):
    assert optimum(problem) is not None
    assert proven_obstacles(problem) == ()


def test_every_proof_is_confirmed_by_exhaustive_search():
    obstructed = excluded = 0
    for seed in range(300):
        problem = random_problem(seed, customers=4, rules=None if seed % 2 else RULES[seed % 5 :: 2])
        if proven_obstacles(problem):
            obstructed += 1
            assert optimum(problem) is None, seed
        for kind, possible in enumerate(servable(problem).possible):
            reached = set().union(*cheapest_routes(problem, kind))
            assert possible[list(reached)].all(), seed
            assert reached.isdisjoint(unservable_customers(problem)), seed
        excluded += len(unservable_customers(problem))
    assert obstructed > 20 and excluded > 20


@pytest.mark.parametrize("seed", range(10))
def test_best_trips_are_shortest_paths(seed):
    problem = random_problem(seed, customers=12, rules=["directed", "missing_roads", "max_distance"])
    shortest = problem.distance.copy()
    for via in problem.nodes:
        shortest = np.minimum(shortest, shortest[:, [via]] + shortest[[via]])
    wanted = np.arange(13) % 4 == 1
    trips = best_trips(problem, wanted)
    for found, expected in ((trips.distance_out, shortest[0]), (trips.distance_back, shortest[:, 0])):
        assert (found[wanted] == expected[wanted]).all() and (found <= expected).all()


def test_the_cache_neither_leaks_nor_keeps_a_problem_alive():
    problem = pair(VehicleType(5))
    unservable_customers(problem).clear()
    assert list(unservable_customers(problem)) == [2]
    alive = weakref.ref(problem)
    del problem
    gc.collect()
    assert alive() is None


def test_not_found_is_not_called_impossible():
    problem = Problem(np.ones((4, 4)), [0, 8, 8, 3], [VehicleType(10, 2)])
    (proven,), (unproven,) = explain_no_plan(problem, proven=True), explain_no_plan(problem, proven=False)
    assert "No plan exists" in proven and "packed into the capacity of 2 vehicles" in proven
    assert "No plan exists" not in unproven and "may exist" in unproven


def test_packing_is_not_blamed_where_other_rules_apply():
    (reason,) = explain_no_plan(pair(VehicleType(10, 1), window_start=[0, 30, 30], window_end=[NEVER, 30, 30]), True)
    assert "time windows" in reason and "packed" not in reason


def test_each_unserved_customer_has_its_own_reason():
    problem = Problem(np.ones((5, 5)), [0, 6, 11, 5, 4], [VehicleType(10, 1, max_distance=2)], allow_unserved=True)
    too_large, no_room, too_far = explain_unserved(problem, [Route(0, (1,))], proven=True)
    assert (too_large.customer, no_room.customer, too_far.customer) == (2, 3, 4)
    assert "exceeds the capacity of 10" in too_large.reason
    assert "capacity left for its order of 5" in no_room.reason and "No plan serves more" in no_room.reason
    assert "has room" in too_far.reason and "max_distance" in too_far.reason
    assert "No plan serves more" not in explain_unserved(problem, [Route(0, (1,))], proven=False)[1].reason


@pytest.mark.parametrize("seed", range(60))
def test_a_dead_end_is_claimed_only_where_no_route_exists(seed):
    chance = np.random.default_rng(seed)
    roads = chance.random((7, 7)) < 0.25
    distance = np.where(roads | (roads.T & (chance.random((7, 7)) < 0.8)), 1, math.inf)
    problem = Problem(distance, np.zeros(7), [VehicleType(1)])
    assert not dead_end_gates(problem).keys() & set().union(*cheapest_routes(problem, 0))


def test_a_whole_pocket_lies_behind_its_gate():
    distance = np.full((5, 5), math.inf)
    for one, other in [(0, 1), (1, 2), (1, 3), (2, 3), (0, 4)]:
        distance[one, other] = distance[other, one] = 1
    assert dead_end_gates(Problem(distance, np.zeros(5), [VehicleType(1)])) == {2: 1, 3: 1}
    assert not unservable_customers(Problem(distance, np.zeros(5), [VehicleType(1, returns=False)]))
