import csv
import io
import json
import os
from pathlib import Path

import openpyxl
import pandas
import pytest
from cvrp_flows.cli import run

GOOD = "vehicle_id,customer_id\nvan-1,A\ntruck,C\nvan-1,B\n"


@pytest.fixture
def day(tmp_path):
    folder = tmp_path / "day"
    folder.mkdir()
    (folder / "depots.csv").write_text("id,x,y\nW,0,0\nE,100,0\n")
    (folder / "customers.csv").write_text("id,x,y,demand,depot_id\nA,10,0,4,\nB,20,0,4,W\nC,90,0,4,\n")
    (folder / "vehicles.csv").write_text("id,capacity,count,depot_id\nvan,8,2,W\ntruck,20,,E\n")
    return folder


def check(source, plan, *flags):
    if isinstance(plan, str):
        (source.parent / "plan.csv").write_text(plan)
        plan = source.parent / "plan.csv"
    out = io.StringIO()
    code = run(["check", str(source), str(plan), "--json", *flags], out, io.StringIO())
    return code, json.loads(out.getvalue())


def broken(result):
    return {(each["rule"], each["vehicle_id"], each["stop"], each["customer_id"]) for each in result["violations"]}


def test_interleaved_rows_are_costed_by_vehicle(day):
    code, result = check(day, GOOD)
    assert (code, result["status"], result["cost"]) == (0, "feasible", 60)
    assert [each["cost"] for each in result["vehicle_costs"]] == [40, 20]


def test_sequence_and_depot_rows(day):
    code, result = check(day, "Vehicle;Customer ID;Sequence\nvan-1;B;2\nvan-1;W;0\nvan-1;A;1\nvan-1;;3\ntruck;C;1\n")
    assert (code, result["routes"][0]["customers"]) == (0, ["A", "B"])


def test_only_a_tied_customer_must_keep_its_depot(day):
    code, result = check(day, GOOD.replace("van-1,A", "truck,A"))
    assert (code, result["cost"]) == (0, 220)
    code, result = check(day, GOOD.replace("van-1,B", "truck,B"))
    assert (code, result["cost"], broken(result)) == (3, 180, {("wrong_depot", "truck", 2, "B")})


def test_every_fault_is_listed(day):
    code, result = check(day, "vehicle_id,customer_id\nvan-1,A\nvan-1,A\nvan-1,B\nvan-1,W\nvan-1,Z\nvan,B\n")
    assert (code, result["status"], result["cost"]) == (3, "violated", None)
    assert broken(result) == {
        ("repeated_customer", "van-1", 2, "A"),
        ("repeated_customer", "van", 1, "B"),
        ("capacity", "van-1", None, None),
        ("repeated_vehicle", "van-1", None, None),
        ("unknown_customer", "van-1", 1, "Z"),
        ("unknown_vehicle", "van", None, None),
        ("missing_customer", None, None, "C"),
    }
    assert "Write van-1 to van-2" in str(result["violations"])


@pytest.mark.parametrize("text", ["", "vehicle_id\nvan-1\n", "vehicle_id,customer_id\n,A\n"])
def test_unreadable_plan(day, text):
    assert check(day, text)[0] == 2


def test_workbook(day):
    book = openpyxl.Workbook()
    for row in [["Monday"], *csv.reader(GOOD.splitlines())]:
        book.active.append(row)
    book.save(day.parent / "plan.xlsx")
    assert check(day, day.parent / "plan.xlsx")[1]["cost"] == 60


def test_data_set_selects_the_day(day):
    folder = day.parent / "routes" / "plan_date=2031-03-04"
    folder.mkdir(parents=True)
    pandas.read_csv(io.StringIO(GOOD)).to_parquet(folder / "routes.parquet")
    code, result = check(day, folder.parent)
    assert (code, result["date"]) == (0, "2031-03-04")


@pytest.mark.skipif("CVRP_SHARED_DATA" not in os.environ, reason="CVRP_SHARED_DATA does not name the public data")
@pytest.mark.parametrize("family", ["classic", "x", "roads"])
def test_published_solutions_pass_at_their_cost(family):
    root = Path(os.environ["CVRP_SHARED_DATA"]) / "instances"
    known = {Path(row["file"]).stem: row for row in csv.DictReader((root / "best-known.csv").read_text().splitlines())}
    solutions = sorted((root / family).glob("*.sol"))
    assert solutions
    for solution in solutions:
        row = known[solution.stem]
        code, result = check(root / row["file"], solution)
        assert (solution.name, code, result["cost"]) == (solution.name, 0, pytest.approx(float(row["cost"])))
