"""Pairs each kind of load with its capacity, in one unit. The first pair becomes `demand` and `capacity`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cvrp_model import wording

from ...faults import Fault
from ...records.tables import Findings, Reading, Table
from ..columns.parts import normalise
from ..units import UNITS, scaled

_HEAVIEST_TRUCK = 100  # Tonnes


class Load(NamedTuple):
    """`kind` is the NAME of `demand_NAME` or `capacity_NAME`, and empty for the plain column."""

    name: str
    kind: str
    reading: Reading


def loads_in(table: Table, stem: str) -> list[Load]:
    names = [name for name in table.columns if name.partition("_")[0] == stem]
    return [Load(name, name.partition("_")[2], table.readings[name]) for name in names]


def pair_loads(source: Table, vehicles: Table, findings: Findings, *, capacity_is_vague: bool) -> None:
    """A capacity that `is_vague` is a bare number of the command line, which must not pick one of several loads."""
    demands, capacities = loads_in(source, "demand"), loads_in(vehicles, "capacity")
    if not demands or not capacities:
        name_lone_loads({"orders": source, "vehicles": vehicles}, findings)
        return
    pairs = [] if capacity_is_vague and len(demands) > 1 else pairs_of(demands, capacities)
    if not pairs:
        findings.faults.append(_no_pair(source, demands, vehicles, capacities, capacity_is_vague))
        _keep_only(source, "demand", demands[0], findings)
        _keep_only(vehicles, "capacity", capacities[0], findings)
        return
    for demand in demands:
        # A column that is spelt demand_NAME asks for its capacity, and validation says so.
        if all(demand is not own for own, _ in pairs) and not (demand.kind and _is_spelt_out(demand)):
            drop_load(source, demand, f"limits nothing, because {vehicles.file} gives no limit for it", findings)
    for capacity in capacities:
        if all(capacity is not own for _, own in pairs) and not capacity.kind:
            drop_load(vehicles, capacity, f"limits nothing, because {source.file} has no such load", findings)
    pairs.sort(key=lambda pair: (bool(pair[0].kind and pair[1].kind), pair[0].reading.measure != "weight"))
    for at, (demand, capacity) in enumerate(pairs):
        convert_load(vehicles, capacity, demand.reading.unit)
        findings.faults.extend(_doubt_about_tonnes(vehicles, capacity, demand))
        suffix = f"_{demand.kind or capacity.kind}" if at else ""
        _rename(source, demand, f"demand{suffix}", findings)
        _rename(vehicles, capacity, f"capacity{suffix}", findings)


def drop_load(table: Table, load: Load, why: str, findings: Findings) -> None:
    findings.warnings.append(f"{table.file}: the column {load.reading.header} {why}.")
    _forget(table, load, findings)
    load.reading.taken_for = load.reading.unit = None


def drop_unused_loads(customers: Table, orders: Table, findings: Findings) -> None:
    for load in loads_in(customers, "demand"):
        if load.kind and not _is_spelt_out(load):
            drop_load(customers, load, f"is ignored, because the loads come from {orders.file}", findings)


def _is_spelt_out(load: Load) -> bool:
    return normalise(load.reading.header) == load.name


def agree(one: Load, other: Load) -> bool:
    return len({one.reading.measure, other.reading.measure} - {None}) < 2


def pairs_of(demands: list[Load], capacities: list[Load]) -> list[tuple[Load, Load]]:
    """By what they measure, else by name. One of each belong together, unless they measure different things."""
    pairs: list[tuple[Load, Load]] = []
    for key in (lambda load: load.kind or None, lambda load: load.reading.measure, lambda load: not load.kind or None):
        for demand in demands:
            for capacity in capacities:
                free = all(demand is not one and capacity is not other for one, other in pairs)
                if free and key(demand) is not None and key(demand) == key(capacity) and agree(demand, capacity):
                    pairs.append((demand, capacity))
    left = [each for each in demands if all(each is not own for own, _ in pairs)]
    room = [each for each in capacities if all(each is not own for _, own in pairs)]
    if len(left) == len(room) == 1 and agree(*left, *room) and not (pairs and left[0].kind and room[0].kind):
        pairs.append((left[0], room[0]))
    return pairs


def _no_pair(source: Table, demands: list[Load], vehicles: Table, capacities: list[Load], vague: bool) -> Fault:
    loads, limits = (wording.listed([repr(each.reading.header) for each in side]) for side in (demands, capacities))
    if vague:
        named = [each.reading.unit or each.reading.measure for each in demands if each.reading.measure]
        example = ", ".join(f"100 {name}" for name in named or ["kg"])
        remedy = f'Give each with its unit, as in --capacity "{example}", or ignore the others in plan.toml.'
        return Fault(f"it is not clear which of the columns {loads} --capacity limits.", remedy, source.file)
    remedy = (
        f'Name the load and its limit in plan.toml, as demand = "{demands[0].reading.header}" under '
        f"[columns.{source.name}] and capacity under [columns.vehicles]. Both must measure the same thing."
    )
    return Fault(f"it is not clear how {loads} and {limits} of {vehicles.file} belong together.", remedy, source.file)


def convert_load(table: Table, load: Load, unit: str | None) -> None:
    """To the unit of the orders, which is what the drivers see."""
    if (own := load.reading.unit) and unit and own != unit:
        factor = UNITS[own][0].size / UNITS[unit][0].size
        table.columns[load.name] = [value and scaled(value, factor) for value in table.columns[load.name]]
        load.reading.converted_to = unit


def _doubt_about_tonnes(vehicles: Table, capacity: Load, demand: Load) -> Iterator[Fault]:
    """A capacity without a unit is in that of the loads, unless it would then limit nothing that drives on a road."""
    most = max(vehicles.values(capacity.name, 0), default=0)
    if demand.reading.unit == "tonnes" and not capacity.reading.unit and most > _HEAVIEST_TRUCK:
        yield Fault(
            f"the loads are in tonnes, and the capacity {most:g} names no unit. It could be kg or tonnes.",
            f'Add the unit to its header, as in {capacity.reading.header} (kg), or to the option: "{most:g} kg".',
            vehicles.file,
        )


def name_lone_loads(tables: dict[str, Table], findings: Findings) -> None:
    """Where there is nothing to pair them with, the first of a table's loads stands for the plain column."""
    for table in tables.values():
        stem = "capacity" if table.name == "vehicles" else "demand"
        if stem not in table and (loads := loads_in(table, stem)):
            _rename(table, loads[0], stem, findings)


def _keep_only(table: Table, stem: str, load: Load, findings: Findings) -> None:
    """So that no further fault follows from the one that is reported."""
    for other in loads_in(table, stem):
        if other.name != load.name:
            _forget(table, other, findings)
    _rename(table, load, stem, findings)


def _forget(table: Table, load: Load, findings: Findings) -> None:
    del table.columns[load.name]
    findings.faults[:] = [each for each in findings.faults if (each.file, each.column) != (table.file, load.name)]


def _rename(table: Table, load: Load, name: str, findings: Findings) -> None:
    if name != load.name:
        table.columns[name], table.readings[name] = table.columns.pop(load.name), load.reading
        load.reading.taken_for = name
        findings.faults[:] = [
            replace(each, column=name) if (each.file, each.column) == (table.file, load.name) else each
            for each in findings.faults
        ]
