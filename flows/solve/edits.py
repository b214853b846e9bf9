"""Routes that were edited by hand are kept as if locked, for as long as that is possible."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain

from cvrp_model import Plan, check_route

from ..records.day import Day, DepotProblem
from ..records.edits import LEFT_OUT_BY_HAND, Edits, Vehicle, vehicle_names
from ..records.outcome import VehicleRoute
from ..records.plan import DayPlan, earlier_vehicles
from ..settings.options import Settings
from .starting import Trips, surplus_visits, why_invalid

_SKILLS_THAT_NOBODY_HAS = frozenset({"(left out by hand)"})


def hold_edits(
    day: Day,
    edited: Sequence[Vehicle],
    routes: Sequence[VehicleRoute],
    settings: Settings,
    served_from: Callable[[Day, Mapping[str, str]], Day],
) -> Day:
    """`served_from` gives customers to depots, as an edit may have taken one from the nearest."""
    if settings.release_edits and edited:
        warning = f"The edits to {vehicle_names(edited)} were released, as release_edits asks."
        return replace(day, edits=Edits(released=tuple(edited)), warnings=(*day.warnings, warning))
    trips = {route.vehicle: route.visits for route in routes}

    def day_with(vehicles: Iterable[Vehicle]) -> Day:
        return served_from(day, {name: each.depot_id for each in vehicles for name in chain(*trips.get(each, ()))})

    as_edited = day_with(edited)
    broken = {each: why for each in edited if (why := "; ".join(_why_not_held(as_edited, each, trips.get(each, ()))))}
    intact = {*edited} - {*broken}
    kept = [own for each, own in trips.items() if each.vehicle_id in settings.lock or each in intact]
    surplus = surplus_visits(as_edited, kept)
    broken |= {each: surplus[name] for each in edited for name in chain(*trips.get(each, ())) if name in surplus}
    held = tuple(each for each in edited if each not in broken)
    day = day_with(held) if broken else as_edited
    warnings = [
        f"The edited route of {each.vehicle_id} is no longer valid, and was released: {why}."
        for each, why in broken.items()
    ]
    return replace(day, edits=Edits(held=held, released=tuple(broken)), warnings=(*day.warnings, *warnings))


def keep_out(day: Day, left_out: Sequence[str], settings: Settings) -> Day:
    """Customers who were left out by hand stay out, where a plan may leave them out."""
    optional = {
        depot.places[node].id: depot.skip_cost(node) is not None or settings.allow_unserved
        for depot in day.depots
        for node in depot.problem.customers
    }
    if not settings.release_edits:
        day = replace(day, edits=replace(day.edits, left_out=frozenset(filter(optional.get, left_out))))
    if not (names := [name for name in left_out if name in optional and name not in day.edits.left_out]):
        return day
    cause = "as release_edits asks" if settings.release_edits else "as this run lacks allow_unserved"
    warning = f"Left out by hand, and now planned again, {cause}: {', '.join(names)}."
    return replace(day, warnings=(*day.warnings, warning))


def for_the_solver(day: Day) -> Day:
    """No vehicle can serve those who were left out by hand."""

    def barred(depot: DepotProblem) -> DepotProblem:
        if not (nodes := _left_out(day, depot)):
            return depot
        requires = [_SKILLS_THAT_NOBODY_HAS if at in nodes else own for at, own in enumerate(depot.problem.requires)]
        return replace(depot, problem=replace(depot.problem, requires=tuple(requires)))

    return replace(day, depots=tuple(map(barred, day.depots)))


def loosen_edits(day: Day, plans: Sequence[Plan], settings: Settings) -> Day | None:
    """The day to solve again, if a depot with edited routes has no plan. It moves as few customers as it can."""
    stuck = {at for depot, plan in zip(day.depots, plans, strict=True) if not plan.found for at in depot.depot_ids}
    loosened = {each for each in day.edits.held if each.depot_id in stuck and each.vehicle_id not in settings.lock}
    if not loosened or not day.origin or any(plan.interrupted for plan in plans):
        return None
    # No saving is worth a move that costs as much as the whole plan. The classic models may not take a move cost.
    move_cost = max(settings.move_cost, _cost_before(day) if settings.formulation == "auto" else 0)
    return replace(
        day,
        depots=tuple(_unlocked(depot, loosened, move_cost) for depot in day.depots),
        origin=replace(day.origin, move_cost=move_cost),
        edits=replace(
            day.edits,
            held=tuple(each for each in day.edits.held if each not in loosened),
            loosened=tuple(each for each in day.edits.held if each in loosened),
        ),
    )


def settle_edits(plan: DayPlan) -> DayPlan:
    """A loosened route that came through unchanged is held again, and the others are released."""
    day, edits = plan.day, plan.day.edits
    now = {trip.vehicle: trip.route for trip in plan.trips()}
    before = {vehicle: stops for depot in day.depots for vehicle, stops in _stops_before(depot).items()}
    changed = dict.fromkeys(each for each in edits.loosened if (now[each].stops if each in now else ()) != before[each])
    held = (*edits.held, *(each for each in edits.loosened if each not in changed))
    warnings = [
        f"The edited route of {each.vehicle_id} was released and changed: no plan was found that keeps every edit."
        for each in changed
    ]
    plans = tuple(_with_true_reasons(part, _left_out(day, depot)) for depot, part in plan.by_depot())
    missed = (
        depot.places[left.customer].id for depot, left in plan.unserved() if depot.skip_cost(left.customer) is None
    )
    if held and not day.edits.left_out.issuperset(missed):
        warnings.append(f"The edits to {vehicle_names(held)} were kept. With --release-edits, more may be served.")
    edits = replace(edits, held=held, loosened=(), released=(*edits.released, *changed))
    return DayPlan(replace(day, edits=edits, warnings=(*day.warnings, *warnings)), plans)


def _left_out(day: Day, depot: DepotProblem) -> set[int]:
    """Of a customer's several visits, those that the plan before had stay."""
    if not day.edits.left_out:
        return set()
    planned = {node for route in (depot.previous.routes if depot.previous else ()) for node in route.customers}
    return {node for node in depot.problem.customers if depot.places[node].id in day.edits.left_out} - planned


