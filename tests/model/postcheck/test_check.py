import math
import random
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import Plan, Problem, Route, Status, Unserved, VehicleType, check
from cvrp_model.postcheck.arcs import arcs_of
from cvrp_model.postcheck.plans import Arc, Rule, check_arcs, check_routes

from ...exhaustive import route_cost
from ...random_problems import random_problem

NEVER = math.inf
POSITIONS = np.array([0, 10, 20, -10, -30])
ROUTES = (Route(0, (1, 2)), Route(0, (3, 4)))  # 40 and 60 long
PLAN = Plan(Status.FEASIBLE, ROUTES, cost=100, distance=100, lower_bound=90)


def street(van=(), closed=(), demand=(0, 1, 2, 3, 4), **rules):
    distance = np.abs(POSITIONS[:, None] - POSITIONS).astype(float)
    for road in closed:
        distance[road] = math.inf
    vehicles = [VehicleType(**{"capacity": 7, "count": 2, "name": "van", **dict(van)}), VehicleType(9, 0, name="truck")]
    return Problem(distance, demand, vehicles, ids=["depot", *"ABCD"], **rules)


def broken(verdict):
    return {violation.rule for violation in verdict.violations}


def test_a_sound_plan_passes():
    verdict = check(street(), PLAN)
    assert (verdict.valid, verdict.routes, verdict.cost, verdict.distance) == (True, ROUTES, 100, 100)


def test_limits_may_be_met_exactly():
    van = {"shift_end": 60, "max_minutes": 60, "max_distance": 60}
    assert check(street(van, window_end=[60, 10, 20, 10, 30], exact_fleet=True), PLAN).valid


@pytest.mark.parametrize(
    ("problem", "rule", "route", "customer", "words"),
    [
        (street({"capacity": 6.5}), Rule.CAPACITY, 1, None, "carries 7 (load), but its capacity is 6.5"),
        (street({"count": 1}), Rule.FLEET, None, None, "2 routes, but its count is 1"),
        (street({"count": 3}, exact_fleet=True), Rule.FLEET, None, None, "exact fleet demands 3"),
        (street(requires=["", "", "cold", "", ""]), Rule.SKILLS, 0, 2, "lacks cold, which B requires"),
        (street(closed=[(3, 4)]), Rule.ROAD, 1, 4, "from C to D"),
        (street({"cost_per_distance": 0}, closed=[(2, 0)]), Rule.ROAD, 0, 2, "from B to depot"),
        (street(window_end=[NEVER, 99, 19, 99, 99]), Rule.WINDOW, 0, 2, "B at 00:20, 1 min after"),
        (street(window_end=[59, 99, 99, 99, 99]), Rule.DEPOT_HOURS, 1, None, "depot closes at 00:59"),
        (street({"shift_start": 5, "shift_end": 64}), Rule.SHIFT, 1, None, "finishes at 01:05"),
        (street({"max_minutes": 61}, service_minutes=[0, 0, 0, 0, 2]), Rule.MAX_MINUTES, 1, None, "takes 62"),
        (street({"max_distance": 59.99}), Rule.MAX_DISTANCE, 1, None, "60 long"),
    ],
)
def test_each_rule_is_reported_with_its_place(problem, rule, route, customer, words):
    (violation,) = check_routes(problem, ROUTES).violations
    assert (violation.rule, violation.route, violation.customer) == (rule, route, customer)
    assert words in violation.message
    assert rule in broken(check(problem, PLAN))


@pytest.mark.parametrize(
    ("damage", "rule"),
    [
        ({"routes": ROUTES[:1]}, Rule.MISSING_CUSTOMER),
        ({"routes": (Route(0, (1, 2, 1)), ROUTES[1])}, Rule.REPEATED_CUSTOMER),
        ({"routes": (Route(0, (1, 2, 3)), ROUTES[1])}, Rule.REPEATED_CUSTOMER),
        ({"routes": (*ROUTES, Route(0, ()))}, Rule.MALFORMED),
        ({"routes": (Route(0, (1, 2, 0, 3, 4)),)}, Rule.MALFORMED),
        *(({"routes": (Route(0, (1, 2, stop)), ROUTES[1])}, Rule.MALFORMED) for stop in (-1, 5, 1.5, None, "A")),
        *(({"routes": (Route(kind, (1, 2)), ROUTES[1])}, Rule.MALFORMED) for kind in (-1, 2, None)),
        ({"routes": (Route(1, (1, 2)), ROUTES[1])}, Rule.FLEET),
        *(({"cost": cost}, Rule.COST) for cost in (99.99, 100.01, math.nan, math.inf)),
        ({"distance": 101}, Rule.DISTANCE),
        *(({"lower_bound": bound}, Rule.LOWER_BOUND) for bound in (100.01, math.nan)),
        *(({"unserved": (Unserved(node, ""),)}, Rule.UNSERVED) for node in (0, 1, 9)),
        ({"status": Status.UNKNOWN}, Rule.STATUS),
        ({"status": Status.OPTIMAL}, Rule.STATUS),
    ],
)
def test_a_damaged_plan_fails(damage, rule):
    assert rule in broken(check(street(), replace(PLAN, **damage)))


