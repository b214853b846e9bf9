"""What a map of a plan shows, projected, whatever then draws it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..records.backdrop import Backdrop
from ..records.day import Day, Place, line_through
from ..records.plan import DayPlan, Trip
from .projection import Point, Projection, route_colour


class Course(NamedTuple):
    """`out` leads to the first customer, `tour` through any reloads to the last, and `back` to the end.

    Each may be empty.
    """

    out: list[Point]
    tour: list[Point]
    back: list[Point]


@dataclass(frozen=True)
class RouteLine:
    """`number` counts the plan's routes from 1. Without a `path`, it is one straight round from the depot."""

    number: int
    colour: str
    depot: Point
    stops: list[Point]
    returns: bool
    path: Course | None = None
    homes: list[Point] = field(default_factory=list)

    @property
    def course(self) -> Course:
        back = [self.stops[-1], self.depot] if self.returns and self.stops else []
        return self.path or Course([self.depot, *self.stops[:1]], self.stops, back)


@dataclass(frozen=True)
class Layout:
    """Points are (east, north) in `unit`. `unplaced` counts the places that have no coordinates, and are left out."""

    routes: list[RouteLine]
    depots: list[Point]
    unserved: list[Point]
    unit: str
    unplaced: int
    homes: list[Point] = field(default_factory=list)
    backdrop: tuple[Backdrop, Projection] | None = None

    def points(self) -> list[Point]:
        lines = (line for route in self.routes for line in route.course)
        return [*self.depots, *self.homes, *self.unserved, *(point for line in lines for point in line)]


def course_of(trip: Trip, day: Day) -> Course:
    """In the input's coordinates. Places without any are left out."""
    start, *between = trip.calls
    end = between.pop() if trip.returns else Place("")
    stops = coordinates_of(between)
    out = [start.coordinates, stops[0]] if start.coordinates and stops else []
    back = [stops[-1], end.coordinates] if end.coordinates and stops else []
    return Course(*(line_through(places, day.streets_of(trip.vehicle_type)) for places in (out, stops, back)))


def coordinates_of(places: Iterable[Place]) -> list[Point]:
    return [place.coordinates for place in places if place.coordinates]


def places_of(day: Day) -> list[Place]:
    return [*day.depot_places, *day.other_bases, *(place for depot in day.depots for place in depot.customers)]


def lay_out(plan: DayPlan) -> Layout | None:
    """None where the input has no coordinates, or a depot lacks them."""
    day = plan.day
    places = places_of(day)
    known = coordinates_of(places)
    if not (day.coordinates and known and all(depot.coordinates for depot in day.depot_places)):
        return None
    project = Projection.around(day.coordinates, known + day.street_points)

    def points(places: Iterable[Place]) -> list[Point]:
        return list(map(project, coordinates_of(places)))

    routes = [
        RouteLine(
            number=index + 1,
            colour=route_colour(index),
            depot=points([trip.depot.places[trip.depot_node]])[0],
            stops=points(trip.depot.places[node] for node in trip.route.customers),
            returns=trip.returns,
            path=Course(*(list(map(project, line)) for line in course_of(trip, day))),
            homes=points(place for place in trip.ends if place.id != trip.depot_id),
        )
        for index, trip in enumerate(plan.trips())
    ]
    return Layout(
        routes,
        depots=points(day.depot_places),
        homes=points(day.other_bases),
        unserved=points(left.place for left in plan.missed),
        unit="km" if day.coordinates == "latlon" else "units",
        unplaced=len(places) - len(known),
        backdrop=(day.backdrop, project) if day.backdrop else None,
    )
