"""One sheet as the whole input, headers by their parts, and columns that cannot be placed."""

import math
import re

import openpyxl
import pytest
from cvrp_flows.read.columns.headers import meanings
from cvrp_flows.records.columns import SCHEMAS, STANDING_ALONE

from .inputs import day_of, refusal, validated, write_tables

STOPS = "name,lat,lon,kg\nDepot,45.7,4.8,\nInn,45.71,4.81,30\nBar,45.72,4.82,40\n"


@pytest.fixture
def sheet(tmp_path):
    def write(text=STOPS, **columns):
        header, *rows = text.splitlines()
        for name, cells in columns.items():
            header, rows = f"{header},{name}", [f"{row},{cell}" for row, cell in zip(rows, ["", *cells], strict=True)]
        (file := tmp_path / "Monday run.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return file

    return write


def problem_of(path, **options):
    return day_of(path, **{"capacity": "100"} | options).depots[0].problem


@pytest.mark.parametrize(
    ("table", "header", "name", "unit"),
    [
        ("orders", "Weight (kg)", "demand_weight", "kg"),
        ("orders", "Total Volume [m³]", "demand_volume", "m3"),
        ("orders", "No. of pallets", "demand_pallets", "pallets"),
        ("orders", "service_time_mins", "service_minutes", "minutes"),
        ("orders", "SERVICETIME", "service_minutes", None),
        ("orders", "Unloading (sec)", "service_minutes", "seconds"),
        ("orders", "ready_time", "window_start", None),
        ("orders", "Latest", "window_end", None),
        ("orders", "Deliver by", "window_end", None),
        ("orders", "Ship Date", "date", None),
        ("orders", "Stop ID", "customer_id", None),
        ("orders", "CUST NO.", "customer_id", None),
        ("orders", "Ship To Latitude", "lat", None),
        ("orders", "XCOORD.", "x", None),
        ("orders", "Order #", "id", None),
        ("vehicles", "vehicle_code", "id", None),
        ("vehicles", "No. of vehicles", "count", None),
        ("vehicles", "Max weight (t)", "capacity_weight", "tonnes"),
        ("vehicles", "max_hours", "max_minutes", "hours"),
        ("vehicles", "Cost €/mile", "cost_per_distance", "miles"),
        ("vehicles", "Day rate", "fixed_cost", None),
        ("vehicles", "Max drops", "max_stops", None),
        ("distances", "Distance (m)", "distance", "metres"),
    ],
)
def test_a_header_is_understood_by_its_parts(table, header, name, unit):
    found = [each for each in meanings(header, STANDING_ALONE.get(table, SCHEMAS[table])) if not each.column.halves]
    assert (found[0].column.name, found[0].unit and found[0].unit.name) == (name, unit)


def test_a_workbook_of_one_sheet_is_planned_with_the_fleet_of_the_flags(cvrp, tmp_path):
    book = openpyxl.Workbook()
    for row in STOPS.splitlines():
        book.active.append(row.split(","))
    book.create_sheet("Notes").append(["Ring first"])
    book.save(file := tmp_path / "deliveries.xlsx")
    answer = cvrp("solve", file, "--vehicles", 3, "--capacity", 50, "--json").json
    assert {route["vehicle_id"]: route["customers"] for route in answer["routes"]} == {
        "vehicle-1": ["Inn"],
        "vehicle-2": ["Bar"],
    }
    assert cvrp("solve", file, "--vehicles", 1, "--capacity", 50).exit_code == 3
    assert cvrp("solve", file, "--capacity", 50).exit_code == 0


@pytest.mark.parametrize(
    ("header", "depot", "stop", "options"),
    [
        ("id,is_depot", "0,yes", "A,no", {}),
        ("id,Depot", "0,1", "A,0", {}),
        ("id,Location Type", "0,Warehouse", "A,Shop", {}),
        ("id,name", "0,Main Warehouse", "A,Home Depot", {}),
        ("id,name", "0,Lyon depot", "A,Inn", {}),
        ("id,name", "0,Yard", "A,Inn", {"depot": "Yard"}),
        ("id,name", "0,Depot", "A,Inn", {"depot": "45.7,4.8"}),
    ],
)
def test_the_depot_is_never_a_stop(sheet, header, depot, stop, options):
    day = day_of(sheet(f"{header},lat,lon,qty\n{stop},45.71,4.81,1\n{depot},45.7,4.8,0\n"), capacity="9", **options)
    assert [(place.coordinates) for place in day.depots[0].places] == [(45.7, 4.8), (45.71, 4.81)]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (STOPS.replace("Depot", "Yard"), {"capacity": "9"}, "If the first row is the depot, give --depot Yard."),
        (STOPS, {}, "Give --capacity"),
        (STOPS, {"capacity": "much"}, "--capacity is 'much'"),
        (STOPS.replace("4.8,\n", "4.8,5\n"), {"capacity": "9"}, "this row is the depot, and has a load"),
        (STOPS.replace("kg", "Kisten"), {"capacity": "9"}, 'demand = "Kisten"'),
        (
            "customer,lat,lon\nDepot,45.7,4.8\nA,45.71,4.81\nA,45.72,4.82\n",
            {},
            "row 4 (A): lat is 45.72, but row 3 has",
        ),
        (
            "customer,x,y,window\nDepot,0,0,\nA,1,1,8-9\nA,1,1,10-11\n",
            {},
            "begins at 10:00, but that of Monday run.csv row 3",
        ),
    ],
)
def test_what_is_lacking_or_contradicts_itself_is_one_fault(sheet, text, options, words):
    [fault] = refusal(sheet(text), **options).faults
    assert words in str(fault)


