"""What the page's map and the sheets' sketches draw."""

from typing import Any, NamedTuple

from cvrp_model.problem import DEPOT

from ...checking import DayPlan
from ...day import Place
from ..layout import RouteLine, lay_out
from ..projection import Point, Projection, route_colour

TILE_SERVER = "https://tile.openstreetmap.org"


class Sketch(NamedTuple):
    """One route in a square of 100, north up."""

    depot: Point
    stops: list[Point]
    line: str


def map_data(plan: DayPlan) -> dict[str, Any] | None:
    """Points are (north, east), as Leaflet takes them, and None for a place without coordinates.

    A route's line is apart from its stops, so it may have any number of points: `out` leads to the first customer,
    `tour` from there to the last, and `back` to the depot.
    """
    day = plan.day
    places = [place for depot in day.depots for place in depot.places]
    known = [place.coordinates for place in places if place.coordinates]
    if not (day.coordinates and known):
        return None
    west = Projection.around(day.coordinates, known).west

    def point(place: Place) -> Point | None:
        if not place.coordinates:
            return None
        first, second = place.coordinates
        # Across the date line, longitudes run on past 180.
        return (second, first) if day.coordinates == "xy" else (first, second + 360 if second < west else second)

    routes = []
    for index, trip in enumerate(plan.trips()):
        stops = [point(trip.depot.places[node]) for node in trip.route.customers]
        tour, depot = [at for at in stops if at], point(trip.depot.places[DEPOT])
        returns = trip.depot.problem.vehicles[trip.route.vehicle_type].returns
        routes.append(
            {
                "colour": route_colour(index),
                "stops": stops,
                "out": [depot, tour[0]] if depot and tour else [],
                "tour": tour,
                "back": [tour[-1], depot] if depot and tour and returns else [],
            }
        )
    return {
        "tiles": f"{TILE_SERVER}/{{z}}/{{x}}/{{y}}.png" if day.coordinates == "latlon" else None,
        "routes": routes,
        "depots": [{"id": depot.depot_id, "at": point(depot.places[DEPOT])} for depot in day.depots],
        "unserved": [point(depot.places[left.customer]) for depot, part in plan.by_depot() for left in part.unserved],
        "unplaced": len(places) - len(known),
    }


def sketches(plan: DayPlan) -> dict[int, Sketch]:
    """By route number. None are drawn where a place lacks coordinates, as the stops' numbers would be off."""
    layout = lay_out(plan)
    return {route.number: _sketch(route) for route in layout.routes} if layout and not layout.unplaced else {}


def _sketch(route: RouteLine) -> Sketch:
    points = [route.depot, *route.stops]
    east, north = zip(*points, strict=True)
    scale = 100 / (max(max(east) - min(east), max(north) - min(north)) or 1)
    middle_x, middle_y = (min(east) + max(east)) / 2, (min(north) + max(north)) / 2
    depot, *stops = ((round(50 + (x - middle_x) * scale, 1), round(50 - (y - middle_y) * scale, 1)) for x, y in points)
    return Sketch(depot, stops, "M" + "L".join(f"{x} {y}" for x, y in (depot, *stops)) + "Z" * route.returns)
