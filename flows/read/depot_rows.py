"""The depot where it is a row among the stops, or given by the setting `depot`. It is never visited as a customer."""

import re
from dataclasses import replace

from ..faults import Fault
from ..records.columns import SCHEMAS
from ..records.tables import Findings, Table
from ..settings.options import Settings
from .numbers import readings
from .pairs import split_point
from .parts import normalise

MARKERS = ("is_depot", "type")
_DEPOT_WORDS = {"depot", "dépôt", "warehouse", "hub", "dc", "lager", "deposito", "depósito", "entrepôt"}
_DEPOT_TYPES = {*_DEPOT_WORDS, "distribution_center", "distribution_centre", "base", "start", "origin"}
# Home Depot is a customer, and Main Depot is not.
_BESIDE_A_DEPOT_WORD = {"main", "central", "our", "the", "north", "south", "east", "west", "start", "end"}
_MAY_NAME_A_DEPOT = re.compile("|".join(_DEPOT_WORDS), re.IGNORECASE)
_SETTING = "the setting depot"


def take_out_depots(stops: Table, tables: dict[str, Table], settings: Settings, findings: Findings) -> Table:
    """`stops` without its depot rows. They become the depots table of `tables`, unless there is one already."""
    given = _given_point(settings.depot) if settings.depot else None
    if settings.depot and "depots" in tables:
        remedy = "Leave it out, or remove that table."
        findings.faults.append(Fault(f"--depot and {tables['depots'].file} both give the depot.", remedy))
    elif given:
        axes = ("x", "y") if "x" in stops else ("lat", "lon")
        named = set(stops.values("depot_id")) - {None}
        name = named.pop() if len(named) == 1 else "depot"
        tables["depots"] = Table("depots", _SETTING, [1], {"id": [name], axes[0]: [given[0]], axes[1]: [given[1]]})
    rows = _depot_rows(stops, tables, None if given else settings.depot)
    if "depots" in tables:
        rows = [row for row in rows if _repeats_a_depot(stops, row, tables["depots"], findings)]
    elif rows:
        tables["depots"] = _as_depots(stops, rows)
    for row in rows:
        if _has_load(stops, row):
            problem = "this row is the depot, and has a load."
            findings.faults.append(
                replace(stops.fault(row, None, problem, "Give it 0, or mark another row."), confined=False)
            )
    rest = stops.only(sorted(set(range(len(stops))) - set(rows))) if rows else stops
    _refuse_pickups(rest, findings)
    return replace(rest, columns={name: cells for name, cells in rest.columns.items() if name not in MARKERS})


def _given_point(text: str) -> tuple[float, float] | None:
    pair = split_point(text) or [part.strip() for part in text.split(",")]
    numbers = [min(values.values(), key=abs) for part in pair if (values := readings(part))]
    return (numbers[0], numbers[1]) if len(numbers) == len(pair) == 2 else None


def _names(stops: Table) -> list[list[str | None]]:
    return [stops.columns[name] for name in ("customer_id", "id", "name") if name in stops]


def _depot_rows(stops: Table, tables: dict[str, Table], chosen: str | None) -> list[int]:
    """Those that the setting names, else those that are marked, else those whose id or name says so."""
    if chosen and "depots" not in tables:
        return sorted({row for cells in _names(stops) for row, text in enumerate(cells) if text == chosen})
    kinds = {kind for kind in set(stops.columns.get("type", ())) if kind and normalise(kind) in _DEPOT_TYPES}
    marked = {row for row, flag in enumerate(stops.columns.get("is_depot", ())) if flag}
    marked |= {row for row, kind in enumerate(stops.columns.get("type", ())) if kind in kinds}
    ids = set(tables["depots"].values("id")) - {None} if "depots" in tables else set()
    if marked and not ids:
        return sorted(marked)
    words = {
        (row, text): {word for word in re.split(r"[_\d]+", normalise(text)) if len(word) > 1}
        for cells in _names(stops)
        for row, text in enumerate(cells)
        if text and (text in ids or _MAY_NAME_A_DEPOT.search(text))
    }
    plain = {
        row
        for (row, text), own in words.items()
        if text in ids or (own & _DEPOT_WORDS and own <= _DEPOT_WORDS | _BESIDE_A_DEPOT_WORD)
    }
    if ids:
        served = (
            set(tables["orders"].values("customer_id")) if stops.name == "customers" and "orders" in tables else set()
        )
        idle = {row for row in plain if not _has_load(stops, row) and _label(stops, row) not in served}
        return sorted(marked | idle)
    has_loads = any(name.startswith("demand") for name in stops.columns)
    hinted = {row for (row, _), own in words.items() if own & _DEPOT_WORDS and has_loads and not _has_load(stops, row)}
    return sorted({row for row in plain if not _has_load(stops, row)} or plain or (hinted if len(hinted) == 1 else ()))


def _has_load(stops: Table, row: int) -> bool:
    return any(cells[row] for name, cells in stops.columns.items() if name.startswith("demand"))


def _label(stops: Table, row: int) -> str | None:
    return next((cells[row] for cells in _names(stops) if cells[row]), None)


def _point(table: Table, row: int) -> tuple[object, ...]:
    return tuple(table.columns[axis][row] for pair in table.coordinate_pairs[:1] for axis in pair)


def _repeats_a_depot(stops: Table, row: int, depots: Table, findings: Findings) -> bool:
    """A row elsewhere is a customer with such a name, unless it is marked or the setting replaces it."""
    point = _point(stops, row)
    if not point or None in point or any(_point(depots, at) in (point, ()) for at in range(len(depots))):
        return True
    marked = stops.values("is_depot")[row] or normalise(stops.values("type", "")[row]) in _DEPOT_TYPES
    if marked or depots.file == _SETTING:
        problem = f"this row is a depot, and is left out, because {depots.file} gives another."
        findings.warnings.append(str(stops.fault(row, None, problem, "")))
    return bool(marked or depots.file == _SETTING)


def _as_depots(stops: Table, rows: list[int]) -> Table:
    """A route sheet names its depot twice, as its first row and as its last."""
    first_at = {_point(stops, row) or _label(stops, row): row for row in reversed(rows)}
    own = stops.only(sorted(first_at.values()))
    columns = {name: cells for name, cells in own.columns.items() if SCHEMAS["depots"].column(name)}
    columns["id"] = [_label(own, row) or "depot" for row in range(len(own))]
    return replace(own, name="depots", columns=columns)


def no_depot(stops: Table, chosen: str | None) -> Fault:
    if chosen:
        return Fault(f"--depot is {chosen!r}, which is no row's id.", "Give LAT,LON, such as 45.715,4.86, or an id.")
    first = _label(stops, 0) if len(stops) and not _has_load(stops, 0) else None
    return Fault(
        "there is no depots table, and no row is the depot.",
        "Give --depot LAT,LON, add a row with the id Depot, or mark one in a column is_depot."
        + (f" If the first row is the depot, give --depot {first}." if first else ""),
        stops.file,
    )


def _refuse_pickups(stops: Table, findings: Findings) -> None:
    for row, kind in enumerate(stops.columns.get("type", ())):
        if kind and re.match(r"pick.?up|collect", kind, re.IGNORECASE):
            remedy = f"Remove the row, or ignore the column under [columns.{stops.name}] in plan.toml to deliver there."
            findings.faults.append(stops.fault(row, "type", f"type is {kind!r}, and loads are only delivered.", remedy))
