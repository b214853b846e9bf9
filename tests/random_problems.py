"""Small seeded problems that mix every rule, and the comparison of a plan with exhaustive search."""

import math
import random

import numpy as np
import pytest

from cvrp_model import Options, Problem, Status, VehicleType, check, solve

from .exhaustive import optimum, priority_of, route_cost

RULES = (
    "zero_demands",
    "shared_addresses",
    "decimal_loads",
    "directed",
    "missing_roads",
    "travel_minutes",
    "windows",
    "service",
    "tight_fleet",
    "exact_fleet",
    "several_types",
    "fixed_costs",
    "distance_costs",
    "several_capacities",
    "shifts",
    "max_minutes",
    "max_distance",
    "open_routes",
    "skills",
    "allow_unserved",
)


def random_problem(seed, *, customers=None, rules=None):
    """3 to 7 customers under a mix of `RULES` that the seed picks, or under exactly the given `rules`."""
    rng = random.Random(seed)
    customers = rng.randint(3, 7) if customers is None else customers
    if rules is None:
        share = rng.choice([0.15, 0.3, 0.5])
        rules = [rule for rule in RULES if rng.random() < share]
    if unknown := set(rules) - set(RULES):
        raise ValueError(f"Unknown rules: {sorted(unknown)}")

    def each(draw, depot):
        return [depot, *(draw() for _ in range(customers))]

    addresses = _addresses(rng, rules, customers + 1)
    kinds = 2 if "several_capacities" in rules else 1
    empty = 0.45 if "zero_demands" in rules else 0
    units = np.array(each(lambda: [rng.randint(1, 9) for _ in range(kinds)], [0] * kinds))
    units[[rng.random() < empty for _ in units]] = 0
    divisor = 10 if "decimal_loads" in rules else 1
    vehicles = _vehicles(rng, rules, units, divisor)
    settings = {"exact_fleet": "exact_fleet" in rules, "allow_unserved": "allow_unserved" in rules}
    if "travel_minutes" in rules:
        settings["travel_minutes"] = _straight_lines(addresses) * _factors(rng, len(addresses), 0.3, 1.7) // 1
    else:
        settings["speed"] = rng.choice([60, 60, 50, 80])
    if "windows" in rules:
        windows = each(lambda: _window(rng), (rng.choice([0, 10]), rng.choice([math.inf, 170, 220])))
        settings["window_start"], settings["window_end"] = zip(*windows, strict=True)
    if "service" in rules:
        settings["service_minutes"] = each(lambda: rng.choice([0, 5, 7.5, 15]), 0)
    if "skills" in rules:
        skills = sorted({skill for vehicle in vehicles for skill in vehicle.skills})
        settings["requires"] = each(lambda: [skill for skill in skills if rng.random() < 0.3], [])
    if "allow_unserved" in rules:
        settings["priority"] = each(lambda: rng.choice([1, 1, 2, 5, 0.1, 0.2, 0.3]), 1)
    ids = ["depot", *(f"C{customer}" for customer in range(1, customers + 1))]
    return Problem(_distances(rng, rules, addresses), units / divisor, vehicles, ids=ids, **settings)


def assert_matches_optimum(problem, plan):
    """The plan proves what exhaustive search finds, and its routes hold up in both the check and the oracle."""
    best = optimum(problem)
    if best is None:
        assert plan.status == Status.INFEASIBLE, f"There is no plan, but got {plan}"
        assert plan.reasons and not plan.routes
        return
    assert plan.status == Status.OPTIMAL, f"Expected {best}, but got {plan}"
    verdict = check(problem, plan)
    assert verdict.valid, verdict.violations
    assert all(route_cost(problem, route.vehicle_type, route.stops) is not None for route in plan.routes), plan
    served = [customer for route in plan.routes for customer in route.customers]
    assert priority_of(problem, served) == best.served_priority, f"Expected {best}, but got {plan}"
    assert plan.cost == pytest.approx(best.cost, rel=1e-7, abs=1e-5), f"Expected {best}, but got {plan}"


def _addresses(rng, rules, nodes):
    addresses = [(rng.randint(10, 30), rng.randint(10, 30))]
    while len(addresses) < nodes:
        shared = "shared_addresses" in rules and rng.random() < 0.45
        addresses.append(rng.choice(addresses) if shared else (rng.randint(0, 40), rng.randint(0, 40)))
    return addresses


def _straight_lines(addresses):
    return np.array([[math.dist(origin, destination) for destination in addresses] for origin in addresses])


def _factors(rng, nodes, low, high):
    return np.array([[rng.uniform(low, high) for _ in range(nodes)] for _ in range(nodes)])


def _distances(rng, rules, addresses):
    distance = _straight_lines(addresses)
    if "directed" in rules:
        distance = np.round(distance * _factors(rng, len(addresses), 0.2, 2))
    elif rng.random() < 0.5:
        distance = np.round(distance)
    if "missing_roads" in rules:
        distance[_factors(rng, len(addresses), 0, 1) < 0.25] = math.inf  # The diagonal too: nobody may use it
    return distance


def _window(rng):
    opens = rng.randint(0, 110)
    return rng.choice([(0, math.inf), (opens, math.inf), *[(opens, max(35, opens + rng.randint(0, 35)))] * 4])


def _vehicles(rng, rules, units, divisor):
    types = rng.randint(2, 3) if "several_types" in rules else 1
    limited = "tight_fleet" in rules or "exact_fleet" in rules
    size = max(types, rng.randint(2, 3))
    counts = [size // types + (kind < size % types) for kind in range(types)]
    if "allow_unserved" in rules:
        limited, spare = limited or rng.random() < 0.6, (0.55, 1.1)
    else:
        spare = (1.0, 1.4) if "tight_fleet" in rules else (1.1, 2.2)

    def draw(rule, value, default):
        return value if rule in rules else default

    def vehicle(kind):
        capacity = np.maximum(np.ceil(units.sum(axis=0) / size * rng.uniform(*spare)), units.max(axis=0) * (kind == 0))
        shift_start = draw("shifts", rng.choice([0, 10, 25]), 0)
        return VehicleType(
            capacity / divisor,
            counts[kind] if limited or (kind and rng.random() < 0.5) else None,
            name=f"type-{kind}",
            fixed_cost=draw("fixed_costs", rng.choice([0, 10, 25.5, 80]), 0),
            cost_per_distance=draw("distance_costs", rng.choice([0, 0.5, 1, 1.3, 2, 3]), 1),
            shift_start=shift_start,
            shift_end=draw("shifts", shift_start + rng.randint(55, 100) + draw("windows", 50, 0), math.inf),
            max_minutes=draw("max_minutes", rng.randint(48, 85) + draw("service", 15, 0), math.inf),
            max_distance=draw("max_distance", rng.randint(48, 80), math.inf),
            returns=draw("open_routes", kind > 0 and rng.random() < 0.6, True),
            skills=draw("skills", [skill for skill in ("cold", "lift") if rng.random() < 0.65], []),
        )

    return [vehicle(kind) for kind in range(types)]


def assert_search_misses_one_at_most(problems, least_days):
    hits = days = 0
    for problem in problems:
        if best := optimum(problem):
            plan = solve(problem, Options(iterations=1_500, bound=False, threads=1))
            served = priority_of(problem, [stop for route in plan.routes for stop in route.customers])
            days, hits = days + 1, hits + (served == best.served_priority and plan.cost == pytest.approx(best.cost))
    assert hits >= days - 1 and days >= least_days
