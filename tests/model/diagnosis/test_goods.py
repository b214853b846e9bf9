"""The diagnosis under trips, pickups, late goods, skip prices, places and several depots."""

import pytest

from cvrp_model import Options, Problem, Route, Status, VehicleType, solve
from cvrp_model.diagnosis.causes import explain_unserved, proven_obstacles, with_roads_alone
from cvrp_model.diagnosis.servable import servable
from tests.exhaustive import cheapest_routes, optimum, route_cost
from tests.working_days import day_with_goods


def street(van, demand=(0, 3, 3), **rules):
    return Problem.from_points([(0, 0), (10, 0), (20, 0)], demand, [van], ids=["D", "A", "B"], **rules)


def refutes_nothing(seed):
    """Returns whether any claim was made."""
    problem = day_with_goods(seed, customers=3)
    possible, reasons = servable(problem)
    for kind in range(len(problem.vehicles)):
        assert possible[kind, list(set().union(*cheapest_routes(problem, kind)))].all(), seed
    if best := optimum(problem):
        assert not proven_obstacles(problem), seed
    return bool(reasons) or best is None


def test_nobody_is_called_unservable_who_is_on_a_valid_route():
    assert sum(map(refutes_nothing, range(300, 340))) >= 5


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (street(VehicleType(5), pickup=[0, 0, 6]), "B: its pickup of 6 (load) exceeds the capacity of 5"),
        (street(VehicleType(6, 1), pickup=[0, 4, 4]), "The pickups add up to 8 (load)"),
        (
            street(VehicleType(5, shift_end=100), ready_at=[0, 0, 90]),
            "B: its ready_at is 01:30, so the earliest finish is 02:10",
        ),
        (
            street(VehicleType(5), ready_at=[0, 0, 90], window_end=[80, 999, 999]),
            "no trip can leave with it before the depot closes at 01:20",
        ),
        (
            street(VehicleType(5, start_id="{home}", max_distance=115), places={"{home}": (-80, 0)}),
            "B: with start_id {home}, the trip is at least 120 long, and max_distance is 115",
        ),
        (
            street(VehicleType(5), places={"yard": (5, 5)}, depot_id=[None, None, "yard"]),
            "B: its depot_id is yard, and no vehicle belongs to that depot",
        ),
    ],
)
def test_each_rule_is_named(problem, words):
    (obstacle,) = proven_obstacles(problem)
    assert words in obstacle


def test_one_trip_too_few_is_named_and_one_more_is_tried():
    problem = Problem.from_points([(x, 0) for x in range(4)], [0, 5, 5, 5], [VehicleType(5, 1, max_trips=2)])
    plan = solve(problem, Options(threads=1))
    assert plan.status == Status.INFEASIBLE
    assert "the capacity of the whole fleet is 10 over all its trips" in plan.reasons[0]
    assert "There is a plan if each vehicle may make one more trip: raise max_trips by 1." in plan.reasons


def test_a_customer_who_may_be_skipped_blocks_nothing_and_gets_the_price_as_a_reason():
    problem = street(VehicleType(5, 1), demand=[0, 3, 9], skip_cost=[None, 4, 7.5])
    assert not proven_obstacles(problem)
    cheaper, too_large = (each.reason for each in explain_unserved(problem, [], proven=True))
    assert "skipping it, at its skip_cost of 4, was cheaper" in cheaper
    assert too_large.endswith("exceeds the capacity of 5. It is skipped, at its skip_cost of 7.5.")


def test_a_trip_that_is_left_counts_as_room():
    problem = street(VehicleType(5, 1, max_trips=2), allow_unserved=True)
    assert "a vehicle has room for it" in explain_unserved(problem, [Route(0, (1,))], proven=False)[0].reason


def test_the_roads_are_not_blamed_where_a_place_has_one():
    problem = street(VehicleType(5, depot_id="yard"), places={"yard": (30, 0)})
    assert route_cost(with_roads_alone(problem), 0, (2,)) == 20
