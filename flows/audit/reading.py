"""From a file or a folder to a written plan."""

import datetime
import math
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..read.cells import parse_grid
from ..read.columns.headers import column_for
from ..read.escaping import unescape_cell
from ..read.folder import read_grid
from ..read.raw import Grid, unreadable
from ..records.columns import Column, TableSchema
from ..records.tables import Findings, Table
from ..records.visits import CARGO_COLUMNS
from ..settings.options import Settings
from ..settings.overrides import WORKBOOK_SUFFIXES
from .arranging import arrange
from .json_plan import read_json
from .own_workbook import OwnWorkbook, stop_rows
from .sol_file import read_sol
from .split_visits import with_cargoes
from .written import RELOAD, WrittenPlan, WrittenRoute

_PLAN = TableSchema(
    "routes",
    (
        Column("vehicle_id", "text", required=True, synonyms=("vehicle",)),
        Column("customer_id", "text", required=True, synonyms=("customer",)),
        Column("sequence", "number", synonyms=("seq", "stop_number")),
        Column("depot_id", "text", synonyms=("depot",)),
        Column("stop_type", "text"),
        Column("trip", "text"),
        Column("plan_date", "date", synonyms=("date",)),
    ),
    label="vehicle_id",
)
_ROUTES_FILE = "routes.parquet"
_DEPOT_ROWS = {"start": None, "reload": RELOAD, "end": None, "depot": None}


def read_plan(path: Path, date: datetime.date | None = None, settings: Settings | None = None) -> WrittenPlan:
    """`date` chooses where there are plans for several days. Raises InvalidInputError."""
    if not path.exists():
        raise unreadable(str(path), "does not exist.", "Give a routes file, a table or a .sol file as the plan.")
    file = _file_in(path, date) if path.is_dir() else path
    suffix, findings = file.suffix.lower(), Findings()
    if suffix == ".sol":
        return read_sol(file)
    if suffix == ".json":
        return read_json(file)
    settings = settings or Settings()
    if suffix in WORKBOOK_SUFFIXES and (book := OwnWorkbook.read(file)):
        plan = _from_own_workbook(file, book, date, settings, findings)
    else:
        plan = _from_table(_table(file, settings, findings), date, findings)
    if findings.faults:
        raise InvalidInputError(findings.faults, findings.warnings)
    stated_date = plan.date or _folder_date(file) or (_stamped_date(file) if suffix == ".parquet" else None)
    return replace(plan, file=file.name, date=stated_date, warnings=tuple(findings.warnings))


def read_edited_plan(path: Path, date: datetime.date | None, settings: Settings) -> WrittenPlan:
    """As `read_plan`, but refuses where an edit could be lost."""
    plan = read_plan(path, date, settings)
    doubts = list(plan.doubts)
    for export in filter(Path.is_file, (path / "routes.xlsx", path / "routes.csv")):
        other = read_plan(export, date, settings)
        if other.doubts or _stops(other) != _stops(plan):
            problem = f"{export.name} in this folder was edited, but a folder stands for its {_ROUTES_FILE}."
            doubts.append(Fault(problem, f"Give {export} as the plan.", str(path)))
    if doubts:
        raise InvalidInputError(doubts, plan.warnings)
    return plan


def _stops(plan: WrittenPlan) -> set[tuple[str | None, ...]]:
    return {(route.vehicle_id, *(stop for stop in route.stops if stop is not None)) for route in plan.routes}


def _table(file: Path, settings: Settings, findings: Findings) -> Table:
    is_text = file.suffix.lower() not in (".parquet", *WORKBOOK_SUFFIXES)
    whole = read_grid(file, _PLAN, findings, settings)
    grid = _plan_columns(whole, escaped=is_text, findings=findings)
    return with_cargoes(parse_grid(grid, _PLAN, findings, settings), whole)


def _from_table(table: Table, date: datetime.date | None, findings: Findings) -> WrittenPlan:
    rows, stated_date = _rows_of_one_day(table, date)
    if findings.faults:
        return WrittenPlan(table.file, ())
    findings.warnings += [
        f"{stop.file} row {stop.row}: {stop.customer} stands among the stops of {stop.among.vehicle_id}, and goes to "
        f"{stop.named.vehicle_id}, as its vehicle_id says."
        for stop in stop_rows(table.only(rows), Findings())
        if stop.customer and stop.among and stop.named and stop.among.vehicle_id != stop.named.vehicle_id
    ]
    return WrittenPlan(table.file, _routes(table, rows, findings), stated_date)


def _from_own_workbook(
    file: Path, book: OwnWorkbook, date: datetime.date | None, settings: Settings, findings: Findings
) -> WrittenPlan:
    """The side that was edited is the plan, and the other one shows what was changed."""
    findings.warnings += book.findings.warnings
    doubts = tuple(book.findings.faults)
    if not book.has_routes_sheet:
        findings.faults += doubts
        return WrittenPlan(file.name, arrange(book.stops, (), findings), book.date)
    of_table = Findings(findings.faults)  # Its warnings would call the drivers' sheets ignored.
    table = replace(_table(file, settings, of_table), file=f"{file.name}[routes]")
    of_rows = Findings()
    listed = stop_rows(table, of_rows)
    if book.is_untouched(book.stops):
        findings.faults += of_rows.faults
        routes = arrange(listed, book.stops, findings)
    elif book.is_untouched(listed) and not of_rows.faults:
        routes = arrange(book.stops, listed, findings)
    else:
        plan = _from_table(table, date, findings)
        return replace(plan, doubts=(*doubts, *book.disagreement(plan.routes)))
    return WrittenPlan(file.name, routes, _rows_of_one_day(table, date)[1] or book.date, doubts=doubts)


