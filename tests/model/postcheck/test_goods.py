"""Trips, pickups, goods that are ready late, places and skipping, in the schedule and the post-check."""

import random
from dataclasses import replace

import pytest

from cvrp_model import InvalidProblemError, Place, Problem, Route, Rule, VehicleType, check_route, schedule
from cvrp_model.postcheck.plans import check_routes
from tests.exhaustive import route_cost
from tests.working_days import day_with_goods

BAKER = VehicleType(10, max_trips=2, reload_minutes=15)
TWO_TRIPS = Route.of_trips(0, [[1], [2]])


def street(van=BAKER, demand=(0, 8, 6), **rules):
    return Problem.from_points([(0, 0), (10, 0), (20, 0)], demand, [van], ids=["hub", "A", "B"], **rules)


def broken(problem, route):
    return [(violation.rule, violation.message) for violation in check_route(problem, route).violations]


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_any_route_costs_what_exhaustive_search_says(first):
    valid = 0
    for seed in range(first, first + 100):
        problem, rng = day_with_goods(seed), random.Random(seed)
        for _ in range(8):
            stops = rng.sample([*problem.customers, 0], rng.randint(2, len(problem.nodes)))
            route = Route.of_stops(rng.randrange(len(problem.vehicles)), stops)
            verdict, cost = check_route(problem, route), route_cost(problem, route.vehicle_type, route.stops)
            assert (verdict.cost if verdict.valid else None) == pytest.approx(cost, abs=1e-4), (seed, route)
            valid += verdict.valid and bool(route.reloads)
    assert valid > 5


def test_a_route_knows_its_trips():
    route = Route.of_stops(1, [0, 4, 2, 0, 0, 3, 0])
    assert (route, route.trips, route.stops) == (Route(1, (4, 2, 3), (2,)), ((4, 2), (3,)), (4, 2, 0, 3))


def test_a_reload_is_a_visit_with_the_next_trips_load():
    visits = schedule(street(pickup=[0, 3, 1], ready_at=[0, 0, 50]), TWO_TRIPS)
    assert [(visit.node, visit.trip, visit.departure, *visit.load) for visit in visits] == [
        (0, 0, 15, 8),
        (1, 0, 25, 3),
        (0, 1, 50, 6),
        (2, 1, 70, 1),
        (0, 1, 90, 1),
    ]


def test_the_break_can_fill_a_wait_for_goods_after_the_reload():
    van = replace(BAKER, break_minutes=30, break_start=60, break_end=60)
    problem = street(van, ready_at=[0, 0, 90], window_end=[500, 10, 110])
    assert check_route(problem, TWO_TRIPS).valid
    assert schedule(problem, TWO_TRIPS)[2].break_start == 60


@pytest.mark.parametrize(
    ("problem", "route", "rule", "words"),
    [
        (street(VehicleType(10)), TWO_TRIPS, Rule.MAX_TRIPS, "makes 2 trips, but its max_trips is 1"),
        (street(demand=(0, 8, 11)), TWO_TRIPS, Rule.CAPACITY, "carries 11 (load) on trip 2"),
        (street(demand=(0, 2, 6), pickup=[0, 5, 0]), Route(0, (1, 2)), Rule.CAPACITY, "carries 11 (load) after A"),
        (street(replace(BAKER, returns=False), window_end=[30, 99, 99]), TWO_TRIPS, Rule.DEPOT_HOURS, "leaves again"),
        (street(ready_at=[0, 0, 90], window_end=[500, 99, 99]), TWO_TRIPS, Rule.READY_AT, "B, whose ready_at is 01:30"),
        (street(places={"yard": (5, 0)}, depot_id=[None, "yard", None]), TWO_TRIPS, Rule.DEPOT, "served from yard"),
    ],
)
def test_each_broken_rule_is_named(problem, route, rule, words):
    assert [words in message for named, message in broken(problem, route) if named == rule] == [True]


def test_a_day_runs_from_its_start_to_its_end_and_waits_for_that_to_open():
    yard = Place("yard", [30, 20, 10], [30, 20, 10], opens=200)
    problem = street(replace(BAKER, end_id="yard"), window_end=[500, 10, 500], places=[yard])
    *_, end = schedule(problem, TWO_TRIPS)
    assert (problem.id_of(end.node), end.arrival, end.departure) == ("yard", 65, 200)


def test_a_skipped_customer_costs_its_price_and_a_trip_needs_a_customer():
    problem = street(skip_cost=[None, None, 7])
    verdict = check_routes(problem, [Route(0, (1,))])
    assert (verdict.valid, verdict.cost, verdict.cost_parts.skipped) == (True, 27, 7)
    assert [each.rule for each in check_routes(problem, [Route(0, (1,), (1,))]).violations] == [Rule.MALFORMED]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: street(replace(BAKER, start_id="home")), "start_id is home"),
        (lambda: replace(BAKER, end_id="hub", returns=False), "returns is false"),
        (lambda: replace(BAKER, max_trips=0), "max_trips is 0"),
        (lambda: street(pickup=[0, 1]), "shape of demand"),
        (lambda: street(skip_cost=[0, -1, 0]), "skip_cost must be 0 or more"),
        (lambda: street(places={"hub": (1, 1)}), "the same id"),
        (lambda: street(places=[Place("home", [1], [1])]), "each of the 3 nodes"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(build, words):
    with pytest.raises(InvalidProblemError, match=words):
        build()
