import datetime
from dataclasses import replace

import openpyxl
from python_calamine import CalamineWorkbook

from ..inputs import small_day
from .plans import AWKWARD, publish, publish_named


def at(hour, minute, day=22):
    return datetime.datetime(2026, 12, day, hour, minute)


def records(sheet, heading_row):
    headings, *rows = sheet.iter_rows(min_row=heading_row, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_a_sheet_a_driver(tmp_path):
    book = openpyxl.load_workbook(publish(tmp_path, small_day()) / "routes.xlsx")
    assert book.sheetnames == ["overview", "unserved", "van-1", "bike", "routes"]
    van = book["van-1"]
    assert van["A3"].value == "Load: 0.3 of 0.3 · Volume: 3 of 3"
    assert [(row["Stop"], row["Customer"], row["Arrive"], row["On board (volume)"]) for row in records(van, 5)] == [
        ("Start", None, None, 3),
        (1, "007", at(8, 5), 2),
        (2, "B", at(8, 20), 0),
        ("End", None, at(8, 40), None),
    ]
    assert (van.print_title_rows, van.page_setup.orientation, van["D7"].number_format) == (
        "$5:$5",
        "landscape",
        "hh:mm",
    )
    assert [(row["Vehicle"], row["Cost"]) for row in records(book["overview"], 4)] == [("van-1", 120), ("bike", 14)]
    assert [row["Reason"] for row in records(book["unserved"], 3)] == ["It fits no vehicle."]


def test_a_window_that_ends_the_next_day_shows_its_date(tmp_path):
    sheet = openpyxl.load_workbook(publish_named(tmp_path, ["a"]) / "routes.xlsx")["a"]
    cells = {heading.value: cell for heading, cell in zip(sheet[5], sheet[7], strict=True)}
    assert (cells["Window from"].value, cells["Window until"].value) == (at(9, 0), at(8, 0, day=23))
    assert cells["Window until"].number_format == "d mmm hh:mm"


def test_text_stays_text(tmp_path):
    file = publish_named(tmp_path, AWKWARD) / "routes.xlsx"
    headings, *rows = CalamineWorkbook.from_path(file).get_sheet_by_name("routes").to_python()
    for column in ("vehicle_id", "customer_id", "name"):
        assert [row[headings.index(column)] for row in rows[1::3]] == AWKWARD

    book = openpyxl.load_workbook(file)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    names = book.sheetnames
    assert len({name.lower() for name in names} - {"history"}) == len(AWKWARD) + 2
    assert all(len(name.encode("utf-16-le")) <= 62 and name == name.strip("'") for name in names)
    links = [row[0].hyperlink.location for row in book["overview"].iter_rows(min_row=5)]
    assert [link[1:-4].replace("''", "'") for link in links] == names[1:-1]


def test_an_empty_day(tmp_path):
    book = openpyxl.load_workbook(publish(tmp_path, replace(small_day(), depots=())) / "routes.xlsx")
    assert (book.sheetnames, book["routes"].max_row) == (["overview", "routes"], 1)
