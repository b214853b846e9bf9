"""The library's post-check on a written plan, told in the user's ids."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from cvrp_model import DEPOT, CostParts, Plan, Route, Rule, Status, Unserved, check, check_route, wording

from ..records.day import Day, DepotProblem
from ..records.missed import Missed, by_customer
from ..records.outcome import BrokenRule, CostByPart, UnservedCustomer, VehicleCost, VehicleRoute, split_visits_on
from ..records.roll import Roll
from ..settings.options import Rounding
from ..travel import build_day
from .matching import Source, Tour, tours_of, would_move
from .sol_file import states_cost
from .split_visits import other_cargoes, unvisited
from .written import WrittenPlan


@dataclass(frozen=True)
class Audit:
    """The cost and `distance` are None where a route cannot be driven as written. `routes` has the known vehicles.

    In `day`, each customer is at the depot that serves it.
    """

    day: Day
    cost: float | None
    cost_parts: CostByPart | None
    distance: float | None
    violations: tuple[BrokenRule, ...]
    unserved: tuple[UnservedCustomer, ...]
    routes: tuple[VehicleRoute, ...]
    vehicle_costs: tuple[VehicleCost, ...]
    warnings: tuple[str, ...]

    @property
    def valid(self) -> bool:
        return not self.violations


def judge(day: Day, plan: WrittenPlan, source: Source | None = None) -> Audit:
    tours = tours_of(day, plan)
    if source:
        day = _day_as_driven(day, tours, source)
    violations = [*_vehicle_faults(day, tours), *_stop_faults(day, tours, source)]
    routes, costs, parts, left, doubts = [], [], [], [], list[str]()
    served = Counter(customer for tour in tours for customer in tour.customers)
    for index, depot in enumerate(day.depots):
        roll = Roll(depot)
        own = [(tour, tour.vehicle[1]) for tour in tours if tour.vehicle and tour.vehicle[0] == index]
        taken = roll.take_all([(kind, tour.trips) for tour, kind in own], repeats=True)
        driven = [(tour, route) for (tour, _), route in zip(own, taken, strict=True)]
        left += by_customer(depot, (Unserved(node, "It is on no route.") for node in unvisited(roll, served)))
        doubts += other_cargoes(depot, roll, driven)
        violations += _post_check(depot, [(tour, route) for tour, route in driven if route.customers])
        for tour, route in driven:
            routes.append(
                VehicleRoute(
                    depot_id=depot.depot_of(route.vehicle_type),
                    vehicle_id=tour.vehicle_id,
                    vehicle_type=depot.problem.vehicles[route.vehicle_type].name,
                    customers=list(tour.customers),
                    trips=[list(trip) for trip in tour.trips],
                    split_visits=split_visits_on(depot, tour.vehicle_id, route),
                )
            )
            figures, own_parts = _vehicle_cost(depot, tour, route)
            costs.append(figures)
            parts.append(own_parts)
    violations += [_missing(each) for each in left if not each.depot.problem.may_be_left_out[each.nodes[0]]]
    aside = [UnservedCustomer(customer_id=each.place.id, reason=each.reason) for each in day.set_aside]
    skipped = math.fsum(each.skip_cost or 0 for each in left)
    complete = len(costs) == len(tours) and all(each.cost is not None for each in costs)
    cost = math.fsum([*(each.cost or 0 for each in costs), skipped]) if complete else None
    return Audit(
        day,
        cost,
        CostByPart.total([*parts, CostParts(skipped=skipped)]) if complete else None,
        math.fsum(each.distance or 0 for each in costs) if complete else None,
        tuple(violations),
        (*map(_unserved, left), *(each for each in aside if each.customer_id not in served)),
        tuple(routes),
        tuple(costs),
        (*plan.warnings, *map(str, plan.doubts), *doubts, *_remarks(day, plan, cost, source)),
    )


def _day_as_driven(day: Day, tours: Sequence[Tour], source: Source) -> Day:
    """Each customer belongs to the depot whose vehicle comes first."""
    depots = {
        customer: depot for tour in reversed(tours) if (depot := tour.depot_id(day)) for customer in tour.customers
    }
    return source.day_served_from(depots) if would_move(day, depots) else day


def _missing(missed: Missed) -> BrokenRule:
    name = missed.place.id
    text = f"{name}: {missed.extent}" if missed.extent else f"{name} is on no route."
    return BrokenRule(rule=Rule.MISSING_CUSTOMER, message=text, depot_id=missed.depot_id, customer_id=name)


def _unserved(missed: Missed) -> UnservedCustomer:
    price, what = missed.skip_cost, "That" if len(missed.nodes) < missed.place.visits else "It"
    paid = "" if price is None else f", so its skip_cost of {wording.number(price)} is paid"
    return UnservedCustomer.of(replace(missed, cause=f"{what} is on no route{paid}."))


def _broken(rule: str, text: str, tour: Tour, depot_id: str | None, stop: int | None = None) -> BrokenRule:
    return BrokenRule(
        rule=rule,
        message=f"{tour.vehicle_id}, stop {stop}: {text}" if stop else f"{tour.vehicle_id} {text}",
        depot_id=depot_id,
        vehicle_id=tour.vehicle_id,
        stop=stop,
        customer_id=tour.customers[stop - 1] if stop else None,
    )


def _vehicle_faults(day: Day, tours: Sequence[Tour]) -> Iterator[BrokenRule]:
    trips = Counter((tour.vehicle_id, tour.vehicle) for tour in tours)
    for key, tour in {(tour.vehicle_id, tour.vehicle): tour for tour in tours}.items():
        if tour.vehicle is None:
            yield _broken("unknown_vehicle", f"{tour.doubt}.", tour, None)
        elif trips[key] > 1:
            text = f"drives {trips[key]} routes, but may drive one. A depot row or a repeated number starts another."
            yield _broken("repeated_vehicle", text, tour, tour.depot_id(day))


def _stop_faults(day: Day, tours: Sequence[Tour], source: Source | None) -> Iterator[BrokenRule]:
    due = {at.places[node].id: at.depot_for(node) for at in day.depots for node in at.problem.customers}
    homes = source.home_depots() if source else due
    set_aside = {left.place.id: left.reason for left in day.set_aside}
    allowed = {place.id: place.visits for at in day.depots for place in at.customers}
    visitors: defaultdict[str, list[str]] = defaultdict(list)
    for tour in tours:
        depot = tour.depot_id(day)
        for stop, name in enumerate(tour.customers, 1):
            if name in set_aside:
                text = f"{name} cannot be checked until its input is mended. {set_aside[name]}"
                yield _broken("set_aside", text, tour, depot, stop)
                continue
            if name not in due:
                rule = "no_order" if name in homes else "unknown_customer"
                text = "has no order for" if name in homes else "is not a customer on"
                yield _broken(rule, f"{name} {text} {day.date}.", tour, depot, stop)
                continue
            if len(visitors[name]) >= allowed[name]:
                text = f"{name} is already served by {wording.listed_briefly(visitors[name][: allowed[name]])}."
                yield _broken(Rule.REPEATED_CUSTOMER, text, tour, depot, stop)
            visitors[name].append(f"{tour.vehicle_id} at stop {stop}")
            if depot and homes[name] not in (None, depot):
                yield _broken("wrong_depot", f"{name} belongs to depot {homes[name]}, not {depot}.", tour, depot, stop)
            elif depot and allowed[name] > 1 and due[name] not in (None, depot):
                text = f"{name} has another visit from depot {due[name]}. Only --assign best allows several depots."
                yield _broken("wrong_depot", text, tour, depot, stop)


def _post_check(depot: DepotProblem, driven: Sequence[tuple[Tour, Route]]) -> Iterator[BrokenRule]:
    """Who is served, and from where, is judged across the depots, so the library's view of one depot is left out."""
    for fault in check(depot.problem, Plan(Status.FEASIBLE, tuple(route for _, route in driven))).violations:
        if fault.rule in (Rule.MISSING_CUSTOMER, Rule.REPEATED_CUSTOMER, Rule.UNSERVED, Rule.DEPOT):
            continue
        if fault.route is None:
            yield BrokenRule(rule=fault.rule, message=fault.message, depot_id=depot.depot_for(DEPOT))
            continue
        tour, route = driven[fault.route]
        kind = depot.problem.vehicles[route.vehicle_type].name
        text = fault.message.removeprefix(f"Route {fault.route + 1} ({kind}) ")
        stop = _stop_number(depot, tour, route, fault.customer) if fault.customer else None
        yield _broken(fault.rule, text, tour, depot.depot_of(route.vehicle_type), stop)


