"""A day's checked plan, with the vehicle that drives each route."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from cvrp_model import CostParts, Plan, Route, Status, check_route

from .day import Day, DepotProblem
from .edits import Vehicle
from .itinerary import Halt, itinerary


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
    def vehicle(self) -> Vehicle:
        return Vehicle(depot_id=self.depot.depot_id, vehicle_id=self.vehicle_id)

    @property
    def vehicle_type(self) -> str:
        return self.depot.problem.vehicles[self.route.vehicle_type].name

    @cached_property
    def halts(self) -> tuple[Halt, ...]:
        return tuple(itinerary(self.depot.problem, self.route))

    @cached_property
    def cost_parts(self) -> CostParts:
        return check_route(self.depot.problem, self.route).cost_parts


@dataclass(frozen=True)
class DayPlan:
    """A checked plan for every depot of the day, in the order of `day.depots`."""

    day: Day
    plans: tuple[Plan, ...]

    def by_depot(self) -> Iterator[tuple[DepotProblem, Plan]]:
        return zip(self.day.depots, self.plans, strict=True)

    def trips(self) -> Iterator[Trip]:
        return iter(self._trips)

    @cached_property
    def _trips(self) -> list[Trip]:
        """Kept, so that each is scheduled only once."""
        return [
            Trip(depot, depot.vehicle_id(*vehicle), route)
            for depot, plan in self.by_depot()
            for vehicle, route in sorted(crew_of(depot, plan).items())
        ]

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


def earlier_vehicles(depot: DepotProblem) -> list[tuple[int, int]]:
    routes = depot.previous.routes if depot.previous else ()
    return [(route.vehicle_type, number) for route, number in zip(routes, depot.previous_numbers, strict=True)]


def crew_of(depot: DepotProblem, plan: Plan) -> dict[tuple[int, int], Route]:
    """Each route by its vehicle's type and number. A new route takes a vehicle that had none, while there is one."""
    earlier = earlier_vehicles(depot)
    pairs = list(zip(plan.routes, plan.continues or [None] * len(plan.routes), strict=True))
    crew = {earlier[index]: route for route, index in pairs if index is not None}
    taken = {*crew, *(earlier[index] for index in (depot.previous.locked if depot.previous else ()))}

    def free(kind: int) -> Iterator[tuple[int, int]]:
        size = depot.problem.vehicles[kind].count
        yield from ((kind, n) for n in (count() if size is None else range(size)) if (kind, n) not in earlier)
        yield from (vehicle for vehicle in sorted(earlier) if vehicle[0] == kind and vehicle not in taken)

    spare = [free(kind) for kind in range(len(depot.problem.vehicles))]
    for route, index in pairs:
        if index is None and (vehicle := next(spare[route.vehicle_type], None)):
            crew[vehicle] = route
    return crew