def test_a_sheet_without_loads_is_planned_on_its_other_rules(sheet):
    day = day_of(sheet(STOPS.replace("kg", "Stop time")))
    assert day.depots[0].problem.service_minutes.tolist() == [0, 30, 40]
    assert day.warnings == ("Monday run.csv has no load, so it is planned on its other rules.",)


def test_a_stops_orders_combine(sheet):
    rows = "customer,x,y,qty,window,service,skills,priority\n"
    rows += "Depot,0,0,,,,,\nA,1,1,2,8-12,5,cold,Low\nA,,,3,9-13,10,lift,High\n"
    problem = problem_of(sheet(rows))
    assert (problem.demand[1, 0], problem.window_start[1], problem.window_end[1]) == (5, 540, 720)
    assert (problem.service_minutes[1], problem.requires[1], problem.priority[1]) == (10, {"cold", "lift"}, 3)


def test_weight_and_volume_meet_their_capacities(sheet, tmp_path):
    file = sheet(**{"Volume (l)": [500, 700]})
    assert "which of the columns 'kg' and 'Volume (l)' --capacity limits" in str(refusal(file, capacity="100"))
    problem = problem_of(file, capacity="1.5 m3, 1.1 t")
    assert (problem.demand[1].tolist(), problem.vehicles[0].capacities) == ([30, 500], (1100, 1500))
    (tmp_path / "fleet.csv").write_text("Van,Volume (m3),Payload (t),Max miles\nA,1.5,1.1,10\n")
    [van] = problem_of(tmp_path, capacity=None).vehicles
    assert (van.capacities, van.max_distance) == ((1100, 1500), 16.09344)


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("8:00 \N{EN DASH} 9:00", (480, 540)),
        ("1-3 pm", (780, 900)),
        ("11 to 1pm", (660, 780)),
        ("anytime", (0, math.inf)),
        ("2027-01-05 22:00 - 2027-01-06 01:00", (1320, 1500)),
    ],
)
def test_ways_to_write_a_window(sheet, cell, window):
    problem = problem_of(sheet(**{"Delivery slot": [cell, cell]}))
    assert (problem.window_start[1], problem.window_end[1]) == window


