"""The post-check. It shares no code with the solvers, because it would share their bugs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..model.plan import CostParts, Plan, Route, Status
from ..model.problem import DEPOT, TOLERANCE, Problem
from ..model.verdict import Rule, Verdict, Violation
from ..model.wording import counted, listed, number
from .arcs import Arc, arcs_of, is_index, rebuild_routes
from .route import check_route

__all__ = ["Arc", "Rule", "Verdict", "Violation", "check", "check_arcs", "check_routes"]


def check(problem: Problem, plan: Plan) -> Verdict:
    """Every rule that the plan's routes break, and every figure that it states wrongly."""
    stops = [stop for route in plan.routes for stop in route.customers]
    types, customers = range(len(problem.vehicles)), problem.customers
    # Arcs would blur other faults: a depot inside a route, for one, would read as two routes.
    arcs_are_faithful = (
        all(is_index(route.vehicle_type, types) for route in plan.routes)
        and all(is_index(stop, customers) for stop in stops)
        and len(set(stops)) == len(stops)
        and not any(route.reloads for route in plan.routes)
    )
    if arcs_are_faithful:
        verdict = check_arcs(problem, arcs_of(plan.routes), plan.cost)
    else:
        verdict = check_routes(problem, plan.routes, plan.cost)
    claims = [*_figure_faults(plan, verdict), *_unserved_faults(problem, plan, stops)]
    return replace(verdict, violations=(*verdict.violations, *claims))


def check_arcs(problem: Problem, arcs: Iterable[Arc], claimed_cost: float | None = None) -> Verdict:
    """Rebuild routes from the arcs, and check them."""
    routes, violations = rebuild_routes(problem, arcs)
    verdict = check_routes(problem, routes, claimed_cost)
    return replace(verdict, violations=(*violations, *verdict.violations))


def check_routes(problem: Problem, routes: Iterable[Route], claimed_cost: float | None = None) -> Verdict:
    """Every broken rule. A stop that is no customer is reported, and the route is checked without it."""
    routes, types, customers = tuple(routes), range(len(problem.vehicles)), problem.customers
    violations: list[Violation] = []
    visitors: defaultdict[int, list[int]] = defaultdict(list)
    used: Counter[int] = Counter()
    costs, lengths, parts = [], [], []
    for index, route in enumerate(routes):
        stops = tuple(int(stop) for stop in route.customers if is_index(stop, customers))
        for stop in stops:
            visitors[stop].append(index)
        sound = route
        if not stops or len(stops) < len(route.customers) or not _has_sound_reloads(route):
            violations += _stop_faults(problem, route, index)
            trips = route.trips if _has_sound_reloads(route) else [stops]
            sound = Route.of_trips(route.vehicle_type, ((s for s in trip if is_index(s, customers)) for trip in trips))
        if not is_index(route.vehicle_type, types):
            text = f"Route {index + 1} has vehicle type {route.vehicle_type}, but the types are 0 to {types[-1]}."
            violations.append(Violation(Rule.MALFORMED, text, index))
        elif stops:
            alone = check_route(problem, Route(route.vehicle_type, stops, tuple(sound.reloads)), index)
            used[route.vehicle_type] += 1
            violations += alone.violations
            lengths.append(alone.distance)
            parts.append(alone.cost_parts)
            costs.append(alone.cost)
    prices = np.delete(problem.skip_cost, [DEPOT, *visitors])
    parts.append(CostParts(skipped=math.fsum(prices[prices < math.inf])))
    cost, distance = (
        math.fsum([*costs, parts[-1].skipped]),
        math.fsum(lengths),
    )  # The same whatever the order of the routes
    violations += _coverage_faults(problem, visitors)
    violations += _fleet_faults(problem, used)
    if claimed_cost is not None and not _agrees(claimed_cost, cost):
        violations.append(Violation(Rule.COST, f"The stated cost is {number(claimed_cost)}, not {number(cost)}."))
    return Verdict(routes, tuple(violations), cost, distance, CostParts.total(parts))


