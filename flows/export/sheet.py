"""A sheet that is written from the top down, in the workbook's few styles. Text never becomes anything else."""

import datetime
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from xlsxwriter import Workbook

_A4 = 9
_ADVICE_HEIGHT = 66
_CELL = {"valign": "top", "bottom": 1, "bottom_color": "#C8CED6"}
_HEADING = {"bold": True, "valign": "bottom", "text_wrap": True, "bg_color": "#E8ECF1", "bottom": 1}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "note": {"font_color": "#444444"},
    "advice": {"font_color": "#444444", "italic": True, "text_wrap": True, "valign": "vcenter"},
    "heading": _HEADING,
    "centred heading": {**_HEADING, "align": "center"},
    "text": {**_CELL, "num_format": "@", "text_wrap": True},
    "link": {**_CELL, "num_format": "@", "text_wrap": True, "font_color": "#0B57D0", "underline": 1},
    "number": {**_CELL, "align": "center"},
    "decimal": {**_CELL, "align": "center", "num_format": "#,##0.00"},
    "time": {**_CELL, "align": "center", "num_format": "hh:mm"},
    "later time": {**_CELL, "align": "center", "num_format": "d mmm hh:mm", "shrink": True},
    "timestamp": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "plain": {},
}


class Column(NamedTuple):
    heading: str
    width: float
    style: str


class Link(NamedTuple):
    text: str
    url: str


class Book:
    def __init__(self, workbook: Workbook, date: datetime.date) -> None:
        self.workbook, self.date = workbook, date
        self.format = cache(lambda style: workbook.add_format(_STYLES[style]))


class Sheet:
    def __init__(self, book: Book, name: str) -> None:
        self.book, self.cells, self.row = book, book.workbook.add_worksheet(name), 0

    def title(self, title: str, *notes: str) -> None:
        for text, style in ((title, "title"), *((note, "note") for note in notes)):
            self.put(0, text, style)
            self.row += 1
        self.row += 1

    def advice(self, text: str, columns: int) -> None:
        """In the empty row below the title."""
        self.cells.merge_range(self.row - 1, 0, self.row - 1, columns - 1, text, self.book.format("advice"))
        self.cells.set_row(self.row - 1, _ADVICE_HEIGHT)

    def tip(self, text: str, columns: int) -> None:
        """Shown while a cell of the first columns is selected, and never printed. Excel allows 255 characters."""
        tip = {"validate": "any", "input_title": "To change the plan", "input_message": text}
        self.cells.data_validation(0, 0, self.row, columns - 1, tip)

    def table(self, columns: Sequence[Column], rows: Iterable[Sequence[Any]]) -> None:
        """Its headings stay in view, on the screen and on every printed page."""
        for at, column in enumerate(columns):
            self.cells.set_column(at, at, column.width)
            self.put(at, column.heading, "centred heading" if "align" in _STYLES[column.style] else "heading")
        self.cells.repeat_rows(self.row)
        self.row += 1
        self.cells.freeze_panes(self.row, 0)
        for row in rows:
            for at, (column, value) in enumerate(zip(columns, row, strict=True)):
                self.put(at, value, column.style)
            self.row += 1

    def put(self, column: int, value: Any, style: str) -> None:
        cell_format = self.book.format(style)
        if value is None:
            if "bottom" in _STYLES[style]:
                self.cells.write_blank(self.row, column, None, cell_format)
        elif isinstance(value, Link):
            self.cells.write_url(self.row, column, value.url, cell_format, value.text)
        elif isinstance(value, datetime.datetime):
            if style == "time" and value.date() != self.book.date:
                cell_format = self.book.format("later time")
            self.cells.write_datetime(self.row, column, value, cell_format)
        elif not isinstance(value, str):
            self.cells.write_number(self.row, column, value, cell_format)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and store it unescaped.
            self.cells.write_rich_string(self.row, column, value[0], value[1], value[2:], cell_format)
        else:
            self.cells.write_string(self.row, column, value, cell_format)

    def link(self, row: int, sheet_name: str) -> None:
        """Makes the row's first cell a link. Write its text afterwards."""
        self.cells.write_url(row, 0, "internal:'{}'!A1".format(sheet_name.replace("'", "''")))

    def set_up_printing(self, run_id: str) -> None:
        self.cells.set_paper(_A4)
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)
        self.cells.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
        self.cells.hide_gridlines(2)
        self.cells.set_footer(f"&L&A&C{self.book.date}, run {run_id}&RPage &P of &N")
