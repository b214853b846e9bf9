"""Under any duals, against every valid route priced one by one."""

import math
from itertools import permutations

import numpy as np
import pytest

from cvrp_model import Route
from cvrp_model.bounds import capacity_cuts, joining, labelling, lagrangian, listing, pool, rows, table
from cvrp_model.bounds.effort import Effort, Limits
from cvrp_model.bounds.enumeration import within_gap
from cvrp_model.bounds.loading import use_every_kernel
from cvrp_model.bounds.neighbourhoods import Neighbourhoods
from cvrp_model.bounds.pricing import DEEP, EXACT, GREEDY, NARROW, WIDE, Pricer, Workshop
from cvrp_model.bounds.relaxation import Relaxation
from cvrp_model.bounds.rows import AT_LEAST, AT_MOST, Cut, Rows
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from tests.exhaustive import route_cost
from tests.random_problems import random_problem


def priced_case(seed):
    problem, chance = random_problem(seed, customers=5), np.random.default_rng(seed)
    relaxation = Relaxation(problem, [[kind] for kind in range(len(problem.vehicles))])
    relaxation.buckets = int(chance.choice([2, 6, 40]))
    customers = np.arange(6) > 0

    def some(size):
        return np.isin(np.arange(6), 1 + chance.permutation(5)[:size])

    cuts = [Cut(some(3), AT_LEAST, 1), Cut(some(2), AT_MOST, 1)]
    for members in (some(3) for _ in range(chance.choice([0, 3, 70]))):
        cuts.append(Cut(members, AT_MOST, 1, members | (some(2) & customers)))
    cuts.insert(2, Cut(customers, AT_LEAST, 1, weights=tuple(chance.uniform(0, 2, len(problem.vehicles)))))
    master = Rows(relaxation, cuts)
    duals = chance.uniform(0, 15, len(master)) * np.where(master.sense, master.sense, 4)
    duals[master.first_cut + 2 :] *= 3 / len(cuts)
    tours = (tour for size in range(1, 6) for tour in permutations(problem.customers, size))
    valid = [Route(kind, tour) for tour in tours for kind in range(len(problem.vehicles)) if relaxation.available[kind]]
    valid = [route for route in valid if route_cost(problem, route.vehicle_type, route.customers) is not None]
    workshop = Workshop(relaxation, Effort(Clock(Scoreboard(problem, math.inf)), Limits()))
    neighbourhoods = Neighbourhoods.nearest(problem.distance, int(chance.choice([2, 3, 5])))
    return Pricer(workshop, relaxation.usable, neighbourhoods), master, duals, relaxation.routes_of(valid)


def reduced(master, duals, routes):
    return routes.cost - master.factors(routes) @ duals


@pytest.mark.parametrize("seed", range(60))
def test_exact_pricing_misses_no_route(seed):
    pricer, master, duals, valid = priced_case(seed)
    relaxation, prices = master.relaxation, master.prices(duals)
    priced, expected = pricer.price(prices, EXACT), reduced(master, duals, valid)
    assert (reduced(master, duals, priced.routes) < 1e-9).all()
    assert pricer.neighbourhoods.allow(priced.routes).all()
    assert priced.bound <= prices.worth + expected.min(initial=0) + 1e-9
    inspected = pool.Pool(pricer.workshop, valid, pricer.neighbourhoods).reduced_costs(prices)
    assert inspected == pytest.approx(expected)
    assert relaxation.admits(valid).all()


@pytest.mark.parametrize("seed", range(60, 120))
def test_nothing_within_the_gap_is_ruled_out(seed):
    pricer, master, duals, valid = priced_case(seed)
    expected = reduced(master, duals, valid)
    gap = max(1.0, np.quantile(expected, 0.3) + 1e-6) if len(valid) else 1.0
    usable, _ = within_gap(pricer, master.prices(duals), gap, (), 0)
    assert valid[expected < gap].keep_to(usable).all()

    # Where the duals mind the order of visits, another order of the same customers may be the one that is listed.
    duals[master.first_cut :] = 0
    _, listed = within_gap(pricer, master.prices(duals), gap, (), 10_000)
    assert cheapest(listed) == pytest.approx(cheapest(valid[reduced(master, duals, valid) < gap]))


def cheapest(routes):
    by_cost = sorted(zip(routes.cost.tolist(), routes.listed(), strict=True), reverse=True)
    return {(route.vehicle_type, frozenset(route.customers)): cost for cost, route in by_cost}


def test_quick_pricing_claims_no_bound():
    pricer, master, duals, _ = priced_case(0)
    assert [pricer.price(master.prices(duals), level).bound for level in (GREEDY, NARROW, WIDE, DEEP)] == [None] * 4


def test_no_kernel_is_compiled_for_other_types_than_those_loaded_off_the_clock():
    use_every_kernel()
    kernels = [labelling.label_paths, joining.join_paths, listing.list_paths, pool.reduce_costs, lagrangian.descend]
    kernels += [rows.count_rows, rows.add_borders, capacity_cuts.grow_sets, table.fill_table, table.meet, table.trace]
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)
