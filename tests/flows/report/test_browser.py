"""The report in Chromium."""

import re

import pytest
from cvrp_flows.faults import Fault, InvalidInputError
from cvrp_flows.records.outcome import failure_outcome
from cvrp_flows.report.page import render_report

from cvrp_model import Unserved, VehicleType

from .reports import along_a_line, placed, report, small_plan

AWKWARD = "</script><b id=made>x<!--\u2028\"'&amp;{{7*7}}" + "W" * 40
# At 60 degrees north, a degree of longitude is half as long as one of latitude.
NORTHERN = [(60, 10), (60.01, 10), (60, 10.02), (60.005, 10.01), (60.002, 10.002)]


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_nothing_is_fetched_until_the_streets_are_turned_on(show):
    page = show(report(placed("latlon", NORTHERN)))
    page.click("#choices button")
    assert page.asked == []
    page.check("#tiles")
    page.get_by_text("sent no tiles").wait_for()
    assert page.asked
    assert all(re.fullmatch(r"https://tile\.openstreetmap\.org/\d+/\d+/\d+\.png", url) for url in page.asked)
    assert "OpenStreetMap contributors" in page.inner_text(".leaflet-control-attribution")


def test_the_policy_refuses_scripts_and_requests_that_are_not_ours(show):
    extra = b'<script>document.title="ran"</script><img src="https://example.invalid/a.png"></main>'
    page = show(report(small_plan()).replace(b"</main>", extra))
    assert (page.title(), page.asked) == ("Checked plan for 2026-12-22", [])


@pytest.mark.parametrize(
    ("coordinates", "points"), [("latlon", NORTHERN), ("xy", [(0, 0), (0, 5e6), (5e6, 0), (1, 1), (2, 2)])]
)
def test_north_is_up_and_both_axes_have_one_scale(show, coordinates, points):
    page = show(report(placed(coordinates, points)))
    page.click("#choices button")
    depot, north, east = map(centre, [page.locator(".depot-pin"), *page.locator(".pin").all()])
    assert depot[1] - north[1] == pytest.approx(east[0] - depot[0], abs=2)
    assert east[0] - depot[0] > 300
    assert page.locator("#tiles").count() == (coordinates == "latlon")
    page.click(".leaflet-control-zoom-in")
    assert centre(page.locator(".pin").last)[0] - centre(page.locator(".depot-pin"))[0] > 1.9 * (east[0] - depot[0])


def test_picking_and_searching_by_keyboard(show):
    page = show(report(small_plan()))
    page.locator("#choices button").first.press("Enter")
    assert page.locator("#picked .who").all_inner_texts() == ["007 Name 007", "B Name B"]
    page.keyboard.press("Escape")
    assert page.evaluate("document.activeElement.dataset.route") == "1"
    page.fill("#search", "ÓRDER-c")
    page.press("#search", "Enter")
    assert page.inner_text("#picked .name") == "bike"
    assert page.inner_text("#picked [aria-current] .who") == page.inner_text(".found-label") == "C Name C"
    page.fill("#search", "heavy")
    page.press("#search", "Enter")
    assert "It fits no vehicle." in page.inner_text("#found")
    page.locator(".pin").first.click()
    assert page.inner_text("#picked .name") == "van-1"


def test_without_coordinates_the_rest_is_there(show):
    page = show(report(placed(None, [None] * 5)))
    page.click("#fleet button >> nth=1")
    assert (page.locator("#map").count(), page.inner_text("#picked .who"), pages(page)) == (0, "C Name C", 2)


def test_one_sheet_a_driver(show):
    assert pages(show(report(along_a_line(55)))) == 1
    page = show(report(small_plan()))
    assert pages(page) == 2
    page.evaluate("window.print = () => {}")
    page.click("#choices button >> nth=1")
    page.click("[data-print=picked]")
    assert pages(page) == 1


def test_users_text_stays_text_and_fits_a_phone(show):
    vehicle = VehicleType(2, name=AWKWARD, skills={AWKWARD})
    plan = along_a_line(2, vehicle, AWKWARD, load_names=[AWKWARD], requires=[(), {AWKWARD}, ()])
    page = show(report(plan, warnings=[AWKWARD]), width=360)
    page.locator(".depot-pin").hover()
    assert page.text_content(".leaflet-tooltip") == f"Depot {AWKWARD}0"
    page.fill("#search", "<b id")
    page.click("#found button")
    assert page.text_content(".found-label") == f"{AWKWARD}1 {AWKWARD}Bakery on the corner"
    assert page.text_content("#picked .name") == f"{AWKWARD}-1"
    assert (page.locator("#made").count(), fits_the_screen(page)) == (0, True)

    faults = [Fault(AWKWARD, AWKWARD, AWKWARD, 2, AWKWARD)]
    page = show(render_report(failure_outcome(InvalidInputError(faults)), faults=faults), width=360)
    assert page.text_content(".fault b") == AWKWARD
    assert (page.locator("#made").count(), fits_the_screen(page)) == (0, True)


def test_a_plan_that_serves_nobody_still_shows_where_they_are(show):
    nobody = tuple(Unserved(node, "No vehicle.") for node in range(1, 5))
    page = show(report(small_plan(routes=(), unserved=nobody, cost=0, distance=0, lower_bound=None)))
    page.fill("#search", "order-B")
    page.press("#search", "Enter")
    assert page.inner_text(".found-label") == "B Name B"
