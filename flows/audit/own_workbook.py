"""Our routes.xlsx, which shows each stop twice: on its driver's sheet and on the sheet `routes`."""

import datetime
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Self
from xml.etree import ElementTree

from ..faults import Fault
from ..read.files.workbook import Workbook
from ..read.values.text import plain_id, tidy
from ..records.edits import OVERVIEW_PROPERTY, STOPS_PROPERTY, fingerprint, letters
from ..records.tables import Findings, Table
from ..records.visits import WrittenVisit, told_apart
from .arranging import Driver, StopRow, is_ascending
from .written import RELOAD, WrittenRoute

_SUBTITLE = re.compile(r"(\d{4}-\d\d-\d\d) · Depot: (.*) · Stops: ", re.S)
_NO_STOP = ("Start", "Break", "End")
# A tab's name this long may have been cut.
_LONG_TAB = 15


@dataclass
class OwnWorkbook:
    """`stops` are those of the drivers' sheets, and `written` is the fingerprint of the stops as we wrote them."""

    file: str
    written: str | None
    has_routes_sheet: bool = False
    has_driver_sheets: bool = False
    date: datetime.date | None = None
    stops: list[StopRow] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None for a workbook without a driver's sheet."""
        book, properties = Workbook(path), _properties(path)
        own = cls(path.name, properties.get(STOPS_PROPERTY))
        for sheet in book.sheets:
            if sheet.strip().lower() == "routes":
                own.has_routes_sheet = True
            elif sheet == "overview":
                own._look_at_overview(book.cells(sheet), properties.get(OVERVIEW_PROPERTY))
            elif sheet != "unserved" and not book.is_empty(sheet):
                own._add_sheet(sheet, book.cells(sheet))
        return own if own.has_driver_sheets else None

    def is_untouched(self, stops: Sequence[StopRow]) -> bool:
        places: Counter[Driver | None] = Counter()
        rows = []
        for stop, name in zip(stops, told_apart([stop.customer for stop in stops]), strict=True):
            places[stop.among] += stop.customer != RELOAD
            number = None if stop.customer == RELOAD else places[stop.among]
            if not stop.among or stop.named != stop.among or stop.number != number:
                return False
            rows.append((*stop.among, places[stop.among], name))
        return fingerprint(rows) == self.written

    def disagreement(self, routes: Sequence[WrittenRoute]) -> Iterator[Fault]:
        """Where it is not known that only one side was edited, both must say the same."""
        sheets: dict[str, list[StopRow]] = {}
        for stop in self.stops:
            sheets.setdefault(stop.among.vehicle_id if stop.among else "", []).append(stop)
        table: dict[str, list[str]] = {}
        for route in routes:
            table.setdefault(route.vehicle_id, []).extend(stop for stop in route.stops if stop is not None)
        differing = {
            name for name in {*sheets, *table} if [s.customer for s in sheets.get(name, ())] != table.get(name, [])
        }
        differing |= {stop.among.vehicle_id for stop in self._renumbered() if stop.among}
        if differing:
            cause = "both were edited" if self.written else "it does not show which was edited"
            yield Fault(
                f"the sheet routes and the drivers' sheets differ for {', '.join(sorted(differing))}, and {cause}.",
                "Make them agree, or delete either the sheet routes or all the drivers' sheets.",
                self.file,
            )

    def _renumbered(self) -> Iterator[StopRow]:
        for before, stop in pairwise(stop for stop in self.stops if stop.customer != RELOAD):
            if before.among == stop.among and not is_ascending([before, stop]):
                yield stop

    def _look_at_overview(self, rows: list[list[str]], written: str | None) -> None:
        names = [cells[0] for cells in rows if cells and cells[0]]
        if written and "Vehicle" in names and fingerprint([names[names.index("Vehicle") + 1 :]]) != written:
            self.findings.warnings.append(
                f"{self.file}: the vehicles on the sheet overview were changed, which changes no route. "
                "To give a route to another vehicle, change cell A1 and the name of its sheet."
            )

    def _add_sheet(self, sheet: str, rows: list[list[str]]) -> None:
        top = next((at for at, cells in enumerate(rows) if {"Stop", "Customer"} <= set(cells)), 0)
        subtitle = _SUBTITLE.search("\n".join(cells[0] for cells in rows[:top]))
        if not top or not (subtitle or self.written):
            self.findings.warnings.append(f"{self.file}: the sheet {sheet} is ignored.")
            return
        self.has_driver_sheets = True
        file, driver = f"{self.file}[{sheet}]", Driver(subtitle and _id(subtitle[2]), _id(rows[0][0]))
        with suppress(ValueError):
            self.date = self.date or (datetime.date.fromisoformat(subtitle[1]) if subtitle else None)
        if not _is_tab_of(sheet, driver.vehicle_id):
            problem = f"cell A1 names the vehicle {driver.vehicle_id!r}, and the sheet has another name."
            self.findings.faults.append(Fault(problem, "Write the id of the vehicle that drives in both places.", file))
        for row, values in enumerate(rows[top + 1 :], top + 2):
            cells = dict(zip(rows[top], map(tidy, values), strict=False))
            if cells["Customer"]:
                cargo = (cells.get(heading, "") for heading in ("Orders", "Deliver", "Collect"))
                visit = WrittenVisit.of(_id(cells["Customer"]), *cargo)
                self.stops.append(StopRow(file, row, visit, _number(cells["Stop"]), driver, driver))
            elif cells["Stop"].casefold() == "reload":
                self.stops.append(StopRow(file, row, RELOAD, None, driver, driver))
            elif cells["Stop"] not in _NO_STOP and (cells.get("Name") or re.search(r"[^\d.,]", cells["Stop"])):
                self.findings.faults.append(Fault("Customer is empty.", "Give the id, or delete the row.", file, row))
            if cells.get("Notes"):
                self.findings.warnings.append(f"{file} row {row}: the note is not copied to the new sheets.")


