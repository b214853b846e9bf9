"""A GPX 1.1 file for each vehicle: its calls as waypoints and as a route, and its streets as a track."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from cvrp_model import wording

from ..records.day import Day, LatLon, line_through
from ..records.itinerary import Halt
from ..records.plan import DayPlan, Trip

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_NAME = 40


class _Call(NamedTuple):
    at: LatLon
    name: str
    description: str
    kind: str


def gpx_files(plan: DayPlan) -> dict[str, Trip]:
    """By path in the run's folder. The route's number keeps apart the ids that come out alike."""
    trips = list(plan.trips()) if plan.day.coordinates == "latlon" else []
    return {
        f"gpx/{number:0{len(str(len(trips)))}}-{_file_name(trip.vehicle_id)}.gpx": trip
        for number, trip in enumerate(trips, 1)
        if any(place.coordinates for place in trip.calls)
    }


def _file_name(vehicle_id: str) -> str:
    """Letters and digits that every file system, mail program and navigation device takes."""
    plain = unicodedata.normalize("NFKD", vehicle_id).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain)[:_LONGEST_NAME].strip("-") or "vehicle"


def trip_gpx(trip: Trip, day: Day) -> bytes:
    gpx = Element("gpx", xmlns=_NAMESPACE, version="1.1", creator="cvrp-planner")
    title, calls = f"{trip.vehicle_id} {day.date}", list(_calls(trip))
    unplaced = ", ".join(place.id for place in trip.calls if not place.coordinates)
    metadata = _add(gpx, "metadata", name=title, desc=unplaced and f"Left out for lack of coordinates: {unplaced}")
    for call in calls:
        _add(gpx, "wpt", call.at, name=call.name, desc=call.description, type=call.kind)
    route = _add(gpx, "rte", name=title)
    for call in calls:
        _add(route, "rtept", call.at, name=call.name)
    places, streets = [call.at for call in calls], day.streets_of(trip.vehicle_type)
    if any(leg in streets for leg in pairwise(places)):
        credit = SubElement(metadata, "copyright", author="OpenStreetMap contributors")
        _add(credit, "license").text = "https://www.openstreetmap.org/copyright"
        segment = _add(_add(gpx, "trk", name=title), "trkseg")
        for point, _ in groupby(line_through(places, streets)):
            _add(segment, "trkpt", point)
    indent(gpx, "")
    content: bytes = tostring(gpx, "UTF-8", xml_declaration=True)
    return content


def _calls(trip: Trip) -> Iterator[_Call]:
    """Customers are numbered as on the driver's sheet. A break has no place."""
    for halt in trip.halts:
        place = trip.depot.places[halt.visit.node]
        if place.coordinates and halt.kind != "break" and (halt.kind != "end" or trip.returns):
            label = str(halt.served) if halt.kind == "customer" else halt.kind.capitalize()
            name = f"{label} {place.name or place.id}"
            yield _Call(place.coordinates, name, f"{place.id}, {_when(halt)}", halt.kind)


def _when(halt: Halt) -> str:
    """In words, as GPX's own times are in UTC, and a plan knows only the local clock."""
    if halt.kind == "start":
        return f"leave {wording.clock(round(halt.visit.departure))}"
    return f"at {wording.clock(round(halt.visit.service_start))}"


def _add(parent: Element, tag: str, at: LatLon | None = None, **texts: str) -> Element:
    element = SubElement(parent, tag)
    if at:
        # GPX has no longitude of +180.
        element.attrib = {"lat": f"{at[0]:.6f}", "lon": f"{-180 if round(at[1], 6) == 180 else at[1]:.6f}"}
    for name, text in texts.items():
        if text:
            SubElement(element, name).text = _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text)
    return element
