"""The rules of time and money on their way in. A and B lie 30 and 40 from the depot, so a route for both is 80."""

import math

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import overrides_from_flags, resolve_settings
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input

from .inputs import write_files
from .solve.test_replanning import crew, replan
from .test_fleet_rules import check_van, table, write_day

LUNCH = {"break_minutes": 30, "break_start": "12:00", "break_end": "13:00"}
SPLIT_DAY = ((480, 720), (840, 1080))


def validated(day, **options):
    settings = Settings(**options)
    return validate_input(read_input(day, settings), settings)


def problem_of(day, **options):
    return build_day(validated(day, **options), Settings(**options)).depots[0].problem


def faults_of(day):
    with pytest.raises(InvalidInputError) as caught:
        validated(day)
    return list(map(str, caught.value.faults))


def write_orders(tmp_path, customer, *orders):
    day = write_day(tmp_path, {}, b=customer)
    return write_files(day, orders=table([{"customer_id": "B", "demand": 1, **order} for order in orders]))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Hourly rate": 24, "Speed multiplier": 0.5}, {"cost_per_hour": 24, "speed_factor": 0.5}),
        ({"cost_per_minute": 0.4}, {"cost_per_hour": 24}),
        ({"Wage (€/h)": 24, "cost_per_km": 2}, {"cost_per_hour": 24, "cost_per_distance": 2}),
        (
            {"overtime_after_hours": 7.5, "Overtime premium": 9},
            {"overtime_after_minutes": 450, "overtime_cost_per_hour": 9},
        ),
        ({"Break (min)": 45, "Break after": "4:30"}, {"break_minutes": 45, "break_after_minutes": 270}),
        (
            {"Lunch duration": "0:30", "lunch_start": "11:30 am", "lunch_end": "1 pm"},
            {"break_minutes": 30, "break_start": 690, "break_end": 780},
        ),
        (
            {"Break": 30, "Break window": "11:30\u201313:00", "Shift": "6-14"},
            {"break_minutes": 30, "break_start": 690, "break_end": 780, "shift_end": 840},
        ),
        ({"break_minutes": 0, "overtime_cost_per_hour": 0}, {"break_minutes": 0}),
    ],
)
def test_a_vehicle_is_read_under_the_usual_names_and_units(tmp_path, cells, expected):
    [van] = problem_of(write_day(tmp_path, cells)).vehicles
    assert {name: getattr(van, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("windows", "08:00-12:00|14:00-18:00"),
        ("windows", "480-720|840-1080"),
        ("Opening hours", "8:00-12:00 | 14:00-18:00"),
        ("Opening hours", "8-12; 14-18"),
        ("Opening hours", "8h\u201312h / 14h\u201318h"),
        ("Time windows", "8am-12pm and 2-6 pm"),
        ("window", '"14:00-18:00, 08:00-12:00"'),
        ("window", '"08:00 - 12:00\n14:00 - 18:00"'),
    ],
)
def test_several_windows_are_read_as_people_write_them(tmp_path, header, cell):
    assert problem_of(write_day(tmp_path, {}, b={header: cell})).windows == ((), (), SPLIT_DAY)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_one_sheet_has_windows_and_lateness(tmp_path, suffix):
    header = ["id", "x", "y", "Opening hours", "Late penalty per hour", "Max delay (h)"]
    rows = [["Depot", 0, 0, "6-20", None, None], ["B", 40, 0, "8-12; 14-18", 30, 0.5]]
    records, file = [dict(zip(header, row, strict=True)) for row in rows], tmp_path / f"day.{suffix}"
    if suffix == "parquet":
        pq.write_table(pa.Table.from_pylist(records), file)
    elif suffix == "xlsx":
        book = openpyxl.Workbook()
        for row in (header, *rows):
            book.active.append(row)
        book.save(file)
    else:
        file.write_text(table(records).replace("None", ""))
    problem = problem_of(file)
    assert (problem.service_windows(0), problem.windows[1]) == (((360, 1200),), SPLIT_DAY)
    assert (problem.late_cost_per_minute[1], problem.max_late_minutes[1]) == (0.5, 30)
    assert validated(file).tables["customers"]["windows"].to_pylist() == [list(map(list, SPLIT_DAY))]