def stop_rows(table: Table, findings: Findings) -> list[StopRow]:
    """The stops of a table that may have start and end rows. Once it is sorted, a row's place says nothing."""
    vehicles, customers, depots, numbers = map(table.values, ("vehicle_id", "customer_id", "depot_id", "sequence"))
    named = [Driver(depot, vehicle) if vehicle else None for depot, vehicle in zip(depots, vehicles, strict=True)]
    kinds = table.values("stop_type", "")
    ends = [at for at, kind in enumerate(kinds) if kind in ("start", "end") and not customers[at]]
    among: dict[int, Driver | None] = {}
    if [kinds[at] for at in ends] == ["start", "end"] * (len(ends) // 2):
        for start, end in zip(ends[::2], ends[1::2], strict=True):
            among |= dict.fromkeys(range(start, end), named[start])
            if vehicles[start] != vehicles[end]:
                problem = (
                    f"the route that starts as {vehicles[start]} in row {table.rows[start]} ends as {vehicles[end]}."
                )
                findings.faults.append(Fault(problem, "Give both rows one vehicle_id.", table.file, table.rows[end]))
    return [
        StopRow(table.file, table.rows[at], customer or RELOAD, numbers[at], named[at], among.get(at))
        for at, customer in enumerate(customers)
        if customer or kinds[at].casefold() == "reload"
    ]


def _properties(path: Path) -> dict[str, str]:
    """Some programs drop them when they save."""
    try:
        with zipfile.ZipFile(path) as archive:
            stored = ElementTree.fromstring(archive.read("docProps/custom.xml"))
    except (KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        return {}
    return {each.get("name", ""): "".join(each.itertext()).strip() for each in stored}


def _is_tab_of(sheet: str, vehicle_id: str) -> bool:
    """Excel does not allow every id as a name."""
    whole = letters(vehicle_id)
    if not whole:
        return bool(vehicle_id)
    tabs = {letters(sheet), letters(re.sub(r" \(\d+\)$", "", sheet))}
    return whole in tabs or (len(sheet) >= _LONG_TAB and whole.startswith(tuple(tabs)))


def _id(cell: str) -> str:
    return plain_id(tidy(cell))


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", cell) else None
