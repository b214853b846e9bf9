"""Each column of pickups takes room of one kind, and goes by the name and the unit of that kind's demand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...faults import Fault
from ...records.tables import Findings, Table
from ..columns.parts import parts_of
from .given_fleet import FILE as GIVEN_FLEET
from .loads import Load, agree, convert_load, loads_in, pairs_of


class Pickup(NamedTuple):
    """`demand` is None where it is not clear what room the pickup takes."""

    table: Table
    load: Load
    demand: Load | None


def match_pickups(stops: Sequence[Table], source: Table, vehicles: Table) -> list[Pickup]:
    """Before demands meet capacities. `source` gains a demand of 0 for each kind of load that is only collected."""
    found, delivers = [], bool(loads_in(source, "demand"))
    for table in stops:
        for load in loads_in(table, "pickup"):
            demands, capacities = loads_in(source, "demand"), loads_in(vehicles, "capacity")
            demand = _demand_for(load, demands, capacities)
            name = load.name.replace("pickup", "demand", 1)
            if not demand and name not in source and (not delivers or _alike(load, capacities)):
                demand = Load(name, load.kind, replace(load.reading, taken_for=name))
                source.columns[name], source.readings[name] = [0.0] * len(source), demand.reading
            found.append(Pickup(table, load, demand))
    return found


def _demand_for(pickup: Load, demands: list[Load], capacities: list[Load]) -> Load | None:
    pairs = pairs_of(demands, capacities)
    if demand := _alike(pickup, demands):
        return demand
    if capacity := _alike(pickup, capacities):
        return next((demand for demand, own in pairs if own is capacity and agree(pickup, demand)), None)
    limited = pairs if capacities else [(demand, demand) for demand in demands]
    if len(limited) == 1 and not _names_its_kind(pickup) and all(agree(pickup, each) for each in limited[0]):
        return limited[0][0]
    return None


def _alike(pickup: Load, loads: list[Load]) -> Load | None:
    measure = pickup.reading.measure
    named = (each for each in loads if each.kind == pickup.kind and agree(pickup, each))
    return next(named, None) or next((each for each in loads if measure and each.reading.measure == measure), None)


def _names_its_kind(pickup: Load) -> bool:
    """As pickup_crates does, but neither `Returns (crates)` nor pickup_qty."""
    return bool(pickup.kind) and pickup.reading.header == pickup.name and parts_of(pickup.kind).ideas != {"load"}


def settle_pickups(pickups: Sequence[Pickup], source: Table, vehicles: Table, findings: Findings) -> None:
    """After demands have met capacities. A row that only collects needs no demand."""
    cells = [table.columns.pop(load.name) for table, load, _ in pickups]
    for (table, load, demand), amounts in zip(pickups, cells, strict=True):
        kind = demand.reading.taken_for if demand else None
        if not demand or not kind or kind not in source:
            findings.faults += [_no_room(table, load, vehicles)] if any(amounts) else []
        elif (name := kind.replace("demand", "pickup", 1)) in table:
            problem = f"the columns {table.readings[name].header!r} and {load.reading.header!r} both mean {name}."
            findings.faults.append(Fault(problem, "Add them up in one column.", table.file, column=name))
        else:
            table.columns[name], table.readings[name], load.reading.taken_for = amounts, load.reading, name
            limit = vehicles.readings.get(kind.replace("demand", "capacity", 1))
            convert_load(table, load._replace(name=name), demand.reading.unit or (limit.unit if limit else None))
            findings.faults[:] = [
                replace(each, column=name) if (each.file, each.column) == (table.file, load.name) else each
                for each in findings.faults
            ]
        if table is source and "demand" in source:
            rows = zip(source.columns["demand"], amounts, strict=True)
            source.columns["demand"] = [0.0 if own is None and amount is not None else own for own, amount in rows]


def _no_room(table: Table, load: Load, vehicles: Table) -> Fault:
    header = load.reading.header
    if vehicles.file == GIVEN_FLEET:
        problem = f"--capacity does not say what room the column {header!r} takes up."
        remedy = 'Name the same unit in the header and in the option, as in Empties (crates) and "900 kg, 40 crates".'
    elif load.kind:
        problem = f"{header} has no capacity_{load.kind} in {vehicles.file}."
        remedy = "Add that column, or give the pickup in the measure of a capacity that is there."
    else:
        problem = f"it is not clear which capacity of {vehicles.file} the column {header!r} takes up."
        remedy = f"Add its unit to the header, as in {header} (kg), or call it pickup_NAME after a capacity_NAME."
    return Fault(problem, remedy, table.file, column=load.name)
