"""The post-check of our own plans: the only way from the solvers' plans to a `DayPlan`, which gets published."""

from collections.abc import Sequence

from cvrp_model import Plan, Route, Status, check

from ..records.day import Day, DepotProblem, depots_caveat
from ..records.plan import DayPlan, NoPlanError, PostCheckError, crew_of, earlier_vehicles


def check_day(day: Day, plans: Sequence[Plan]) -> DayPlan:
    """Raises `NoPlanError` unless every depot has a plan, and `PostCheckError` if one of them breaks a rule."""
    solved = list(zip(day.depots, plans, strict=True))

    def at(depot: DepotProblem, message: object) -> str:
        return f"Depot {depot.depot_id}: {message}" if len(solved) > 1 else str(message)

    if missing := [(depot, plan) for depot, plan in solved if not plan.found]:
        reasons = [at(depot, reason) for depot, plan in missing for reason in plan.reasons]
        raise NoPlanError(
            Status.INFEASIBLE if any(plan.status is Status.INFEASIBLE for plan in plans) else Status.UNKNOWN,
            [*reasons, depots_caveat(day.depots_chosen)] if day.depots_chosen else reasons,
            sum(plan.solve_seconds for plan in plans),
            any(plan.interrupted for plan in plans),
        )
    if broken := [at(depot, fault) for depot, plan in solved for fault in _violations(depot, plan)]:
        raise PostCheckError(" ".join(["The plan failed the post-check. Please report this as a bug.", *broken]))
    return DayPlan(day, tuple(plans))


def _violations(depot: DepotProblem, plan: Plan) -> Sequence[object]:
    if (violations := check(depot.problem, plan).violations) or not depot.previous:
        return violations
    crew, earlier = crew_of(depot, plan), earlier_vehicles(depot)
    if len(crew) != len(plan.routes) or any(route.vehicle_type != kind for (kind, _), route in crew.items()):
        return ["The routes do not each have a vehicle of their own."]
    return [
        f"The locked route of {depot.vehicle_id(*earlier[index])} was changed."
        for index in depot.previous.locked
        if crew.get(earlier[index], Route(0, ())).stops != depot.previous.routes[index].stops
    ]
