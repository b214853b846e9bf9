"""Which of a day's vehicles and places a written plan means."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from itertools import chain, groupby

from ..read.raw import unreadable
from ..records.day import Day, DepotProblem
from ..records.valid import ValidInput
from ..settings.options import Settings
from ..travel import build_day
from .written import RELOAD, WrittenPlan, WrittenRoute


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
        homes, there = self.home_depots(), {place.id for place in day.depot_places}
        free = {name: depot for name, depot in depots.items() if not homes.get(name) and depot in there}
        return self.day_served_from(free) if would_move(day, free) else day

    def day_served_from(self, depots: Mapping[str, str]) -> Day:
        customers = self.valid.parsed["customers"]
        column = [depots.get(customer, home) for customer, home in self.home_depots().items()]
        table = replace(customers, columns={**customers.columns, "depot_id": column})
        return build_day(replace(self.valid, parsed={**self.valid.parsed, "customers": table}), self.settings)


def would_move(day: Day, depots: Mapping[str, str]) -> bool:
    """Whether serving these customers from these depots takes one of them into another problem."""
    return any(
        place.id in depots and depots[place.id] not in at.depot_ids for at in day.depots for place in at.customers
    )


@dataclass(frozen=True)
class Tour:
    """One route. `vehicle` is its problem's index and its type, or None, and then `doubt` says why."""

    vehicle_id: str
    trips: tuple[tuple[str, ...], ...]
    vehicle: tuple[int, int] | None
    doubt: str = ""

    @property
    def customers(self) -> tuple[str, ...]:
        return tuple(chain(*self.trips))

    def depot_id(self, day: Day) -> str | None:
        return day.depots[self.vehicle[0]].depot_of(self.vehicle[1]) if self.vehicle else None


def tours_of(day: Day, plan: WrittenPlan) -> list[Tour]:
    """Depot rows drop out. One between customers is a reload if the vehicle may reload, and else ends a route."""
    if plan.numbered and len(day.depots) > 1:
        problem = f"holds the routes of one depot, and the input has {len(day.depots)}."
        raise unreadable(plan.file, problem, "Give a table of vehicle_id and customer_id.")
    customers = {place.id for depot in day.depots for place in depot.customers}
    tours: dict[object, Tour] = {}
    for route in plan.routes:
        tour = _numbered_tour(day, route) if plan.numbered else _named_tour(day, route)
        stops = _between_ends(day, tour, tour.customers if plan.numbered else route.stops)
        own = [tour.depot_id(day)] if tour.vehicle else [place.id for place in day.depot_places]
        depot_rows = {None, "depot", "Depot", "DEPOT", *own} - customers
        may_reload = tour.vehicle and day.depots[tour.vehicle[0]].problem.vehicles[tour.vehicle[1]].max_trips > 1
        for part in _divided(stops, depot_rows):
            key = (tour.vehicle_id, tour.vehicle) if may_reload else len(tours)
            earlier = tours[key].trips if key in tours else ()
            if trips := tuple(tuple(filter(None, trip)) for trip in _divided(part, {RELOAD})):
                tours[key] = replace(tour, trips=(*earlier, *trips))
    return list(tours.values())


def _divided(stops: Sequence[str | None], marks: Set[str | None]) -> list[list[str | None]]:
    return [list(part) for is_mark, part in groupby(stops, marks.__contains__) if not is_mark]


def _between_ends(day: Day, tour: Tour, stops: Sequence[str | None]) -> Sequence[str | None]:
    """Without a first and a last row that name where the vehicle starts and ends."""
    if not tour.vehicle or not stops:
        return stops
    vehicle = day.depots[tour.vehicle[0]].problem.vehicles[tour.vehicle[1]]
    return stops[stops[0] == vehicle.start_id : len(stops) - (stops[-1] == vehicle.end_id)]


def _named_tour(day: Day, route: WrittenRoute) -> Tour:
    name = route.vehicle_id
    depots = [
        (index, at) for index, depot in enumerate(day.depots) for at in depot.depot_ids if route.depot_id in (None, at)
    ]
    found = [(index, vehicle[0]) for index, at in depots if (vehicle := day.depots[index].find_vehicle(name, at))]
    if len(found) == 1:
        return Tour(name, (), found[0])
    if not found and route.depot_may_be_stale:
        return _named_tour(day, WrittenRoute(name, route.stops))
    if found:
        return Tour(name, (), None, "is at several depots. Add a depot_id column")
    return Tour(name, (), None, _advice([day.depots[index] for index, _ in depots], route))


def _advice(depots: Sequence[DepotProblem], route: WrittenRoute) -> str:
    for depot in depots:
        for kind in depot.types_named_in(route.vehicle_id):
            vehicle = depot.problem.vehicles[kind]
            if vehicle.count != 0 and route.depot_id in (None, depot.depot_of(kind)):
                first = depot.vehicle_id(kind, 0)
                last = " and so on" if vehicle.count is None else f" to {depot.vehicle_id(kind, vehicle.count - 1)}"
                what = "a type, not one vehicle" if vehicle.name == route.vehicle_id else "not in the fleet"
                return f"is {what}. Write {first}{'' if vehicle.count == 1 else last}"
    where = f" of depot {route.depot_id}" if route.depot_id else ""
    return f"is not in the fleet{where}. Use an id of the vehicles table"


def _numbered_tour(day: Day, route: WrittenRoute) -> Tour:
    """Nodes count from 0. With several vehicle types, a route's number counts through the fleet."""
    (depot,) = day.depots

    def place(node: int, own_depot: str) -> str:
        if day.kind == "vrplib":
            return str(node + 1)
        return f"node {node}" if node not in depot.problem.nodes else depot.places[node].id if node else own_depot

    def stops(own_depot: str) -> tuple[tuple[str, ...]]:
        return (tuple(place(int(node), own_depot) for node in route.stops if node),)

    index = int(route.vehicle_id) - 1
    for kind, vehicle in enumerate(depot.problem.vehicles):
        if vehicle.count is None or 0 <= index < vehicle.count or depot.vehicle_ids == (None,):
            return Tour(depot.vehicle_id(kind, index), stops(depot.depot_of(kind)), (0, kind))
        index -= vehicle.count
    doubt = "is not in the fleet. A route's number is its vehicle's"
    return Tour(f"#{route.vehicle_id}", stops(depot.depot_id), None, doubt)
