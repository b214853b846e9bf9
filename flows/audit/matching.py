"""Which of a day's vehicles and places a written plan means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ..read.raw import unreadable
from ..records.day import Day, DepotProblem
from ..records.valid import ValidInput
from ..settings.options import Settings
from ..travel import build_day
from .written import WrittenPlan, WrittenRoute


@dataclass(frozen=True)
class Source:
    """What a day was built from. It knows the customers without an order, and the way from every depot."""

    valid: ValidInput
    settings: Settings

    def home_depots(self) -> dict[str, str | None]:
        """Every customer, with the depot that the input ties it to."""
        customers = self.valid.parsed["customers"]
        return dict(zip(customers.values("id"), customers.values("depot_id"), strict=True))

    def with_depots(self, day: Day, depots: Mapping[str, str]) -> Day:
        """The day with these customers at these depots, as far as the input leaves that open."""
        homes, now = self.home_depots(), {place.id: at.depot_id for at in day.depots for place in at.places[1:]}
        there = {depot.depot_id for depot in day.depots}
        free = {name: depot for name, depot in depots.items() if name in now and not homes[name] and depot in there}
        return self.day_served_from(free) if any(now[name] != depot for name, depot in free.items()) else day

    def day_served_from(self, depots: Mapping[str, str]) -> Day:
        customers = self.valid.parsed["customers"]
        column = [depots.get(customer, home) for customer, home in self.home_depots().items()]
        table = replace(customers, columns={**customers.columns, "depot_id": column})
        return build_day(replace(self.valid, parsed={**self.valid.parsed, "customers": table}), self.settings)


@dataclass(frozen=True)
class Tour:
    """One trip from a depot. `vehicle` is its depot's index and its type, or None, and then `doubt` says why."""

    vehicle_id: str
    customers: tuple[str, ...]
    vehicle: tuple[int, int] | None
    doubt: str = ""


def tours_of(day: Day, plan: WrittenPlan) -> list[Tour]:
    """Depot rows drop out, and one between customers ends a trip."""
    if plan.numbered and len(day.depots) > 1:
        problem = f"holds the routes of one depot, and the input has {len(day.depots)}."
        raise unreadable(plan.file, problem, "Give a table of vehicle_id and customer_id.")
    customers = {place.id for depot in day.depots for place in depot.places[1:]}
    tours = []
    for route in plan.routes:
        tour = _numbered_tour(day, route) if plan.numbered else _named_tour(day, route)
        stops = tour.customers if plan.numbered else route.stops
        own = day.depots if tour.vehicle is None else [day.depots[tour.vehicle[0]]]
        depot_rows = {None, "depot", "Depot", "DEPOT", *(depot.depot_id for depot in own)} - customers
        for at_depot, trip in groupby(stops, depot_rows.__contains__):
            if not at_depot:
                tours.append(replace(tour, customers=tuple(filter(None, trip))))
    return tours


def _named_tour(day: Day, route: WrittenRoute) -> Tour:
    name = route.vehicle_id
    depots = {index: depot for index, depot in enumerate(day.depots) if route.depot_id in (None, depot.depot_id)}
    found = [(index, vehicle[0]) for index, depot in depots.items() if (vehicle := depot.find_vehicle(name))]
    if len(found) == 1:
        return Tour(name, (), found[0])
    if not found and route.depot_may_be_stale:
        return _named_tour(day, WrittenRoute(name, route.stops))
    if found:
        return Tour(name, (), None, "is at several depots. Add a depot_id column")
    return Tour(name, (), None, _advice(list(depots.values()), route))


def _advice(depots: Sequence[DepotProblem], route: WrittenRoute) -> str:
    for depot in depots:
        for kind, vehicle in enumerate(depot.problem.vehicles):
            if vehicle.count != 0 and vehicle.name in (route.vehicle_id, route.vehicle_id.rpartition("-")[0]):
                first = depot.vehicle_id(kind, 0)
                last = " and so on" if vehicle.count is None else f" to {depot.vehicle_id(kind, vehicle.count - 1)}"
                what = "a type, not one vehicle" if vehicle.name == route.vehicle_id else "not in the fleet"
                return f"is {what}. Write {first}{'' if vehicle.count == 1 else last}"
    where = f" of depot {route.depot_id}" if route.depot_id else ""
    return f"is not in the fleet{where}. Use an id of the vehicles table"


def _numbered_tour(day: Day, route: WrittenRoute) -> Tour:
    """Nodes count from 0. With several vehicle types, a route's number counts through the fleet."""
    (depot,) = day.depots

    def place(node: int) -> str:
        if day.kind == "vrplib":
            return str(node + 1)
        return depot.places[node].id if node < len(depot.places) else f"node {node}"

    stops, index = tuple(place(int(node)) for node in route.stops if node), int(route.vehicle_id) - 1
    for kind, vehicle in enumerate(depot.problem.vehicles):
        if vehicle.count is None or 0 <= index < vehicle.count or depot.vehicle_ids == (None,):
            return Tour(depot.vehicle_id(kind, index), stops, (0, kind))
        index -= vehicle.count
    return Tour(f"#{route.vehicle_id}", stops, None, "is not in the fleet. A route's number is its vehicle's")
