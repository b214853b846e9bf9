"""The plan that a solve starts from."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from .errors import InvalidProblemError
from .plan import Route
from .problem import Problem


@dataclass(frozen=True)
class Previous:
    """`routes` are in today's nodes and types. They may be empty, leave customers out or break rules.

    Those whose index is in `locked` stay as they are. A customer that changes vehicle or is dropped costs `move_cost`.
    """

    routes: Sequence[Route]
    locked: Collection[int] = ()
    move_cost: float = 0.0

    def require_fit(self, problem: Problem) -> None:
        if faults := list(self._faults(problem)):
            raise InvalidProblemError(*faults)

    def _faults(self, problem: Problem) -> Iterator[str]:
        if not 0 <= self.move_cost < math.inf:
            yield f"move_cost is {self.move_cost}. Give a finite number of 0 or more."
        if self.move_cost and problem.move_cost:
            yield "The problem and the previous plan both have a move_cost. Give one."
        for index in set(self.locked).difference(range(len(self.routes))):
            yield f"locked holds {index}, which is no index of a previous route."
        for customer, visits in Counter(stop for route in self.routes for stop in route.customers).items():
            if customer not in problem.customers or visits > 1:
                yield f"The previous routes visit node {customer} {visits} times. Name each of today's customers once."
        for kind, routes in Counter(route.vehicle_type for route in self.routes).items():
            count = problem.vehicles[kind].count if kind in range(len(problem.vehicles)) else 0
            if count is not None and routes > count:
                yield f"The previous plan has {routes} routes of type {kind}, whose count is {count}. Leave some out."


def predecessors(routes: Sequence[Route], before: Sequence[Route], kind_of: Sequence[int]) -> dict[int, int]:
    """By index: the earlier route of the same kind that shared most customers with each route, if one is left."""
    was_on = {stop: index for index, route in enumerate(before) for stop in route.customers}
    driven = sorted((stop, new) for new, route in enumerate(routes) for stop in route.customers if stop in was_on)
    match: dict[int, int] = {}
    for (new, old), _ in Counter((new, was_on[stop]) for stop, new in driven).most_common():
        alike = kind_of[routes[new].vehicle_type] == kind_of[before[old].vehicle_type]
        if alike and new not in match and old not in match.values():
            match[new] = old
    return match
