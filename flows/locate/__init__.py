"""The locate stage: coordinates for the rows that have only an address. It never guesses."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ..faults import Fault
from ..records.addresses import Found, LocatedRow
from ..records.columns import LOCATED
from ..records.tables import Findings, RawInput, Table
from ..settings.options import Settings
from .finder import find_all

__all__ = ["locate", "needs_locating"]

_HOW_TO_LOOK_UP = "Give a map with --roads FILE.osm.pbf, or name a geocoder in plan.toml, or add lat and lon."
_WARNINGS_IN_FULL = 10


def needs_locating(raw: RawInput) -> bool:
    return any(_open_rows(raw).values())


def locate(raw: RawInput, settings: Settings, say: Callable[[str], None]) -> RawInput:
    """An address that is not found is a fault of its row. A geocoder that is not working raises ServiceError."""
    open_rows = {name: rows for name, rows in _open_rows(raw).items() if rows}
    if not open_rows:
        return raw
    addresses = {name: raw.tables[name].addresses() for name in open_rows}
    wanted = [addresses[name][row] for name, rows in open_rows.items() for row in rows]
    findings, tables = Findings(list(_rival_columns(raw, open_rows))), dict(raw.tables)
    found = {} if findings.faults else find_all((each for each in wanted if each.lines), settings, say)
    results: dict[str, dict[int, Found]] = {}
    for name, rows in open_rows.items():
        table = raw.tables[name]
        results[name] = {row: found.get(addresses[name][row], Found("none")) for row in rows}
        tables[name] = _with_points(table, results[name])
        if found or "lat" in table or not any(each.lines for each in addresses[name]):
            for row, result in results[name].items():
                _report(table, row, str(addresses[name][row]), result, findings)
        elif not any(fault.file == table.file for fault in findings.faults):
            problem = "has addresses and no coordinates, and there is nothing to look them up in."
            findings.faults.append(Fault(problem, _HOW_TO_LOOK_UP, table.file))
    warnings = findings.warnings[:_WARNINGS_IN_FULL]
    if more := len(findings.warnings) - len(warnings):
        warnings.append(f"Further addresses that are not exact: {more:,}. The run's addresses.csv lists them all.")
    return replace(
        raw,
        tables=tables,
        faults=(*raw.faults, *findings.faults),
        warnings=(*raw.warnings, *warnings),
        located=tuple(_located_rows(tables, results)),
    )


def _open_rows(raw: RawInput) -> dict[str, list[int]]:
    """Those without coordinates, in the tables that have addresses. On a plane or with distances, none is needed."""
    tables = [raw.tables[name] for name in LOCATED if name in raw.tables]
    if "distances" in {*raw.tables, *raw.broken} or any("x" in table or "y" in table for table in tables):
        return {}
    unreadable = {(fault.file, fault.row) for fault in raw.faults if fault.column in ("lat", "lon")}
    return {
        table.name: [
            index
            for index, point in enumerate(zip(table.values("lat"), table.values("lon"), strict=True))
            if point == (None, None) and (table.file, table.rows[index]) not in unreadable
        ]
        for table in tables
        if table.has_addresses and ("lat" in table) == ("lon" in table)
    }


def _rival_columns(raw: RawInput, open_rows: dict[str, list[int]]) -> Iterator[Fault]:
    """Two columns of addresses do no harm until one is needed."""
    files = {raw.tables[name].file for name in open_rows}
    yield from (each.rivalry for each in raw.readings if each.rivalry and each.file in files)


def _with_points(table: Table, results: dict[int, Found]) -> Table:
    lat, lon = table.values("lat"), table.values("lon")
    for row, found in results.items():
        if found.point:
            lat[row], lon[row] = (round(degrees, 7) for degrees in found.point)
    return replace(table, columns=table.columns | {"lat": lat, "lon": lon})


def _report(table: Table, row: int, address: str, found: Found, findings: Findings) -> None:
    problem, remedy = f"the address {address!r} {found.doubt}", "Correct it, or give the row its lat and lon."
    if found.point:
        if found.doubt:
            findings.warnings.append(str(table.fault(row, None, problem, "To be exact, give its lat and lon.")))
        return
    if not found.source:
        has_street = bool(table.only([row]).addresses()[0].lines)
        problem = "lat is empty, and so is lon." if has_street else "it has neither coordinates nor a street."
        remedy = f"Its address is not looked up. {_HOW_TO_LOOK_UP}" if has_street else "Fill in one of them."
    elif found.match == "ambiguous":
        remedy = "Add its town or postcode, or give the row its lat and lon."
    if found.candidates:
        problem += f" Candidates: {'; '.join(found.candidates)}."
    findings.faults.append(table.fault(row, "lat", problem, remedy))


def _located_rows(tables: dict[str, Table], results: dict[str, dict[int, Found]]) -> Iterator[LocatedRow]:
    """Every row of the files in which something was looked up, so that a whole column can be pasted back."""
    files, orders = {tables[name].file for name in results}, tables.get("orders")
    for table in (tables[name] for name in LOCATED if name in tables and tables[name].file in files):
        cells = zip(
            table.rows, table.values("id"), table.addresses(), table.values("lat"), table.values("lon"), strict=True
        )
        rows = []
        for index, (row, name, address, lat, lon) in enumerate(cells):
            given = Found("given", None if None in (lat, lon) else (lat, lon), source="input")
            rows.append(LocatedRow(table.file, row, name, str(address), results.get(table.name, {}).get(index, given)))
        if table.name == "customers" and orders and orders.file == table.file:
            stops = {each.id: each for each in rows}
            owners = zip(orders.rows, orders.values("customer_id"), strict=True)
            rows = [stops[name]._replace(row=row) for row, name in owners if name in stops]
        yield from rows
