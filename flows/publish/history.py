"""The days in force, in a few figures each. It reads little of a day, so that years of them are quick."""

import datetime
import json
import math
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from ..records.history import CHARTED_DAYS, DayFigures, Ordered
from ..records.outcome import Outcome
from .stored import DAMAGE, planned_days, read_table, routes_file

_SUMMARY = ["cost", "distance_unit", "customers_unserved", "gap", "edited"]


class DayInForce:
    """Raises one of `DAMAGE` where the day has no routes that can be read."""

    def __init__(self, out: Path, date: datetime.date) -> None:
        self._date, self._file = date, routes_file(out, date)
        # One reading, so that the stamp and the rows are of the same plan.
        self._routes = read_table(self._file, ["depot_id", "vehicle_id", "customer_id", "leg_distance"])
        self._stamp = {key.decode(): value.decode() for key, value in (self._routes.schema.metadata or {}).items()}
        self._run_folder = out / "runs" / self._stamp["run_id"]

    def figures(self) -> DayFigures:
        rows, summary = self._routes.to_pydict(), {}
        with suppress(*DAMAGE):
            [summary] = read_table(self._run_folder / "summary.parquet", _SUMMARY).to_pylist()
        return DayFigures(
            self._date,
            self._stamp["run_id"],
            cost=summary.get("cost"),
            distance=math.fsum(rows["leg_distance"]),
            distance_unit=summary.get("distance_unit") or self._stamp.get("distance_unit"),
            vehicles=len(set(zip(rows["depot_id"], rows["vehicle_id"], strict=True))),
            stops=len(set(rows["customer_id"]) - {None}),
            unserved=summary.get("customers_unserved"),
            gap=summary.get("gap"),
            edited=bool(summary.get("edited")),
            damage=None if summary else "its run's summary cannot be read",
        )

    def ordered(self) -> Ordered:
        """A plan without that stamp tells it by its routes and its unserved, as far as those are still there."""
        if "ordered" in self._stamp:
            return Ordered(**json.loads(self._stamp["ordered"]))
        rows = read_table(self._file, ["customer_id", "loads", "pickups"]).to_pylist()
        with suppress(*DAMAGE):
            rows += read_table(self._run_folder / "unserved.parquet", ["customer_id", "loads"]).to_pylist()
        loads = defaultdict[str, float](float)
        for row in rows:
            for kind in (*row["loads"], *row.get("pickups", ())):
                loads[kind["name"]] += kind.get("demand") or kind.get("pickup") or 0
        return Ordered(len({row["customer_id"] for row in rows} - {None}), dict(loads))


def days_in_force(out: Path) -> list[DayFigures]:
    return [_figures(out, date) for date in planned_days(out)]


def recent_days(
    out: Path, outcome: Outcome, known: dict[datetime.date, DayFigures] | None = None, *, about_to_publish: bool = False
) -> list[DayFigures]:
    """Those that a run charts: up to its own day, or to the latest where it did not get to know its day.

    Days that are `known` are not read again, and those that are read join them.
    """
    try:
        dates = planned_days(out)
    except OSError:
        dates = []
    last = outcome.date or max(dates, default=datetime.date.min)
    known, newest = {} if known is None else known, 1 if about_to_publish else 0
    charted = [date for date in dates if newest <= (last - date).days < CHARTED_DAYS]
    known |= {date: _figures(out, date) for date in charted if date not in known}
    days = {date: known[date] for date in charted}
    if about_to_publish:
        days[last] = DayFigures(
            last,
            vehicles=outcome.vehicles_used,
            stops=len({name for route in outcome.routes for name in route.customers}),
            unserved=len(outcome.unserved),
            **outcome.model_dump(include={"run_id", "cost", "distance", "distance_unit", "gap", "edited"}),
        )
    return list(days.values())


def ordered_on(out: Path, date: datetime.date) -> Ordered | None:
    try:
        return DayInForce(out, date).ordered()
    except DAMAGE:
        return None


def _figures(out: Path, date: datetime.date) -> DayFigures:
    try:
        return DayInForce(out, date).figures()
    except DAMAGE:
        return DayFigures(date, damage="its routes cannot be read")
