"""Each table's suite, derived from the schema: an expectation, and the words for a row that fails it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import Any

from ..read.values.times import clock
from ..records.columns import SCHEMAS, Column
from ..records.tables import Table

_DAY = 24 * 60
# Looking for a similar id costs a pass over all ids, so only the first few unknown ones get a suggestion.
_SUGGESTIONS = 10


@dataclass(frozen=True)
class Rule:
    """`explain` gives the problem and the remedy for a failing row, or None where another row carries the message.

    `derived` is a column that the expectation reads in place of the table's own.
    """

    expectation: str
    arguments: dict[str, Any]
    column: str
    explain: Callable[[int], tuple[str, str] | None]
    derived: list[bool] | None = None

    def reads(self, column: Column) -> bool:
        named = [self.arguments.get(key) for key in ("column", "column_A", "column_B")]
        return column.name in (*named, *self.arguments.get("column_list", ()))


def suite_for(table: Table, tables: dict[str, Table], filled: set[str], complete: set[str]) -> Iterator[Rule]:
    """`filled` names columns that this input needs in every row, and `complete` the tables whose ids are all known."""
    if (key := SCHEMAS[table.name].key) and all(name in table for name in key):
        yield _unique(table, key)
    if table.name == "orders" and "id" in table:
        yield _lines_agree(table)
    for column in table.declared:
        if column.name in filled:
            yield _filled(column)
        if column.least is not None:
            yield _in_range(table, column)
        if column.not_before and column.not_before in table:
            yield _in_order(table, column.not_before, column.name)
        if column.refers_to and complete.issuperset(column.refers_to):
            yield _known(table, column.name, [tables[name] for name in column.refers_to if name in tables])


def _filled(column: Column) -> Rule:
    remedy = {
        "demand": "Give the amount, or 0 for a visit without a load.",
        "distance": "Give it, or remove the row for no road.",
        "depot_id": "With several depots, say at which one this vehicle is based.",
    }.get(column.name, "Fill it in, or remove the row.")
    words = f"{column.name} is empty.", remedy
    return Rule("ExpectColumnValuesToNotBeNull", {"column": column.name}, column.name, lambda _: words)


def _in_range(table: Table, column: Column) -> Rule:
    allowed = f"above {column.least}" if column.above_least else f"of {column.least} or more"
    if column.most is not None:
        allowed = f"from {column.least} to {column.most}"
    hint = " Are lat and lon swapped, or are these x and y?" if column.kind == "degrees" else ""

    def explain(index: int) -> tuple[str, str]:
        return f"{column.name} is {table.columns[column.name][index]:g}.", f"Give a number {allowed}.{hint}"

    limits = {"min_value": column.least, "max_value": column.most, "strict_min": column.above_least}
    return Rule("ExpectColumnValuesToBeBetween", {"column": column.name, **limits}, column.name, explain)


def _in_order(table: Table, start: str, end: str) -> Rule:
    def explain(index: int) -> tuple[str, str]:
        opens, closes = table.columns[start][index], table.columns[end][index]
        remedy = f"Swap them, or write {clock(closes + _DAY)} for {clock(closes)} the next day."
        return f"{end} {clock(closes)} is before {start} {clock(opens)}.", remedy

    arguments = {"column_A": end, "column_B": start, "or_equal": True, "ignore_row_if": "either_value_is_missing"}
    return Rule("ExpectColumnPairValuesAToBeGreaterThanB", arguments, end, explain)


def _unique(table: Table, key: tuple[str, ...]) -> Rule:
    first_rows: dict[tuple[str, ...], int] = {}

    def explain(index: int) -> tuple[str, str] | None:
        values = tuple(table.columns[name][index] for name in key)
        if (first := first_rows.setdefault(values, index)) == index:
            return None
        words = " ".join(f"{name} {value}" for name, value in zip(key, values, strict=True))
        remedy = "Give each row its own id, or remove one." if len(key) == 1 else "Keep one row for each pair."
        return f"{words} is already in row {table.rows[first]}.", remedy

    if len(key) == 1:
        return Rule("ExpectColumnValuesToBeUnique", {"column": key[0]}, key[0], explain)
    arguments = {"column_list": list(key), "ignore_row_if": "any_value_is_missing"}
    return Rule("ExpectCompoundColumnsToBeUnique", arguments, key[-1], explain)


def order_clashes(orders: Table) -> dict[int, int]:
    """Rows with one id are the lines of one order. For each with another customer than the first: that first."""
    first: dict[str, int] = {}
    owners, clashes = orders.values("customer_id"), {}
    for index, name in enumerate(orders.values("id")):
        if name and owners[first.setdefault(name, index)] != owners[index]:
            clashes[index] = first[name]
    return clashes


def _lines_agree(orders: Table) -> Rule:
    clashes = order_clashes(orders)

    def explain(index: int) -> tuple[str, str]:
        problem = (
            f"id {orders.columns['id'][index]} is already in row {orders.rows[clashes[index]]}, for another customer."
        )
        return problem, "Give each order its own id, or correct the customer."

    arguments = {"column": "id has one customer", "value_set": [True]}
    return Rule(
        "ExpectColumnValuesToBeInSet", arguments, "id", explain, [at not in clashes for at in range(len(orders))]
    )


def _known(table: Table, name: str, targets: list[Table]) -> Rule:
    ids = {value for target in targets for value in target.values("id") if value}
    files = " or ".join(target.file for target in targets)
    no_places = name in ("start_id", "end_id") and len(targets) == 1
    advice = f"Correct it, or add it {'to a table named places, with its coordinates' if no_places else 'there'}."

    @cache
    def remedy(value: str) -> str:
        near = get_close_matches(value, ids, n=1) if remedy.cache_info().currsize < _SUGGESTIONS else []
        return advice + (f" Did you mean {near[0]}?" if near else "")

    def explain(index: int) -> tuple[str, str]:
        value = table.columns[name][index]
        return f"{name} {value} is not an id in {files}.", remedy(value)

    # Great Expectations would copy and render a set of thousands of ids several times over.
    is_known = [value is None or value in ids for value in table.columns[name]]
    arguments = {"column": f"{name} is known", "value_set": [True]}
    return Rule("ExpectColumnValuesToBeInSet", arguments, name, explain, is_known)
