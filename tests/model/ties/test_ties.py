"""Among equally cheap plans: the plan in force, fewer vehicles, less distance, less working time, one pass."""

import random
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from cvrp_model import Options, Previous, Problem, Route, Status, VehicleType, check, solve
from cvrp_model.model.schedule import timetable
from cvrp_model.postcheck.plans import check_routes
from cvrp_model.ties.descent import Descent
from cvrp_model.ties.merit import Judge
from tests.exhaustive import route_cost

METHODS = [
    Options(threads=1),
    Options(iterations=300, bound=False, threads=1),
    *(Options(formulation=name, threads=1) for name in ("explicit-dfj", "implicit-dfj", "mtz", "time-windows")),
    Options(formulation="mtz", textbook=True),
]
every_method = pytest.mark.parametrize("options", METHODS, ids=range(len(METHODS)))


def street(places, vehicles, **rules):
    return Problem.from_points([(x, 0) for x in (0, *places)], [0] + [1] * len(places), vehicles, **rules)


def town(seed, customers, vehicles):
    chance = np.random.default_rng(seed)
    points, demand = chance.uniform(0, 100, (customers + 1, 2)), [0, *chance.integers(1, 10, customers)]
    return Problem.from_points(points, demand, vehicles)


@every_method
def test_a_stop_at_the_depot_takes_no_vehicle_of_its_own(options):
    plan = solve(street([0, 0, 0, 4, -3], [VehicleType(9, 4)]), options)
    assert (plan.cost, len(plan.routes)) == (14, 1)


@every_method
def test_free_distance_is_not_wasted(options):
    plan = solve(street([5, 1, 6, 2, 4, 3], [VehicleType(9, 2, fixed_cost=200, cost_per_distance=0)]), options)
    assert (plan.cost, plan.distance, plan.routes) == (200, 12, (Route(0, (2, 4, 6, 5, 1, 3)),))


@every_method
def test_the_wait_for_a_window_is_spent_on_other_stops(options):
    windows = {"window_start": [0, 480, 720, 0, 0], "window_end": [np.inf, 510, 780, np.inf, np.inf]}
    problem = street([10, 11, 12, 13], [VehicleType(9, 2)], service_minutes=[0, 10, 10, 30, 30], **windows)
    assert solve(problem, options).routes == (Route(0, (1, 3, 4, 2)),)


@every_method
def test_one_door_is_called_at_once_and_on_the_way_out(options):
    [route] = solve(street([5, 2, 2], [VehicleType(9, 1)]), options).routes
    assert route.customers[-1] == 1


@every_method
def test_the_plan_in_force_beats_all_other_merits(options):
    before = [Route(0, (3, 1)), Route(0, (2,))]
    plan = solve(street([2, 0, 5, 4], [VehicleType(9, 3)]), options, previous=Previous(before))
    assert set(plan.routes) == {Route(0, (4, 3, 1)), Route(0, (2,))}


@pytest.mark.parametrize("seed", [6, 7, 10, 18])
def test_a_route_that_is_changed_and_made_again_is_not_its_own_partner(seed):
    chance = np.random.default_rng(seed)
    points, demand = chance.integers(0, 12, (41, 2)), [0, *chance.integers(1, 10, 40)]
    problem = Problem.from_points(points, demand, [VehicleType(12)])
    descent = Descent(Judge(problem, (), np.inf), [Route(0, (customer,)) for customer in problem.customers])
    descent.tidy()
    assert check_routes(problem, list(descent.routes)).valid
    assert len(descent.routes) < 25


def test_a_long_street_is_served_in_its_order():
    places = random.Random(0).sample(range(1, 200), 60)
    [route] = solve(street(places, [VehicleType(99, 1)]), Options(iterations=20_000, bound=False)).routes
    assert [places[stop - 1] for stop in route.customers] == sorted(places)