def _with_true_reasons(plan: Plan, left_out: set[int]) -> Plan:
    unserved = (replace(left, reason=LEFT_OUT_BY_HAND) if left.customer in left_out else left for left in plan.unserved)
    return replace(plan, unserved=tuple(unserved))


def _why_not_held(day: Day, vehicle: Vehicle, trips: Trips) -> list[str]:
    if not any(trips) and any(depot.problem.exact_fleet for depot in day.depots):
        return ["it is empty, but in an exact fleet every vehicle serves someone"]
    return list(why_invalid(day, vehicle, trips))


def _stops_before(depot: DepotProblem) -> dict[Vehicle, tuple[int, ...]]:
    """In the order of the previous routes."""
    routes = depot.previous.routes if depot.previous else ()
    return {
        Vehicle(depot_id=depot.depot_of(vehicle[0]), vehicle_id=depot.vehicle_id(*vehicle)): route.stops
        for vehicle, route in zip(earlier_vehicles(depot), routes, strict=True)
    }


def _unlocked(depot: DepotProblem, vehicles: Set[Vehicle], move_cost: float) -> DepotProblem:
    assert depot.previous
    earlier = list(_stops_before(depot))
    locked = tuple(index for index in depot.previous.locked if earlier[index] not in vehicles)
    return replace(depot, previous=replace(depot.previous, locked=locked, move_cost=move_cost))


def _cost_before(day: Day) -> float:
    routes = ((depot, route) for depot in day.depots if depot.previous for route in depot.previous.routes)
    costs = (check_route(depot.problem, route).cost for depot, route in routes if route.customers)
    return float(math.ceil(sum(filter(math.isfinite, costs))))