def _file_in(folder: Path, date: datetime.date | None) -> Path:
    if (folder / _ROUTES_FILE).is_file():
        return folder / _ROUTES_FILE
    files = [*folder.glob(f"plan_date=*/{_ROUTES_FILE}"), *folder.glob(f"routes/plan_date=*/{_ROUTES_FILE}")]
    if not files:
        raise unreadable(str(folder), f"holds no {_ROUTES_FILE}.", "Give the plan's file, or the folder of its run.")
    chosen = [file for file in files if _folder_date(file) == date] or files
    if len(chosen) > 1:
        raise _which_day(str(folder), {day for file in files if (day := _folder_date(file))})
    return chosen[0]


def _folder_date(file: Path) -> datetime.date | None:
    """Our Parquet files have their day in the name of a folder."""
    for folder in file.absolute().parents[:2]:
        if match := re.fullmatch(r"plan_date=(.+)", folder.name):
            with suppress(ValueError):
                return datetime.date.fromisoformat(match[1])
    return None


def _stamped_date(file: Path) -> datetime.date | None:
    import pyarrow.parquet as pq

    try:
        return datetime.date.fromisoformat((pq.read_schema(file).metadata or {})[b"plan_date"].decode())
    except (KeyError, ValueError):
        return None


def _which_day(file: str, days: set[datetime.date]) -> InvalidInputError:
    problem = f"holds plans for {len(days)} days, from {min(days)} to {max(days)}."
    return unreadable(file, problem, "Choose one of them with --date.")


def _plan_columns(grid: Grid, escaped: bool, findings: Findings) -> Grid:
    """Loads and times follow from the input, so such columns are no rules here."""
    kept = {position: column for position, name in enumerate(grid.header) if (column := column_for(name, _PLAN))}
    if missing := [column.name for column in _PLAN.columns if column.required and column not in kept.values()]:
        raise unreadable(
            grid.file, f"has no column {' or '.join(missing)}.", "A plan needs vehicle_id and customer_id."
        )
    others = [name for position, name in enumerate(grid.header) if position not in kept and name.strip()]
    others = [name for name in others if name not in CARGO_COLUMNS]
    if others and _PLAN.column("sequence") not in kept.values():
        findings.warnings.append(
            f"{grid.file} has no sequence column, so its rows are the driving order. Ignored: {', '.join(others)}."
        )
    cells = [list(map(unescape_cell, grid.cells[at])) if escaped else grid.cells[at] for at in kept]
    return replace(grid, header=[grid.header[at] for at in kept], cells=cells)


def _rows_of_one_day(table: Table, date: datetime.date | None) -> tuple[list[int], datetime.date | None]:
    dates = table.values("plan_date")
    days = set(dates) - {None}
    if len(days) < 2:
        return list(range(len(table))), next(iter(days), None)
    if date not in days:
        raise _which_day(table.file, days)
    if None in dates:
        raise unreadable(table.file, "plan_date is empty.", "Give the row's day.", table.rows[dates.index(None)])
    return [row for row, day in enumerate(dates) if day == date], date


def _routes(table: Table, rows: list[int], findings: Findings) -> tuple[WrittenRoute, ...]:
    """A vehicle whose sequence numbers come again sets out again, as it does for another `trip`."""
    vehicles, customers, depots, sequence = map(table.values, ("vehicle_id", "customer_id", "depot_id", "sequence"))
    kinds = [kind.casefold() for kind in table.values("stop_type", "")]
    # Where rows can say that they are reloads, the trips' numbers are worked out again. So is a break.
    numbers = [""] * len(table) if any(kinds) else table.values("trip", "")
    rows = [row for row in rows if customers[row] or kinds[row] != "break"]
    rows.sort(key=lambda row: (len(numbers[row]), numbers[row]))
    ordered = any(sequence[row] is not None for row in rows)
    trips: defaultdict[tuple[str, str | None, str], list[dict[float, str | None]]] = defaultdict(lambda: [{}])
    unsorted: dict[str, None] = {}
    for above, row in pairwise([*rows[:1], *rows]):
        place = sequence[row] if ordered else row
        if kinds[row] == "reload" and vehicles[row] in (None, vehicles[above]):
            vehicles[row], depots[row] = vehicles[above], depots[above]
            if place is None and (behind := sequence[above]) is not None:
                place = math.nextafter(behind, math.inf)
        if vehicles[row] is None or place is None:
            column = "vehicle_id" if vehicles[row] is None else "sequence"
            findings.faults.append(table.fault(row, column, f"{column} is empty.", "Fill it in on every row."))
            continue
        own = trips[vehicles[row], depots[row], numbers[row]]
        if place in own[-1]:
            own.append({})
            findings.warnings.append(
                f"{table.file} row {table.rows[row]}: {vehicles[row]} has the sequence {place:g} already, so another "
                "route starts here. For one route, give each of its rows a number of its own. 2.5 lies between 2 and 3."
            )
        elif own[-1] and place < next(reversed(own[-1])):
            unsorted.setdefault(vehicles[row])
        own[-1][place] = _DEPOT_ROWS.get(kinds[row], customers[row])
    if unsorted:
        findings.warnings.append(
            f"{table.file}: the rows of {', '.join(unsorted)} are not in the order of their sequence, which is the one "
            "that counts. If you moved a row, give it a new number."
        )
    return tuple(
        WrittenRoute(vehicle, tuple(trip[place] for place in sorted(trip)), depot)
        for (vehicle, depot, _), own in trips.items()
        for trip in own
    )
