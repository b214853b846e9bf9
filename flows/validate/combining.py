"""A stop's rules, made of its customer's and of its orders' for the day."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from cvrp_model import wording

from ..faults import Fault
from ..read.values.times import clock
from ..records.tables import Table
from .hours import Hours, hours_in, room_for_lateness, shared_spans, spelt

_ENDS = ("window_start", "window_end")
_BEYOND_ONE_WINDOW = ("windows", "late_cost_per_minute")
_MAKE_THEM_OVERLAP = "Make them overlap, or give the two orders different customer ids for two visits."


class _Said(NamedTuple):
    value: Any
    table: Table
    index_in_table: int

    @property
    def row(self) -> int:
        return self.table.rows[self.index_in_table]


def combined(tables: dict[str, Table], date: datetime.date) -> dict[str, Table]:
    """The tables, with each stop's rules in its customer's row."""
    customers, columns = tables["customers"], dict(tables["customers"].columns)
    for column in tables["orders"].declared if "orders" in tables else ():
        if column.combine or column.name == "depot_id":
            said, combine = _said_of_stops(tables, _cells(column.name), date), column.combine or min
            own = zip(customers.values("id"), customers.values(column.name), strict=True)
            columns[column.name] = [
                combine([each.value for each in said[name]]) if name in said else cell for name, cell in own
            ]
    if "orders" in tables and any(
        name in table for table in (customers, tables["orders"]) for name in _BEYOND_ONE_WINDOW
    ):
        _share_windows(columns, _hours_of_stops(tables, date))
    return tables | {"customers": replace(customers, columns=columns)}


def _share_windows(columns: dict[str, list[Any]], hours: dict[str, list[_Said]]) -> None:
    """In place, for the customers' columns. A stop has the times that all its rows allow."""
    ids = columns["id"]
    for name in (*_ENDS, "windows", "late_cost_per_minute", "max_late_minutes"):
        columns[name] = list(columns.get(name, [None] * len(ids)))
    for index, name in enumerate(ids):
        rows: list[Hours] = [each.value for each in hours.get(name, ())]
        if any(row.listed for row in rows):
            columns["windows"][index] = shared_spans(rows)
            columns["window_start"][index] = columns["window_end"][index] = None
        if rows and columns["late_cost_per_minute"][index] is not None and (room := room_for_lateness(rows)) < math.inf:
            most = columns["max_late_minutes"][index]
            columns["max_late_minutes"][index] = room if most is None else min(most, room)


def _hours_of_stops(tables: dict[str, Table], date: datetime.date) -> dict[str, list[_Said]]:
    return _said_of_stops(tables, hours_in, date)


def _disjoint_windows(tables: dict[str, Table], date: datetime.date) -> Iterator[Fault]:
    """Where a row has `windows`. The first order that leaves no time is blamed."""
    for said in _hours_of_stops(tables, date).values():
        rows = [each.value for each in said]
        if any(row.listed for row in rows) and all(row.spans for row in rows) and not shared_spans(rows):
            count = next(count for count in range(2, len(rows) + 1) if not shared_spans(rows[:count]))
            *others, here = said[:count]
            theirs = wording.listed_briefly([f"{each.table.file} row {each.row}" for each in others])
            problem = (
                f"its window {spelt(here.value.spans)} shares no time with {spelt(shared_spans(rows[: count - 1]))}, "
                f"which the same stop has from {theirs}."
            )
            yield here.table.fault(here.index_in_table, "windows", problem, _MAKE_THEM_OVERLAP)


def contradictions(tables: dict[str, Table], date: datetime.date) -> Iterator[Fault]:
    if "customers" not in tables or not (orders := tables.get("orders")):
        return
    has_lists = "windows" in orders or "windows" in tables["customers"]
    listing = _said_of_stops(tables, _cells("windows"), date) if has_lists else {}
    if listing:
        yield from _disjoint_windows(tables, date)
    if any(name in orders for name in _ENDS):
        starts, ends = (_said_of_stops(tables, _cells(name), date) for name in _ENDS)
        for name in (name for name in starts if name in ends and name not in listing):
            opens, closes = max(starts[name], key=lambda each: each.value), min(ends[name], key=lambda each: each.value)
            if closes.value < opens.value and (opens.table is not closes.table or opens.row != closes.row):
                words = (f"begins at {clock(opens.value)}", f"ends at {clock(closes.value)}")
                here, there = (opens, closes) if opens.table is orders else (closes, opens)
                own, theirs = words if here is opens else words[::-1]
                problem = (
                    f"its window {own}, but that of {there.table.file} row {there.row} for the same stop {theirs}."
                )
                yield orders.fault(
                    here.index_in_table, "window_start" if here is opens else "window_end", problem, _MAKE_THEM_OVERLAP
                )
    for first, *others in _said_of_stops(tables, _cells("depot_id"), date).values() if "depot_id" in orders else ():
        for other in (other for other in others if other.value != first.value):
            where = f"{first.table.file} row {first.row}"
            problem = f"depot_id is {other.value}, but {where} has {first.value} for the same stop."
            yield orders.fault(
                other.index_in_table, "depot_id", problem, "Give one depot for a customer's orders of a day."
            )


def _cells(column: str) -> Callable[[Table], list[Any]]:
    return lambda table: table.values(column)


def _said_of_stops(
    tables: dict[str, Table], cells_of: Callable[[Table], list[Any]], date: datetime.date
) -> dict[str, list[_Said]]:
    """For each customer with an order that day, what its own row and those orders say: each value once."""
    customers, orders = tables["customers"], tables["orders"]
    owners = zip(orders.values("customer_id"), orders.values("date", date), strict=True)
    due = [name if day == date else None for name, day in owners]
    visited, said = set(filter(None, due)), defaultdict[Any, dict[Any, _Said]](dict)
    for table, names in ((customers, customers.values("id")), (orders, due)):
        for index, (name, value) in enumerate(zip(names, cells_of(table), strict=True)):
            if value is not None and name in visited and value not in said[name]:
                said[name][value] = _Said(value, table, index)
    return {name: list(own.values()) for name, own in said.items()}
