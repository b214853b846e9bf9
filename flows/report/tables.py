"""A run's results as tables for people: headed in words, rounded, and of bounded size."""

import datetime
import html
import json
from collections.abc import Iterable, Sequence

from cvrp_model import wording

from ..export.rows import Row, unserved_rows, vehicle_rows
from ..faults import Check, Fault
from ..records.changes import Change
from ..records.plan import DayPlan, Trip
from .summary import printable

_CELL_LENGTH = 500


def vehicles_table(plan: DayPlan) -> list[Row]:
    """`Route` is the number on the map."""
    edited = {(each.depot_id, each.vehicle_id) for each in plan.day.edits.held}
    breaks = [_break(trip) for trip in plan.trips()]
    late = [round(sum(halt.visit.late_minutes for halt in trip.halts), 1) for trip in plan.trips()]
    reloads = [len(trip.route.reloads) for trip in plan.trips()]
    columns: dict[str, Sequence[object]] = {"Reloads": reloads, "Break": breaks, "Minutes late": late}
    optional = {name: cells for name, cells in columns.items() if any(cells)}
    return [
        {
            "Route": number,
            "Vehicle": row["vehicle_id"],
            "Depot": row["depot_id"],
            "Stops": row["customers"],
            "Load": _amounts(row["loads"], "load", "capacity"),
            "Distance": round(row["distance"], 2),
            "Cost": round(row["cost"], 2),
            "Leaves": _clock(row["departure"], plan.day.date),
            "Finishes": _clock(row["finish"], plan.day.date),
            **{heading: cells[number - 1] for heading, cells in optional.items()},
            **({"Edited": "by hand" if (row["depot_id"], row["vehicle_id"]) in edited else ""} if edited else {}),
        }
        for number, row in enumerate(vehicle_rows(plan), start=1)
    ]


def unserved_table(plan: DayPlan) -> list[Row]:
    return [
        {
            "Customer": row["customer_id"],
            "Name": row["name"],
            "Depot": row["depot_id"],
            "Demand": None if row["set_aside"] else _amounts(row["loads"], "demand"),
            "Reason": row["reason"],
        }
        for row in unserved_rows(plan)
    ]


def changes_table(changes: Sequence[Change]) -> list[Row]:
    return [{"Customer": each.customer_id, "Change": each.change, "Vehicle": each.vehicles} for each in changes]


def checks_table(checks: Sequence[Check]) -> list[Row]:
    """The failed ones first, and the user's own before ours."""
    return [
        {
            "Result": "passed" if check.passed else "FAILED" if check.severity == "critical" else check.severity,
            "Table": check.table,
            "Column": check.column,
            "Expectation": (check.description or check.expectation.removeprefix("expect_").replace("_", " "))
            + (f" [{check.suite}]" if check.suite else ""),
            "Rows": check.failing_rows,
        }
        for check in sorted(checks, key=lambda check: (check.passed, check.severity != "critical", not check.suite))
    ]


def faults_table(faults: Sequence[Fault]) -> list[Row]:
    return [{"Where": _where(fault), "Problem": fault.problem, "What to do": fault.remedy} for fault in faults]


def html_table(rows: Sequence[Row]) -> str:
    """One block of HTML, inside which Markdown makes no link or image. The cells must hold no line break."""
    lines = [_html_row("th", rows[0]), *(_html_row("td", row.values()) for row in rows)]
    return f"<table><thead>{lines[0]}</thead><tbody>{''.join(lines[1:])}</tbody></table>\n"


def first_rows(rows: Iterable[Row], most_rows: int, most_bytes: int) -> list[Row]:
    """As many as fit, with printable cells. A row counts at its size as HTML or as JSON, whichever is larger."""
    shown: list[Row] = []
    for row in rows:
        cells = {heading: _cell(value) for heading, value in row.items()}
        # Prefect wraps either in JSON once more.
        most_bytes -= max(len(json.dumps(text)) for text in (json.dumps(cells), _html_row("td", cells.values())))
        if most_bytes < 0 or len(shown) == most_rows:
            break
        shown.append(cells)
    return shown


def _break(trip: Trip) -> str:
    return ", ".join(wording.clock(round(halt.visit.service_start)) for halt in trip.halts if halt.kind == "break")


def _where(fault: Fault) -> str:
    parts = (fault.file, fault.row is not None and f"row {fault.row}", fault.id and f"({fault.id})", fault.column)
    return " ".join(part for part in parts if part)


def _html_row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return "" if value is None else value
    return printable(value[:_CELL_LENGTH]) + ("…" if len(value) > _CELL_LENGTH else "")


def _amounts(kinds: list[Row], *columns: str) -> str:
    """`3 of 5`, or with several kinds of load `load 3 of 5, volume 2`."""
    amounts = [" of ".join(f"{kind[each]:,.12g}" for each in columns if kind[each] is not None) for kind in kinds]
    if len(kinds) == 1:
        return amounts[0]
    return ", ".join(f"{kind['name']} {amount}" for kind, amount in zip(kinds, amounts, strict=True))


def _clock(time: datetime.datetime | None, day: datetime.date) -> str | None:
    return time.strftime("%H:%M" if time.date() == day else "%Y-%m-%d %H:%M") if time else None
