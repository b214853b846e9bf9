import json

from ..inputs import small_day
from .plans import AWKWARD, placed, publish, publish_named


def read(folder):
    return json.loads((folder / "routes.geojson").read_bytes())


def test_longitude_comes_first(tmp_path):
    collection = read(publish(tmp_path, placed("latlon", [(50, 8), (51, 9), (52, 10), (53, 11), (54, 12)])))
    assert collection["coordinate_system"] == "wgs84"
    assert [(each["properties"]["kind"], each["geometry"]["coordinates"]) for each in collection["features"]] == [
        ("route", [[8, 50], [9, 51], [10, 52], [8, 50]]),
        ("route", [[8, 50], [11, 53], [11, 53]]),
        ("depot", [8, 50]),
        ("stop", [9, 51]),
        ("stop", [10, 52]),
        ("stop", [11, 53]),
        ("unserved", [12, 54]),
    ]
    assert collection["features"][3]["properties"]["arrival"] == "2026-12-22T08:05:00"


def test_a_route_is_cut_at_the_antimeridian(tmp_path):
    collection = read(publish(tmp_path, placed("latlon", [(0, 179), (2, -179), (4, -179), (0, 179), (0, 179)])))
    assert collection["features"][0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179, 0], [180, 1]], [[-180, 1], [-179, 2], [-179, 4], [-180, 2]], [[180, 2], [179, 0]]],
    }


def test_plane_coordinates_are_marked_and_missing_ones_are_null(tmp_path):
    plane = read(publish(tmp_path / "xy", small_day()))
    assert (plane["coordinate_system"], plane["features"][3]["geometry"]["coordinates"]) == ("xy", [3, 4])
    nowhere = read(publish(tmp_path / "none", placed(None, [None] * 5)))
    assert [feature["geometry"] for feature in nowhere["features"]] == [None] * 7


def test_text_stays_text(tmp_path):
    folder = publish_named(tmp_path, AWKWARD)
    assert b"<" not in (folder / "routes.geojson").read_bytes()
    assert [feature["properties"]["name"] for feature in read(folder)["features"][-len(AWKWARD) :]] == AWKWARD
