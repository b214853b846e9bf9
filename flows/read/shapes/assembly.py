"""From the tables that people keep to the four that the planner works on: customers, orders, vehicles and depots."""

import datetime

from ...faults import Fault
from ...records.columns import AMOUNTS
from ...records.tables import Findings, Table
from ...settings.options import Settings
from ..columns.strangers import quoted
from ..values.numbers import readings
from .depot_rows import no_depot, take_out_depots
from .flat import orders_of, split_sheet
from .given_fleet import given_fleet, without_limit
from .loads import drop_unused_loads, loads_in, name_lone_loads, pair_loads
from .pickups import match_pickups, settle_pickups


def assemble(
    tables: dict[str, Table], broken: frozenset[str], settings: Settings, findings: Findings, *, has_distances: bool
) -> None:
    """In place. `broken` names the tables that are there but could not be read, and so must not be made up."""
    flat = "customers" not in {*tables, *broken}
    if (stops := tables.get("orders" if flat else "customers")) is None:
        name_lone_loads(tables, findings)
        return
    if "depots" not in broken:
        stops = tables[stops.name] = take_out_depots(stops, tables, settings, findings, by_address=not has_distances)
        # Where the places are not known yet, neither is a row that may be the depot.
        if "depots" not in tables and (stops.coordinate_pairs or stops.has_addresses or has_distances):
            findings.faults.append(no_depot(stops, settings.depot))
            for load in loads_in(stops, "demand") if len(stops) else ():
                # The first row is likely the depot, and its empty load no second fault.
                stops.columns[load.name][0] = stops.columns[load.name][0] or 0.0
    source = tables.get("orders", stops)
    if source is not stops:
        drop_unused_loads(stops, source, findings)
    if {"vehicles", "orders"} & broken:
        name_lone_loads(tables, findings)
    else:
        _settle_fleet(source, tables, flat, settings, findings)
    if source is not stops and not source.days and len(days := set(filter(None, stops.days))) == 1:
        source.days.extend([*days] * len(source))
    _take_dates_from_times(source, findings)
    if flat:
        tables["customers"], tables["orders"] = split_sheet(source, findings, by_address=not has_distances)
    elif source is stops and "date" in stops:
        tables["customers"], tables["orders"] = orders_of(stops)


def _settle_fleet(source: Table, tables: dict[str, Table], flat: bool, settings: Settings, findings: Findings) -> None:
    given = "vehicles" not in tables
    if given:
        tables["vehicles"] = given_fleet(len(source), tables.get("depots"), settings, findings)
    for name in ("vehicles", "capacity"):
        if not given and getattr(settings, name) is not None:
            problem = f"--{name} and {tables['vehicles'].file} both give the fleet."
            findings.faults.append(Fault(problem, "Leave the option out, and set count and capacity in that table."))
    vehicles = tables["vehicles"]
    stops = [tables[name] for name in ("customers", "orders") if name in tables]
    delivers, pickups = loads_in(source, "demand"), match_pickups(stops, source, vehicles)
    if pickups and not delivers and (header := _possible_load(source, findings)):
        line = f"demand = {quoted(header)} under [columns.{source.name}] in plan.toml"
        remedy = f"If {header!r} does, write {line}. If all stops only collect, add a demand column of 0."
        findings.faults.append(Fault("nothing says how much to deliver.", remedy, source.file, column="demand"))
    demands, capacities = loads_in(source, "demand"), loads_in(vehicles, "capacity")
    pair_loads(source, vehicles, findings, capacity_is_vague=given and [each.kind for each in capacities] == [""])
    settle_pickups(pickups, source, vehicles, findings)
    if demands and given and not capacities:
        without_limit(vehicles)
        said = settings.capacity or any(fault.column == "capacity" for fault in findings.faults)
        if not said and any(any(cells) for name, cells in source.columns.items() if name.startswith(AMOUNTS)):
            problem = (
                f"{demands[0].reading.header!r} is a load, and there is no vehicles table to say what a vehicle holds."
            )
            remedy = "Give --capacity, or give a folder or a workbook that also has a vehicles table."
            findings.faults.append(Fault(problem, remedy, source.file))
        for load in loads_in(source, "demand"):
            vehicles.columns.setdefault(load.name.replace("demand", "capacity", 1), [None] * len(vehicles))
    elif not demands and (not capacities or ((flat or given) and not _possible_load(source, findings))):
        source.columns["demand"] = [0.0] * len(source)
        unused = ", and the capacity limits nothing" if capacities else ""
        findings.warnings.append(f"{source.file} has no load, so it is planned on its other rules{unused}.")
        if not capacities:
            without_limit(vehicles)


def _possible_load(source: Table, findings: Findings) -> str | None:
    """The header of a column of small numbers that was left aside, and may be what the capacity is meant for."""
    left = [each for each in findings.readings if each.file == source.file and each.may_matter]
    small = (each for each in left if (values := readings(each.example)) and abs(min(values.values())) < 1e4)
    return next((each.header for each in small), None)


def _take_dates_from_times(source: Table, findings: Findings) -> None:
    """A window with a date says which day its order is for. A row without one goes with the others, if they agree."""
    days: set[datetime.date] = set(filter(None, source.days))
    if days and "date" not in source:
        source.columns["date"] = [day or (min(days) if len(days) == 1 else None) for day in source.days]
        if len(days) > 1:
            findings.warnings.append(
                f"{source.file}: the windows begin on {len(days)} days, from {min(days)} to {max(days)}. "
                "Only the rows of the planned day are planned."
            )
    source.days.clear()
