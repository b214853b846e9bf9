"""Re-planning as an ordinary problem.

Locked routes leave the problem with their vehicles and customers. Under a move cost, each other previous vehicle
becomes a type of its own, which its customers are used to. So no solver needs to know about locks or single vehicles.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..engine.rules import alike_types
from ..model.errors import InvalidProblemError
from ..model.faults import BY_NODE
from ..model.geometry import among
from ..model.plan import Plan, Progress, Route
from ..model.previous import Previous, predecessors
from ..model.problem import Problem
from ..model.vehicles import VehicleType
from ..postcheck.route import check_route


class Replanning:
    """Solve `rest` from `start`, and hand the result to `whole_plan`."""

    def __init__(self, problem: Problem, previous: Previous) -> None:
        previous.require_fit(problem)
        if faults := list(_lock_faults(problem, previous)):
            raise InvalidProblemError(*faults)
        self._problem, self._previous = problem, previous
        self._locked = {index: previous.routes[index] for index in sorted(previous.locked)}
        settled = [check_route(problem, route) for route in self._locked.values() if route.customers]
        self._locked_cost = math.fsum(verdict.cost for verdict in settled)
        self._locked_distance = math.fsum(verdict.distance for verdict in settled)
        taken = {customer for route in self._locked.values() for customer in route.customers}
        self._nodes = [node for node in problem.nodes if node not in taken]
        node_in_rest = {node: index for index, node in enumerate(self._nodes)}

        free = [index for index, route in enumerate(previous.routes) if index not in self._locked and route.customers]
        self._single = free if previous.move_cost else []
        own_type = {index: len(problem.vehicles) + rank for rank, index in enumerate(self._single)}
        self.start = tuple(
            replace(route.renumbered(node_in_rest), vehicle_type=own_type.get(index, route.vehicle_type))
            for index, route in ((index, previous.routes[index]) for index in free)
        )
        rest = _with_nodes(problem, self._nodes) if taken else problem
        self.rest = rest.replacing(vehicles=tuple(self._fleet())) if self._locked or self._single else rest
        if self._single:
            usual = {stop: route.vehicle_type for route in self.start for stop in route.customers}
            self.rest = self.rest.replacing(usual_type=tuple(map(usual.get, rest.nodes)), move_cost=previous.move_cost)

    def whole_plan(self, plan: Plan) -> Plan:
        if not plan.found:
            note = "That is with the locked routes kept as they are. Unlocking one may help."
            return replace(plan, reasons=(*plan.reasons, note)) if self._locked else plan
        routes = [route.renumbered(self._nodes) for route in plan.routes]
        driven = self._named_by_type(routes) if self._single else self._matched(routes)
        driven += [(route, index) for index, route in self._locked.items() if route.customers]
        driven.sort(key=lambda pair: pair[0])
        return replace(
            plan,
            routes=tuple(route for route, _ in driven),
            continues=tuple(index for _, index in driven),
            cost=self._with_locked(plan.cost),
            distance=(plan.distance or 0.0) + self._locked_distance,
            lower_bound=self._with_locked(plan.lower_bound),
            unserved=tuple(replace(left, customer=self._nodes[left.customer]) for left in plan.unserved),
            history=tuple(map(self.whole_progress, plan.history)),
        )

    def whole_progress(self, progress: Progress) -> Progress:
        return replace(
            progress, cost=self._with_locked(progress.cost), lower_bound=self._with_locked(progress.lower_bound)
        )

    def _with_locked(self, cost: float | None) -> float | None:
        return None if cost is None else cost + self._locked_cost

    def _fleet(self) -> list[VehicleType]:
        vehicles, routes = self._problem.vehicles, self._previous.routes
        taken = Counter(routes[index].vehicle_type for index in [*self._locked, *self._single])
        others = [
            vehicle if vehicle.count is None else replace(vehicle, count=vehicle.count - taken[kind])
            for kind, vehicle in enumerate(vehicles)
        ]
        return others + [replace(vehicles[routes[index].vehicle_type], count=1) for index in self._single]

    def _named_by_type(self, routes: Sequence[Route]) -> list[tuple[Route, int | None]]:
        index_of = dict(enumerate(self._single, len(self._problem.vehicles)))
        return [
            (route, None)
            if (index := index_of.get(route.vehicle_type)) is None
            else (replace(route, vehicle_type=self._previous.routes[index].vehicle_type), index)
            for route in routes
        ]

    def _matched(self, routes: Sequence[Route]) -> list[tuple[Route, int | None]]:
        """Give each route the previous vehicle that shared most customers with it, among those just as good."""
        before, vehicles = self._previous.routes, self._problem.vehicles
        model = alike_types(self._problem)
        match = predecessors(routes, before, model)
        used = Counter(before[old].vehicle_type for old in [*match.values(), *self._locked])

        def free_type_like(kind: int) -> int:
            alike = (other for other in (kind, *range(len(vehicles))) if model[other] == model[kind])
            choice = next(other for other in alike if used[other] != vehicles[other].count)
            used[choice] += 1
            return choice

        return [
            (
                replace(
                    route,
                    vehicle_type=before[match[new]].vehicle_type
                    if new in match
                    else free_type_like(route.vehicle_type),
                ),
                match.get(new),
            )
            for new, route in enumerate(routes)
        ]


def _lock_faults(problem: Problem, previous: Previous) -> Iterator[str]:
    for index in sorted(previous.locked):
        if previous.routes[index].customers:
            for violation in check_route(problem, previous.routes[index], index).violations:
                yield f"A locked route is no longer valid. {violation.message} Unlock it, or undo the change."
        elif problem.exact_fleet:
            yield f"Route {index + 1} is locked and empty, but in an exact fleet every vehicle serves someone."


def _with_nodes(problem: Problem, nodes: list[int]) -> Problem:
    with_places = [*nodes, *list(problem.base_nodes.values())[1:]]
    return problem.replacing(
        distance=among(problem.metric, nodes),
        travel_minutes=None if problem.travel_minutes is None else among(problem.travel_minutes, nodes),
        places=tuple(place.with_nodes(nodes) for place in problem.places),
        profiles=tuple(profile.among(with_places) for profile in problem.profiles),
        **{name: [getattr(problem, name)[node] for node in nodes] for name in ("demand", "pickup", *BY_NODE)},
    )
