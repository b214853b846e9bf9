"""Whether the tables have the columns and rows they need, and agree with each other."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from cvrp_model import wording

from ..faults import Fault
from ..read.columns.strangers import quoted
from ..records.columns import COORDINATE_PAIRS, SCHEMAS
from ..records.tables import Findings, RawInput, Table

# What the first cell of a column must look like for a message to offer it in place of one that is missing.
_EXAMPLES = {
    **dict.fromkeys(("lat", "lon"), r"-?\d{1,3}[.,]\d+°?"),
    **dict.fromkeys(("x", "y", "demand", "capacity", "distance"), r"-?[\d.,]+"),
}


def has_distances(raw: RawInput) -> bool:
    return "distances" in raw.tables or "distances" in raw.broken


def check_structure(raw: RawInput, findings: Findings) -> None:
    for table in raw.tables.values():
        findings.faults.extend(_missing_parts(table, raw))
    places = [raw.tables[name] for name in ("customers", "depots", "places") if name in raw.tables]
    findings.faults.extend(_coordinate_faults(raw, places))
    if "customers" in raw.tables and "orders" not in raw.broken:
        _check_loads(raw, findings)
    if orders := raw.tables.get("orders"):
        findings.warnings.extend(_repeated_lines(orders, raw))
    if vehicles := raw.tables.get("vehicles"):
        findings.faults.extend(_vehicle_faults(vehicles, depots=len(raw.tables.get("depots", ()))))
    for one, other in combinations(places, 2):
        if one.name == "depots":
            findings.faults.extend(_shared_ids(other, one, "start_id and end_id"))
        elif has_distances(raw):
            findings.faults.extend(_shared_ids(one, other, "the distances"))


def _missing_parts(table: Table, raw: RawInput) -> Iterator[Fault]:
    for column in SCHEMAS[table.name].columns:
        if column.required and column.name not in table:
            yield from _lacking(raw, table, column.name, f"the column {column.name} is missing.", "Add it")
    rows_were_refused = any(fault.file == table.file and fault.row for fault in raw.faults)
    needs_rows = table.name in ("vehicles", "depots", "distances") or (
        table.name == "customers" and raw.tables.get("orders")
    )
    if not len(table) and needs_rows and not rows_were_refused:
        yield Fault(f"there are no {table.name}.", "Add at least one row below the header.", table.file)


def _lacking(raw: RawInput, table: Table, column: str, problem: str, advice: str) -> Iterator[Fault]:
    """With the line that would take it from another column. Nothing, if reading has said that already."""
    own = [each for each in raw.readings if each.file == table.file]
    said = {fault.column for fault in raw.faults if fault.file == table.file and fault.row is None}
    if column in said | {each.guess for each in own}:
        return
    suits = re.compile(_EXAMPLES.get(column, ".*"), re.S).fullmatch
    spare = [each for each in own if not each.taken_for and not each.guess and suits(each.example)]
    if headers := [each.header for each in sorted(spare, key=lambda each: not each.may_matter)]:
        advice += f", or name yours under [columns.{own[0].table}] in plan.toml, as in {column} = {quoted(headers[0])}"
        advice += f" (also unplaced: {wording.listed_briefly(headers[1:])})" if headers[1:] else ""
    yield Fault(problem, f"{advice}.", table.file, column=column)


def _coordinate_faults(raw: RawInput, places: list[Table]) -> Iterator[Fault]:
    for table in {table.file: table for table in reversed(places)}.values():
        started = [pair for pair in COORDINATE_PAIRS if any(name in table for name in pair)]
        if len(started) > 1:
            yield Fault("has both lat/lon and x/y columns.", "Keep one pair.", table.file)
        elif started and not table.coordinate_pairs:
            missing = next(name for name in started[0] if name not in table)
            yield from _lacking(raw, table, missing, f"the column {missing} is missing.", "Add it")
        elif not started and not has_distances(raw):
            advice = "Add lat and lon, or x and y, or an address column, or a distances table"
            advice = "Beside x and y, addresses are not looked up. Add x and y" if table.has_addresses else advice
            yield from _lacking(raw, table, "lat", "has no coordinates.", advice)
    pairs = [(each.file, "/".join(each.coordinate_pairs[0])) for each in places if len(each.coordinate_pairs) == 1]
    for file, pair in pairs[1:]:
        if pair != pairs[0][1]:
            yield Fault(f"has {pair}, but {pairs[0][0]} has {pairs[0][1]}.", "Use one kind in both.", file)


def _check_loads(raw: RawInput, findings: Findings) -> None:
    tables = raw.tables
    customers = tables["customers"]
    source = tables.get("orders", customers)
    if source is customers and "demand" not in customers:
        remedy = "Add a demand column, with 0 for a visit without a load, or an orders table"
        findings.faults.extend(_lacking(raw, customers, "demand", "nothing says how much to deliver.", remedy))
    if source is not customers:
        for name in (name for name in customers.columns if name.startswith("demand")):
            if name in source or name == "demand":
                findings.warnings.append(f"{customers.file}: {name} is ignored, because {source.file} gives it.")
            else:
                problem = f"{name} would be ignored, because demand comes from {source.file}."
                findings.faults.append(Fault(problem, "Move the column there.", customers.file, column=name))
    if (vehicles := tables.get("vehicles")) is None:
        return
    for load in source.loads("demand"):
        if load not in vehicles.loads("capacity"):
            problem = f"demand_{load} has no capacity_{load} in {vehicles.file}."
            remedy = "Add that column, or remove this one."
            findings.faults.append(Fault(problem, remedy, source.file, column=f"demand_{load}"))
    findings.warnings.extend(
        f"{vehicles.file}: capacity_{load} limits nothing, because {source.file} has no demand_{load}."
        for load in vehicles.loads("capacity")
        if load not in source.loads("demand")
    )


def _vehicle_faults(vehicles: Table, depots: int) -> Iterator[Fault]:
    if depots > 1 and "depot_id" not in vehicles:
        problem = f"the column depot_id is missing, and there are {depots} depots."
        yield Fault(problem, "Add it, to say where each vehicle is based.", vehicles.file, column="depot_id")
    counts = dict(zip(vehicles.values("id"), vehicles.values("count"), strict=True))
    for index, name in enumerate(vehicles.values("id", "")):
        stem, _, number = name.rpartition("-")
        numbered = number.isdecimal() and len(number) < 10 and not number.startswith("0")
        if numbered and counts[name] is None and int(number) <= (counts.get(stem) or 0):
            yield vehicles.fault(index, "id", f"one of the {counts[stem]} {stem} has this id too.", "Choose another.")


def _shared_ids(table: Table, other: Table, naming_both: str) -> Iterator[Fault]:
    theirs, thing = set(other.values("id")) - {None}, other.name.removesuffix("s")
    for index, name in enumerate(table.values("id")):
        if name in theirs:
            problem = f"a {thing} has this id too, so {naming_both} cannot tell them apart."
            fault = table.fault(index, "id", problem, f"Rename one, or remove this row if it is the {thing}.")
            yield replace(fault, confined=False)


def _repeated_lines(orders: Table, raw: RawInput) -> Iterator[str]:
    """An export that ran twice looks like this. A column that we ignore, such as the product, may tell lines apart."""
    ids = list(filter(None, orders.values("id")))
    if len(set(ids)) == len(ids) or any(each.file == orders.file and not each.taken_for for each in raw.readings):
        return
    first: dict[tuple[object, ...], int] = {}
    lines = zip(orders.rows, orders.columns["id"], zip(*orders.columns.values(), strict=True), strict=True)
    if repeats := [(row, first[line]) for row, name, line in lines if name and first.setdefault(line, row) != row]:
        yield (
            f"{orders.file}: row {repeats[0][0]} repeats row {repeats[0][1]}, and the two are added up as lines of one "
            f"order. Rows that repeat another: {len(repeats):,}. Remove them if they are copies."
        )
