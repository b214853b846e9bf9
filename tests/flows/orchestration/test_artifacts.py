import base64
import datetime
import html
import io
import json
import math
import random
import re
from dataclasses import replace
from types import SimpleNamespace

import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.faults import Check, Fault
from cvrp_flows.orchestration.artifacts import attach_artifacts
from cvrp_flows.records.outcome import Outcome, plan_outcome
from cvrp_flows.report.change import change_markdown
from cvrp_flows.report.layout import Layout, RouteLine, lay_out
from cvrp_flows.report.picture import map_png
from cvrp_flows.report.projection import Projection, route_colour
from cvrp_flows.settings.options import Settings
from PIL import Image, ImageColor
from prefect import flow
from prefect.client.schemas.filters import ArtifactFilter, ArtifactFilterFlowRunId

from ..inputs import DATE, SMALL_PLAN, small_day

MARKUP = "</script><b>x ![](x) | ```\n\n[y](y)"
BEFORE = SimpleNamespace(date=DATE, run_id="r", cost=100.0, distance=27.0, vehicles_used=0, customers_served=4)


def small_plan(axes="xy", **place):
    day = small_day()
    depot = replace(day.depots[0], places=tuple(replace(each, **place) for each in day.depots[0].places))
    return check_day(replace(day, depots=(depot,), coordinates=axes), [SMALL_PLAN])


@pytest.fixture
def attached(prefect_client):
    """The artifacts that the server holds afterwards, by key."""

    def attach(plan=None, checks=(), faults=(), before=None):
        outcome = plan_outcome(plan, Settings()) if plan else Outcome(status="invalid", errors=list(map(str, faults)))

        @flow
        def report():
            attach_artifacts(outcome, plan=plan, checks=checks, faults=faults, before=before)

        state = report(return_state=True)
        state.result()
        of_run = ArtifactFilter(flow_run_id=ArtifactFilterFlowRunId(any_=[state.state_details.flow_run_id]))
        return {artifact.key: artifact for artifact in prefect_client.read_artifacts(artifact_filter=of_run)}

    return attach


def cells(artifact):
    return [html.unescape(cell) for cell in re.findall("<td>(.*?)</td>", artifact.data)]


def test_a_plan_gets_its_summary_map_and_tables(attached):
    artifacts = attached(small_plan(), checks=[Check("customers", "id", "unique", True, 0)], before=BEFORE)

    assert set(artifacts) == {"plan-summary", "plan-map", "plan-vehicles", "plan-unserved", "validation-checks"}
    assert "| Cost | 134.00 | 100.00 | +34.00 (+34.0%) |" in artifacts["plan-summary"].data
    van, bike = json.loads(artifacts["plan-vehicles"].data)
    assert list(van.values()) == [1, "van-1", "hub", 2, "load 0.3 of 0.3, volume 3 of 3", 20, 120, "08:00", "08:40"]
    assert bike["Load"] == "load 0.05 of 0.1, volume 0"
    assert cells(artifacts["plan-unserved"]) == [
        "heavy",
        "Name heavy",
        "hub",
        "load 99, volume 0",
        "It fits no vehicle.",
    ]
    png = base64.b64decode(re.search(r"base64,(.*)\)", artifacts["plan-map"].data)[1])
    assert png == map_png(lay_out(small_plan()))


def test_there_is_no_map_without_coordinates(attached):
    assert set(attached(small_plan(None, coordinates=None))) == {"plan-summary", "plan-vehicles", "plan-unserved"}


def test_a_rejected_input_gets_its_faults_and_the_failed_checks_first(attached):
    checks = [Check("depots", None, "a", True, 0), Check("customers", "id", "b", False, 2)]
    artifacts = attached(checks=checks, faults=[Fault(MARKUP, "Mend it.", "customers.csv", 3, "007", "id")])

    assert set(artifacts) == {"plan-summary", "validation-checks", "validation-faults"}
    assert [row["Result"] for row in json.loads(artifacts["validation-checks"].data)] == ["FAILED", "passed"]
    faults = artifacts["validation-faults"]
    assert cells(faults) == ["customers.csv row 3 (007) id", MARKUP.replace("\n", r"\n"), "Mend it."]
    assert set(re.findall(r"</?(\w+)", faults.data)) == {"table", "thead", "tbody", "tr", "th", "td"}


@pytest.mark.parametrize("text", ["x", '"' * 5000, "🚚" * 5000], ids=["short", "quotes", "emoji"])
def test_a_long_table_is_cut_and_says_so(attached, text):
    faults = attached(faults=[Fault(text, text)] * 2000)["validation-faults"]

    assert len(json.dumps(faults.data)) < 1_100_000
    assert f"the first {len(cells(faults)) // 3:,} of 2,000 rows" in faults.description


def test_the_change_names_an_earlier_day_and_takes_no_share_of_nothing():
    outcome = plan_outcome(small_plan(), Settings()).with_values(date=DATE + datetime.timedelta(days=1))
    heading, _, _, distance, vehicles, served = change_markdown(outcome, BEFORE).splitlines()

    assert "The plan for 2026-12-22" in heading
    assert [row.split("|")[-2].strip() for row in (distance, vehicles, served)] == ["none", "+2", "-1 (-25.0%)"]


@pytest.mark.parametrize("longitude", [10, -0.05, 179.95])
def test_lat_lon_become_kilometres_east_and_north(longitude):
    """At 60° a degree of longitude is half as long as one of latitude, which is 111.2 km."""
    corner, north, east = (60, longitude), (60.1, longitude), (60, (longitude + 180.2) % 360 - 180)
    project = Projection.around("latlon", [corner, north, east])
    x, y = project(corner)

    assert project(north) == pytest.approx((x, y + 11.12), abs=0.03)
    assert project(east) == pytest.approx((x + 11.12, y), abs=0.03)


def test_the_map_has_north_up_a_colour_a_route_and_marks_the_depot_and_the_unserved():
    routes = [RouteLine(n + 1, route_colour(n), (0, 0), [(x, 0), (x, 6)], True) for n, x in enumerate((-4, 4))]
    image = Image.open(io.BytesIO(map_png(Layout(routes, [(0, 0)], [(0, 8)], "km", 0)))).convert("RGB")

    # 80 pixels a unit, around (0, 4) in the middle.
    expected = {(160, 440): route_colour(0), (800, 440): route_colour(1), (480, 680): "#111111", (480, 40): "#e00000"}
    for pixel, colour in expected.items():
        assert math.dist(image.getpixel(pixel), ImageColor.getrgb(colour)) < 25
    assert len({route_colour(index) for index in range(200)}) == 200


@pytest.mark.parametrize("point", [(0, 0), (90, 180), (-90, -180)])
def test_places_that_all_coincide_are_drawn(point):
    layout = lay_out(small_plan("latlon", coordinates=point))

    assert Image.open(io.BytesIO(map_png(layout))).size == (960, 240)


def test_a_tangle_of_ten_thousand_stops_fits_an_artifact():
    rng = random.Random(0)
    routes = [
        RouteLine(n + 1, route_colour(n), (0, 0), [(4 * rng.random(), 3 * rng.random()) for _ in range(10)], True)
        for n in range(1000)
    ]
    assert len(base64.b64encode(map_png(Layout(routes, [(0, 0)], [], "km", 0)))) < 1_000_000
