"""routes.xlsx: an overview, a sheet a driver, the unserved customers, and all stops as one table."""

import io
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import Any

from xlsxwriter import Workbook

from ..records.edits import OVERVIEW_PROPERTY, STOPS_PROPERTY, fingerprint
from ..records.visits import CARGO_COLUMNS, WrittenVisit, told_apart
from .navigation import navigation_link
from .sheet import Book, Column, Link, Sheet
from .sheet_names import sheet_names
from .tables import PlanTables, Row

_OVERVIEW, _UNSERVED, _ROUTES = "overview", "unserved", "routes"
# Enough to check the plan again. Cells are slow to write, and the drivers' sheets have the rest.
_STOP_COLUMNS = [
    *(Column(name, 14, "plain") for name in ("depot_id", "vehicle_id", "sequence", "stop_type", "customer_id")),
    Column("name", 32, "plain"),
    Column("arrival", 19, "timestamp"),
    Column("plan_date", 12, "plain"),
]
# They tell a customer's several visits apart.
_CARGO_COLUMNS = [Column(name, 14, "plain") for name in CARGO_COLUMNS]
_HOW_TO_EDIT = (
    "To change the plan, edit either the drivers' sheets or the sheet routes. Cut a stop's whole row, and insert it "
    "where it belongs, in the same route or in another. Leave the numbers, times and loads: they are worked out again. "
    "Save, and run: cvrp publish INPUT routes.xlsx --out DIR"
)
_HOW_TO_RELOAD = "Load is the most on board at once. A Reload row can be moved, added or deleted like a stop. "
_TIP = (
    "Cut a stop's whole row and insert it where it belongs{}. Leave the times and loads. "
    "Save, and run: cvrp publish INPUT routes.xlsx --out DIR"
)

# A column, and how its cell follows from a row of the plan.
Field = tuple[Column, Callable[[Row], Any]]


class _Workbook(Workbook):  # type: ignore[misc]
    def _check_sheetname(self, sheetname: str, is_chartsheet: bool = False) -> str:
        """XlsxWriter would compare each name with all before it. Those of `sheet_names` need no check."""
        return sheetname


def routes_xlsx(plan: PlanTables) -> bytes:
    content, plan = io.BytesIO(), replace(plan, stops=list(_numbered_by_customer(plan)))
    workbook = _Workbook(content, {"in_memory": True})
    book = Book(workbook, plan.date)
    names = sheet_names((vehicle["vehicle_id"] for vehicle in plan.vehicles), (_OVERVIEW, _UNSERVED, _ROUTES))
    _overview(Sheet(book, _OVERVIEW), plan, names)
    if plan.unserved:
        _unserved(Sheet(book, _UNSERVED), plan)
    for name, (vehicle, stops) in zip(names, plan.routes(), strict=True):
        _driver(Sheet(book, name), plan, vehicle, stops)
    _all_stops(Sheet(book, _ROUTES), plan)
    _keep_fingerprints(workbook, plan)
    workbook.close()
    return content.getvalue()


def _numbered_by_customer(plan: PlanTables) -> Iterator[Row]:
    """Breaks and reloads take no number, so that stop 5 is the fifth customer, as in the report and in messages."""
    for _, stops in plan.routes():
        numbers = count()
        for stop in stops:
            yield {**stop, "sequence": None if stop["stop_type"] in ("break", "reload") else next(numbers)}


def _keep_fingerprints(workbook: Workbook, plan: PlanTables) -> None:
    """By these, the reader knows which sheets were edited."""
    halts = [stop for stop in plan.stops if stop["stop_type"] != "break"]
    visits = [
        WrittenVisit.of(s["customer_id"] or "", "|".join(s["order_ids"]), s["demand"], s["pickup"]) for s in halts
    ]
    stops = (
        (stop["depot_id"], stop["vehicle_id"], stop["sequence"] or before["sequence"], name)
        for (before, stop), name in zip(pairwise(halts), told_apart(visits)[1:], strict=True)
        if stop["stop_type"] in ("customer", "reload")
    )
    workbook.set_custom_property(STOPS_PROPERTY, fingerprint(stops))
    workbook.set_custom_property(OVERVIEW_PROPERTY, fingerprint([[each["vehicle_id"] for each in plan.vehicles]]))