@pytest.mark.parametrize("seed", range(3))
def test_a_day_rate_drives_within_a_percent_of_priced_distance(seed):
    van = VehicleType(60, fixed_cost=200)
    priced = solve(town(seed, 60, [van]), Options(iterations=100_000, bound=False, threads=1))
    free = solve(town(seed, 60, [replace(van, cost_per_distance=0)]), Options(iterations=5_000, threads=1))
    assert len(free.routes) <= len(priced.routes)
    assert free.distance <= 1.01 * priced.distance


@pytest.mark.parametrize(("seed", "rate"), list(product(range(8), [0, 1])))
def test_a_late_order_changes_the_order_of_no_route_for_nothing(seed, rate):
    whole = town(seed, 25, [VehicleType(45, fixed_cost=100, cost_per_distance=rate)])
    early = Problem(whole.distance[:-1, :-1], whole.demand[:-1], whole.vehicles)
    options = Options(iterations=10_000, bound=False, threads=1)
    before = [Route(0, route.customers[::-1]) for route in solve(early, options).routes]
    plan = solve(whole, replace(options, seed=1), previous=Previous(before))
    for route, index in zip(plan.routes, plan.continues, strict=True):
        old = before[index].customers if index is not None else ()
        if (order := [stop for stop in route.customers if stop in old]) != [stop for stop in old if stop in order]:
            for way in (route.customers, route.customers[::-1]):
                in_order = iter([stop for stop in old if stop in order])
                restored = [next(in_order) if stop in old else stop for stop in way]
                assert route_cost(whole, 0, restored) > route_cost(whole, 0, route.customers) + 1e-9


def figures(problem, routes):
    """Cost, vehicles, distance and working time."""
    cost = sum(route_cost(problem, route.vehicle_type, route.customers) for route in routes)
    tables = [timetable(problem, route) for route in routes]
    distance = sum(visit.leg_distance for visits in tables for visit in visits)
    return cost, len(routes), distance, sum(visits[-1].arrival - visits[0].departure for visits in tables)


def every_plan(problem):
    drivers = [kind for kind, vehicle in enumerate(problem.vehicles) for _ in range(vehicle.count)]
    best = {}
    for choice in product(range(len(drivers)), repeat=len(problem.customers)):
        routes = []
        for index, kind in enumerate(drivers):
            stops = tuple(stop for stop, driver in enumerate(choice, 1) if driver == index)
            if stops and (kind, stops) not in best:
                valid = [Route(kind, way) for way in permutations(stops) if route_cost(problem, kind, way) is not None]
                best[kind, stops] = min(valid, key=lambda route: figures(problem, [route]), default=None)
            routes += [best[kind, stops]] if stops else []
        if None not in routes:
            yield routes


def day_full_of_ties(seed):
    chance = random.Random(seed)
    points = np.array([(0, 0), *((chance.randint(-2, 3), chance.randint(0, 1)) for _ in range(5))])
    opens = [0, *(chance.choice([0, 0, 30, 60]) for _ in range(5))]
    return Problem(
        5 * np.abs(points[:, np.newaxis] - points).sum(axis=2),
        [0, *(chance.randint(1, 3) for _ in range(5))],
        [
            VehicleType(chance.randint(4, 9), count, fixed_cost=chance.choice([0, 0, 10]), cost_per_distance=rate)
            for count, rate in ((2, chance.choice([0, 1, 1])), (1, chance.choice([1, 2])))
        ],
        window_start=opens,
        window_end=[np.inf, *(start + chance.choice([20, np.inf, np.inf]) for start in opens[1:])],
        service_minutes=[0, *(chance.choice([0, 10]) for _ in range(5))],
    )


@pytest.mark.parametrize("seed", range(60))
def test_small_days_get_the_best_of_their_cheapest_plans(seed):
    problem = day_full_of_ties(seed)
    plan = solve(problem, METHODS[seed % 2 * 4])
    if best := min((figures(problem, routes) for routes in every_plan(problem)), default=None):
        assert plan.status == Status.OPTIMAL
        assert check(problem, plan).valid
        assert figures(problem, plan.routes) == best
