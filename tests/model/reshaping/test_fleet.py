from dataclasses import replace

import pytest

from cvrp_model import Options, Problem, VehicleType, solve
from cvrp_model.reshaping.fleet import MergedFleet
from tests.random_problems import assert_matches_optimum, random_problem


def test_a_row_for_each_van_is_one_type_to_the_solvers():
    vans = [VehicleType(2, 1, name=name) for name in "abc"]
    problem = Problem.from_points([(0, 0), *((x, 1) for x in range(4))], [0, 1, 1, 1, 1], [*vans, VehicleType(0, 2)])
    assert [(each.name, each.count) for each in MergedFleet(problem).problem.vehicles] == [("a", 3), ("vehicle", 2)]
    assert [route.vehicle_type for route in solve(problem).routes] == [0, 1]


@pytest.mark.parametrize("seed", range(40))
def test_separate_rows_with_a_limit_on_stops_agree_with_exhaustive_search(seed):
    problem = random_problem(seed, customers=5)
    rows = [
        replace(vehicle, count=vehicle.count and 1, name=f"{vehicle.name}.{copy}", max_stops=2 + (seed + kind) % 3)
        for copy in range(2)
        for kind, vehicle in enumerate(problem.vehicles)
    ]
    problem = replace(problem, vehicles=rows)
    assert_matches_optimum(problem, solve(problem, Options(formulation=["auto", "implicit-dfj", "mtz"][seed % 3])))
