"""A problem as column generation sees it. Every plan's trips are one of its solutions, at no higher cost."""

import copy
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..diagnosis.causes import unservable_customers
from ..engine.rules import Loads, drop_charges, fleet_arrays, whole_loads, whole_priorities
from ..model.arrays import Flags, Floats, Ints
from ..model.plan import Route
from ..model.problem import Problem
from ..model.schedule import timetable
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
            problem = problem.replacing(exact_fleet=False)  # It does not fix the number of trips.
        fleet = fleet_arrays(problem, loads := whole_loads(problem))
        loads = _with_pickups_as_kinds(loads)
        self.problem, self.nodes, self.demand = problem, len(problem.nodes), loads.demand
        self._class_of = {vehicle_type: index for index, types in enumerate(groups) for vehicle_type in types}
        trips, minutes = self._trips_by_class(plan), _mean_trip(problem, plan)
        self.classes = [VehicleClass(problem, fleet, loads, types, minutes) for types in groups]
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
        self.stops_per_trip = self.nodes / max(len(trips), 1)
        self.buckets = 2 * int(np.clip(_BUCKETS_PER_STOP * self.stops_per_trip, _FEWEST_BUCKETS, _MOST_BUCKETS) / 2)

        priority, lost_anyway = whole_priorities(problem), list(unservable_customers(problem)) if most_lost else []
        self.optional = (priority <= most_lost - priority[lost_anyway].sum()) & (priority > 0)
        self.optional[1:] |= problem.skip_cost[1:] < math.inf
        self.optional[lost_anyway] = True
        self.loss = priority / max(most_lost, 1)  # The share of `most_lost` that each customer would take
        self.skip_cost = drop_charges(problem)

        # Capacity cuts count the kind of load that needs most vehicles, of those who must be served or now are.
        counted = ~self.optional
        counted[[customer for trip in trips for customer in trip.customers]] = True
        demand = loads.demand * counted[:, np.newaxis]
        capacity = np.maximum(loads.capacity.max(axis=0), 1)
        kind = int((demand.sum(axis=0) / capacity).argmax())
        self.cargo: Ints = np.ascontiguousarray(demand[:, kind])
        self.largest_capacity = int(capacity[kind])

    def driving(self, usable: Flags) -> Floats:
        """[class, from, to]: the costs without those of the visits, and infinite where an arc is not usable."""
        half = np.array([vehicles.visit / 2 for vehicles in self.classes])
        return np.where(usable, np.maximum(self.cost - half[:, :, np.newaxis] - half[:, np.newaxis], 0), np.inf)

    @property
    def minds_two_limits(self) -> bool:
        """A side resource that one route may use up entirely only ends walks."""
        return any(resource.limit < resource.total for resource in self.side)

    def looser(self) -> list["Relaxation"]:
        """One in which no class minds the side limit, and one in which only those with the longest routes do not.

        The arcs that it rules out stay ruled out.
        """
        largest, ending = max(resource.limit for resource in self.main), ending_walks(self.classes, self.main)
        is_short = [resource.limit < largest for resource in self.main]
        stages = []
        for keeps in ([False] * len(is_short), is_short)[: 1 + any(is_short)]:
            stages.append(stage := copy.copy(self))
            stage.side = [own if kept else other for own, other, kept in zip(self.side, ending, keeps, strict=True)]
            stage.weight, stage.total_weight = stage._weights(by_side=False)
        return stages

    def routes(self, stops: Stops, vehicle_class: Ints) -> Routes:
        return Routes(
            stops, vehicle_class, self.cost[vehicle_class[:, np.newaxis], stops[:, :-1], stops[:, 1:]].sum(axis=1)
        )

    def admits(self, routes: Routes) -> Flags:
        """Which of them keep to the two limits."""
        admitted = routes.keep_to(self.usable)
        for index, resource in (*enumerate(self.main), *enumerate(self.side)):
            own = routes.vehicle_class == index
            used = np.zeros(np.count_nonzero(own))
            for tails, heads in pairwise(routes.stops[own].T):
                used = np.maximum(used + resource.step[tails, heads] * (tails != heads), resource.opens[heads])
                admitted[own] &= used <= resource.closes[heads]
        return admitted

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

    def _weights(self, by_side: bool = True) -> tuple[Weight, float]:
        """A weight for routes, and a limit on its sum in any plan. The lower that is, the sooner bounds are good."""
        choices = [(Weight(), float(self.most_routes))]
        for name, family in (("per_main", self.main), ("per_side", self.side))[: 1 + by_side]:
            if 0 < family[0].total < math.inf and (limit := max(resource.limit for resource in family)):
                weight = Weight(1 / max(self.most_routes, 1), **{name: 1 / limit})
                choices.append((weight, (1 + family[0].total / limit) * (1 + 1e-12)))
        return min(choices, key=lambda choice: choice[1])


def _mean_trip(problem: Problem, plan: Sequence[Route]) -> float:
    """About its minutes of driving and service."""
    visits = [visit for route in plan for visit in timetable(problem, route)]
    driving = sum(visit.arrival - before.departure for before, visit in pairwise(visits) if visit.leg_distance)
    service = sum(problem.service_minutes[list(route.customers)].sum() for route in plan)
    return float(driving + service) / max(sum(len(route.trips) for route in plan), 1)


def _with_pickups_as_kinds(loads: Loads) -> Loads:
    """A trip's deliveries must fit, and so must its pickups. That they share the room on the way is left out."""
    collected = loads.pickup.any(axis=0)
    return loads._replace(
        demand=np.ascontiguousarray(np.hstack([loads.demand, loads.pickup[:, collected]])),
        capacity=np.hstack([loads.capacity, loads.capacity[:, collected]]),
    )
