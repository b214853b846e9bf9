"""Inputs as people keep them. Each folder of tests/shapes has the outcome that its README gives."""

import datetime
import math
from pathlib import Path

import pytest

from .inputs import day_of, refusal

SHAPES = Path(__file__).parents[2] / "shapes"
JANUARY_5 = datetime.date(2027, 1, 5)


def problem_of(shape, **options):
    return day_of(SHAPES / shape, **options).depots[0].problem


def windows(problem):
    return list(zip(problem.window_start[1:].tolist(), problem.window_end[1:].tolist(), strict=True))


def test_rules_under_other_names_apply():
    problem = problem_of("rule-columns-ignored")
    [van] = problem.vehicles
    assert (windows(problem)[0], problem.service_minutes[1]) == ((480, 540), 30)
    assert (van.cost_per_distance, van.max_distance, van.max_minutes) == (2, 15, 480)


def test_rules_on_orders_apply(cvrp):
    problem = problem_of("rule-synonym-in-orders")
    assert (windows(problem)[0], problem.service_minutes[1], problem.requires[1]) == ((480, 485), 30, {"cold"})
    result = cvrp("solve", SHAPES / "rule-synonym-in-orders", "--json")
    assert (result.exit_code, "requires cold" in result.json["errors"][0]) == (3, True)


def test_a_window_in_one_cell():
    assert windows(problem_of("window-one-cell")) == [(480, 540), (510, 540), (780, 900), (540, 570)]


def test_ship_date_is_the_date():
    problem = problem_of("other-date-header", date=JANUARY_5)
    assert (problem.ids, problem.demand[1, 0]) == (("hub", "C1"), 10)


@pytest.mark.parametrize(("shape", "other", "setting"), [("hhmm", "13:20", "hhmm"), ("seconds", "480:00", "seconds")])
def test_plain_numbers_that_are_no_minutes_stop_until_a_setting_decides(shape, other, setting):
    [fault] = refusal(SHAPES / f"window-{shape}").faults
    assert all(words in str(fault) for words in (other, "08:00", f'times = "{setting}"'))
    assert windows(problem_of(f"window-{shape}", times=setting))[:2] == [(480, 540), (510, 540)]
    assert windows(problem_of(f"window-{shape}", times="minutes"))[0] in [(800, 900), (28800, 32400)]


def test_degrees_on_a_plane_are_doubted():
    [warning] = day_of(SHAPES / "degrees-as-xy").warnings
    assert "look like degrees" in warning and "lon and lat" in warning


def test_the_depots_row_is_no_stop():
    assert problem_of("depot-row-in-customers").ids == ("hub", "C1", "C2", "C3", "C4")


def test_short_legs_are_not_rounded_without_a_word(cvrp):
    folder = SHAPES / "decimal-vrp-rounded"
    assert "--rounding none" in day_of(folder / "small.vrp").warnings[0]
    assert day_of(folder / "small.vrp", rounding="none").warnings == ()
    assert "It fits --rounding none." in cvrp("check", folder / "small.vrp", folder / "small.sol").stdout


def test_each_order_brings_its_own_place():
    places = day_of(SHAPES / "flat-orders").depots[0].places[1:]
    assert [(each.id, each.name, each.coordinates) for each in places] == [
        ("O1", "Shop A", (45.75, 4.89)),
        ("O2", "Shop B", (45.77, 4.88)),
    ]


def test_a_unit_is_shown(cvrp):
    result = cvrp("validate", SHAPES / "units-in-headers")
    assert result.exit_code == 0
    assert ["Demand", "(kg)", "demand", "kg", "20"] in [line.split() for line in result.stdout.splitlines()]


def test_coordinates_in_one_cell():
    assert day_of(SHAPES / "latlon-one-cell").depots[0].places[1].coordinates == (45.75, 4.89)


def test_a_window_with_a_date_gives_the_day():
    day = day_of(SHAPES / "window-datetime")
    assert (day.date, windows(day.depots[0].problem)[0]) == (JANUARY_5, (480, 720))


def test_a_duration_in_a_workbook():
    assert problem_of("xlsx-duration/day.xlsx").service_minutes[1] == 30


def test_the_lines_of_an_order_are_summed():
    depot = day_of(SHAPES / "order-lines").depots[0]
    assert (depot.problem.demand[1:, 0].tolist(), depot.places[1].order_ids) == ([7, 1], ("1",))


def test_high_counts_more_than_low():
    priority = problem_of("priority-words").priority
    assert math.inf > priority[1] > priority[2] > 0


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ("false-no-header", ["capacity is missing", 'capacity = "Tonnes" under [columns.vehicles]']),
        ("customers-header-only", ["there are no customers"]),
    ],
)
def test_one_cause_is_one_fault(shape, words):
    [fault] = refusal(SHAPES / shape).faults
    assert all(each in str(fault) for each in words)
