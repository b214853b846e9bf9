import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from cvrp_model import InvalidProblemError, Options, Previous, Problem, Route, Status, VehicleType, check, solve
from tests.exhaustive import cheapest_routes, priority_of, route_cost
from tests.random_problems import random_problem

LINE = [(0, 0), (10, 0), (11, 0), (-10, 0), (-11, 0)]
CROSSED = [Route(0, (1, 3)), Route(0, (2, 4))]  # Costs 84. Swapping two customers costs 44.


def two_vans(*vehicles):
    return Problem.from_points(LINE, [0, 1, 1, 1, 1], vehicles or [VehicleType(2, 2)])


def moves(plan, previous):
    was_on = {stop: index for index, route in enumerate(previous.routes) for stop in route.customers}
    pairs = zip(plan.routes, plan.continues, strict=True)
    now_on = {stop: index for route, index in pairs for stop in route.customers}
    return sum(now_on.get(stop) != index for stop, index in was_on.items())


def all_plans(problem, previous):
    """The priority, cost and moves of every way to give each customer a vehicle, the previous vehicles first."""
    types = [route.vehicle_type for route in previous.routes]
    for kind, vehicle in enumerate(problem.vehicles):
        types += [kind] * (vehicle.count - types.count(kind))
    cheapest = [cheapest_routes(problem, kind) for kind in range(len(problem.vehicles))]
    was_on = {stop: index for index, route in enumerate(previous.routes) for stop in route.customers}
    choices = [*range(len(types)), *[None] * problem.allow_unserved]
    for drivers in product(choices, repeat=len(problem.customers)):
        served = {stop: driver for stop, driver in enumerate(drivers, 1) if driver is not None}
        cost = 0
        for index, kind in enumerate(types):
            group = frozenset(stop for stop, driver in served.items() if driver == index)
            if index in previous.locked:
                stops = previous.routes[index].customers
                cost += route_cost(problem, kind, stops) if group == set(stops) else math.inf
            elif group or problem.exact_fleet:
                cost += cheapest[kind].get(group, [math.inf])[0]
        if cost < math.inf:
            moved = sum(served.get(stop) != driver for stop, driver in was_on.items())
            yield priority_of(problem, served), cost, moved


def random_case(seed):
    """A previous plan dealt out at random, so that it often breaks rules."""
    rng, problem = random.Random(seed), random_problem(seed, customers=4)
    fleet = [replace(vehicle, count=2 if vehicle.count is None else vehicle.count) for vehicle in problem.vehicles]
    problem = replace(problem, vehicles=fleet)
    types = [kind for kind, vehicle in enumerate(fleet) for _ in range(vehicle.count)][:3]
    dealt = [rng.randint(0, len(types)) for _ in problem.nodes]
    routes = [Route(kind, tuple(c for c in problem.customers if dealt[c] == index)) for index, kind in enumerate(types)]
    lockable = [
        i for i, r in enumerate(routes) if r.customers and route_cost(problem, r.vehicle_type, r.customers) is not None
    ]
    return problem, Previous(routes, lockable[: rng.randint(0, 1)], rng.choice([0, 0.5, 7, 1000]))


@pytest.mark.parametrize("seed", range(120))
def test_status_and_bound_agree_with_exhaustive_search_under_locks_and_move_costs(seed):
    problem, previous = random_case(seed)
    formulation = ["auto", "auto", "implicit-dfj", "mtz"][seed % 4]
    plan = solve(problem, Options(formulation=formulation, iterations=200, threads=1), previous=previous)
    plans = list(all_plans(problem, previous))
    if not plans:
        assert plan.status == Status.INFEASIBLE
        return
    most = max(priority for priority, _, _ in plans)
    least = min(cost + previous.move_cost * moved for priority, cost, moved in plans if priority == most)
    assert plan.status == Status.OPTIMAL
    assert check(problem, plan).valid
    assert priority_of(problem, [stop for route in plan.routes for stop in route.customers]) == most
    assert plan.cost + previous.move_cost * moves(plan, previous) == pytest.approx(least)
    assert all(plan.routes[plan.continues.index(index)] == previous.routes[index] for index in previous.locked)


@pytest.mark.parametrize(("move_cost", "cost", "moved"), [(0, 44, 2), (19, 44, 2), (21, 84, 0)])
def test_customers_move_only_where_it_pays(move_cost, cost, moved):
    previous = Previous(CROSSED, move_cost=move_cost)
    plan = solve(two_vans(), previous=previous)
    assert (plan.cost, plan.lower_bound, moves(plan, previous)) == (cost, cost, moved)


def test_a_locked_route_that_is_no_longer_valid_is_refused():
    with pytest.raises(InvalidProblemError, match=r"no longer valid.*capacity is 1"):
        solve(two_vans(VehicleType(1, 4)), previous=Previous(CROSSED, locked=[0]))


@pytest.mark.parametrize(
    "previous",
    [Previous([Route(0, (9,))]), Previous([Route(0, (1, 1))]), Previous([Route(3, (1,))]), Previous(CROSSED, [2])],
)
def test_a_previous_plan_of_another_problem_is_refused(previous):
    with pytest.raises(InvalidProblemError):
        solve(two_vans(), previous=previous)


def town(vehicles):
    random = np.random.default_rng(0)
    return Problem.from_points(random.uniform(0, 100, (81, 2)), [0, *random.integers(1, 10, 80)], vehicles)


def test_a_short_solve_never_loses_a_good_plan():
    problem = town([VehicleType(50)])
    good = solve(problem, Options(iterations=20_000, bound=False))
    assert solve(problem, Options(iterations=1, bound=False), previous=Previous(good.routes)).cost <= good.cost


def test_identical_vehicles_keep_their_routes_whatever_their_rows():
    problem = town([VehicleType(50, 1, name=f"van{number}") for number in range(12)])
    previous = Previous(solve(problem, Options(iterations=5_000, bound=False)).routes)
    plan = solve(problem, Options(iterations=20_000, seed=1, bound=False), previous=previous)
    assert check(problem, plan).valid
    assert moves(plan, previous) < 30
    for route, index in zip(plan.routes, plan.continues, strict=True):
        assert index is None or previous.routes[index].vehicle_type == route.vehicle_type
