"""What a map of a plan shows, projected, whatever then draws it."""

from dataclasses import dataclass
from typing import NamedTuple

from cvrp_model import DEPOT

from ..records.day import Day, DepotProblem, line_through
from ..records.plan import DayPlan, Trip
from .projection import Point, Projection, route_colour


class Course(NamedTuple):
    """`out` leads to the first customer, `tour` from there to the last, and `back` to the depot. Each may be empty."""

    out: list[Point]
    tour: list[Point]
    back: list[Point]


@dataclass(frozen=True)
class RouteLine:
    """`number` counts the plan's routes from 1. Without `streets`, the legs are straight."""

    number: int
    colour: str
    depot: Point
    stops: list[Point]
    returns: bool
    streets: Course | None = None

    @property
    def course(self) -> Course:
        back = [self.stops[-1], self.depot] if self.returns and self.stops else []
        return self.streets or Course([self.depot, *self.stops[:1]], self.stops, back)


@dataclass(frozen=True)
class Layout:
    """Points are (east, north) in `unit`. `unplaced` counts the places that have no coordinates, and are left out."""

    routes: list[RouteLine]
    depots: list[Point]
    unserved: list[Point]
    unit: str
    unplaced: int

    def points(self) -> list[Point]:
        lines = (line for route in self.routes for line in route.streets or [route.stops])
        return [*self.depots, *self.unserved, *(point for line in lines for point in line)]


def course_of(trip: Trip, day: Day) -> Course:
    """In the input's coordinates. Places without any are left out."""
    depot = trip.depot.places[DEPOT].coordinates
    stops = [at for node in trip.route.customers if (at := trip.depot.places[node].coordinates)]
    returns = trip.depot.problem.vehicles[trip.route.vehicle_type].returns
    out, back = ([depot, stops[0]], [stops[-1], depot] if returns else []) if depot and stops else ([], [])
    return Course(*(line_through(places, day.streets) for places in (out, stops, back)))


def street_points(day: Day) -> list[Point]:
    """A projection must span these too, or it would cut the globe between a place and the street to its west."""
    return [point for line in day.streets.values() for point in line]


def lay_out(plan: DayPlan) -> Layout | None:
    """None where the input has no coordinates, or a depot lacks them."""
    day = plan.day
    places = [place for depot in day.depots for place in depot.places]
    known = [place.coordinates for place in places if place.coordinates]
    if not (day.coordinates and known and all(depot.places[DEPOT].coordinates for depot in day.depots)):
        return None
    project = Projection.around(day.coordinates, known + street_points(day))

    def points(depot: DepotProblem, *nodes: int) -> list[Point]:
        return [project(at) for node in nodes if (at := depot.places[node].coordinates)]

    routes = [
        RouteLine(
            number=index + 1,
            colour=route_colour(index),
            depot=points(trip.depot, DEPOT)[0],
            stops=points(trip.depot, *trip.route.customers),
            returns=trip.depot.problem.vehicles[trip.route.vehicle_type].returns,
            streets=Course(*(list(map(project, line)) for line in course_of(trip, day))) if day.streets else None,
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
