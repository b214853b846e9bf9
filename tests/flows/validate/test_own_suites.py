"""The user's own suites, most of them saved by Great Expectations itself."""

import datetime
import io
import json

import openpyxl
import pytest
from cvrp_flows.cli.entry import run
from cvrp_flows.read.snapshot import input_digest, input_signature, is_input_file
from cvrp_flows.records.outcome import failure_outcome
from cvrp_flows.report.page import render_report
from cvrp_flows.validate import engine

from ..read.inputs import refusal, validated, write_tables

CUSTOMERS = """id,x,y,Weight (kg),window_end,Sales region,Invoice value,Sales code
C1,3,4,2,10:00,north,10.5,007
C2,6,8,1,12:00,south,900,008
C3,1,1,5,,north,,009
"""
SHEET = """customer_id,name,x,y,demand,date,Sales region
depot,Depot,0,0,0,2026-12-22,
A,Ann,3,4,2,2026-12-21,north
B,Bob,6,8,1,2026-12-22,south
A,Ann,3,4,7,2026-12-22,north
"""


@pytest.fixture(scope="module")
def gxe():
    return engine.load().expectations


@pytest.fixture
def day(tmp_path):
    return write_tables(tmp_path, customers=CUSTOMERS)


def save(folder, *expectations, table="customers", **details):
    if expectations and isinstance(expectations[0], dict):
        suite = {"name": table, "expectations": expectations, **details}
    else:
        suite = engine.load().ExpectationSuite(table, expectations, **details).to_json_dict()
    (folder / "expectations").mkdir(exist_ok=True)
    (folder / "expectations" / f"{table}.json").write_text(json.dumps(suite))
    return folder


def between(column="demand", **arguments):
    return {"type": "expect_column_values_to_be_between", "kwargs": {"column": column, "max_value": 1, **arguments}}


def failing(folder, **options):
    return [fault.id for fault in refusal(folder, **options).faults]


def test_a_failure_is_a_fault_with_its_row_and_can_be_set_aside(day, gxe):
    save(day, gxe.ExpectColumnValuesToBeBetween(column="demand", max_value=4, description="Light", notes=["Ask Jo."]))
    [fault] = refusal(day).faults
    assert str(fault).startswith(
        "customers.csv row 4 (C3): demand is 5, which fails a check of expectations/customers.json: Light. Ask Jo."
    )
    valid = validated(day, allow_unserved=True)
    assert ([left.place.id for left in valid.set_aside], valid.parsed["customers"].values("id")) == (
        ["C3"],
        ["C1", "C2"],
    )


def test_severity_and_mostly_let_the_run_go_on(day, gxe):
    save(
        day,
        gxe.ExpectColumnValuesToBeBetween(column="window_end", max_value=660, severity="warning"),
        gxe.ExpectColumnValuesToBeBetween(column="demand", max_value=4, mostly=0.6),
        gxe.ExpectTableRowCountToEqual(value=9, severity="info"),
    )
    valid = validated(day)
    own = [(check.passed, check.failing_rows, check.severity) for check in valid.checks if check.suite]
    assert own == [(False, 1, "warning"), (True, 1, "critical"), (False, 0, "info")]
    assert "row 3 (C2): window_end is 720 (12:00), which fails" in valid.warnings[-2]
    assert "It found 3." in valid.warnings[-1]


def test_a_failure_without_rows_is_never_set_aside(day, gxe):
    total = gxe.ExpectColumnSumToBeBetween(column="demand", min_value={"$PARAMETER": "least"})
    save(day, total, gxe.ExpectColumnToExist(column="route"), suite_parameters={"least": 50})
    faults = refusal(day, allow_unserved=True).faults
    assert [fault.row for fault in faults] == [None, None]
    assert "(min_value 50). It found 8." in faults[0].problem


def test_other_columns_keep_their_headers_and_their_codes(day, gxe):
    save(
        day,
        gxe.ExpectColumnValuesToBeBetween(column="Invoice value", max_value=100),
        gxe.ExpectColumnValuesToBeInSet(column="Sales code", value_set=["007", "008"]),
        gxe.ExpectColumnValuesToMatchRegex(column="Invoice value", regex="^[0-9.]+$"),
    )
    assert failing(day) == ["C2", "C3"], refusal(day)
    save(day, between(row_condition="`Invoice value` == '10.5'"))
    assert failing(day) == ["C1"]


def test_conditions_pick_rows_in_every_form(day, gxe):
    column = gxe.row_conditions.Column
    north = column("Sales region") == "north"
    for condition, expected in [
        (north & column("window_end").is_not_null(), ["C1"]),
        (column("id").is_in(["C3"]) | (column("y") < column("x")), ["C3"]),
        (column("Sales region") == "west", None),
    ]:
        save(day, gxe.ExpectColumnValuesToBeBetween(column="demand", max_value=1, row_condition=condition))
        assert failing(day) == expected if expected else validated(day).checks[-1].passed
    save(day, between(row_condition="`Sales region`.str.startswith('n') & x > 2", condition_parser="pandas"))
    assert failing(day) == ["C1"]
    save(day, between(row_condition='col("x") < 2', condition_parser="great_expectations"))
    assert failing(day) == ["C3"]


