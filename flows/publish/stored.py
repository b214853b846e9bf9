"""The plans in force, read back from the output folder."""

import datetime
import json
import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cvrp_model import CostParts

from ..export.rows import Row
from ..records.changes import Change
from ..records.edits import Vehicle
from ..records.outcome import CostByPart, Outcome, PlanFigures, UnservedCustomer, VehicleRoute, served_in_full
from ..records.visits import SplitVisit
from .documents import REPORT

DAMAGE = (OSError, pa.ArrowException, ValueError, KeyError, TypeError)
_STOP_COLUMNS = ["depot_id", "vehicle_id", "vehicle_type", "stop_type", "customer_id", "leg_distance"]


@dataclass(frozen=True)
class StoredPlan:
    """A plan in force. `summary` is empty where its run's folder is damaged or gone."""

    figures: PlanFigures
    routes: list[VehicleRoute]
    summary: Row
    file: Path
    run_folder: Path
    edited: list[Vehicle]

    def unserved(self) -> dict[str, str]:
        """The reasons by customer, as far as they are still there."""
        outcome = self.outcome()
        return {left.customer_id: left.cause for left in outcome.unserved} if outcome else {}

    def outcome(self) -> Outcome | None:
        """As its run reported it, if all of that is still there."""
        try:
            unserved = read_table(self.run_folder / "unserved.parquet", ["customer_id", "reason"]).to_pylist()
            changes = (
                read_table(self.run_folder / "changes.parquet").to_pylist() if self.summary.get("replanning") else []
            )
            summary, optional = self.summary, self._with_skip_cost() if unserved else set()
            if not self.is_of_format_2:
                summary = {**summary, "cost_parts": self._cost_parts_of_format_1()}
            return Outcome(
                **{key: value for key, value in summary.items() if key in Outcome.model_fields},
                date=self.figures.date,
                depots_as_one=self._had_depots_as_one(),
                routes=self.routes,
                unserved=[UnservedCustomer(**row, skipped=row["customer_id"] in optional) for row in unserved],
                changes=[Change(**row) for row in changes],
                run_folder=str(self.run_folder),
                routes_file=str(self.file),
                report_file=report_file(self.run_folder),
            )
        except DAMAGE:
            return None

    @property
    def is_of_format_2(self) -> bool:
        return "cost_parts" in self.summary

    def columns_read(self, table: str) -> set[str]:
        """Those of an input table that its run understood."""
        try:
            return set(pq.read_schema(self.run_folder / "input" / f"{table}.parquet").names)
        except DAMAGE:
            return set()

    def _had_depots_as_one(self) -> bool:
        assign = json.loads(self.summary["settings"] or "{}").get("assign")
        wanted = assign == "best" if assign else self.summary["input"].lower().endswith(".vrp")
        return bool(wanted) and len({route.depot_id for route in self.routes}) > 1

    def _with_skip_cost(self) -> set[str]:
        if "skip_cost" not in self.columns_read("customers"):
            return set()
        rows = read_table(self.run_folder / "input" / "customers.parquet", ["id", "skip_cost"]).to_pylist()
        return {row["id"] for row in rows if row["skip_cost"] is not None}

    def _cost_parts_of_format_1(self) -> CostByPart | None:
        """Whatever was no fixed cost was paid for distance."""
        try:
            fleet = read_table(self.run_folder / "input" / "vehicles.parquet").to_pylist()
            fixed_costs = {row["id"]: row.get("fixed_cost") or 0 for row in fleet}
            fixed = math.fsum(fixed_costs[route.vehicle_type] for route in self.routes)
            return CostByPart.total([CostParts(fixed, self.summary["cost"] - fixed)])
        except DAMAGE:
            return None


def routes_file(out: Path, date: datetime.date) -> Path:
    return out / "routes" / f"plan_date={date}" / "routes.parquet"


def report_file(run_folder: Path) -> str | None:
    """None where the run could not make its report."""
    file = run_folder / REPORT
    return str(file) if file.is_file() else None


