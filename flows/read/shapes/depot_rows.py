"""The depot where it is a row among the stops, or given by the setting `depot`. It is never visited as a customer."""

import re
import shlex
from dataclasses import replace
from typing import Any

from ...faults import Fault
from ...records.columns import AMOUNTS, SCHEMAS
from ...records.tables import Findings, Table
from ...settings.options import Settings
from ..columns.parts import normalise
from ..columns.strangers import quoted
from ..values.numbers import readings
from ..values.pairs import split_point
from ..values.words import DEPOT_WORDS, is_depot_type, is_pickup_type
from .flat import places_of

MARKERS = ("is_depot", "type")
# Home Depot is a customer, and Main Depot is not.
_BESIDE_A_DEPOT_WORD = {"main", "central", "our", "the", "north", "south", "east", "west", "start", "end"}
_MAY_NAME_A_DEPOT = re.compile("|".join(DEPOT_WORDS), re.IGNORECASE)
_ENDS = ("window_start", "window_end")
_SETTING = "the setting depot"


def take_out_depots(
    stops: Table, tables: dict[str, Table], settings: Settings, findings: Findings, *, by_address: bool
) -> Table:
    """`stops` without its depot rows. They become the depots table of `tables`, unless there is one already."""
    may_be_address = by_address and bool(stops.has_addresses or settings.map_path or settings.geocoder)
    given = _given_place(settings.depot, stops, may_be_address) if settings.depot else None
    if settings.depot and "depots" in tables:
        remedy = "Leave it out, or remove that table."
        findings.faults.append(Fault(f"--depot and {tables['depots'].file} both give the depot.", remedy))
    elif given:
        named = set(stops.values("depot_id")) - {None}
        name = named.pop() if len(named) == 1 else "depot"
        tables["depots"] = Table("depots", _SETTING, [1], {"id": [name], **given})
    if "depots" in tables:
        rows = [
            row for row in _rows_like_a_depot(stops, tables) if _is_left_out(stops, row, tables["depots"], findings)
        ]
        _settle_opening_hours(stops, rows, findings)
        _take_opening_hours(stops, rows, tables["depots"])
    elif rows := _depot_rows(stops, settings.depot):
        _settle_opening_hours(stops, rows, findings)
        tables["depots"] = _as_depots(stops, rows, by_address)
    for row in rows:
        if _has_load(stops, row):
            fault = stops.fault(row, None, "this row is the depot, and has a load.", "Give it 0, or mark another row.")
            findings.faults.append(replace(fault, confined=False))
        elif "service_minutes" in stops and stops.columns["service_minutes"][row]:
            problem = "this row is the depot, so its service time does not count."
            findings.warnings.append(str(stops.fault(row, None, problem, "For loading, let its window start later.")))
    rest = stops.only(sorted(set(range(len(stops))) - set(rows))) if rows else stops
    _refuse_pickups(rest, findings)
    return replace(rest, columns={name: cells for name, cells in rest.columns.items() if name not in MARKERS})


def _given_place(text: str, stops: Table, by_address: bool) -> dict[str, list[Any]] | None:
    """As columns: two numbers, or an address. One word, or a row's name, is neither."""
    pair = split_point(text) or [part.strip() for part in text.split(",")]
    numbers = [min(values.values(), key=abs) for part in pair if (values := readings(part))]
    if len(numbers) == len(pair) == 2:
        axes = ("x", "y") if "x" in stops else ("lat", "lon")
        return {axis: [number] for axis, number in zip(axes, numbers, strict=True)}
    is_address = by_address and "x" not in stops and len(text.split()) > 1 and not _called(stops, {text})
    return {"address": [text]} if is_address else None


def _names(stops: Table) -> list[list[str | None]]:
    return [stops.columns[name] for name in ("customer_id", "id", "name") if name in stops]


def _depot_rows(stops: Table, chosen: str | None) -> list[int]:
    """Those that the setting names, else those that are marked, else those whose id or name says so."""
    if chosen:
        return sorted(_called(stops, {chosen}))
    if marked := _marked(stops):
        return sorted(marked)
    plain, hinted = _named_as_depots(stops)
    idle = {row for row in plain | hinted if not _has_load(stops, row)}
    hinted = hinted & idle if _has_loads(stops) else set()
    return sorted(plain & idle or plain or (hinted if len(hinted) == 1 else ()))


def _rows_like_a_depot(stops: Table, tables: dict[str, Table]) -> list[int]:
    """Beside depots that are known: the marked rows, and those without a delivery that have a depot's name."""
    depots = tables["depots"]
    rows = _named_as_depots(stops)[0] | _called(stops, set(filter(None, depots.values("id"))))
    if depots.file == _SETTING and _has_loads(stops):
        rows |= {row for row in range(min(len(stops), 1)) if _place(stops, row) == _place(depots, 0)}
    served = set(tables["orders"].values("customer_id")) if stops.name == "customers" and "orders" in tables else set()
    return sorted(
        _marked(stops) | {row for row in rows if not _has_load(stops, row) and _label(stops, row) not in served}
    )


def _called(stops: Table, names: set[str]) -> set[int]:
    return {row for cells in _names(stops) for row, text in enumerate(cells) if text in names}


def _marked(stops: Table) -> set[int]:
    flagged = {row for row, flag in enumerate(stops.columns.get("is_depot", ())) if flag}
    return flagged | {row for row, kind in enumerate(stops.columns.get("type", ())) if kind and is_depot_type(kind)}


