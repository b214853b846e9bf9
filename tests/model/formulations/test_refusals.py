import pytest

from cvrp_model import ModelRefusedError, Options, Problem, VehicleType, solve
from cvrp_model.formulations.catalogue import FORMULATIONS

from .awkward import DISTANCE, ONE_EACH

BREAK = {"break_minutes": 30, "break_after_minutes": 60}


@pytest.mark.parametrize("name", FORMULATIONS)
@pytest.mark.parametrize(
    ("rules", "balance", "named"),
    [
        (BREAK, None, "break_minutes"),
        ({}, 0.0, "balance"),
        (BREAK, 0.03, "break_minutes.*balance"),
        ({"max_trips": 2}, None, "max_trips"),
    ],
)
def test_breaks_trips_and_balance_are_refused_by_name(name, rules, balance, named):
    problem = Problem(DISTANCE, ONE_EACH, [VehicleType(4, 2, **rules)])
    with pytest.raises(ModelRefusedError, match=f"{name} cannot plan .*{named}.* Use auto"):
        solve(problem, Options(formulation=name, balance=balance))


def test_the_break_of_a_type_without_vehicles_is_no_obstacle():
    problem = Problem(DISTANCE, ONE_EACH, [VehicleType(4, 0, **BREAK), VehicleType(4, 1)])
    assert solve(problem, Options(formulation="mtz", textbook=True)).cost == 106
