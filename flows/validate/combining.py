"""A stop's rules, made of its customer's and of its orders' for the day."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..faults import Fault
from ..read.values.times import clock
from ..records.tables import Table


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
            said, combine = _said_of_stops(tables, column.name, date), column.combine or min
            own = zip(customers.values("id"), customers.values(column.name), strict=True)
            columns[column.name] = [
                combine([each.value for each in said[name]]) if name in said else cell for name, cell in own
            ]
    return tables | {"customers": replace(customers, columns=columns)}


def contradictions(tables: dict[str, Table], date: datetime.date) -> Iterator[Fault]:
    if "customers" not in tables or not (orders := tables.get("orders")):
        return
    if "window_start" in orders or "window_end" in orders:
        starts, ends = (_said_of_stops(tables, name, date) for name in ("window_start", "window_end"))
        for name in filter(ends.__contains__, starts):
            opens, closes = max(starts[name], key=lambda each: each.value), min(ends[name], key=lambda each: each.value)
            if closes.value < opens.value and (opens.table is not closes.table or opens.row != closes.row):
                words = (f"begins at {clock(opens.value)}", f"ends at {clock(closes.value)}")
                here, there = (opens, closes) if opens.table is orders else (closes, opens)
                own, theirs = words if here is opens else words[::-1]
                problem = (
                    f"its window {own}, but that of {there.table.file} row {there.row} for the same stop {theirs}."
                )
                remedy = "Make them overlap, or give the two orders different customer ids for two visits."
                yield orders.fault(
                    here.index_in_table, "window_start" if here is opens else "window_end", problem, remedy
                )
    for first, *others in _said_of_stops(tables, "depot_id", date).values() if "depot_id" in orders else ():
        for other in (other for other in others if other.value != first.value):
            where = f"{first.table.file} row {first.row}"
            problem = f"depot_id is {other.value}, but {where} has {first.value} for the same stop."
            yield orders.fault(
                other.index_in_table, "depot_id", problem, "Give one depot for a customer's orders of a day."
            )


def _said_of_stops(tables: dict[str, Table], column: str, date: datetime.date) -> dict[str, list[_Said]]:
    """For each customer with an order that day, what its own row and those orders say, if anything."""
    customers, orders = tables["customers"], tables["orders"]
    due = [
        (index, name)
        for index, (name, day) in enumerate(zip(orders.values("customer_id"), orders.values("date", date), strict=True))
        if day == date and name
    ]
    visited, said = {name for _, name in due}, defaultdict(list)
    for table, rows in ((customers, list(enumerate(customers.values("id")))), (orders, due)):
        cells = table.values(column)
        for index, name in rows:
            if cells[index] is not None and name in visited:
                said[name].append(_Said(cells[index], table, index))
    return dict(said)