def _named_as_depots(stops: Table) -> tuple[set[int], set[int]]:
    """The rows with a name such as Main Depot, and those with one such as Lyon depot, which may be a customer's."""
    plain, hinted = set[str](), set[str]()
    for text in filter(_MAY_NAME_A_DEPOT.search, {text for cells in _names(stops) for text in cells if text}):
        own = {word for word in re.split(r"[_\d]+", normalise(text)) if len(word) > 1}
        if own & DEPOT_WORDS:
            (plain if own <= DEPOT_WORDS | _BESIDE_A_DEPOT_WORD else hinted).add(text)
    return _called(stops, plain), _called(stops, hinted)


def _has_loads(stops: Table) -> bool:
    return any(name.startswith(AMOUNTS) for name in stops.columns)


def _has_load(stops: Table, row: int) -> bool:
    return any(cells[row] for name, cells in stops.columns.items() if name.startswith(AMOUNTS))


def _label(stops: Table, row: int) -> str | None:
    return next((cells[row] for cells in _names(stops) if cells[row]), None)


def _point(table: Table, row: int) -> tuple[object, ...]:
    return tuple(table.columns[axis][row] for pair in table.coordinate_pairs[:1] for axis in pair)


def _place(table: Table, row: int, by_address: bool = True) -> tuple[object, ...]:
    return places_of(table.only([row]), by_address=by_address)[0]


def _depot_at(stops: Table, row: int, depots: Table) -> int | None:
    """The depot that the row repeats: by its place, or by its id where a place is lacking."""
    point, ids = _point(stops, row), depots.values("id")
    if point and None not in point and depots.coordinate_pairs:
        return next((at for at in range(len(depots)) if _point(depots, at) == point), None)
    if (label := _label(stops, row)) in ids:
        return ids.index(label)
    return next((at for at in range(len(depots)) if _place(depots, at) == _place(stops, row)), 0)


def _is_left_out(stops: Table, row: int, depots: Table, findings: Findings) -> bool:
    """A row elsewhere is a customer with such a name, unless it is marked or the setting replaces it."""
    if _depot_at(stops, row, depots) is not None:
        return True
    if left_out := depots.file == _SETTING or bool(_marked(stops.only([row]))):
        problem = f"this row is a depot, and is left out, because {depots.file} gives another."
        findings.warnings.append(str(stops.fault(row, None, problem, "")))
    return left_out


def _settle_opening_hours(stops: Table, rows: list[int], findings: Findings) -> None:
    """In place. A depot has one window, which cannot be passed at a price."""
    for row in rows:
        if "late_cost_per_minute" in stops and stops.columns["late_cost_per_minute"][row]:
            problem = "this row is the depot, which closes on time whatever its late_cost_per_minute."
            findings.warnings.append(str(stops.fault(row, None, problem, "To return later, let its window end later.")))
        if "ready_at" in stops and stops.columns["ready_at"][row]:
            problem = "this row is the depot, so its ready_at does not count."
            findings.warnings.append(str(stops.fault(row, None, problem, "For all goods, let its window start later.")))
        spans = stops.columns["windows"][row] if "windows" in stops else None
        ends = [stops.columns.setdefault(name, [None] * len(stops)) for name in _ENDS] if spans else []
        if spans and len(spans) == 1 and all(cells[row] is None for cells in ends):
            ends[0][row], ends[1][row] = spans[0]
        elif spans:
            fault = stops.fault(row, "windows", "this row is the depot, and has several windows.", "Give it one.")
            findings.faults.append(replace(fault, confined=False))


def _take_opening_hours(stops: Table, rows: list[int], depots: Table) -> None:
    """The window of a depot's row holds beside the depot's own."""
    for column in (column for column in stops.declared if column.name in _ENDS and len(depots)):
        for row in rows:
            at = 0 if depots.file == _SETTING else _depot_at(stops, row, depots)
            if at is not None and column.combine and (time := stops.columns[column.name][row]) is not None:
                cells = depots.columns.setdefault(column.name, [None] * len(depots))
                cells[at] = time if cells[at] is None else column.combine([cells[at], time])


def _as_depots(stops: Table, rows: list[int], by_address: bool) -> Table:
    """A route sheet names its depot twice, as its first row and as its last."""
    first_at = {_place(stops, row, by_address) or _label(stops, row): row for row in reversed(rows)}
    own = stops.only(sorted(first_at.values()))
    columns = {name: cells for name, cells in own.columns.items() if SCHEMAS["depots"].column(name)}
    columns["id"] = [_label(own, row) or "depot" for row in range(len(own))]
    return replace(own, name="depots", columns=columns)


def no_depot(stops: Table, chosen: str | None) -> Fault:
    if chosen:
        return Fault(
            f"--depot is {chosen!r}, which is no row's id.", "Give LAT,LON, such as 45.715,4.86, an address, or an id."
        )
    first = _label(stops, 0) if len(stops) and not _has_load(stops, 0) else None
    return Fault(
        "there is no depots table, and no row is the depot.",
        f"Give --depot {'ADDRESS or ' * stops.has_addresses}LAT,LON, add a row with the id Depot, "
        "or mark one in a column is_depot."
        + (f" If the first row is the depot, give --depot {shlex.quote(first)}." if first else ""),
        stops.file,
    )


def _refuse_pickups(stops: Table, findings: Findings) -> None:
    """A load in a row that is marked as a pickup may be meant for another customer, which cannot be planned."""
    demands = [cells for name, cells in stops.columns.items() if name.startswith("demand")]
    for row, kind in enumerate(stops.columns.get("type", ())):
        if kind and is_pickup_type(kind) and any(cells[row] for cells in demands):
            line = f"ignore = [{quoted(stops.readings['type'].header)}]"
            remedy = (
                "To collect it, move the amount to a column named pickup. "
                f"To deliver it, write {line} under [columns.{stops.name}] in plan.toml."
            )
            findings.faults.append(stops.fault(row, "type", f"type is {kind!r}, but its load is a delivery.", remedy))
