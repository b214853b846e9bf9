"""The order among plans that serve the same customers."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..engine.rules import alike_types, has_choices
from ..model.plan import Route
from ..model.previous import predecessors
from ..model.problem import Problem
from ..model.schedule import cost_parts, timetable
from ..postcheck.route import check_route

# What adding the same legs in another order can change, relative to their sum.
COST_DRIFT, OTHER_DRIFT = 1e-12, 1e-9
_EFFORT_OF_CHOOSING = 20  # A schedule with a break or a choice of windows takes that many times as long to find.


class Merit(NamedTuple):
    """Of one route. A plan's is the sum of its routes', and less is better, from the first field to the last."""

    cost: float  # With the charge for moves
    move_charge: float
    regrouped: int  # Pairs of customers who newly share the vehicle, less those who still do
    retyped: int  # Customers who now get another kind of vehicle
    reordered: int  # Customers who now come after one whom they came before
    vehicles: int
    distance: float
    working_minutes: float
    calls: int  # Legs that lead somewhere else
    delay: float  # The way driven before each stop, added up


class OutOfWorkError(Exception):
    """Settling has used up its share of the solve. It never leaves this package."""


class Judge:
    """Compares routes, and counts its work in stops walked. A count and no clock, so that a seed repeats."""

    def __init__(self, problem: Problem, in_force: Sequence[Route], work: float) -> None:
        self.problem, self.in_force, self._work = problem, in_force, work
        self.was_at = {stop: (old, at) for old, route in enumerate(in_force) for at, stop in enumerate(route.customers)}
        self.kind_of = alike_types(problem)
        self._effort = _EFFORT_OF_CHOOSING if has_choices(problem) else 1
        self._staying = set(self.was_at)
        self._merits: dict[Route, Merit] = {}

    def follow_vehicles(self, routes: Sequence[Route]) -> None:
        """From now on, only the customers who keep their vehicle in this plan have an order to keep."""
        if self.in_force:
            pairs = predecessors(routes, self.in_force, self.kind_of).items()
            self._staying = {
                stop for new, old in pairs for stop in {*routes[new].customers} & {*self.in_force[old].customers}
            }
            self._merits.clear()

    def spend(self, work: float) -> None:
        self._work -= work
        if self._work < 0:
            raise OutOfWorkError

    def is_valid(self, route: Route) -> bool:
        self.spend(self._effort * (2 * len(route.customers) + 10))
        return check_route(self.problem, route).valid

    def prefers(self, new: Iterable[Route], old: Iterable[Route]) -> bool:
        ours, theirs = ([math.fsum(field) for field in zip(*map(self.merit, side), strict=True)] for side in (new, old))
        for field, (one, other) in enumerate(zip(ours, theirs, strict=True)):
            if abs(one - other) > (OTHER_DRIFT if field else COST_DRIFT) * max(1.0, abs(other)):
                return one < other
        return False

    def merit(self, route: Route) -> Merit:
        if route not in self._merits:
            self.spend(self._effort * (len(route.customers) + 10))
            self._merits[route] = self._measure(route)
        return self._merits[route]

    def _measure(self, route: Route) -> Merit:
        visits = timetable(self.problem, route)
        legs = [visit.leg_distance for visit in visits]
        *before_stops, distance = accumulate(legs)
        charge = self.problem.move_charge(route.vehicle_type, route.customers)
        return Merit(
            sum(cost_parts(self.problem, route, visits)) + charge,
            charge,
            *self._upheaval(route),
            1,
            distance,
            visits[-1].departure - visits[0].departure,
            len(legs) - legs.count(0),
            sum(before_stops),
        )

    def _upheaval(self, route: Route) -> tuple[int, int, int]:
        """Against the plan in force. New customers may go anywhere, and those who are gone are not missed."""
        if not self.was_at:
            return 0, 0, 0
        places = [self.was_at[stop] for stop in route.customers if stop in self.was_at]
        groups = Counter(old for old, _ in places)
        staying = [self.was_at[stop] for stop in route.customers if stop in self._staying]
        by_vehicle = sorted(staying, key=lambda place: place[0])
        reordered = sum(place > later for place, later in pairwise(by_vehicle))
        kind = self.kind_of[route.vehicle_type]
        retyped = sum(size for old, size in groups.items() if self.kind_of[self.in_force[old].vehicle_type] != kind)
        return (
            math.comb(groups.total(), 2) - 2 * sum(math.comb(size, 2) for size in groups.values()),
            retyped,
            reordered,
        )
