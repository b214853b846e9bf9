"""What a map of a plan shows, projected, whatever then draws it."""

from dataclasses import dataclass

from cvrp_model.problem import DEPOT

from ..checking import DayPlan
from ..day import DepotProblem
from .projection import Point, Projection, route_colour


@dataclass(frozen=True)
class RouteLine:
    """`number` counts the plan's routes from 1."""

    number: int
    colour: str
    depot: Point
    stops: list[Point]
    returns: bool


@dataclass(frozen=True)
class Layout:
    """Points are (east, north) in `unit`. `unplaced` counts the places that have no coordinates, and are left out."""

    routes: list[RouteLine]
    depots: list[Point]
    unserved: list[Point]
    unit: str
    unplaced: int

    def points(self) -> list[Point]:
        return [*self.depots, *self.unserved, *(stop for route in self.routes for stop in route.stops)]


def lay_out(plan: DayPlan) -> Layout | None:
    """None where the input has no coordinates, or a depot lacks them."""
    day = plan.day
    places = [place for depot in day.depots for place in depot.places]
    known = [place.coordinates for place in places if place.coordinates]
    if not (day.coordinates and known and all(depot.places[DEPOT].coordinates for depot in day.depots)):
        return None
    project = Projection.around(day.coordinates, known)

    def points(depot: DepotProblem, *nodes: int) -> list[Point]:
        return [project(at) for node in nodes if (at := depot.places[node].coordinates)]

    routes = [
        RouteLine(
            number=index + 1,
            colour=route_colour(index),
            depot=points(trip.depot, DEPOT)[0],
            stops=points(trip.depot, *trip.route.customers),
            returns=trip.depot.problem.vehicles[trip.route.vehicle_type].returns,
        )
        for index, trip in enumerate(plan.trips())
    ]
    return Layout(
        routes,
        depots=[points(depot, DEPOT)[0] for depot in day.depots],
        unserved=[
            at for depot, part in plan.by_depot() for at in points(depot, *(left.customer for left in part.unserved))
        ],
        unit="km" if day.coordinates == "latlon" else "units",
        unplaced=len(places) - len(known),
    )
