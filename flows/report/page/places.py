"""What the page's map and the sheets' sketches draw."""

from collections.abc import Iterable
from itertools import chain, groupby
from typing import Any, NamedTuple

from ...records.day import Place
from ...records.plan import DayPlan
from ..backdrop import packed
from ..layout import RouteLine, coordinates_of, course_of, lay_out, places_of
from ..projection import Point, Projection, route_colour

TILE_SERVER = "https://tile.openstreetmap.org"


class Sketch(NamedTuple):
    """One route in a square of 100, north up."""

    depot: Point
    stops: list[Point]
    line: str
    homes: list[Point]


def map_data(plan: DayPlan) -> dict[str, Any] | None:
    """Points are (north, east), as Leaflet takes them, and None for a place without coordinates.

    A route's line is apart from its stops, so it may have any number of points: `out` leads to the first customer,
    `tour` through any reloads to the last, and `back` to the end.
    """
    day = plan.day
    places = places_of(day)
    known = coordinates_of(places)
    if not (day.coordinates and known):
        return None
    west = Projection.around(day.coordinates, known + day.street_points).west

    def north_east(at: Point) -> Point:
        first, second = at
        # Across the date line, longitudes run on past 180.
        return (second, first) if day.coordinates == "xy" else (first, second + 360 if second < west else second)

    def point(place: Place) -> Point | None:
        return north_east(place.coordinates) if place.coordinates else None

    routes = [
        {
            "colour": route_colour(index),
            "stops": [point(trip.depot.places[node]) for node in trip.route.customers],
            **{part: list(map(north_east, line)) for part, line in course_of(trip, day)._asdict().items()},
        }
        for index, trip in enumerate(plan.trips())
    ]
    return {
        "tiles": f"{TILE_SERVER}/{{z}}/{{x}}/{{y}}.png" if day.coordinates == "latlon" else None,
        "backdrop": day.backdrop and packed(day.backdrop, west),
        "routes": routes,
        "depots": [{"id": place.id, "at": point(place)} for place in day.depot_places],
        "homes": [{"id": place.id, "at": point(place)} for place in day.other_bases],
        "unserved": [point(left.place) for left in plan.missed],
        "unplaced": len(places) - len(known),
    }


def sketches(plan: DayPlan) -> dict[int, Sketch]:
    """By route number. None are drawn where a place lacks coordinates, as the stops' numbers would be off."""
    layout = lay_out(plan)
    return {route.number: _sketch(route) for route in layout.routes} if layout and not layout.unplaced else {}


def _sketch(route: RouteLine) -> Sketch:
    line = [point for point, _ in groupby(chain(*route.course))]
    east, north = zip(route.depot, *line, strict=True)
    scale = 100 / (max(max(east) - min(east), max(north) - min(north)) or 1)
    middle_x, middle_y = (min(east) + max(east)) / 2, (min(north) + max(north)) / 2

    def fitted(points: Iterable[Point]) -> list[Point]:
        return [(round(50 + (x - middle_x) * scale, 1), round(50 - (y - middle_y) * scale, 1)) for x, y in points]

    path = "L".join(f"{x} {y}" for x, y in fitted(line))
    return Sketch(fitted([route.depot])[0], fitted(route.stops), f"M{path}", fitted(route.homes))
