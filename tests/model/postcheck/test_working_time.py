"""The cheapest valid schedule under the rules of time and money."""

import math
import random
from dataclasses import replace

import pytest

from cvrp_model import CostParts, InvalidProblemError, Problem, Route, Rule, VehicleType, check_route, schedule
from tests.exhaustive import route_cost
from tests.working_days import working_day

INF = math.inf


def street(places, vehicle, **rules):
    return Problem.from_points([(x, 0) for x in (0, *places)], [0] * (len(places) + 1), [vehicle], **rules)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_any_route_costs_what_trying_every_departure_and_break_finds(first):
    valid = 0
    for seed in range(first, first + 100):
        problem, rng = working_day(seed), random.Random(seed)
        problem = replace(problem, demand=0 * problem.demand, requires=None)
        for _ in range(8):
            stops = tuple(rng.sample(problem.customers, rng.randint(1, len(problem.customers))))
            route = Route(rng.randrange(len(problem.vehicles)), stops)
            verdict, cost = check_route(problem, route), route_cost(problem, route.vehicle_type, stops)
            assert (verdict.cost if verdict.valid else None) == pytest.approx(cost, abs=1e-4), (seed, route)
            valid += verdict.valid
    assert 200 < valid < 600


def test_a_break_on_the_road_delays_the_arrival():
    van = VehicleType(1, cost_per_hour=60, break_minutes=40, break_after_minutes=240)
    problem = street([200], van, service_minutes=[0, 20])
    _, stop, end = schedule(problem, Route(0, (1,)))
    assert (stop.break_start, stop.service_start, end.arrival) == (200, 240, 460)
    assert check_route(problem, Route(0, (1,))).cost_parts == CostParts(distance=400, hours=460)


def test_a_little_lateness_is_bought_where_waiting_is_dearer():
    def times(price):
        windows = {
            "window_start": [0, 0, 200],
            "window_end": [INF, 60, INF],
            "late_cost_per_minute": [None, price, None],
        }
        return schedule(street([10, 20], VehicleType(1, cost_per_hour=60), **windows), Route(0, (1, 2)))

    assert (times(0.5)[1].late_minutes, times(2)[1].late_minutes) == (130, 0)


def test_each_broken_rule_is_named():
    van = VehicleType(1, break_minutes=30, break_after_minutes=100)
    soft = {"window_end": [INF, 5], "late_cost_per_minute": [None, 1], "max_late_minutes": [None, 2]}
    window, pause = check_route(street([10], van, service_minutes=[0, 120], **soft), Route(0, (1,))).violations
    assert (window.rule, pause.rule) == (Rule.WINDOW, Rule.BREAK)
    assert "max_late_minutes is 2" in window.message and "at most 100 minutes of work" in pause.message


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"break_minutes": 30}, "Add break_after_minutes, or break_start and break_end"),
        ({"break_minutes": 30, "break_start": 700}, "both break_start and break_end"),
        ({"overtime_cost_per_hour": 9}, "needs overtime_after_minutes"),
        ({"speed_factor": 0}, "above 0"),
    ],
)
def test_a_half_given_rule_of_a_vehicle_says_what_to_add(rules, words):
    with pytest.raises(InvalidProblemError, match=words):
        VehicleType(1, **rules)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"max_late_minutes": [None, 5]}, "needs late_cost_per_minute"),
        ({"windows": [None, [(0, 9)]], "window_end": [INF, 9]}, "not both"),
        ({"windows": [None, [(9, 0)]]}, "end no sooner"),
        ({"windows": [None, (0, 9)]}, "pairs"),
    ],
)
def test_a_half_given_rule_of_a_customer_says_what_to_add(rules, words):
    with pytest.raises(InvalidProblemError, match=words):
        street([1], VehicleType(1), **rules)
