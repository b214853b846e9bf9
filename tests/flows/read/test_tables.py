import datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings

from .inputs import write_tables

CLEAN = "id,x,y,demand,window_end\n007,3,4,2.5,08:30\nMüller,6,8,1,\n"
PARSED = {"id": ["007", "Müller"], "x": [3, 6], "y": [4, 8], "demand": [2.5, 1], "window_end": [510, None]}
DECEMBER_3, DECEMBER_22 = datetime.date(2026, 12, 3), datetime.date(2026, 12, 22)


def read(folder, **tables):
    return read_input(write_tables(folder, **tables), Settings())


def read_column(folder, table, column, cells, delimiter=";"):
    rows = [f'{number}{delimiter}"{cell}"' for number, cell in enumerate(cells)]
    raw = read(folder, **{table: "\n".join([f"id{delimiter}{column}", *rows])})
    return raw.tables[table].columns[column], raw.faults


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,,,\n")),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Customers, by id\n\n" + CLEAN,
        CLEAN.replace("id,x,y,demand,window_end", "Customer ID, X ,Y,DEMAND,WindowEnd"),
        CLEAN.replace("ü", "u\u0308"),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, content):
    raw = read(tmp_path, customers=content)
    assert (raw.tables["customers"].columns, raw.faults) == (PARSED, ())


@pytest.mark.parametrize(
    ("table", "column", "cells", "values"),
    [
        ("customers", "demand", ["1,250", "2,5"], [1.25, 2.5]),
        ("customers", "demand", ["1,250", "2.5"], [1250, 2.5]),
        ("customers", "demand", ["1.250", "1.000.000"], [1250, 1e6]),
        ("customers", "demand", ["1\u00a0250,5", "1'000", "0,125", "1e3"], [1250.5, 1000, 0.125, 1000]),
        ("customers", "demand", ["\uff11\uff12\uff0e\uff15"], [12.5]),
        ("customers", "depot_id", ["North\u00a0hub"], ["North hub"]),
        ("customers", "lat", ["45.764", "-4,835"], [45.764, -4.835]),
        ("customers", "window_end", ["8:00", "08:00:30", "8h30", "32:00", "510"], [480, 480.5, 510, 1920, 510]),
        ("customers", "window_end", ["12:15 AM", "12 pm", "1:30 p.m."], [15, 720, 810]),
        ("customers", "requires", ["cold | lift"], [("cold", "lift")]),
        ("vehicles", "returns", ["TRUE", "no", ""], [True, False, None]),
        ("orders", "date", ["22.12.2026", "2026-12-03 00:00:00"], [DECEMBER_22, DECEMBER_3]),
        ("orders", "date", ["12/22/2026", "12/03/2026"], [DECEMBER_22, DECEMBER_3]),
        ("orders", "date", ["22/12/2026", "3/12/2026"], [DECEMBER_22, DECEMBER_3]),
    ],
)
def test_spellings(tmp_path, table, column, cells, values):
    assert read_column(tmp_path, table, column, cells) == (values, ())


@pytest.mark.parametrize(
    ("table", "column", "cells", "words"),
    [
        ("customers", "demand", ["1,250", "3"], "could be 1.25 or 1250"),
        ("customers", "demand", ["1.250", "3"], "could be 1.25 or 1250"),
        ("customers", "demand", ["1,250", "2,5", "2.5"], "could be 1.25 or 1250"),
        *(("customers", "demand", [text], "not a number") for text in ("NaN", "inf", "5 kg", "1_0", "1 2", ".")),
        ("customers", "demand", ["1e400"], "too large"),
        *(("customers", "window_end", [text], "could be a time of day") for text in ("0830", "8.30", "0.354")),
        ("customers", "window_end", ["17", "16:00"], "could be a time of day"),
        *(("customers", "window_end", [text], "not a time") for text in ("8:75", "13:00 PM")),
        ("customers", "requires", ["cold, lift"], "one skill or several"),
        ("vehicles", "count", ["2.5"], "not a whole number"),
        ("orders", "date", ["01/02/2026"], "could be 2026-01-02 or 2026-02-01"),
        ("orders", "date", ["2026-02-30"], "not a date"),
    ],
)
def test_a_doubtful_cell_is_refused(tmp_path, table, column, cells, words):
    values, (fault,) = read_column(tmp_path, table, column, cells)
    assert (values[0], fault.row, fault.column) == (None, 2, column)
    assert words in fault.problem


def test_a_point_is_decimal_in_a_comma_separated_file(tmp_path):
    assert read_column(tmp_path, "customers", "demand", ["1.250"], ",") == ([1.25], ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "customers.csv: is empty"),
        ("C1,3,4,2\n", "customers.csv: has no header row"),
        ("id,x,y,demand\nC1,3,4,2,5\n", "row 2 (C1): the header has 4 columns, but this row has 5"),
        ("id,x,y,demand\nC1,3,4\n", "row 2 (C1): the header has 4 columns, but this row has 3"),
        ('id,name\nC1,"Inn\nC2,Bar\n', "row 2: a quotation mark does not close"),
        ('Title\n\nid,name,x\nC1,"two\nlines",1\n\nC2,Bar,far\n', "row 7 (C2): x 'far' is not a number"),
        ("id,name\nC1,Москва\n".encode("cp1251"), "row 2: has characters in an unknown encoding"),
        ("id,lat,Latitude\nC1,1,1\n", "both mean lat"),
        ("id,max_minutes\nC1,60\n", "max_minutes is a rule that does not apply to customers"),
        ("id,demand\nC1,1\nTotal,1\n", "row 3 (Total): this looks like a row of totals"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, content, message):
    (fault,) = read(tmp_path, customers=content).faults
    assert message in str(fault)


def test_what_is_ignored_is_listed(tmp_path):
    assert read(tmp_path, customers="id,phone\nC1,0612\n", orders_old="id\n").warnings == (
        "The file orders_old.csv is ignored. Name it orders.csv if it is that table.",
        "customers.csv: the column phone is ignored.",
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [("orders.ods", "cannot be read"), ("Depots.tsv", "depots too"), ("orders.parquet", "not a readable Parquet")],
)
def test_a_table_is_never_passed_over(tmp_path, name, words):
    (tmp_path / name).write_text("id")
    (fault,) = read(tmp_path).faults
    assert words in fault.problem


def test_parquet_keeps_its_values(tmp_path):
    columns = {
        "id": [7.0, 12345678901.0],
        "x": [Decimal("1.250"), Decimal("2.000")],
        "y": [1.125, float("nan")],
        "demand": pa.array([0.1, 2], pa.float32()),
        "window_end": [datetime.time(8, 30), None],
        "requires": [["cold", "lift"], []],
    }
    pq.write_table(pa.table(columns), tmp_path / "customers.parquet")
    assert read(tmp_path, customers=None).tables["customers"].columns == {
        "id": ["7", "12345678901"],
        "x": [1.25, 2],
        "y": [1.125, None],
        "demand": [0.1, 2],
        "window_end": [510, None],
        "requires": [("cold", "lift"), None],
    }