def test_a_condition_only_compares(day):
    file = day / "copy.txt"
    for condition in (f"demand.to_csv({str(file)!r})", "@pd.isna(demand)", "demand.__class__ == 1"):
        save(day, between(row_condition=condition, condition_parser="pandas"))
        [fault] = refusal(day).faults
        assert "Compare columns with values" in fault.remedy
    assert not file.exists()


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        (between("Weight (kg)") | {"severity": "warning"}, "It goes by demand here."),
        (between(row_condition="regio == 1"), "names the column 'regio', which the customers lack"),
        (between("Sales region") | {"severity": "warning"}, "could not be run"),
        (between(maximum=3), "maximum"),
        (between() | {"severity": "mild"}, "severity"),
        (between() | {"mostly": 0.5}, "unknown key 'mostly'"),
        (between(max_value={"$PARAMETER": "most"}), "needs the parameter 'most'"),
        ({"type": "expect_column_values_to_be_betwen"}, "Did you mean expect_column_values_to_be_between?"),
        ({"type": "unexpected_rows_expectation"}, "only inside a database"),
        ({"expectation_type": "expect_column_to_exist"}, "Great Expectations 0"),
        (
            {"type": "expect_column_values_to_match_json_schema", "kwargs": {"json_schema": {"$ref": "other.json"}}},
            "none is fetched",
        ),
    ],
)
def test_an_expectation_that_cannot_be_run_stops_the_run(day, saved, words):
    [fault] = refusal(save(day, saved), allow_unserved=True).faults
    assert str(fault).startswith("expectations/customers.json: expectation 1 (")
    assert words in str(fault)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("customers.json", '{"expectations": [', "is not valid JSON"),
        ("customers.json", "[]", "has no list of expectations"),
        ("customer.json", "{}", "Name it customers.json."),
        ("orders.json", "{}", "names no table of this input"),
    ],
)
def test_a_file_that_is_no_suite_of_this_input_stops_the_run(day, name, text, words):
    (day / "expectations").mkdir()
    (day / "expectations" / name).write_text(text)
    (day / "expectations" / "orders.yaml").write_text("")
    error = refusal(day)
    assert words in str(error)
    assert any("expectations/orders.yaml is ignored" in warning for warning in error.warnings)


@pytest.mark.parametrize("name", ["day.csv", "day.xlsx"])
def test_one_sheet_is_the_orders_and_its_stops_are_the_customers(tmp_path, gxe, name):
    sheet, options = tmp_path / name, {"capacity": "20", "date": datetime.date(2026, 12, 22), "depot": "depot"}
    if name == "day.csv":
        sheet.write_text(SHEET)
    else:
        book = openpyxl.Workbook()
        for line in SHEET.splitlines():
            book.active.append(line.split(","))
        book.save(sheet)
    on_the_day = gxe.row_conditions.Column("date") == "2026-12-22"
    save(
        tmp_path,
        gxe.ExpectTableRowCountToEqual(value=3),
        gxe.ExpectColumnValuesToBeInSet(column="name", value_set=["Bob"], row_condition=on_the_day),
        gxe.ExpectColumnValuesToBeBetween(column="date", min_value=datetime.date(2026, 12, 22)),
        gxe.ExpectColumnValuesToBeInSet(column="date", value_set=[datetime.date(2026, 12, day) for day in (21, 22)]),
        table="orders",
    )
    assert [(fault.row, fault.column) for fault in refusal(sheet, **options).faults] == [(3, "date"), (5, "name")]
    (tmp_path / "expectations" / "orders.json").unlink()
    save(tmp_path, gxe.ExpectColumnValuesToBeInSet(column="Sales region", value_set=["south"]))
    assert [left.place.id for left in validated(sheet, allow_unserved=True, **options).set_aside] == ["A"]


@pytest.mark.parametrize("name", ["", "customers.csv"])
def test_a_suite_is_input(day, name):
    def marks():
        return input_digest(day / name, day / "out"), input_signature(day / name, day / "out")

    without = marks()
    save(day, between())
    first = marks()
    save(day, between(max_value=22))
    assert len({*without, *first, *marks()}) == 6
    (file := day / "expectations" / "customers.json").unlink()
    assert is_input_file(file, day / name, day / "out")
    assert marks() == without


def test_the_report_shows_a_suites_text_as_text(day):
    error = refusal(save(day, between() | {"description": "<b>Light</b>", "notes": "<i>Ask</i>"}))
    page = render_report(failure_outcome(error), checks=error.checks, faults=error.faults).decode()
    assert "&lt;b&gt;Light&lt;/b&gt; [expectations/customers.json]" in page
    assert "<b>Light" not in page
    assert "<i>Ask" not in page


@pytest.mark.parametrize("sample", ["city-day", "working-day", "eleven-nodes"])
def test_the_example_passes_on_each_sample(tmp_path, sample):
    assert run(["init", str(tmp_path), "--sample", sample, "--expectations"], io.StringIO(), io.StringIO()) == 0
    assert [check.passed for check in validated(tmp_path).checks if check.suite] == [True] * 3
