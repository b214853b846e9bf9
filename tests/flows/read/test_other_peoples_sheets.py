"""Columns as other programs and other languages have them. Reading alone is the subject, which keeps these quick."""

import re
import tomllib

import pytest
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings

from .inputs import refusal, write_tables


def read(folder, header, *rows, **options):
    """A depot and two stops, with the further columns of `header`."""
    places = ["Depot,45.7,4.8,0", "Inn,45.71,4.81,2", "Bar,45.72,4.83,3"]
    more = ["," * header.count(","), *rows][-3:]
    lines = [f"name,lat,lon,qty,{header}", *map(",".join, zip(places, more, strict=True))]
    (file := folder / "sheet.csv").write_text("\n".join(lines), encoding="utf-8")
    return read_input(file, Settings(capacity="9", **options))


@pytest.mark.parametrize(
    "column",
    [
        ("vanaf,tot", "8,12", "9,13"),
        ("Alku,Loppu", "800,1200", "930,1300"),
        ("Alku,Loppu", "8.00,12.00", "9.30,13.00"),
        ("service,Alku,Loppu", "5,0:30,1:30", "5,1:00,2:00"),
        ("e,l", "912,967", "65,146"),
        ("Aika", "8h-12h", "14h-17h"),
        ("Opening hours", "Mo-Fr 8-17", "Mo-Sa 9-12"),
        ("Time Window", "before 10:00", "after 14:00"),
        ("Arrival time", "10:00", "11:00"),
        ("Delivery time", "AM", "PM"),
        ("Ship Date", "Tue 5 Jan", "Wed 6 Jan"),
        ("Weekday", "Monday", "Tuesday"),
        ("Type", "fridge", ""),
        ("Tail lift", "yes", "no"),
        ("Status", "cancelled", "open"),
        ("vehicle_capacity,num_vehicles", "100,3", "100,3"),
        ("Pickup,Pickup time", "yes,8:00", "no,9:00"),
    ],
)
def test_a_rule_stops_the_run_once_and_the_line_that_ignores_it_works(tmp_path, column):
    [fault] = read(tmp_path, *column).faults
    (tmp_path / "plan.toml").write_text("[columns.orders]\n" + re.search(r"ignore = \[.*?\]", fault.remedy)[0])
    assert read(tmp_path, *column).faults == ()


@pytest.mark.parametrize(
    "column",
    [
        ("Credit limit,Opening balance,Service charge", "1000,100,3.5", "2000,20,2"),
        ("Access code,Signature required,Pickup", "1234,yes,no", "A77,no,no"),
        ("Geburtstag,Last delivery", "05.01.1980,2026-11-02", "06.03.1975,2026-12-01"),
        ("Sold-To,Age group,Category,s", "100,18-24,Toys,1", "101,25-34,Books,2"),
    ],
)
def test_a_bystander_is_only_listed(tmp_path, column):
    raw = read(tmp_path, *column)
    assert raw.faults == ()
    assert [each.header for each in raw.readings if not each.taken_for] == column[0].split(",")


def test_the_mapping_for_foreign_headers_is_the_right_one(tmp_path):
    column = ("Standzeit,Anlieferung bis,Anlieferung von", "10,12.00 Uhr,8.30 Uhr", "5,13.00 Uhr,9.00 Uhr")
    [fault] = read(tmp_path, *column).faults
    (tmp_path / "plan.toml").write_text("\n".join(["[columns.orders]", *re.findall(r'\w+ = "[^"]+"', fault.remedy)]))
    orders = read(tmp_path, *column).tables["orders"]
    assert [orders.columns[name][0] for name in ("window_start", "window_end", "service_minutes")] == [510, 720, 10]


def test_the_line_that_ignores_keeps_what_is_ignored_already(tmp_path):
    (tmp_path / "plan.toml").write_text('[columns.orders]\nignore = ["Frozen"]')
    [fault] = read(tmp_path, "Frozen,Crane", "yes,yes", "no,no").faults
    assert tomllib.loads(re.search(r"ignore = \[.*?\]", fault.remedy)[0]) == {"ignore": ["Frozen", "Crane"]}


@pytest.mark.parametrize("name", ["max_km_per_trip", "reload_cost", "max_height"])
def test_a_rule_that_we_lack_is_not_offered_as_another(tmp_path, name):
    [fault] = read_input(write_tables(tmp_path, vehicles=f"id,capacity,{name}\nvan,9,30\n"), Settings()).faults
    assert re.findall(r'(\w+) = "', fault.remedy) == ["COLUMN"]


def test_the_depots_row_keeps_its_hours_beside_the_option(tmp_path):
    raw = read(tmp_path, "window,service", "6-18,20", "8-9,5", "8-9,5", depot="45.7,4.8")
    assert (raw.tables["depots"].columns["window_end"], len(raw.tables["customers"])) == ([1080], 2)
    assert "its service time does not count" in raw.warnings[0]


def test_a_first_row_at_the_given_depot_is_no_stop(tmp_path):
    (file := tmp_path / "sheet.csv").write_text("id,x,y,demand\n0,40,50,0\n1,45,68,10\n")
    assert read_input(file, Settings(capacity="99", depot="40,50")).tables["customers"].columns["id"] == ["1"]


def test_a_cell_with_two_values_is_one_fault(tmp_path):
    [fault] = refusal(
        write_tables(tmp_path, customers='id,GPS,demand\nA,"1.5, 2.5",1\nB,x,1\n', depots=None), depot="1,2"
    ).faults
    assert (fault.row, fault.problem) == (3, "coordinates 'x' is not a pair of coordinates.")


def test_a_day_without_orders_keeps_its_headers(tmp_path):
    raw = read_input(write_tables(tmp_path, orders="Stop ID,Ship Date,Weight (kg)\n"), Settings())
    assert (raw.faults, set(raw.tables["orders"].columns)) == ((), {"customer_id", "date", "demand"})


def test_a_broken_table_causes_no_fault_in_another(tmp_path):
    [fault] = refusal(write_tables(tmp_path, orders="Stop ID,Weight (kg)\nC1,2\n", vehicles="")).faults
    assert fault.file == "vehicles.csv"


def test_tables_under_looser_names(tmp_path):
    tables = {"customers": None, "vehicles": None, "orders": "location_id,qty\nA,1\n"}
    write_tables(tmp_path, **tables, locations="location_id,x,y\nA,1,1\n", vehicle_info="id,capacity\nvan,9\n")
    files = {name: table.file for name, table in read_input(tmp_path, Settings()).tables.items()}
    assert (files["customers"], files["vehicles"]) == ("locations.csv", "vehicle_info.csv")


def test_loads_in_tonnes_do_not_meet_a_bare_capacity_in_kilograms(tmp_path):
    (file := tmp_path / "sheet.csv").write_text("id,x,y,Weight (t)\nDepot,0,0,\nA,1,1,0.4\n")
    [fault] = read_input(file, Settings(capacity="1200")).faults
    assert '"1200 kg"' in fault.remedy
    assert read_input(file, Settings(capacity="1200 kg")).tables["vehicles"].columns["capacity"] == [1.2]
    assert read_input(file, Settings(capacity="24")).faults == ()
