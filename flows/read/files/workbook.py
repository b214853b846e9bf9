"""Excel workbooks. Calamine reads the values. It shows errors as empty cells, so the sheet's XML is searched too."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from ...records.columns import TableSchema
from ...records.tables import Findings
from ..columns.headers import HEADER_WITHIN_ROWS, header_score, no_header
from ..names import Names
from ..raw import DAY_ZERO, UNCOMPUTED, Grid, unreadable
from ..values.text import spell_all
from .limits import check_bytes, check_extent, check_size

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_DOUBTFUL_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^>]*\bt=["']e["']|[^>]*(?<!/)>\s*<(?:\w+:)?f\b).*?</(?:\w+:)?c>""", re.S
)
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]*)<")
_DAMAGE = (CalamineError, OSError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, EOFError)


def read_workbook(path: Path, schema: TableSchema, findings: Findings) -> Grid:
    """The sheet that is named after the table, or the only one that holds anything."""
    book = Workbook(path)
    named = [sheet for sheet in book.sheets if schema.name in (sheet.strip().lower(), Names().table_in(sheet))]
    filled = [sheet for sheet in book.sheets if not book.is_empty(sheet)] if len(book.sheets) > 1 else book.sheets
    if not (chosen := named or filled):
        raise no_header(path.name, schema, empty=True)
    if len(chosen) > 1:
        raise unreadable(path.name, "has several sheets.", f"Give only the one to read the name {schema.name}.")
    findings.warnings.extend(f"{path.name}: the sheet {other} is ignored." for other in filled if other not in chosen)
    return book.grid(chosen[0], path.name, schema, findings)


class Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        with self._archive() as archive:
            check_bytes(path.name, sum(part.file_size for part in archive.infolist()))
            book, links = map(
                ElementTree.fromstring, map(archive.read, ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
            )
        targets = {
            link.get("Id"): link.attrib["Target"] for link in links if link.get("Type", "").endswith("worksheet")
        }
        self._parts = {
            sheet.attrib["name"]: targets[link][1:] if targets[link].startswith("/") else f"xl/{targets[link]}"
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }
        self.sheets = list(self._parts)
        switched_on = {key for element in book for key, value in element.items() if value in ("1", "true")}
        self._day_zero = datetime.date(1904, 1, 1) if "date1904" in switched_on else DAY_ZERO
        # Libraries that cannot calculate store 0 for each formula, and ask Excel to calculate on opening.
        self._placeholders = (b"", b"0") if "fullCalcOnLoad" in switched_on else (b"",)

    def is_empty(self, sheet: str) -> bool:
        with self._archive() as archive:
            return not re.search(rb"<(?:\w+:)?(?:v|is|f)[\s>]", archive.read(self._parts[sheet]))

    def cells(self, sheet: str) -> list[list[str]]:
        """Row by row, for a sheet that is more than a table."""
        return self._rows(sheet, f"{self._path.name}[{sheet}]", set())

    def grid(self, sheet: str, file: str, schema: TableSchema, findings: Findings) -> Grid:
        numbers: set[str] = set()
        rows = self._rows(sheet, file, numbers)
        scores = [header_score(cells, schema) for cells in rows[:HEADER_WITHIN_ROWS]]
        if not any(scores):
            raise no_header(file, schema, empty=not rows)
        top = scores.index(max(scores))
        findings.warnings.extend(
            f"{file} row {row} stands above the header and is ignored."
            for row, cells in enumerate(rows[:top], 1)
            if sum(bool(cell.strip()) for cell in cells) > 1
        )
        header = rows[top]
        body = {
            row: cells for row, cells in enumerate(rows[top:], top + 1) if "".join(cells).strip() and cells != header
        }
        columns = [[cells[position] for cells in body.values()] for position in range(len(header))]
        margin = next(position for position, name in enumerate(header) if name or any(columns[position]))
        return Grid(file, header[margin:], list(body), columns[margin:], False, numbers, self._day_zero)

    def _rows(self, sheet: str, file: str, numbers: set[str]) -> list[list[str]]:
        with self._archive() as archive:
            xml = archive.read(self._parts[sheet])
            height, letters = 0, {b"A"}
            for match in _FILLED_CELL.finditer(xml):
                letters.add(match[1])
                height = max(height, int(match[2]))
            width = max(map(_column_number, letters))
            check_extent(file, height, height * width, "Delete the stray cells far below or right of the table.")
            values = self._values.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = [spell_all(cells, numbers) for cells in values]
        if doubts := list(self._without_value(xml)):
            rows += [[] for _ in range(height - len(rows))]
            rows = [cells + [""] * (width - len(cells)) for cells in rows]
            for row, column, text in doubts:
                rows[row - 1][column - 1] = text
        return rows

    def _without_value(self, xml: bytes) -> Iterator[tuple[int, int, str]]:
        if not re.search(rb"""[<:]f[\s>/]|t=["']e["']""", xml):
            return
        for cell in _DOUBTFUL_CELL.findall(xml):
            if place := _FILLED_CELL.match(cell):
                value, tag = b"".join(_VALUE.findall(cell)), place[0].replace(b"'", b'"')
                if b't="e"' in tag:
                    yield int(place[2]), _column_number(place[1]), value.decode(errors="replace") or "#N/A"
                elif value in self._placeholders and b't="str"' not in tag:
                    yield int(place[2]), _column_number(place[1]), UNCOMPUTED

    # Each is opened once, as that takes longer with every sheet, and from memory, so that no file is left open.
    @cached_property
    def _content(self) -> bytes:
        check_size(self._path)
        return self._path.read_bytes()

    @cached_property
    def _zip(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self._content))

    @cached_property
    def _values(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            yield self._zip
        except _DAMAGE as error:
            remedy = "Save it again as .xlsx, without a password."
            raise unreadable(self._path.name, f"is not a readable workbook ({error}).", remedy) from None


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