def _stop_number(depot: DepotProblem, tour: Tour, route: Route, node: int) -> int:
    """The tour may have strangers that the route lacks, and several visits to the node's customer."""
    name = depot.places[node].id
    earlier = sum(depot.places[other].id == name for other in route.customers[: route.customers.index(node)])
    return [stop for stop, other in enumerate(tour.customers, 1) if other == name][earlier]


def _vehicle_cost(depot: DepotProblem, tour: Tour, route: Route) -> tuple[VehicleCost, CostParts]:
    cost, distance, parts = None, None, CostParts()
    if len(route.customers) == len(tour.customers) and (alone := check_route(depot.problem, route)).cost < math.inf:
        cost, distance, parts = alone.cost, alone.distance, alone.cost_parts
    at = depot.depot_of(route.vehicle_type)
    return VehicleCost(depot_id=at, vehicle_id=tour.vehicle_id, cost=cost, distance=distance), parts


def _remarks(day: Day, plan: WrittenPlan, cost: float | None, source: Source | None) -> Iterator[str]:
    if plan.date not in (None, day.date):
        yield f"{plan.file} was made for {plan.date}, and is checked against {day.date}."
    if cost is not None and plan.stated_cost is not None and not states_cost(plan.stated_cost, cost, day.rounding):
        fitting = source and _rounding_that_fits(day, plan, source)
        if (day.kind, day.rounding, fitting) == ("vrplib", "none", "thousandths"):  # As near as PyVRP comes to none
            return
        yield (
            f"{plan.file} states a cost of {wording.number(plan.stated_cost)}, but the true cost is "
            f"{wording.number(cost)} with --rounding {day.rounding}. "
            + (f"It fits --rounding {fitting}." if fitting else "It may use another rounding or unit.")
        )


def _rounding_that_fits(day: Day, plan: WrittenPlan, source: Source) -> str | None:
    for rounding in (each for each in get_args(Rounding) if each != day.rounding):
        other = build_day(source.valid, source.settings.model_copy(update={"rounding": rounding}))
        cost = judge(other, replace(plan, stated_cost=None)).cost
        if cost is not None and states_cost(plan.stated_cost or 0, cost, rounding):
            return str(rounding)
    return None
