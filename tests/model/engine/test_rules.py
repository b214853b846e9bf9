import math
import random

import numpy as np
import pytest

from cvrp_model import Problem, VehicleType
from cvrp_model.engine.rules import fleet_arrays, whole_loads, whole_priorities
from cvrp_model.model.schedule import exact, exact_sum


def with_orders(demand, *vehicles, **rules):
    return Problem(np.ones((len(demand), len(demand))), demand, vehicles, **rules)


@pytest.mark.parametrize(
    ("demand", "capacity", "whole_demand", "whole_capacity"),
    [
        ([0, 0.1, 0.2, 0.2], 0.3, [0, 1, 2, 2], 3),
        ([0, 500, 1500], 1999, [0, 1, 3], 3),
        ([0, 2, 3], math.inf, [0, 2, 3], 5),
        ([0, 0, 0], 0, [0, 0, 0], 0),
    ],
)
def test_loads_are_counted_in_the_largest_unit(demand, capacity, whole_demand, whole_capacity):
    loads = whole_loads(with_orders(demand, VehicleType(capacity)))
    assert (loads.demand[:, 0].tolist(), loads.capacity.item()) == (whole_demand, whole_capacity)


def test_whole_loads_fit_exactly_when_the_decimals_do():
    rng = random.Random(0)
    for _ in range(300):
        demand = [0, *(round(rng.uniform(0, 9), rng.randint(0, 6)) for _ in range(5))]
        capacity = sum(demand[:4]) + rng.choice([0, 1e-9, -1e-9])
        loads = whole_loads(with_orders(demand, VehicleType(capacity)))
        assert (loads.demand[:4].sum() <= loads.capacity.item()) == (exact_sum(demand[:4]) <= exact(capacity))


def test_an_endless_decimal_does_not_push_other_loads_over_the_capacity():
    loads = whole_loads(with_orders([0, 1 / 3, 2 / 3, 4999, 5000], VehicleType(5000)))
    _, third, two_thirds, nearly_full, full = loads.demand[:, 0].tolist()
    assert third + two_thirds + nearly_full == full == loads.capacity.item() < 2**60


def test_priorities_are_whole_and_leave_out_the_depot():
    problem = with_orders([0, 1, 1], VehicleType(1), priority=[7, 0.2, 0.3])
    assert whole_priorities(problem).tolist() == [0, 2, 3]


def test_the_fleet_joins_shifts_depot_hours_skills_and_room():
    van, hired = VehicleType(2, shift_start=50, skills="cold"), VehicleType(9, 5, shift_end=900, returns=False)
    hours = {"window_start": [20, 0, 0], "window_end": [600, 999, 999]}
    problem = with_orders([0, 1, 3], van, hired, requires=["", "cold", ""], **hours)
    fleet = fleet_arrays(problem, whole_loads(problem))
    assert fleet.available.tolist() == [2, 2]
    assert fleet.earliest_start.tolist() == [50, 20]
    assert fleet.latest_start.tolist() == [600, 600]
    assert fleet.latest_finish.tolist() == [600, 900]
    assert fleet.may_serve[:, 1:].tolist() == [[True, False], [False, True]]
