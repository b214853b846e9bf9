"""Orders that bring their own places, as a table of customers and one of orders."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from ...maps.spelling import key_of
from ...records.columns import ADDRESS_COLUMNS, AMOUNTS, COORDINATE_PAIRS
from ...records.tables import Findings, Table
from ..columns.parts import parts_of

_AXES = [axis for pair in COORDINATE_PAIRS for axis in pair]
_OF_THE_PLACE = ("name", *_AXES, "skip_cost")


def places_of(table: Table, *, by_address: bool) -> list[tuple[object, ...]]:
    """Equal for rows at the same place: their coordinates, or else their address, where that says where they are."""
    points = list(zip(*(table.columns[axis] for axis in _AXES if axis in table), strict=True)) or [()] * len(table)
    if not (by_address and table.has_addresses):
        return points
    return [
        (key_of(str(address)),) if address.lines and set(point) <= {None} else point
        for point, address in zip(points, table.addresses(), strict=True)
    ]


def split_sheet(sheet: Table, findings: Findings, *, by_address: bool) -> tuple[Table, Table]:
    """The customers, each with the number of its first row, and the orders."""
    owners = _owners(sheet, places_of(sheet, by_address=by_address))
    first_rows: dict[str, int] = {}
    for row, owner in enumerate(owners):
        first_rows.setdefault(owner, row)
    columns = {name: cells for name, cells in sheet.columns.items() if name not in (*_OF_THE_PLACE, *ADDRESS_COLUMNS)}
    orders = replace(sheet, columns=columns | {"customer_id": owners})
    places = {name: _agreed(sheet, orders, name, findings) for name in _OF_THE_PLACE if name in sheet}
    placed = {owner for axis in _AXES for owner in places.get(axis, ())} if by_address else set(owners)
    addressed = _agreed_addresses(sheet, orders, placed, findings)
    for name in filter(sheet.__contains__, ADDRESS_COLUMNS):
        places[name] = {owner: sheet.columns[name][addressed.get(owner, row)] for owner, row in first_rows.items()}
    columns = {name: [values.get(owner) for owner in first_rows] for name, values in places.items()}
    rows = [sheet.rows[row] for row in first_rows.values()]
    return Table("customers", sheet.file, rows, {"id": list(first_rows), **columns}, sheet.readings), orders


def orders_of(customers: Table) -> tuple[Table, Table]:
    """For customers that have dates: each is an order for its day."""
    moved = {name: cells for name, cells in customers.columns.items() if name.startswith((*AMOUNTS, "date"))}
    rest = {name: cells for name, cells in customers.columns.items() if name not in moved}
    orders = replace(customers, name="orders", columns={"customer_id": customers.values("id"), **moved})
    return replace(customers, columns=rest), orders


def _owners(sheet: Table, points: list[tuple[object, ...]]) -> list[str]:
    """The id of each row's stop: its customer's, else that of the first order for the same name and place."""
    ids, names, dates = sheet.values("id"), sheet.values("name"), sheet.values("date")
    # Under a plain `id` each row is a stop of its own, whatever it is called.
    by_name = "id" not in sheet or bool(parts_of(sheet.readings["id"].header).ideas - {"id"})
    known: dict[Hashable, str] = {}
    namesakes: Counter[str] = Counter()
    owners = []
    for row, owner in enumerate(sheet.values("customer_id")):
        order = ("order", ids[row], dates[row]) if ids[row] else None
        place = ("place", names[row], points[row], ids[row] and dates[row]) if names[row] and by_name else None
        owner = owner or known.get(order) or known.get(place) or ids[row]
        if not owner:
            namesakes[name := names[row] or f"row {sheet.rows[row]}"] += 1
            owner = name if namesakes[name] == 1 else f"{name} ({namesakes[name]})"
        for key in filter(None, (order, place)):
            known.setdefault(key, owner)
        owners.append(owner)
    return owners


def _agreed_addresses(sheet: Table, orders: Table, placed: set[str], findings: Findings) -> dict[str, int]:
    """Each stop's first row with an address. The others must agree, unless the stop is `placed` without it."""
    first: dict[str, int] = {}
    addresses = [str(each) if each.lines else "" for each in sheet.addresses()] if sheet.has_addresses else []
    for row, (owner, address) in enumerate(zip(orders.columns["customer_id"], addresses, strict=False)):
        if (
            address
            and key_of(other := addresses[first.setdefault(owner, row)]) != key_of(address)
            and owner not in placed
        ):
            problem = f"the address is {address!r}, but row {sheet.rows[first[owner]]} has {other!r} for it."
            findings.faults.append(orders.fault(row, None, problem, "Correct one, or give each place its own id."))
    return first


def _agreed(sheet: Table, orders: Table, column: str, findings: Findings) -> dict[str, object]:
    """Each stop's first value. Its rows may spell its name as they like, but must agree on the rest."""
    first: dict[str, int] = {}
    cells, faulted = sheet.columns[column], {fault.row for fault in findings.faults if fault.file == sheet.file}
    for row, (owner, value) in enumerate(zip(orders.columns["customer_id"], cells, strict=True)):
        if (
            value is not None
            and cells[first.setdefault(owner, row)] != value
            and column != "name"
            and (sheet.rows[row] not in faulted)
        ):
            problem = f"{column} is {value:g}, but row {sheet.rows[first[owner]]} has {cells[first[owner]]:g} for it."
            findings.faults.append(orders.fault(row, column, problem, "Correct one, or give each place its own id."))
    return {owner: cells[row] for owner, row in first.items()}