def _overview(sheet: Sheet, plan: PlanTables, names: list[str]) -> None:
    missed = (left["customer_id"] for left in plan.unserved if not left["set_aside"])
    served = len({stop["customer_id"] for stop in plan.stops}.difference([None], missed))
    distance, cost = (math.fsum(vehicle[key] for vehicle in plan.vehicles) for key in ("distance", "cost"))
    skipped = math.fsum(left.get("skip_cost", 0) for left in plan.unserved)
    sheet.title(
        f"Routes for {plan.date}" + (", edited by hand" if plan.edits.by_hand else ""),
        f"Vehicles: {len(plan.vehicles):,} · Served: {served:,} of {served + len(plan.unserved):,} customers · "
        f"Distance: {distance:,.2f} {plan.distance_unit} · Cost: {cost + skipped:,.2f}"
        + (f", of which {skipped:,.2f} for skipped customers" if skipped else ""),
    )
    for row, name in enumerate(names, start=sheet.row + 1):
        sheet.link(row, name)
    fields = [
        _field("Vehicle", 26, "link", "vehicle_id"),
        _field("Depot", 18, "text", "depot_id"),
        _field("Stops", 8, "number", "customers"),
        _field("Leaves", 10, "time", "departure"),
        _field("Finishes", 10, "time", "finish"),
        *_load_fields(plan, load="Load", capacity="Capacity"),
        _field(f"Distance ({plan.distance_unit})", 15, "decimal", "distance"),
        _field("Cost", 14, "decimal", "cost"),
    ]
    trips = {(stop["depot_id"], stop["vehicle_id"]): stop["trip"] for stop in plan.stops}
    if reloads := max(trips.values(), default=1) > 1:
        fields.insert(3, (Column("Trips", 8, "number"), lambda row: trips[row["depot_id"], row["vehicle_id"]]))
    if plan.edits.held:
        fields.append((Column("Edited", 10, "text"), lambda row: "by hand" if plan.is_edited(row) else None))
    sheet.advice(_HOW_TO_RELOAD * reloads + _HOW_TO_EDIT, len(fields))
    _printed_table(sheet, plan, fields, plan.vehicles)


def _unserved(sheet: Sheet, plan: PlanTables) -> None:
    sheet.title(f"Not served on {plan.date}")
    fields = [
        _field("Customer", 16, "text", "customer_id"),
        _field("Name", 30, "text", "name"),
        _field("Depot", 18, "text", "depot_id"),
        *_load_fields(plan, demand="Demand"),
        *([_field("Skip cost", 12, "decimal", "skip_cost")] * any("skip_cost" in left for left in plan.unserved)),
        _field("Reason", 70, "text", "reason"),
    ]
    _printed_table(sheet, plan, fields, plan.unserved)


def _driver(sheet: Sheet, plan: PlanTables, vehicle: Row, stops: list[Row]) -> None:
    """Leaves out the columns that would be empty."""
    mark = " · Edited by hand" if plan.is_edited(vehicle) else " · Unchanged in an edited plan" * plan.edits.by_hand
    sheet.title(
        vehicle["vehicle_id"],
        f"{plan.date:%A} {plan.date} · Depot: {vehicle['depot_id']} · Stops: {vehicle['customers']:,} · "
        f"Distance: {vehicle['distance']:,.2f} {plan.distance_unit}{mark}",
        *_what_to_load(vehicle, stops),
    )
    profile = plan.profiles.get(vehicle["vehicle_type"])
    rows = [{**_as_driven(stop), "way": _way_to(stop, profile)} for stop in stops]
    fields = [
        _field("Stop", 7, "number", "sequence"),
        _field("Customer", 16, "text", "customer_id"),
        _field("Name", 32, "text", "name"),
        _field("Address", 32, "text", "address"),
        _field("Arrive", 9, "time", "arrival"),
        _field("Serve", 9, "time", "service_start"),
        _field("Leave", 9, "time", "departure"),
        _field("Window from", 9, "time", "window_start"),
        _field("Window until", 9, "time", "window_end"),
        _field("All windows", 13, "text", "windows"),
        _field("Minutes late", 9, "number", "late_minutes"),
        _field("Goods ready", 9, "time", "ready_at"),
        *_load_fields(plan, demand="Deliver", pickup="Collect", load="On board"),
        _field(f"Drive ({plan.distance_unit})", 10, "decimal", "leg_distance"),
        _field("Orders", 24, "text", "order_ids"),
        _field("Directions", 11, "link", "way"),
    ]
    filled = [(column, cell) for column, cell in fields if any(cell(row) is not None for row in rows)]
    _printed_table(sheet, plan, [*filled, (Column("Notes", 20, "text"), lambda _: None)], rows)
    sheet.tip(_TIP.format(", here or on another driver's sheet"), columns=2)