@pytest.mark.parametrize(
    "columns",
    [
        {"Von": ["08:00", "09:10"], "Bis": ["12:00", "13:00"]},
        {"配達": ["8:00-9:00", "9:00-10:00"]},
        {"Uhrzeit": ["08:00", "09:30"]},
        {"Lieferdatum": ["05.01.2027", "06.01.2027"]},
        {"Refrigerated": ["yes", "no"]},
        {"Max truck height": [3, 4]},
        {"window_ned": [540, 600]},
        {"Vehicle type": ["van", "truck"]},
    ],
)
def test_a_column_that_looks_like_a_rule_stops_the_run_until_it_is_ignored(sheet, tmp_path, columns):
    [fault] = refusal(file := sheet(**columns), capacity="100").faults
    assert f'= "{next(iter(columns))}"' in fault.remedy
    ignore = re.search(r"ignore = \[.*?\]", fault.remedy)[0]
    (tmp_path / "plan.toml").write_text(f"[columns.orders]\n{ignore}\n", encoding="utf-8")
    assert problem_of(file).ids == ("Depot", "Inn", "Bar")


def test_the_mapping_that_the_message_gives_works(sheet, tmp_path):
    [fault] = refusal(file := sheet(Von=["08:00", "09:10"], Bis=["12:00", "13:00"]), capacity="100").faults
    (tmp_path / "plan.toml").write_text("\n".join(["[columns.orders]", *re.findall(r'\w+ = "\w+"', fault.remedy)]))
    assert problem_of(file).window_end.tolist() == [math.inf, 720, 780]


def test_bystanders_are_listed_in_one_line(sheet):
    columns = {
        "Phone": ["0612 345", "0612 346"],
        "Delivery notes": ["8:00-9:00 is best", "max 2 pallets"],
        "created_at": ["2026-12-01 08:00", "2026-12-02 09:00"],
        "Erfasst": ["2026-12-01 08:03:27", "2026-12-02 09:41:05"],
        "Order Date": ["2026-12-01", "2026-12-02"],
        "Order Time": ["11:30", "19:45"],
        "Service level": ["Express", "Standard"],
        "Price": [12.5, 8],
        "Postcode": [69001, 69002],
    }
    [warning] = validated(sheet(**columns), capacity="100").warnings
    assert all(name in warning for name in columns)


def test_a_duration_without_a_unit_that_looks_like_seconds_asks_for_it(sheet, tmp_path):
    file = sheet(service_time=[300, 600])
    assert 'service_minutes = "seconds"' in str(refusal(file, capacity="100"))
    (tmp_path / "plan.toml").write_text('[units.orders]\nservice_minutes = "seconds"')
    assert problem_of(file).service_minutes.tolist() == [0, 5, 10]


def test_one_cause_gives_one_message(cvrp, tmp_path):
    customers = "id,x,y,demand,priority\n" + "".join(f"C{row},1,{row},1,Gold\n" for row in range(30))
    [error] = cvrp("validate", write_tables(tmp_path, customers=customers), "--json").json["errors"]
    assert "row 2 (C0): priority 'Gold'" in error and "and 19 more" in error


def test_a_faulty_row_of_a_sheet_is_set_aside(sheet):
    day = day_of(sheet(STOPS.replace("40", "many")), capacity="100", allow_unserved=True)
    assert (day.depots[0].problem.ids, [left.place.id for left in day.set_aside]) == (("Depot", "Inn"), ["Bar"])


def test_the_drafted_settings_read_the_sheet_as_it_was_read(cvrp, sheet, tmp_path):
    file = sheet(**{"Volume (l)": [5, 7], 'The "phone"': [1, 2], "Time Window": ["8-9", "9-10"]})
    flags = ("--json", "--capacity", "100 kg, 1 m3")
    before = cvrp("validate", file, *flags).json
    assert cvrp("init", "--from", file).exit_code == 0
    assert 'window = "Time Window"' in (tmp_path / "plan.toml").read_text()
    assert cvrp("validate", file, *flags).json == before
    assert cvrp("init", "--from", file).exit_code == 2
    assert cvrp("init", tmp_path / "copy", "--from", file).exit_code == 0
    assert cvrp("validate", tmp_path / "copy" / file.name, *flags).json == before
