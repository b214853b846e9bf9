"""The GPX files, and the links that start a phone's navigation."""

import html
import re
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import openpyxl
import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.export.gpx import gpx_files, trip_gpx
from cvrp_flows.records.day import Day, DepotProblem, Place

from cvrp_model import Plan, Problem, Route, Status, VehicleType, check

from ..goods_day import goods_plan
from ..inputs import DATE
from .plans import AWKWARD, placed, publish

GPX = {"": "http://www.topografix.com/GPX/1/1"}
POINTS = [(50, 8), (50.1, -0.00001), (50.2, 180), (50.3, 8.3), (50.4, 8.4)]


def positions(gpx, path):
    return [(float(point.get("lat")), float(point.get("lon"))) for point in gpx.findall(path, GPX)]


def names(gpx, path="wpt"):
    return [name.text for name in gpx.findall(f"{path}/name", GPX)]


def links(folder):
    """Those of the report, and those of the workbook."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    cells = (cell for sheet in openpyxl.load_workbook(folder / "routes.xlsx") for row in sheet for cell in row)
    return (
        list(map(html.unescape, re.findall(r'class="go" href="([^"]*)"', page))),
        [cell.hyperlink.target for cell in cells if cell.hyperlink and cell.hyperlink.target],
    )


def test_a_file_a_vehicle_with_the_track_where_it_is_known(tmp_path):
    corner = (50.05, 4)
    folder = publish(tmp_path, replace(placed("latlon", POINTS), streets={(POINTS[0], POINTS[1]): [corner]}))
    files = re.findall(r'href="(gpx/[^"]*)"', (folder / "report.html").read_text(encoding="utf-8"))
    assert files == ["gpx/1-van-1.gpx", "gpx/2-bike.gpx"]
    van, bike = (ElementTree.parse(folder / file).getroot() for file in files)
    assert [child.tag.split("}")[1] for child in van] == ["metadata", *["wpt"] * 4, "rte", "trk"]
    assert names(van)[1:3] == names(van, "rte/rtept")[1:3] == ["1 Name 007", "2 Name B"]
    calls = [*POINTS[:2], (50.2, -180), POINTS[0]]
    assert positions(van, "wpt") == positions(van, "rte/rtept") == calls
    assert positions(van, "trk/trkseg/trkpt") == [calls[0], corner, *calls[1:]]
    assert van.findall("wpt", GPX)[1].get("lon") == "-0.000010"
    assert van.findall("wpt/desc", GPX)[1].text == "007, at 08:05"
    assert (bike.find("trk", GPX), len(positions(bike, "wpt"))) == (None, 2)


def test_each_stop_has_a_link_in_the_report_and_in_the_workbook(tmp_path):
    in_report, in_workbook = links(publish(tmp_path, placed("latlon", POINTS)))
    assert in_report == in_workbook
    assert {link.partition("?")[0] for link in in_report} == {"https://www.google.com/maps/dir/"}
    asked = [parse_qs(urlsplit(link).query) for link in in_report]
    assert [tuple(map(float, each["destination"][0].split(","))) for each in asked] == [
        POINTS[at] for at in (1, 2, 0, 3)
    ]
    assert not any("travelmode" in each for each in asked)


def test_each_vehicle_goes_its_own_way(tmp_path):
    leg, lane = (POINTS[0], POINTS[3]), (50.05, 4)
    day = replace(placed("latlon", POINTS), profiles={"van": "truck", "bike": "bicycle"}, streets={leg: [(51, 5)]})
    folder = publish(tmp_path, replace(day, own_streets={"bike": {leg: [lane]}}))
    for found in links(folder):
        assert [parse_qs(urlsplit(link).query)["travelmode"][0] for link in found] == [*["driving"] * 3, "bicycling"]
    assert positions(ElementTree.parse(folder / "gpx/2-bike.gpx"), "trk/trkseg/trkpt") == [leg[0], lane, leg[1]]


@pytest.mark.parametrize(("coordinates", "points"), [("xy", POINTS), (None, [None] * 5)])
def test_neither_without_latitudes_and_longitudes(tmp_path, coordinates, points):
    folder = publish(tmp_path, placed(coordinates, points))
    assert links(folder) == ([], [])
    assert not (folder / "gpx").exists()
    assert "GPX" not in (folder / "report.html").read_text(encoding="utf-8")


def test_a_place_without_coordinates_keeps_its_number_and_is_named(tmp_path):
    folder = publish(tmp_path, placed("latlon", [POINTS[0], None, *POINTS[2:]]))
    van = ElementTree.parse(folder / "gpx/1-van-1.gpx").getroot()
    assert names(van)[1:-1] == ["2 Name B"]
    assert van.find("metadata/desc", GPX).text.endswith(": 007")
    assert list(map(len, links(folder))) == [3, 3]


def test_homes_and_reloads_are_in_their_places():
    plan = goods_plan()
    plan = replace(plan, day=replace(plan.day, coordinates="latlon"))
    files = gpx_files(plan)
    assert list(files) == ["gpx/1-van.gpx", "gpx/2-van.gpx"]
    west = ElementTree.fromstring(trip_gpx(files["gpx/1-van.gpx"], plan.day))
    assert names(west) == ["Start home", "1 A", "2 B", "Reload west", "3 C", "End home"]
    assert positions(west, "rte/rtept") == [(0, 40), (30, 0), (30, 40), (0, 0), (0, -30), (0, 40)]


def planned(problem, ids, vehicle_ids, routes):
    places = tuple(Place(name, None, (50, node)) for node, name in enumerate(ids))
    verdict = check(problem, plan := Plan(Status.FEASIBLE, routes))
    day = Day(DATE, (DepotProblem(ids[0], problem, places, vehicle_ids),), "latlon", "km", 60, "none")
    return check_day(day, [replace(plan, cost=verdict.cost, distance=verdict.distance)])


def test_users_text_stays_text_and_out_of_paths():
    texts = [*AWKWARD, "../../up", "CON", "]]>"]
    size = len(texts)
    vans = [VehicleType(1, 1, name=f"type {index}") for index in range(size)]
    problem = Problem.from_points([(0, 0), *[(1, 0)] * size], [0, *[1] * size], vans)
    plan = planned(problem, ["hub", *texts], tuple(texts), tuple(Route(at, (at + 1,)) for at in range(size)))
    files = gpx_files(plan)
    assert len({name.lower() for name in files}) == size
    assert all(re.fullmatch(r"gpx/\d\d-[A-Za-z0-9-]{1,40}\.gpx", name) for name in files)
    read = [names(ElementTree.fromstring(trip_gpx(trip, plan.day)))[1] for trip in files.values()]
    assert read == ["1 " + re.sub("[\x01\x1b]", "\ufffd", text) for text in texts]
