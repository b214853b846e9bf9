import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
from cvrp_flows.read import read_input
from cvrp_flows.read.files import limits
from cvrp_flows.read.snapshot import input_signature, is_input_file, take_snapshot
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import PlanOptions

from .inputs import day_of, refusal, write_tables

SHEETS = {
    "Customers": [["Our customers"], [], ["Customer ID", "X", "Y", "Qty"], [1001.0, 3, 4, 2], ["007", 6, 8, 1]],
    "Fleet": [["id", "capacity"], ["van", 9]],
    "depot": [["id", "x", "y"], ["hub", 0, 0]],
}


def write_book(path, epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def read_column(folder, table, column, cells, epoch=None, **options):
    write_book(folder / f"{table}.xlsx", epoch, Sheet1=[["id", column], *enumerate(cells)], Sheet2=[])
    raw = read_input(write_tables(folder, **{table: None}), Settings(**options))
    return raw.tables[table].columns[column], [str(fault) for fault in raw.faults]


def test_one_workbook_is_a_whole_input(tmp_path):
    matrix = [[], [None, None, "hub", 1001, "007"], [None, "hub", 0, 1, 2], [None, 1001, 3, 0, 4], [None, "007", 5, 6]]
    day = day_of(write_book(tmp_path / "day.xlsx", **SHEETS, Distances=matrix, Notes=[["call Ann"]]))
    assert [place.id for place in day.depots[0].places] == ["hub", "1001", "007"]
    assert day.depots[0].problem.distance.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    assert "The sheet Notes is ignored." in day.warnings


def test_the_plan_toml_beside_a_workbook_is_part_of_the_input(tmp_path):
    book, out = write_book(tmp_path / "day.xlsx", **SHEETS), tmp_path / "out"
    before = input_signature(book, out)
    (tmp_path / "plan.toml").write_text("seed = 4")
    assert input_signature(book, out) != before
    assert is_input_file(tmp_path / "plan.toml", book, out)
    assert take_snapshot(book, out, PlanOptions()).settings.seed == 4


def test_times_as_excel_stores_them(tmp_path):
    cells = [datetime.time(8, 20), datetime.timedelta(hours=32), datetime.datetime(1900, 1, 1), "5 PM", 510]
    assert read_column(tmp_path, "customers", "window_end", cells) == ([500, 1920, 1440, 1020, 510], [])


@pytest.mark.parametrize(("epoch", "serial"), [(None, 46378), (datetime.datetime(1904, 1, 1), 44916)])
def test_dates_as_excel_stores_them(tmp_path, epoch, serial):
    day = datetime.date(2026, 12, 22)
    cells = [day, datetime.datetime(2026, 12, 22, 9, 30), serial]
    assert read_column(tmp_path, "orders", "date", cells, epoch) == ([day] * 3, [])


def test_a_stored_number_neither_follows_nor_shows_the_decimal_mark(tmp_path):
    cells = [1.125, 2.5, "1,250"]
    assert read_column(tmp_path, "customers", "demand", cells, decimal="comma") == ([1.125, 2.5, 1.25], [])
    assert "could be 1.25 or 1250" in read_column(tmp_path, "customers", "demand", cells)[1][0]


@pytest.mark.parametrize(("cell", "words"), [("#N/A", "spreadsheet's error"), ("=1+1", "formula without its result")])
def test_a_cell_without_a_value_is_not_an_empty_cell(tmp_path, cell, words):
    _, (fault,) = read_column(tmp_path, "customers", "window_end", [600, cell])
    assert "row 3" in fault and words in fault


def test_a_formula_counts_only_with_its_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "customers.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["id", "A", "B"])
        sheet.write_column(0, 1, ["demand", None, "=2+2"])
        sheet.write_formula(1, 1, "=1+1", None, 2)
    raw = read_input(write_tables(tmp_path, customers=None), Settings())
    assert (raw.tables["customers"].columns["demand"], [fault.id for fault in raw.faults]) == ([2, None], ["B"])


def test_a_stray_cell_in_the_far_corner_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "orders.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD1048576", 1)
    assert "17,179,869,184 cells, over the limit" in str(refusal(write_tables(tmp_path)))


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEGABYTES", 1)
    with zipfile.ZipFile(write_book(tmp_path / "day.xlsx", **SHEETS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/image1.bmp", bytes(3 * 10**6))
    assert "unpacks to 3 MB" in str(refusal(tmp_path / "day.xlsx"))


def test_a_damaged_workbook_is_refused(tmp_path):
    (tmp_path / "day.xlsx").write_text("id,x")
    assert "not a readable workbook" in str(refusal(tmp_path / "day.xlsx"))
