"""Rules of goods and places that contradict each other, or would be without effect."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import replace

from cvrp_model import wording

from ..faults import Fault
from ..read.values.times import clock
from ..records.tables import Findings, RawInput, Table
from .hours import hours_in
from .working_time import and_more, first_given, rows_of_day


def check_goods_and_places(raw: RawInput, date: datetime.date, findings: Findings) -> None:
    tables, faults = raw.tables, list[Fault]()
    if vehicles := tables.get("vehicles"):
        faults += [*_ends_without_return(vehicles), *_reloads_without_trips(vehicles, findings.warnings)]
        faults += _places_without_roads(vehicles, tables)
    stops = [tables[name] for name in ("customers", "orders") if name in tables]
    if any("ready_at" in table for table in stops):
        faults += _ready_too_late(rows_of_day(stops, date), findings.warnings)
    if customers := tables.get("customers"):
        findings.warnings += _doubts_about_skipping(customers, stops)
        if "orders" in tables:
            findings.warnings += _pickups_without_orders(customers, tables["orders"], date)
    # A cell that could not be read looks empty, and its fault is enough.
    unread = {(fault.file, fault.row) for fault in raw.faults}
    findings.faults += [fault for fault in faults if not {(fault.file, fault.row), (fault.file, None)} & unread]


def _ends_without_return(vehicles: Table) -> Iterator[Fault]:
    for index, (end, returns) in enumerate(zip(vehicles.values("end_id"), vehicles.values("returns"), strict=True)):
        if end and returns is False:
            problem = f"end_id is {end}, but returns is false, which ends the day at the last customer."
            yield vehicles.fault(index, "end_id", problem, "Empty one of the two.")


def _reloads_without_trips(vehicles: Table, warnings: list[str]) -> Iterator[Fault]:
    """Where other vehicles make several trips, the minutes may just be filled down."""
    trips = vehicles.values("max_trips")
    for index, minutes in enumerate(vehicles.values("reload_minutes")):
        if minutes and trips[index] is None:
            problem = "reload_minutes is given without max_trips, so the vehicle never reloads."
            fault = vehicles.fault(index, "reload_minutes", problem, "Add max_trips, such as 2, or 1 for one trip.")
            if any(trips):
                warnings.append(str(fault))
            else:
                yield fault


def _places_without_roads(vehicles: Table, tables: dict[str, Table]) -> Iterator[Fault]:
    if not (roads := tables.get("distances")) or not (places := tables.get("places")):
        return
    for column, side in (("start_id", "from"), ("end_id", "to")):
        lacking = set(places.values("id")) - {None, *roads.values(side)} if side in roads else set()
        for index, name in enumerate(vehicles.values(column)):
            if name in lacking and vehicles.values("count")[index] != 0:
                problem = f"{column} is {name}, but {roads.file} has no distance {side} there."
                yield vehicles.fault(index, column, problem, f"Add the distances between {name} and the customers.")


def _ready_too_late(stops: list[Table], warnings: list[str]) -> Iterator[Fault]:
    """A customer who may be skipped is a warning, and one who may be served late is the solver's to judge."""
    owners = [table.values("id" if table.name == "customers" else "customer_id") for table in stops]
    visited, closes = set(owners[-1]) - first_given(stops, "late_cost_per_minute").keys(), dict[str, float]()
    for table, names in zip(stops, owners, strict=True):
        for name, hours in zip(names, hours_in(table), strict=True):
            if hours.spans and name in visited:
                closes[name] = min(closes.get(name, math.inf), hours.spans[-1][1])
    optional = first_given(stops, "skip_cost")
    for table, names in zip(stops, owners, strict=True):
        for index, (name, ready) in enumerate(zip(names, table.values("ready_at", 0), strict=True)):
            if ready > closes.get(name, math.inf):
                problem = f"ready_at {clock(ready)} is after the stop's window, which ends at {clock(closes[name])}."
                fault = table.fault(index, "ready_at", problem, "Correct one of the two, or deliver on another day.")
                if name in optional:
                    warnings.append(str(replace(fault, remedy="The stop is skipped at its skip_cost.")))
                else:
                    yield fault


def _doubts_about_skipping(customers: Table, stops: list[Table]) -> Iterator[str]:
    if "skip_cost" not in customers:
        return
    prices, ranked = customers.values("skip_cost"), first_given(stops, "priority")
    if free := [index for index, price in enumerate(prices) if price == 0]:
        problem = "skip_cost 0 lets the customer be left out for nothing" + and_more(len(free))
        yield str(customers.fault(free[0], "skip_cost", problem, "For a customer who must be served, empty it."))
    if both := [at for at, name in enumerate(customers.values("id")) if prices[at] is not None and name in ranked]:
        problem = "priority does not count beside a skip_cost" + and_more(len(both))
        yield str(customers.fault(both[0], "skip_cost", problem, "To favour a customer, raise its skip_cost."))


def _pickups_without_orders(customers: Table, orders: Table, date: datetime.date) -> Iterator[str]:
    if not (columns := [cells for name, cells in customers.columns.items() if name.startswith("pickup")]):
        return
    visited = {None, *rows_of_day([orders], date)[0].values("customer_id")}
    rows = zip(customers.values("id"), *columns, strict=True)
    if left := [name for name, *amounts in rows if any(amounts) and name not in visited]:
        yield (
            f"{customers.file}: nothing is collected from {wording.listed_briefly(left)}, for lack of an order on "
            f"{date}. For a visit that only collects, add a row to {orders.file} with a demand of 0."
        )
