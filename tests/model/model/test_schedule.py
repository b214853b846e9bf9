import math

import pytest

from cvrp_model import Problem, Route, VehicleType
from cvrp_model.model.schedule import Visit, schedule

LINE = [(0, 0), (10, 0), (30, 0)]
BOTH = Route(0, (1, 2))
NEVER = math.inf


def on_a_line(vehicle=None, **rules):
    return Problem.from_points(LINE, [0, 1, 2], [vehicle or VehicleType(9)], **rules)


def test_every_visit_of_a_round_trip():
    problem = on_a_line(VehicleType(9, shift_start=100), service_minutes=[0, 5, 7], speed=30)
    assert schedule(problem, BOTH) == (
        Visit(0, 0, 100, 100, 100, (3,)),
        Visit(1, 10, 120, 120, 125, (2,)),
        Visit(2, 20, 165, 165, 172, (0,)),
        Visit(0, 30, 232, 232, 232, (0,)),
    )


def test_an_open_route_ends_with_its_last_service():
    problem = on_a_line(VehicleType(9, returns=False), service_minutes=[0, 5, 7])
    assert schedule(problem, BOTH)[-1] == Visit(2, 0, 42, 42, 42, (0,))


@pytest.mark.parametrize(
    ("window_end", "leaves", "waits"),
    [([NEVER, NEVER, NEVER], 70, 0), ([NEVER, 50, NEVER], 40, 30), ([NEVER, 10, NEVER], 0, 70)],
)
def test_the_vehicle_leaves_as_late_as_saves_waiting(window_end, leaves, waits):
    start, _, second, _ = schedule(on_a_line(window_start=[0, 0, 100], window_end=window_end), BOTH)
    assert (start.departure, second.service_start - second.arrival, second.service_start) == (leaves, waits, 100)


def test_an_open_route_leaves_before_the_depot_closes():
    problem = on_a_line(VehicleType(9, returns=False), window_start=[0, 0, 100], window_end=[20, NEVER, NEVER])
    assert schedule(problem, BOTH)[0].departure == 20


def test_loads_are_exact_for_each_kind():
    problem = Problem.from_points(LINE, [[0, 0], [0.1, 4], [0.2, 5]], [VehicleType([0.3, 9])])
    assert [visit.load for visit in schedule(problem, BOTH)] == [(0.3, 9), (0.2, 5), (0, 0), (0, 0)]


def test_a_late_vehicle_is_not_made_later():
    visits = schedule(on_a_line(window_start=[0, 0, 100], window_end=[NEVER, 5, NEVER]), BOTH)
    assert [visit.service_start for visit in visits] == [0, 10, 100, 130]


def test_a_missing_road_leaves_the_times_finite():
    visits = schedule(Problem([[0, 4], [math.inf, 0]], [0, 1], [VehicleType(1)]), Route(0, (1,)))
    assert visits[-1] == Visit(0, math.inf, 4, 4, 4, (0,))


def test_own_travel_minutes_replace_the_speed():
    problem = Problem([[0, 4], [5, 0]], [0, 1], [VehicleType(1)], travel_minutes=[[0, 11], [2, 0]])
    assert [(visit.leg_distance, visit.arrival) for visit in schedule(problem, Route(0, (1,)))[1:]] == [
        (4, 11),
        (5, 13),
    ]
