"""Streets and water, from small invented maps and from Monaco's, as the picture and the page draw them."""

import io
import json
import sys
from dataclasses import replace
from itertools import count

import numpy as np
import osmium
import pytest
from cvrp_flows.maps.backdrop import with_backdrop
from cvrp_flows.maps.backdrop.cutting import MOST_POINTS, cut
from cvrp_flows.maps.backdrop.store import Store, extract
from cvrp_flows.orchestration.artifacts import _map_markdown
from cvrp_flows.records.backdrop import STEPS, Backdrop, Frame
from cvrp_flows.report.backdrop import LAND, LOOKS, packed
from cvrp_flows.report.layout import lay_out
from cvrp_flows.report.picture import _Sheet
from cvrp_flows.settings.options import Settings
from osmium.osm import mutable
from PIL import Image, ImageColor

from ..report.conftest import show  # noqa: F401
from ..report.reports import placed, report

COAST, LAKE = {"natural": "coastline"}, {"natural": "water"}
COLOURS = {"land": LAND, **{layer: look.colour for layer, look in LOOKS.items()}}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CVRP_CACHE_DIR", str(tmp_path / "cache, with a comma"))


def lat_lon(point, west=10):
    """An invented map is 10 hundredths of a degree square."""
    return point[1] / 100, (west + point[0] / 100 + 180) % 360 - 180


def square(low, high):
    """Anticlockwise."""
    return [(low, low), (high, low), (high, high), (low, high), (low, low)]


def write_map(folder, ways, relations=(), west=10):
    """A point that is None stands for a node that the extract lacks."""
    ways = [*ways, ({"highway": "residential"}, square(0, 10))]
    ids = dict(zip(dict.fromkeys(point for _, points in ways for point in points), count(1)))
    with osmium.SimpleWriter(path := folder / "invented.osm.pbf") as writer:
        for point in filter(None, ids):
            writer.add(mutable.Node(id=ids[point], location=lat_lon(point, west)[::-1]))
        for number, (tags, points) in enumerate(ways, 1):
            writer.add(mutable.Way(id=number, tags=tags, nodes=[ids[point] for point in points]))
        for number, (tags, members) in enumerate(relations, 1):
            writer.add(mutable.Relation(id=number, tags={"type": "multipolygon", **tags}, members=members))
    return path


def plan_on(path, west=10):
    points = [lat_lon(point, west) for point in [(0, 0), (0, 10), (10, 10), (10, 0), (0, 1)]]
    return with_backdrop(placed("latlon", points), Settings(roads=str(path)), print)


def drawn_at(plan, *points):
    assert plan.day.backdrop, plan.day.warnings
    layout = lay_out(plan)
    sheet = _Sheet(layout.points())
    sheet.backdrop(*layout.backdrop)
    names = {ImageColor.getrgb(colour): name for name, colour in COLOURS.items()}
    return [names[sheet.image.getpixel(tuple(map(int, sheet.pixel(layout.backdrop[1](at)))))] for at in points]


@pytest.mark.parametrize(
    ("coasts", "sea", "land"),
    [
        pytest.param([[(0, 5), (10, 5)]], [(5, 2)], [(5, 8)], id="water on the right"),
        pytest.param([[(10, 5), (5, 5)], [(5, 5), (0, 5)]], [(5, 8)], [(5, 2)], id="in two ways"),
        pytest.param([[(2, 5), (8, 5)]], [(1, 2), (9, 2)], [(1, 8), (9, 8)], id="cut short"),
        pytest.param([[(0, 5), (4, 5), None, (6, 5), (10, 5)]], [(5, 4)], [(5, 6)], id="a node is missing"),
        pytest.param([square(3, 7)], [(1, 1), (9, 5)], [(5, 5)], id="an island"),
        pytest.param([square(3, 7)[:-1]], [(1, 1), (9, 5)], [(5, 5)], id="an island cut open"),
        pytest.param([[(0, 5), (10, 5)], square(1, 3)], [(5, 2)], [(2, 2), (5, 8)], id="an island offshore"),
        pytest.param([[(0, 7), (10, 7)], [(10, 3), (0, 3)]], [(5, 5)], [(5, 1), (5, 9)], id="a strait"),
        pytest.param([], [], [(5, 5)], id="inland"),
    ],
)
def test_the_sea_lies_right_of_the_coast(tmp_path, coasts, sea, land):
    plan = plan_on(write_map(tmp_path, [(COAST, coast) for coast in coasts]))
    assert drawn_at(plan, *map(lat_lon, sea + land)) == ["water"] * len(sea) + ["land"] * len(land)


