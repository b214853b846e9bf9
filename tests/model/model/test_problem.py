import math
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from cvrp_model import InvalidProblemError, Options, Problem, VehicleType

SOUND = {"distance": [[0, 3], [4, 0]], "demand": [0, 1], "vehicles": [VehicleType(1)], "ids": ["depot", "A"]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demand": []}, "demand needs a row"),
        ({"demand": [1, 1]}, "Node 0 is the depot"),
        *(({"demand": [0, value]}, "Node A: demand") for value in (-1, math.nan, math.inf)),
        ({"distance": [[0]]}, "distance has shape"),
        *(({"distance": [[0, 1], [value, 0]]}, "distance from A to depot") for value in (-1, math.nan)),
        ({"travel_minutes": [[0, math.inf], [1, 0]]}, "travel_minutes from depot to A"),
        ({"speed": 0}, "speed is 0"),
        ({"window_start": [0, 9], "window_end": [99, 8]}, "Node A: window_end"),
        ({"window_end": [9, math.nan]}, "Node A: window_end"),
        ({"window_start": [0]}, "window_start does not match"),
        ({"service_minutes": [0, -1]}, "Node A: service_minutes"),
        ({"priority": [1, 0]}, "Node A: priority"),
        ({"vehicles": []}, "vehicles is empty"),
        ({"vehicles": [VehicleType([1, 2])]}, "one for each column"),
        ({"load_names": ["kg", "litres"]}, "load_names has 2"),
        ({"exact_fleet": True}, "has no count"),
    ],
)
def test_a_senseless_problem_is_refused(change, words):
    with pytest.raises(InvalidProblemError, match=words):
        Problem(**SOUND | change)


def test_every_fault_is_reported_at_once():
    with pytest.raises(InvalidProblemError) as raised:
        Problem(**SOUND | {"demand": [0, -1], "priority": [1, 0], "speed": -1})
    assert len(raised.value.faults) == 3


def test_a_problem_cannot_change():
    distance = np.array([[0.0, 3], [4, 0]])
    problem = Problem(**SOUND | {"distance": distance})
    distance[0, 1] = 9
    assert problem.distance[0, 1] == 3
    with pytest.raises(ValueError, match="read-only"):
        problem.demand[1] = 5
    with pytest.raises(FrozenInstanceError):
        problem.speed = 1


def test_points_give_straight_lines():
    problem = Problem.from_points([(0, 0), (3, 4)], [0, 1], [VehicleType(1)], speed=30)
    assert (problem.distance.tolist(), problem.minutes_between(0, 1)) == ([[0, 5], [5, 0]], 10)
    with pytest.raises(InvalidProblemError, match="finite"):
        Problem.from_points([(0, 0), (3, math.nan)], [0, 1], [VehicleType(1)])


def test_what_a_problem_has_worked_out_survives_pickling():
    problem = Problem(**SOUND)
    optional = problem.may_be_left_out
    assert np.array_equal(~pickle.loads(pickle.dumps(problem)).may_be_left_out, ~optional)


def test_a_missing_road_takes_for_ever_whatever_the_travel_minutes():
    problem = Problem(**SOUND | {"distance": [[0, math.inf], [4, 0]], "travel_minutes": [[0, 1], [2, 0]]})
    assert (problem.minutes_between(0, 1), problem.minutes_between(1, 0)) == (math.inf, 2)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("capacity", -1),
        ("capacity", [1, math.nan]),
        ("count", -1),
        ("count", 1.5),
        ("fixed_cost", math.inf),
        ("cost_per_distance", -1),
        ("shift_start", math.nan),
        ("shift_end", -1),
        ("max_minutes", -1),
        ("max_distance", math.nan),
    ],
)
def test_a_senseless_vehicle_is_refused(name, value):
    with pytest.raises(InvalidProblemError, match=f"Vehicle type van: {name}"):
        VehicleType(**{"capacity": 1, "name": "van", name: value})


def test_a_lone_string_is_one_skill():
    assert VehicleType(1, skills="cold").skills == {"cold"}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("formulation", "simplex"),
        ("dfj_form", "outside"),
        ("time_limit", 0),
        ("time_limit", math.nan),
        ("iterations", 0),
        ("threads", 0),
        ("seed", -1),
        ("textbook", True),
    ],
)
def test_senseless_options_are_refused(name, value):
    with pytest.raises(InvalidProblemError, match=name):
        Options(**{name: value})


def test_iterations_lift_the_default_time_limit_of_the_search_alone():
    options = (
        Options(),
        Options(iterations=9),
        Options(iterations=9, time_limit=2),
        Options(iterations=9, formulation="mtz"),
    )
    assert [each.seconds for each in options] == [60, math.inf, 2, 60]
