"""What the report says, read without a browser."""

import html
import re
from dataclasses import replace

from cvrp_flows.audit.checking import check_day
from cvrp_flows.faults import Fault, InvalidInputError
from cvrp_flows.read import read_input
from cvrp_flows.records.outcome import Baseline, UnservedCustomer, failure_outcome
from cvrp_flows.records.plan import DayPlan
from cvrp_flows.report.page import render_report
from cvrp_flows.report.page.charts import solve_charts, time_axis
from cvrp_flows.report.page.places import map_data
from cvrp_flows.report.projection import route_colour
from cvrp_flows.settings.options import Settings

from cvrp_model import Plan, Progress, Status, VehicleType

from ..inputs import SMALL_PLAN, small_day, write_two_depots
from .reports import along_a_line, placed, report, small_plan


def words(page):
    body = re.sub(r"<(style|script).*?</\1>", "", page.decode(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def test_the_answer_comes_before_the_routes():
    answer = words(report(small_plan(), warnings=["Mind the gap."])).partition("van-1")[0]
    for fact in ("Cost 134.00", "Vehicles 2", "≤ 25.00%", "Served 3 of 4", "It fits no vehicle. Priority 1"):
        assert fact in answer
    for fact in ("Mind the gap.", "straight lines", "60 units an hour"):
        assert fact in answer


def test_optimal_is_said_only_with_a_proof():
    assert "proven" not in words(report(small_plan(lower_bound=134)))
    assert "≤ 0.01%" in words(report(small_plan(lower_bound=133.9999)))
    assert "there is no lower bound" in words(report(small_plan(lower_bound=None)))
    assert "proven" in words(report(small_plan(status=Status.OPTIMAL, lower_bound=134)))


def test_a_baseline_that_breaks_rules_is_not_like_for_like():
    baseline = Baseline(file="old.csv", cost=100, saving=-34, saving_fraction=-0.34, valid=False, faults=["Too heavy."])
    text = words(report(small_plan(), baseline=baseline))
    assert "Costs more 34.00 34.0% against the baseline, which is not comparable" in text
    assert "not like for like: Too heavy." in text


def test_every_kind_of_load_and_an_open_route():
    van, bike = words(report(small_plan())).split("2026-12-22 ·")[1:]
    assert "load 0.3 of 0.3 volume 3 of 3" in van
    assert "120.00 = 100 fixed + 1 \N{MULTIPLICATION SIGN} distance" in van
    assert "Back at hub 08:40" in van
    assert "volume 0, no limit" in bike
    assert "Open route" in bike
    assert "Back at" not in bike


def test_limits_skills_and_waiting():
    vehicle = VehicleType(2, shift_start=480, shift_end=1500, max_minutes=90, max_distance=7, skills={"cold"})
    windows = {"window_start": [0, 0, 540], "window_end": [2000, 481, 600]}
    text = words(report(along_a_line(2, vehicle, requires=[(), (), {"cold"}], **windows)))
    for fact in ("4.00 of 7 units", "1 h 02 min of 1 h 30 min", "Shift 08:00\N{EN DASH}01:00 +1d", "Skills cold"):
        assert fact in text
    for fact in ("requires cold", "09:00 arrive 08:02", "driving 4 min · waiting 58 min"):
        assert fact in text


def test_each_depot_has_its_chart_and_the_bound_its_condition():
    day = small_day()
    day = replace(day, depots=(day.depots[0], replace(day.depots[0], depot_id="east")))
    text = words(report(check_day(day, [SMALL_PLAN, SMALL_PLAN])))
    for fact in ("Cost 268.00", "Depot hub.", "Depot east.", "this assignment of customers"):
        assert fact in text


def test_a_customer_that_no_depot_saw_is_still_listed():
    assert "lost : Its row is faulty." in words(
        report(small_plan(), unserved=[UnservedCustomer(customer_id="lost", reason="Its row is faulty.")])
    )


def test_a_day_without_routes():
    plan = DayPlan(small_day(), (Plan(Status.OPTIMAL, cost=0, distance=0, lower_bound=0),))
    assert "Served 0 of 0" in words(report(plan))


def test_a_failed_run_hands_out_no_routes():
    text = words(report(small_plan(), status="failed", errors=["The disk is full."]))
    assert "The disk is full." in text
    assert "van-1" not in text


def test_a_fault_comes_once_with_the_cells_of_its_row(tmp_path):
    raw = read_input(write_two_depots(tmp_path), Settings())
    faults = [Fault("It is far.", "Move it.", "customers.csv", 3, "B", "x")]
    page = render_report(failure_outcome(InvalidInputError(faults)), faults=faults, raw=raw)
    assert "customers.csv, row 3 (B) It is far. Move it. id B x 106 y 8 demand 3" in words(page)
    assert b'class="wrong"><dt>x<' in page
    assert page.count(b"It is far.") == 1


def test_the_chart_steps_and_ends_at_the_final_figures():
    history = (Progress(0, note="Compiling"), Progress(1, 200), Progress(2, 150, 100))
    (chart,) = solve_charts(small_plan(history=history, solve_seconds=4))
    # The axis runs from 90 to 210.
    assert chart.cost == "M25.0 8.33h0H50.0V50.0H100.0V63.33"
    assert chart.bound == "M50.0 91.67h0H100.0V91.25"


def test_a_time_axis_has_few_ticks_at_any_span():
    assert all(1 <= len(time_axis(480, 480 + span).ticks) <= 6 for span in (0, 0.1, 7, 300, 5000, 1e9))


def test_places_across_the_date_line_stay_neighbours():
    plan = placed("latlon", [(-17, 179.9), (-17, -179.9), (-17, 179.8), None, (-17, 179.7)])
    data = map_data(plan)
    assert data["routes"][0]["out"] == [(-17, 179.9), (-17, 180.1)]
    assert (data["routes"][1]["stops"], data["unplaced"]) == ([None], 1)


def test_colours_stand_out_from_white():
    for index in range(200):
        red, green, blue = ((channel / 255) ** 2.2 for channel in bytes.fromhex(route_colour(index)[1:]))
        assert 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05) >= 3
