"""What can still be planned of an input with faulty customer or order rows. A stop is kept whole or set aside whole."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..faults import SET_ASIDE, Fault, InvalidInputError
from ..records.columns import LOCATED
from ..records.day import Place, SetAside
from ..records.tables import Table
from .suites import order_clashes

_FAULTS_IN_REASON = 5


@dataclass(frozen=True)
class Salvage:
    """`tables` hold no faulty row. `elsewhere` are the faults that cost the planned day no stop."""

    tables: dict[str, Table]
    set_aside: tuple[SetAside, ...]
    faults: tuple[Fault, ...]
    elsewhere: tuple[Fault, ...]


def confined_to_rows(faults: Iterable[Fault], tables: dict[str, Table]) -> bool:
    """Whether leaving out rows of customers and orders is an answer to every fault."""
    files = {tables[name].file for name in ("customers", "orders") if name in tables}
    others = [table for name, table in tables.items() if name not in ("customers", "orders") and table.file in files]
    needed = {(table.file, row) for table in others for row in (None, *table.rows)}  # Such as a depot among the stops
    return all(
        fault.file in files and fault.row is not None and fault.confined and (fault.file, fault.row) not in needed
        for fault in faults
    )


def salvage(tables: dict[str, Table], faults: Sequence[Fault], date: datetime.date) -> Salvage:
    """For faults that are `confined_to_rows`. Raises `InvalidInputError`, with the reason, if too little is left."""
    customers, orders = tables["customers"], tables.get("orders")
    if orders is not None:
        faults = [*faults, *_implied_faults(orders, customers, faults)]
    source = customers if orders is None else orders
    due = [index for index, day in enumerate(source.values("date", date)) if day == date]
    owners = _owners(source)
    wanted = {owners[index] for index in due}

    by_customer = _by_owner(customers, _customers_own(faults, customers, orders), torn_names=None)
    blame = {name: own for name, own in by_customer.items() if orders is None or name in wanted}
    if orders is not None:
        other_days = set(orders.rows) - {orders.rows[index] for index in due}
        on_the_day = [fault for fault in faults if fault.row not in other_days]
        # A torn row is known by its first cell, which may as well be an order's id.
        torn_names = set() if "id" in orders else {*customers.values("id"), *by_customer}
        for name, own in _by_owner(orders, on_the_day, torn_names).items():
            blame[name] = list(dict.fromkeys([*by_customer.get(name, ()), *own]))

    kept = dict(tables, customers=_only(customers, (name not in by_customer for name in _owners(customers))))
    if orders is not None:
        faulty, left_out = {fault.row for fault in faults if fault.file == orders.file}, {*blame, *by_customer}
        usable = (row not in faulty and name not in left_out for row, name in zip(orders.rows, owners, strict=True))
        kept["orders"] = _only(orders, usable)
    if "distances" in tables:
        kept["distances"] = _roads_without(set(by_customer), kept)
    for name, table in kept.items():
        if not len(table) and (len(tables[name]) or any(fault.file == table.file for fault in faults)):
            raise _too_little("no row is left once the faulty ones are set aside.", table)
    if blame and not wanted - set(blame):
        raise _too_little(f"no stop is left for {date} once the faulty rows are set aside.", source)

    ids, due_orders = source.values("id"), defaultdict(list)
    for index in due:
        if source is orders and ids[index]:
            due_orders[owners[index]].append(ids[index])
    names = dict(zip(_owners(customers), customers.values("name"), strict=True))
    set_aside = tuple(
        SetAside(Place(name, names.get(name), None, tuple(dict.fromkeys(due_orders[name]))), _reason(own))
        for name, own in blame.items()
    )
    blamed = {fault for own in blame.values() for fault in own}
    return Salvage(kept, set_aside, tuple(faults), tuple(fault for fault in faults if fault not in blamed))


def _customers_own(faults: Sequence[Fault], customers: Table, orders: Table | None) -> Sequence[Fault]:
    """Where both are one sheet, a fault in the columns of an order is not its customer's."""
    if orders is None or orders.file != customers.file:
        return faults
    rows = set(customers.rows)
    return [fault for fault in faults if fault.row in rows and fault.column in customers.columns.keys() - {"id"}]


def _implied_faults(orders: Table, customers: Table, faults: Sequence[Fault]) -> Iterable[Fault]:
    """What validation leaves unsaid, because mending another row mends it too."""
    said = {(fault.row, fault.column) for fault in faults if fault.file == orders.file}
    known = {None, *customers.values("id"), *(fault.id for fault in faults if fault.file == customers.file)}
    ids = orders.values("id")
    last = {ids[index]: index for index in order_clashes(orders)}
    for index, (row, name) in enumerate(zip(orders.rows, orders.values("customer_id"), strict=True)):
        if name not in known and (row, "customer_id") not in said:
            problem = f"customer_id {name} is not an id in {customers.file}."
            yield orders.fault(index, "customer_id", problem, "Correct it, or add it there.")
        if (twin := last.get(ids[index], index)) != index and (row, "id") not in said:
            problem = f"id {ids[index]} is also in row {orders.rows[twin]}."
            yield orders.fault(index, "id", problem, "Give each order its own id, or correct the customer.")


def _owners(table: Table) -> list[str]:
    """Each row's customer. A row that names none goes by its place in the file."""
    names = table.values("id" if table.name == "customers" else "customer_id")
    return [name or f"{table.file} row {row}" for name, row in zip(names, table.rows, strict=True)]


def _by_owner(table: Table, faults: Iterable[Fault], torn_names: set[str] | None) -> dict[str, list[Fault]]:
    """A torn row is not in the table. Its first cell counts if it is among `torn_names`, and always without them."""
    owners: dict[int | None, str] = dict(zip(table.rows, _owners(table), strict=True))
    grouped = defaultdict(list)
    for fault in faults:
        if fault.file == table.file:
            guess = fault.id if torn_names is None or fault.id in torn_names else None
            grouped[owners.get(fault.row) or guess or f"{table.file} row {fault.row}"].append(fault)
    return dict(grouped)


def _only(table: Table, keep: Iterable[bool]) -> Table:
    return table.only([index for index, kept in enumerate(keep) if kept])


def _roads_without(gone: set[str], tables: dict[str, Table]) -> Table:
    """Any other unknown id still stops the run: dropping its row would close a road."""
    roads = tables["distances"]
    places = {name for table in LOCATED if table in tables for name in tables[table].values("id")}
    unknown = [
        roads.fault(index, end, f"{end} {name} is not the id of a customer or a depot.", "Correct it, or add it there.")
        for end in ("from", "to")
        for index, name in enumerate(roads.columns[end])
        if name not in places and name not in gone
    ]
    if unknown:
        raise InvalidInputError(unknown)
    return _only(roads, map(places.issuperset, zip(roads.columns["from"], roads.columns["to"], strict=True)))


def _too_little(problem: str, table: Table) -> InvalidInputError:
    return InvalidInputError([Fault(problem, "Mend them, or check the export that writes the file.", table.file)])


def _reason(faults: Sequence[Fault]) -> str:
    more = len(faults) - _FAULTS_IN_REASON
    return SET_ASIDE + " ".join(map(str, faults[:_FAULTS_IN_REASON])) + (f" And {more:,} more." if more > 0 else "")