def test_a_lake_with_an_island_with_a_pond_and_what_is_left_out(tmp_path):
    shore = square(2, 8)
    ways = [
        *(({}, points) for points in (shore[:3], shore[2:], square(3, 7))),
        (LAKE, square(4, 6)),
        ({"waterway": "river"}, [(1, 0), (1, 10)]),
        ({"waterway": "river", "tunnel": "culvert"}, [(9, 0), (9, 10)]),
        ({"highway": "trunk"}, [(0, 1), (10, 1)]),
        ({"highway": "footway"}, [(0, 9), (10, 9)]),
    ]
    plan = plan_on(write_map(tmp_path, ways, [(LAKE, [("w", 1, "outer"), ("w", 2, "outer"), ("w", 3, "inner")])]))
    points = [(2.5, 5), (3.5, 5), (5, 5), (1, 5), (9, 5), (5, 1), (5, 9)]
    assert drawn_at(plan, *map(lat_lon, points)) == ["water", "land", "water", "rivers", "land", "major", "land"]


def test_both_sides_of_the_date_line(tmp_path):
    plan = plan_on(write_map(tmp_path, [(LAKE, square(1, 3)), (LAKE, square(7, 9))], west=179.95), west=179.95)
    assert drawn_at(plan, *(lat_lon(at, 179.95) for at in [(2, 2), (8, 8), (8, 2)])) == ["water", "water", "land"]


def test_lesser_streets_give_way_when_there_is_no_room(tmp_path):
    chance = np.random.default_rng(0)
    tags = [{"highway": name} for name in ("primary", "secondary", "residential")]
    ways = [(tag, list(map(tuple, chance.uniform(0, 10, (10, 2))))) for tag in tags for _ in range(30)]
    extract(write_map(tmp_path, ways), tmp_path, print)
    with Store(tmp_path) as store:
        for room, kept in [(2000, ["major", "main", "minor"]), (900, ["major", "main"]), (100, ["major"])]:
            layers = cut(store, Frame(10, 0, 10.1, 0.1), room).layers
            assert [layer for layer, shapes in layers.items() if shapes] == kept
            assert sum(len(shape) + 1 for shapes in layers.values() for shape in shapes) <= room


def test_the_fullest_backdrop_fits_the_page_and_the_artifact():
    scribbles = np.random.default_rng(0).integers(0, 600, (MOST_POINTS // 100, 99, 2))
    scribbles += np.random.default_rng(1).integers(0, STEPS - 600, (len(scribbles), 1, 2))
    backdrop = Backdrop(Frame(10, 0, 10.1, 0.1), {"minor": list(scribbles.astype(np.uint16))})
    assert len(json.dumps(packed(backdrop, 10))) < 2_000_000
    plan = placed("latlon", [lat_lon(point) for point in square(0, 10)])
    assert len(_map_markdown(lay_out(replace(plan, day=replace(plan.day, backdrop=backdrop))))) < 1_000_000


def test_trouble_is_a_warning(tmp_path, monkeypatch):
    path = write_map(tmp_path, [])
    assert plan_on(path).day.backdrop
    [store] = tmp_path.rglob("shapes.sqlite")
    store.write_bytes(b"damaged" * 100)
    day = plan_on(path).day
    assert day.backdrop is None
    assert day.warnings[-1].startswith("The maps show no streets or water")
    monkeypatch.setitem(sys.modules, "cvrp_flows.maps.backdrop.cutting", None)
    assert "pip install '.[roads]'" in plan_on(path).day.warnings[-1]


def test_monaco_in_a_browser_that_fetches_nothing(shared_data, show):  # noqa: F811
    harbour, palace = (43.7352, 7.4255), (43.7311, 7.4201)
    points = [(43.7282, 7.4155), (43.745, 7.43), (43.75, 7.438), (43.735, 7.41), (43.74, 7.42)]
    plan = with_backdrop(placed("latlon", points), Settings(roads=str(shared_data / "roads/monaco.osm.pbf")), print)
    assert drawn_at(plan, harbour, palace) == ["water", "land"]

    page = show(report(plan))
    image = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
    assert image.getpixel((image.width - 50, image.height - 50)) == ImageColor.getrgb(COLOURS["water"])
    shown = {colour for _, colour in image.getcolors(1 << 24)}
    assert {ImageColor.getrgb(COLOURS[name]) for name in ("land", "minor", "main", "major")} <= shown
    page.click("#choices button")
    page.click(".leaflet-control-zoom-in")
    assert page.inner_text(".leaflet-control-attribution") == "© OpenStreetMap contributors"
    assert page.asked == []