def planned_days(out: Path) -> list[datetime.date]:
    days = []
    for file in out.glob("routes/plan_date=*/routes.parquet"):
        with suppress(ValueError):
            days.append(datetime.date.fromisoformat(file.parent.name.removeprefix("plan_date=")))
    return sorted(days)


def run_in_force(out: Path, date: datetime.date) -> str | None:
    """None where the day has no file that can be read."""
    try:
        return run_id_of(read_table(routes_file(out, date), []))
    except DAMAGE:
        return None


def plan_in_force(out: Path, date: datetime.date) -> StoredPlan | None:
    file = routes_file(out, date)
    try:
        table = read_table(file, [*_STOP_COLUMNS, "order_ids", "loads", "pickups"])
        run_id, stops = run_id_of(table), table.select(_STOP_COLUMNS).to_pylist()
        missed = _missed(out / "runs" / run_id)
        mentions = Counter([*(stop["customer_id"] for stop in stops), *missed])
        divided = {name for name, count in mentions.items() if name is not None and count > 1}
        routes = _routes(table.to_pylist() if divided else stops, divided)  # Nested columns are slow to convert.
        edited = [Vehicle(**each) for each in json.loads(table.schema.metadata.get(b"edited_vehicles", b"[]"))]
        distance = math.fsum(stop["leg_distance"] for stop in stops)
    except DAMAGE:
        return None
    folder, summary = out / "runs" / run_id, {}
    with suppress(*DAMAGE):
        [summary] = read_table(folder / "summary.parquet").to_pylist()
    served = served_in_full(routes, missed)
    figures = PlanFigures(date, run_id, summary.get("cost"), distance, len(routes), served)
    return StoredPlan(figures, routes, summary, file, folder, edited)


def plan_before(out: Path, date: datetime.date) -> PlanFigures | None:
    """The plan in force for that day, else for the latest earlier day."""
    plans = (plan_in_force(out, day) for day in reversed(planned_days(out)) if day <= date)
    return next((plan.figures for plan in plans if plan), None)


def _missed(run_folder: Path) -> list[str]:
    """The customers who lack a visit, as far as that is still known."""
    try:
        rows = read_table(run_folder / "unserved.parquet", ["customer_id", "set_aside"]).to_pylist()
        return [row["customer_id"] for row in rows if not row.get("set_aside")]
    except DAMAGE:
        return []


def _split_visit(stop: Row, number: int) -> SplitVisit:
    return SplitVisit(
        **{key: stop[key] for key in ("customer_id", "depot_id", "vehicle_id", "order_ids")},
        stop=number,
        demand={kind["name"]: kind["demand"] for kind in stop["loads"]},
        pickup={kind["name"]: kind["pickup"] for kind in stop["pickups"]},
    )


def _routes(stops: list[Row], divided: set[str]) -> list[VehicleRoute]:
    by_vehicle = groupby(stops, lambda stop: (stop["depot_id"], stop["vehicle_id"], stop["vehicle_type"]))
    routes = []
    for (depot, vehicle, kind), own in by_vehicle:
        trips: list[list[str]] = [[]]
        visits = []
        for stop in own:
            if stop["stop_type"] == "reload":
                trips.append([])
            elif stop["customer_id"] is not None:
                trips[-1].append(stop["customer_id"])
                if stop["customer_id"] in divided:
                    visits.append(_split_visit(stop, sum(map(len, trips))))
        customers = [customer for trip in trips for customer in trip]
        routes.append(
            VehicleRoute(
                depot_id=depot,
                vehicle_id=vehicle,
                vehicle_type=kind,
                customers=customers,
                trips=trips,
                split_visits=visits,
            )
        )
    return routes


def run_id_of(table: pa.Table) -> str:
    return str(table.schema.metadata[b"run_id"].decode())


def read_table(file: Path | bytes, columns: list[str] | None = None) -> pa.Table:
    """Opened once, because another run may replace it."""
    content = file if isinstance(file, bytes) else file.read_bytes()
    return pq.ParquetFile(pa.BufferReader(content)).read(columns, use_threads=False)
