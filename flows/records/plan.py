"""A day's checked plan, with the vehicle that drives each route."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from cvrp_model import CostParts, Plan, Route, Status, Unserved, check_route

from .day import Day, DepotProblem, Place
from .edits import Vehicle
from .itinerary import Halt, itinerary
from .missed import Missed, by_customer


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
    """A route, with the vehicle that drives it. It is the whole day, however often the vehicle reloads."""

    depot: DepotProblem
    vehicle_id: str
    route: Route

    @property
    def depot_id(self) -> str:
        return self.depot.depot_of(self.route.vehicle_type)

    @property
    def vehicle(self) -> Vehicle:
        return Vehicle(depot_id=self.depot_id, vehicle_id=self.vehicle_id)

    @property
    def depot_node(self) -> int:
        return self.depot.problem.bases_of(self.depot.problem.vehicles[self.route.vehicle_type]).depot

    @property
    def returns(self) -> bool:
        return self.depot.problem.vehicles[self.route.vehicle_type].returns

    @property
    def calls(self) -> list[Place]:
        """The start, each customer and reload, and the end if the vehicle returns."""
        problem = self.depot.problem
        start, depot, end = problem.bases_of(problem.vehicles[self.route.vehicle_type])
        nodes = [start, *(stop or depot for stop in self.route.stops), *[end] * self.returns]
        return [self.depot.places[node] for node in nodes]

    @property
    def ends(self) -> list[Place]:
        """Where it starts, and where it ends if it returns."""
        start, *_, end = self.calls
        return [start, end] if self.returns else [start]

    def goods_ready(self, trip: int) -> float:
        """When the last goods for a trip are ready, or 0. Trips count from 1."""
        return max(map(self.depot.problem.ready_at.item, self.route.trips[trip - 1]))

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

    def unserved(self) -> Iterator[tuple[DepotProblem, Unserved]]:
        """Each visit that is on no route."""
        return ((depot, left) for depot, plan in self.by_depot() for left in plan.unserved)

    @cached_property
    def missed(self) -> list[Missed]:
        return [each for depot, plan in self.by_depot() for each in by_customer(depot, plan.unserved)]

    @property
    def skipped_cost(self) -> float:
        return math.fsum(depot.skip_cost(left.customer) or 0 for depot, left in self.unserved())

    @property
    def cost_parts(self) -> CostParts:
        return CostParts.total([*(trip.cost_parts for trip in self.trips()), CostParts(skipped=self.skipped_cost)])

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
    had_a_route = set(earlier)

    def free(kind: int) -> Iterator[tuple[int, int]]:
        size = depot.problem.vehicles[kind].count
        yield from ((kind, n) for n in (count() if size is None else range(size)) if (kind, n) not in had_a_route)
        yield from (vehicle for vehicle in sorted(earlier) if vehicle[0] == kind and vehicle not in taken)

    spare = [free(kind) for kind in range(len(depot.problem.vehicles))]
    for route, index in pairs:
        if index is None and (vehicle := next(spare[route.vehicle_type], None)):
            crew[vehicle] = route
    return crew
