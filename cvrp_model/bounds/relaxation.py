"""A problem as column generation sees it. Every plan's trips are one of its solutions, at no higher cost."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..diagnosis.causes import unservable_customers
from ..engine.rules import Loads, drop_charges, fleet_arrays, whole_loads, whole_priorities
from ..model.arrays import Ints
from ..model.plan import Route
from ..model.problem import Problem
from .fleet import VehicleClass
from .joining import Weight
from .resources import choose_resources, ending_walks
from .routes import Routes, Stops, padded

_BUCKETS_PER_STOP, _FEWEST_BUCKETS, _MOST_BUCKETS = 4, 16, 128


class Relaxation:
    """Of the plans that lose at most `most_lost` priority. `plan` only guides which rules are relaxed."""

    def __init__(
        self, problem: Problem, groups: Sequence[Sequence[int]], plan: Sequence[Route] = (), most_lost: int = 0
    ) -> None:
        if problem.exact_fleet and any(vehicle.max_trips > 1 for vehicle in problem.vehicles):
            problem = replace(problem, exact_fleet=False)  # It does not fix the number of trips.
        fleet = fleet_arrays(problem, loads := whole_loads(problem))
        loads = _with_pickups_as_kinds(loads)
        self.problem, self.nodes, self.demand = problem, len(problem.nodes), loads.demand
        self._class_of = {vehicle_type: index for index, types in enumerate(groups) for vehicle_type in types}
        trips = self._trips_by_class(plan)

        def dearest_class(index: int, types: Sequence[int]) -> VehicleClass:
            """Of the ways to share out the fixed cost, the one that charges the plan most."""
            shares = (False, True) if (fleet.max_trips[list(types)] > 1).any() else (False,)
            stops = padded(
                [trip.customers for trip in trips if trip.vehicle_type == index] or [t.customers for t in trips]
            )
            choices = (VehicleClass(problem, fleet, loads, types, by_minute) for by_minute in shares)
            return max(choices, key=lambda vehicles: vehicles.cost[stops[:, :-1], stops[:, 1:]].sum())

        self.classes = [dearest_class(*group) for group in enumerate(groups)]
        self.main, self.side = choose_resources(problem, loads.demand, self.classes, trips)
        self.cost = np.stack([vehicles.cost for vehicles in self.classes])
        self.usable = np.stack([vehicles.usable for vehicles in self.classes])
        for family in (self.main, self.side):
            for usable, resource in zip(self.usable, family, strict=True):
                usable &= resource.opens[:, np.newaxis] + resource.step <= resource.closes
                usable &= (in_time := resource.opens <= resource.closes) & in_time[:, np.newaxis]
        self.available = np.array([vehicles.counts.sum() for vehicles in self.classes])
        self.most_routes = int(min(self.available.sum(), self.nodes - 1))
        self.weight, self.total_weight = self._weights()
        stops = _BUCKETS_PER_STOP * self.nodes / max(len(trips), 1)
        self.buckets = 2 * int(np.clip(stops, _FEWEST_BUCKETS, _MOST_BUCKETS) / 2)

        priority, lost_anyway = whole_priorities(problem), list(unservable_customers(problem)) if most_lost else []
        self.optional = (priority <= most_lost - priority[lost_anyway].sum()) & (priority > 0)
        self.optional[1:] |= problem.skip_cost[1:] < math.inf
        self.optional[lost_anyway] = True
        self.loss = priority / max(most_lost, 1)  # The share of `most_lost` that each customer would take
        self.skip_cost = drop_charges(problem)

        # Capacity cuts count the kind of load that needs most vehicles, and only what must be served.
        demand = loads.demand * ~self.optional[:, np.newaxis]
        capacity = np.maximum(loads.capacity.max(axis=0), 1)
        kind = int((demand.sum(axis=0) / capacity).argmax())
        self.cargo: Ints = np.ascontiguousarray(demand[:, kind])
        self.largest_capacity = int(capacity[kind])

    @property
    def minds_two_limits(self) -> bool:
        """A side resource that one route may use up entirely only ends walks."""
        return any(resource.limit < resource.total for resource in self.side)

    def with_one_limit(self) -> "Relaxation":
        """The arcs that the other limit rules out stay ruled out."""
        looser = copy.copy(self)
        looser.side = ending_walks(self.classes, self.main)
        looser.weight, looser.total_weight = looser._weights()
        return looser

    def routes(self, stops: Stops, vehicle_class: Ints) -> Routes:
        return Routes(
            stops, vehicle_class, self.cost[vehicle_class[:, np.newaxis], stops[:, :-1], stops[:, 1:]].sum(axis=1)
        )

    def routes_of(self, plan: Sequence[Route]) -> Routes:
        trips = self._trips_by_class(plan)
        vehicle_class = np.array([trip.vehicle_type for trip in trips], np.int64)
        return self.routes(padded([trip.customers for trip in trips]), vehicle_class)

    def with_types(self, routes: Routes) -> list[Route]:
        """The classes' vehicles in turn. The result need not be valid."""
        turns = [np.repeat(vehicles.types, vehicles.counts).tolist()[::-1] for vehicles in self.classes]
        return [
            Route(turns[route.vehicle_type].pop(), route.customers)
            for route in routes.listed()
            if turns[route.vehicle_type]
        ]

    def as_hints(self, routes: Routes) -> list[Route]:
        listed = routes[routes.elementary].listed()
        return [Route(self.classes[route.vehicle_type].types[0], route.customers) for route in listed]

    def _trips_by_class(self, plan: Sequence[Route]) -> list[Route]:
        return [Route(self._class_of[route.vehicle_type], trip) for route in plan for trip in route.trips]

    def _weights(self) -> tuple[Weight, float]:
        """A weight for routes, and a limit on its sum in any plan. The lower that is, the sooner bounds are good."""
        choices = [(Weight(), float(self.most_routes))]
        for name, family in (("per_main", self.main), ("per_side", self.side)):
            if 0 < family[0].total < math.inf and (limit := max(resource.limit for resource in family)):
                weight = Weight(1 / max(self.most_routes, 1), **{name: 1 / limit})
                choices.append((weight, (1 + family[0].total / limit) * (1 + 1e-12)))
        return min(choices, key=lambda choice: choice[1])


def _with_pickups_as_kinds(loads: Loads) -> Loads:
    """A trip's deliveries must fit, and so must its pickups. That they share the room on the way is left out."""
    collected = loads.pickup.any(axis=0)
    return loads._replace(
        demand=np.ascontiguousarray(np.hstack([loads.demand, loads.pickup[:, collected]])),
        capacity=np.hstack([loads.capacity, loads.capacity[:, collected]]),
    )
