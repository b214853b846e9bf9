"""From somebody's plan to one that can be published, with their vehicles and their order."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from cvrp_model import Plan, Previous, Route, Status, Unserved, check

from ..records.day import Day, DepotProblem
from ..records.outcome import RefusedPlanError, VehicleRoute
from ..records.plan import DayPlan
from ..records.roll import Roll
from .checking import check_day
from .judging import judge
from .matching import Source
from .written import WrittenPlan


def adopt(day: Day, written: WrittenPlan, source: Source, why_unserved: Callable[[str], str]) -> DayPlan:
    """Raises `RefusedPlanError` if the plan breaks a rule."""
    audit = judge(day, written, source)
    if not audit.valid:
        raise RefusedPlanError(written.file, audit.violations, audit.warnings)
    parts = [
        _as_driven(depot, [route for route in audit.routes if route.depot_id in depot.depot_ids], why_unserved)
        for depot in audit.day.depots
    ]
    depots, warnings = tuple(depot for depot, _ in parts), (*audit.day.warnings, *audit.warnings)
    return check_day(replace(audit.day, depots=depots, warnings=warnings, depots_chosen=0), [plan for _, plan in parts])


def _as_driven(
    depot: DepotProblem, written: Sequence[VehicleRoute], why_unserved: Callable[[str], str]
) -> tuple[DepotProblem, Plan]:
    """Each route is locked to its vehicle. Only a .sol file can number one beyond the fleet: it takes a free one."""
    roll = Roll(depot)
    named: dict[tuple[int, int], Route] = {}
    others = []
    for route in written:
        if vehicle := depot.find_vehicle(route.vehicle_id, route.depot_id):
            named[vehicle] = roll.take(vehicle[0], route.visits)
        else:
            kind = [each.name for each in depot.problem.vehicles].index(route.vehicle_type)
            others.append(roll.take(kind, route.visits))
    routes = (*named.values(), *others)
    plan = Plan(
        Status.FEASIBLE,
        routes,
        unserved=tuple(Unserved(node, why_unserved(name)) for name, free in roll.unplaced.items() for node in free),
        continues=(*range(len(named)), *(None for _ in others)),
    )
    verdict = check(depot.problem, plan)
    plan = replace(plan, cost=verdict.cost, distance=verdict.distance)
    previous = Previous(tuple(named.values()), range(len(named)))
    return replace(depot, previous=previous, previous_numbers=tuple(number for _, number in named)), plan