@pytest.mark.parametrize(
    ("customer", "orders", "windows", "price"),
    [
        ({"windows": "8-12|14-18"}, [{"window": "11-15"}], ((660, 720), (840, 900)), 0),
        ({"window": "9-17"}, [{"windows": "8-12|14-18"}, {"windows": "8-16"}], ((540, 720), (840, 960)), 0),
        ({"late_cost_per_minute": 2}, [{"window": "8-9"}], ((480, math.inf),), 2),
        ({"window": "8-12"}, [{"window": "8-9", "late_cost_per_minute": 2}], ((480, 720),), 2),
        ({}, [{"window": "8-9", "late_cost_per_minute": 2}, {"window": "8-9"}], ((480, 540),), 0),
        ({"windows": "8-12|14-18", "late_cost_per_minute": 1}, [{"window": "8-9"}], ((480, 720),), 1),
        (
            {"window": "8-9", "late_cost_per_minute": 1, "max_late_minutes": 10},
            [{"late_cost_per_minute": 3, "max_late_minutes": 20}],
            ((480, 550),),
            3,
        ),
    ],
)
def test_a_stop_keeps_what_each_of_its_rows_asks(tmp_path, customer, orders, windows, price):
    problem = problem_of(write_orders(tmp_path, customer, *orders))
    assert (problem.service_windows(1), problem.late_price[1]) == (windows, price)


def test_the_price_of_another_day_does_not_complete_a_rule(tmp_path):
    today = {"date": "2026-12-22", "window": "8-9", "max_late_minutes": 5}
    day = write_orders(tmp_path, {}, today, today | {"date": "2026-12-23", "late_cost_per_minute": 1})
    with pytest.raises(InvalidInputError, match=r"row 2 .* without late_cost_per_minute"):
        validated(day, date="2026-12-22")


def test_windows_that_share_no_time_name_both_rows(tmp_path):
    [fault] = faults_of(write_orders(tmp_path, {"windows": "8-12|14-18"}, {"window": "12:30-13:30"}))
    assert fault.startswith("orders.csv row 2")
    assert "shares no time with 08:00-12:00|14:00-18:00, which the same stop has from customers.csv row 3" in fault


@pytest.mark.parametrize(
    ("van", "b", "words"),
    [
        ({"break_minutes": 30}, {}, "row 2 (van): break_minutes is given without a time. Add break_after_minutes"),
        ({"break_after_minutes": 270}, {}, "Add break_minutes"),
        ({"Lunch": "12:00-12:30"}, {}, "Add break_minutes"),
        ({"break_minutes": 30, "break_start": "12:00"}, {}, "Add break_end"),
        ({"break_minutes": 30, "break_end": "12:00"}, {}, "Add break_start"),
        (LUNCH | {"break_end": "11:00"}, {}, "break_end 11:00 is before break_start 12:00"),
        (LUNCH | {"break_end": "soon"}, {}, "is not a time"),
        ({"break_minutes": 30, "Break after": 4.5}, {}, "could be minutes or hours"),
        ({"overtime_cost_per_hour": 9}, {}, "Add overtime_after_minutes"),
        ({"overtime_after_minutes": 480}, {}, "Add overtime_cost_per_hour"),
        ({"speed_factor": 0}, {}, "speed_factor is 0. Give a number above 0"),
        ({"cost_per_hour": -1}, {}, "Give a number of 0 or more"),
        ({}, {"window_end": "9:00", "max_late_minutes": 5}, "row 3 (B): max_late_minutes is given without late_cost"),
        ({}, {"late_cost_per_minute": 1}, "Add window_end or windows"),
        ({}, {"windows": "8-9|10-11", "window_end": "12:00"}, "Put all its times into windows"),
        ({}, {"windows": "8-12|11-14"}, "starts at 11:00, before another ends at 12:00"),
        ({}, {"windows": "8-12|22:00-02:00"}, "write 26:00 for 02:00 the next day"),
        ({}, {"windows": "8-12|2-6"}, "Write 14:00 for the afternoon or 26:00 for the next day"),
        ({}, {"windows": "800-1200|1400-1800"}, "a clock time"),
        ({}, {"windows": "mornings"}, "is not a list of windows"),
        ({}, {"Zeiten": "8-12; 14-18"}, "cannot be placed"),
        ({}, {"cost_per_hour": 20}, "Move it to vehicles"),
        *(({name: 2}, {}, "cannot be placed") for name in ("Speed (km/h)", "Wage")),
        ({}, {"Late penalty": 2}, "cannot be placed"),
    ],
)
def test_a_rule_that_cannot_be_kept_as_written_is_one_fault(tmp_path, van, b, words):
    [fault] = faults_of(write_day(tmp_path, van, b=b))
    assert words in fault