def test_every_broken_rule_is_listed():
    problem = street({"capacity": 2, "count": 1, "max_distance": 1}, window_end=[NEVER, 1, 1, 1, 1])
    rules = [violation.rule for violation in check_routes(problem, ROUTES, 1).violations]
    assert sorted(rules) == sorted([*[Rule.CAPACITY, Rule.MAX_DISTANCE, Rule.WINDOW, Rule.WINDOW] * 2, "fleet", "cost"])


@pytest.mark.parametrize(("listed", "valid"), [((3, 4), True), ((3,), False), ((3, 4, 4), False), ((2, 3, 4), False)])
def test_the_unserved_are_exactly_those_left_out(listed, valid):
    plan = Plan(Status.FEASIBLE, ROUTES[:1], cost=40, unserved=tuple(Unserved(node, "full") for node in listed))
    assert check(street(allow_unserved=True), plan).valid == valid


@pytest.mark.parametrize(("second", "valid"), [(0.2, True), (0.200000000000001, False)])
def test_loads_have_no_tolerance(second, valid):
    assert check_routes(street({"capacity": 0.3}, demand=[0, 0.1, second, 0, 0]), ROUTES).valid == valid


def test_an_open_route_needs_no_way_back():
    van = {"returns": False, "fixed_cost": 7, "cost_per_distance": 2}
    verdict = check_arcs(street(van, closed=[(2, 0)], window_end=[0, 99, 99, 99, 99]), arcs_of(ROUTES))
    assert (verdict.valid, verdict.distance, verdict.cost) == (True, 50, 114)


def test_an_open_route_cannot_leave_a_closed_depot():
    problem = street({"returns": False, "shift_start": 5}, window_end=[4, 99, 99, 99, 99])
    assert broken(check_routes(problem, ROUTES)) == {Rule.DEPOT_HOURS}


def test_arcs_come_in_any_order():
    verdict = check_arcs(street(), arcs_of(ROUTES)[::-1], 100)
    assert verdict.valid and sorted(verdict.routes) == list(ROUTES)


@pytest.mark.parametrize(
    ("arcs", "rule", "words"),
    [
        ([(3, 4, 0), (4, 3, 0)], Rule.SUBTOUR, "C → D → C"),
        ([(0, 3, 0), (3, 0, 0), (4, 4, 0)], Rule.SUBTOUR, "D → D"),
        ([(0, 3, 0), (3, 4, 0)], Rule.DEAD_END, "enters D"),
        ([(3, 4, 0), (4, 0, 0)], Rule.DEAD_END, "leaves C"),
        ([(0, 3, 0), (3, 4, 0), (3, 0, 0), (4, 0, 0)], Rule.BRANCHING, "at C"),
        ([(0, 3, 0), (3, 4, 0), (4, 3, 0)], Rule.BRANCHING, "at C"),
        ([(0, 3, 0), (3, 4, 0), (4, 0, 1)], Rule.VEHICLE_CHANGE, "from van to truck at D"),
        ([(0, 0, 0)], Rule.MALFORMED, "serves nobody"),
        ([(0, 7, 0)], Rule.MALFORMED, "to 7"),
        ([(0, 3, 5)], Rule.MALFORMED, "type 5"),
    ],
)
def test_arcs_that_are_no_routes(arcs, rule, words):
    verdict = check_arcs(street(), [*arcs_of(ROUTES[:1]), *(Arc(*arc) for arc in arcs)])
    assert any(violation.rule == rule and words in violation.message for violation in verdict.violations)


def test_no_single_arc_can_be_lost_added_or_redirected():
    sound, problem = arcs_of(ROUTES), street({"capacity": 99, "count": None})
    others = [Arc(origin, destination, kind) for origin in range(5) for destination in range(5) for kind in (0, 1)]
    damaged = [[*sound, arc] for arc in others]
    for lost in sound:
        rest = [arc for arc in sound if arc != lost]
        damaged += [rest, *([*rest, arc] for arc in others if arc != lost)]
    assert not any(check_arcs(problem, arcs).valid for arcs in damaged)


def test_the_check_agrees_with_the_oracle_on_random_routes():
    seen = set()
    for seed in range(300):
        problem, rng = random_problem(seed), random.Random(seed)
        for _ in range(15):
            stops = rng.sample(problem.customers, rng.randint(1, min(4, len(problem.customers))))
            route = Route(rng.randrange(len(problem.vehicles)), tuple(stops))
            verdict, cost = check_routes(problem, [route]), route_cost(problem, route.vehicle_type, stops)
            faults = broken(verdict) - {Rule.MISSING_CUSTOMER, Rule.FLEET}
            assert bool(faults) == (cost is None), (seed, route, verdict)
            assert faults or verdict.cost == pytest.approx(cost)
            seen |= faults
    assert seen == {"capacity", "skills", "road", "window", "depot_hours", "shift", "max_minutes", "max_distance"}