def _agrees(claimed: float, actual: float) -> bool:
    return math.isclose(claimed, actual, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def _has_sound_reloads(route: Route) -> bool:
    inner = range(1, len(route.customers))
    return all(is_index(at, inner) for at in route.reloads) and list(route.reloads) == sorted(set(route.reloads))


def _stop_faults(problem: Problem, route: Route, index: int) -> Iterator[Violation]:
    if not _has_sound_reloads(route):
        yield Violation(Rule.MALFORMED, f"Route {index + 1} has a trip without a customer.", index)
    if not len(route.customers):
        yield Violation(Rule.MALFORMED, f"Route {index + 1} serves nobody.", index)
    for stop in route.customers:
        if not is_index(stop, problem.nodes):
            yield Violation(Rule.MALFORMED, f"Route {index + 1} visits node {stop}, which does not exist.", index)
        elif stop == DEPOT:
            yield Violation(Rule.MALFORMED, f"Route {index + 1} has the depot among its customers.", index)


def _coverage_faults(problem: Problem, visitors: dict[int, list[int]]) -> Iterator[Violation]:
    for customer in problem.customers:
        routes = visitors.get(customer, [])
        if not routes and not problem.may_be_left_out[customer]:
            yield Violation(Rule.MISSING_CUSTOMER, f"{problem.ids[customer]} is on no route.", customer=customer)
        elif len(routes) > 1:
            where = listed([f"route {route + 1}" for route in dict.fromkeys(routes)])
            text = f"{problem.ids[customer]} is served {len(routes)} times, on {where}."
            yield Violation(Rule.REPEATED_CUSTOMER, text, routes[-1], customer)


def _fleet_faults(problem: Problem, used: Counter[int]) -> Iterator[Violation]:
    for kind, vehicle in enumerate(problem.vehicles):
        if vehicle.count is None or used[kind] == vehicle.count:
            continue
        text = f"Vehicle type {vehicle.name} drives {counted(used[kind], 'route')}"
        if used[kind] > vehicle.count:
            yield Violation(Rule.FLEET, f"{text}, but its count is {vehicle.count}.")
        elif problem.exact_fleet:
            yield Violation(Rule.FLEET, f"{text}, but the exact fleet demands {vehicle.count}.")


def _figure_faults(plan: Plan, verdict: Verdict) -> Iterator[Violation]:
    if not plan.found:
        yield Violation(Rule.STATUS, f"The status is {plan.status}: there is no plan to drive.")
    if plan.distance is not None and not _agrees(plan.distance, verdict.distance):
        text = f"The stated distance is {number(plan.distance)}, not {number(verdict.distance)}."
        yield Violation(Rule.DISTANCE, text)
    if (bound := plan.lower_bound) is not None and not (bound <= verdict.cost or _agrees(bound, verdict.cost)):
        text = f"The lower bound {number(bound)} cannot hold: this plan costs {number(verdict.cost)}."
        yield Violation(Rule.LOWER_BOUND, text)
    elif plan.status == Status.OPTIMAL and bound is not None and not _agrees(bound, verdict.cost):
        text = f"The status is optimal, but the lower bound {number(bound)} is below the cost {number(verdict.cost)}."
        yield Violation(Rule.STATUS, text)


def _unserved_faults(problem: Problem, plan: Plan, stops: Sequence[int]) -> Iterator[Violation]:
    customers = problem.customers
    served = {stop for stop in stops if is_index(stop, customers)}
    entries: Counter[int] = Counter()
    for entry in plan.unserved:
        if is_index(entry.customer, customers):
            entries[entry.customer] += 1
        else:
            yield Violation(Rule.UNSERVED, f"Node {entry.customer} is listed as unserved, but is no customer.")
    for customer in customers:
        if entries[customer] and customer in served:
            fault = "is listed as unserved, but is on a route"
        elif entries[customer] > 1:
            fault = f"is listed as unserved {entries[customer]} times"
        elif problem.may_be_left_out[customer] and not entries[customer] and customer not in served:
            fault = "is on no route, but is not listed as unserved"
        else:
            continue
        yield Violation(Rule.UNSERVED, f"{problem.ids[customer]} {fault}.", customer=customer)
