"""The check stage: the only way from the solvers' plans to a `DayPlan`, which is what gets published."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cvrp_model import Plan, Route, Status, check

from .day import Day, DepotProblem


class NoPlanError(Exception):
    def __init__(self, status: Status, reasons: Sequence[str], solve_seconds: float, interrupted: bool) -> None:
        super().__init__(status, reasons, solve_seconds, interrupted)
        self.status, self.reasons = status, tuple(reasons)
        self.solve_seconds, self.interrupted = solve_seconds, interrupted

    def __str__(self) -> str:
        return "\n".join(self.reasons)


class PostCheckError(Exception):
    """A solver handed in a plan that breaks a rule."""


@dataclass(frozen=True)
class Trip:
    """A route, with the vehicle that drives it."""

    depot: DepotProblem
    vehicle_id: str
    route: Route

    @property
    def vehicle_type(self) -> str:
        return self.depot.problem.vehicles[self.route.vehicle_type].name


@dataclass(frozen=True)
class DayPlan:
    """A checked plan for every depot of the day, in the order of `day.depots`."""

    day: Day
    plans: tuple[Plan, ...]

    def by_depot(self) -> Iterator[tuple[DepotProblem, Plan]]:
        return zip(self.day.depots, self.plans, strict=True)

    def trips(self) -> Iterator[Trip]:
        for depot, plan in self.by_depot():
            used: Counter[int] = Counter()
            for route in plan.routes:
                yield Trip(depot, depot.vehicle_id(route.vehicle_type, used[route.vehicle_type]), route)
                used[route.vehicle_type] += 1

    @property
    def totals(self) -> Plan:
        """The day's figures, without routes. There is a bound only if every depot has one."""
        bounds = [plan.lower_bound for plan in self.plans if plan.lower_bound is not None]
        return Plan(
            Status.OPTIMAL if all(plan.status is Status.OPTIMAL for plan in self.plans) else Status.FEASIBLE,
            cost=math.fsum(plan.cost or 0 for plan in self.plans),
            distance=math.fsum(plan.distance or 0 for plan in self.plans),
            lower_bound=math.fsum(bounds) if len(bounds) == len(self.plans) else None,
            solve_seconds=sum(plan.solve_seconds for plan in self.plans),
            interrupted=any(plan.interrupted for plan in self.plans),
        )


def check_day(day: Day, plans: Sequence[Plan]) -> DayPlan:
    """Raises `NoPlanError` unless every depot has a plan, and `PostCheckError` if one of them breaks a rule."""
    solved = list(zip(day.depots, plans, strict=True))

    def at(depot: DepotProblem, message: object) -> str:
        return f"Depot {depot.depot_id}: {message}" if len(solved) > 1 else str(message)

    if missing := [(depot, plan) for depot, plan in solved if not plan.found]:
        raise NoPlanError(
            Status.INFEASIBLE if any(plan.status is Status.INFEASIBLE for plan in plans) else Status.UNKNOWN,
            [at(depot, reason) for depot, plan in missing for reason in plan.reasons],
            sum(plan.solve_seconds for plan in plans),
            any(plan.interrupted for plan in plans),
        )
    if broken := [at(depot, fault) for depot, plan in solved for fault in check(depot.problem, plan).violations]:
        raise PostCheckError(" ".join(["The plan failed the post-check. Please report this as a bug.", *broken]))
    return DayPlan(day, tuple(plans))