@pytest.mark.parametrize(
    ("van", "b", "warning"),
    [
        (
            {"shift": "22:00-30:00", "break_minutes": 30, "break": "2:00-3:00"},
            {},
            "For the next day, write 26:00 and 27:00",
        ),
        ({"speed_factor": 50}, {}, "For half the usual speed, write 0.5"),
        ({"Overtime rate": 30, "overtime_after_minutes": 480}, {}, "on top of cost_per_hour"),
        ({}, {"window_end": "9:00", "late_cost_per_minute": 0}, "as late as it likes"),
        (LUNCH | {"shift": "6-14"}, {"windows": "22:00-23:00|25:00-26:00", "late_cost_per_minute": 1}, None),
    ],
)
def test_a_likely_mistake_gets_a_warning(tmp_path, van, b, warning):
    assert [warning in each for each in validated(write_day(tmp_path, van, b=b)).warnings] == [True] * bool(warning)


def test_a_faulty_list_of_windows_sets_its_row_aside(tmp_path):
    valid = validated(write_day(tmp_path, {}, b={"windows": "8-12|11-14"}), allow_unserved=True)
    assert [each.place.id for each in valid.set_aside] == ["B"]


def test_balance_is_a_share_in_plan_toml(tmp_path):
    day = write_day(tmp_path, {})
    (day / "plan.toml").write_text('balance = "3%"\n')
    assert resolve_settings(day, overrides_from_flags({})).solver_options().balance == 0.03


@pytest.mark.parametrize(
    ("van", "b", "rule", "words"),
    [
        (LUNCH, {"window": "11:00-11:00", "service_minutes": 180}, "break", "no room for its"),
        ({"shift_start": "9:00"}, {"windows": "6-7|8-9"}, "window", "last window ends"),
        (
            {"shift_start": "9:00"},
            {"window_end": "9:00", "late_cost_per_minute": 1, "max_late_minutes": 39},
            "window",
            "max_late_minutes is 39",
        ),
        ({"speed_factor": 0.5, "max_minutes": 159}, {}, "max_minutes", "160"),
    ],
)
def test_a_broken_rule_is_named_and_its_customer_may_be_left_out(cvrp, tmp_path, van, b, rule, words):
    day = write_day(tmp_path, van, b=b)
    [broken] = check_van(cvrp, day)["violations"]
    assert (broken["rule"], words in broken["message"]) == (rule, True)
    outcome = cvrp("solve", day, "--allow-unserved", "--iterations", 200, "--json").json
    assert (outcome["cost"], [each["customer_id"] for each in outcome["unserved"]]) == (60, ["B"])


def test_a_day_with_paid_hours_and_a_break_is_planned_again(tmp_path):
    """One van drives 80 and works 110 minutes. Two drive 140, and only the one to B needs a break."""
    day = write_day(tmp_path, {"count": 2, "cost_per_hour": 60, "break_minutes": 30, "break_after_minutes": 60})
    apart = {"van-1": "A", "van-2": "B"}
    assert replan(day, apart).cost == 190
    for option in ({"lock": ("van-1",)}, {"move_cost": 200}):
        outcome = replan(day, apart, **option)
        assert (outcome.cost, crew(outcome)) == (310, list(apart.items()))