def _way_to(stop: Row, profile: str | None) -> Link | None:
    """None to the start, or to the end of an open route."""
    if "lat" not in stop or (stop["stop_type"] in ("start", "end") and not stop["leg_distance"]):
        return None
    return Link("Navigate", navigation_link((stop["lat"], stop["lon"]), profile))


def _as_driven(stop: Row) -> Row:
    """Nobody arrives at the start, or leaves the end."""
    if stop["stop_type"] == "customer":
        return {
            **stop,
            "loads": [
                {**kind, "pickup": collected["pickup"] or None}
                for kind, collected in zip(stop["loads"], stop["pickups"], strict=True)
            ],
            "order_ids": ", ".join(stop["order_ids"]) or None,
            "windows": stop["windows"] and stop["windows"].replace("|", "\n"),
            "late_minutes": max(round(stop["late_minutes"]), 1) if stop["late_minutes"] else None,
        }
    no_loads: list[Row] = [{}] * len(stop["loads"])
    if stop["stop_type"] == "break":
        minutes = (stop["departure"] - stop["service_start"]).total_seconds() / 60
        times = {"arrival": stop["service_start"], "departure": stop["departure"]}
        return {"sequence": "Break", "name": f"Break of {minutes:.4g} minutes", **times, "loads": no_loads}
    loads = [{"load": kind["load"]} for kind in stop["loads"]]
    if stop["stop_type"] == "end":
        kept = {key: stop[key] for key in ("name", "arrival", "leg_distance")}
        return {"sequence": "End", **kept, "loads": loads if any(kind["load"] for kind in loads) else no_loads}
    leaving = {**{key: stop.get(key) for key in ("name", "departure", "ready_at")}, "loads": loads}
    if stop["stop_type"] == "start":
        return {"sequence": "Start", **leaving}
    kept = {key: stop[key] for key in ("arrival", "service_start", "leg_distance")}
    return {"sequence": "Reload", **leaving, **kept, "name": f"Load trip {stop['trip']} at {stop['depot_id']}"}


def _what_to_load(vehicle: Row, stops: list[Row]) -> list[str]:
    """A line for each trip."""
    lines = [
        " · ".join(_loaded(kind | own) for kind, own in zip(vehicle["loads"], stop["loads"], strict=True))
        for stop in stops
        if stop["stop_type"] in ("start", "reload")
    ]
    return [f"Trip {trip} · {line}" for trip, line in enumerate(lines, 1)] if len(lines) > 1 else lines


def _loaded(kind: Row) -> str:
    capacity = "" if kind["capacity"] is None else f" of {kind['capacity']:,.12g}"
    return f"{kind['name'][:1].upper()}{kind['name'][1:]}: {kind['load']:,.12g}{capacity}"


def _all_stops(sheet: Sheet, plan: PlanTables) -> None:
    names = [row["customer_id"] for row in (*plan.stops, *plan.unserved) if row["customer_id"]]
    columns = _STOP_COLUMNS + _CARGO_COLUMNS * (len(set(names)) < len(names))
    sheet.table(columns, plan.flat_stops([column.heading for column in columns]))
    sheet.tip(_TIP.format(", or type over its vehicle_id and sequence"), columns=3)


def _printed_table(sheet: Sheet, plan: PlanTables, fields: list[Field], rows: list[Row]) -> None:
    sheet.table([column for column, _ in fields], ([cell(row) for _, cell in fields] for row in rows))
    sheet.set_up_printing(plan.run_id)


def _field(heading: str, width: float, style: str, key: str) -> Field:
    return Column(heading, width, style), lambda row: row.get(key)


def _load_fields(plan: PlanTables, **headings: str) -> Iterator[Field]:
    def amount(kind: int, key: str) -> Callable[[Row], Any]:
        return lambda row: row["loads"][kind].get(key)

    for kind, name in enumerate(plan.load_names):
        for key, heading in headings.items():
            yield Column(f"{heading} ({name})" if kind else heading, 10, "number"), amount(kind, key)
