"""What a run leaves in the output folder."""

import datetime
import io
import json
import re
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..audit.baseline import CostedPlan, with_baseline
from ..export.rows import Row, base_rows, route_rows, unserved_rows, vehicle_rows
from ..export.tables import PlanTables
from ..faults import Check, Fault, InvalidInputError
from ..records.day import Day
from ..records.history import DayFigures, Ordered
from ..records.outcome import Outcome, failure_outcome, plan_outcome
from ..records.plan import DayPlan
from ..records.tables import RawInput
from ..records.valid import ValidInput
from ..settings.options import Settings, Trigger
from . import schemas
from .atomic import create_folder, drafts_folder, replace_file
from .documents import Documents
from .history import recent_days
from .locks import write_lock
from .stored import plan_in_force, report_file, routes_file
from .upgrade import upgrade_plans

STAMP = "%Y%m%dT%H%M%SZ"
_RUN_ID = re.compile(r"(\d{8}T\d{6}Z)-[0-9a-f]{8}")


@dataclass(frozen=True)
class Run:
    input_path: Path
    out: Path
    flow_run_id: str
    started_at: datetime.datetime = field(default_factory=lambda: datetime.datetime.now(datetime.UTC))
    trigger: Trigger = "manual"
    input_digest: str | None = None
    input_read_at: datetime.datetime | None = None
    days_read: dict[datetime.date, DayFigures] = field(default_factory=dict, compare=False, repr=False)

    @property
    def id(self) -> str:
        """Sorts by time. The flow run's id alone would not do: a retry keeps it."""
        return f"{self.started_at:{STAMP}}-{self.flow_run_id[-8:]}"

    @property
    def folder(self) -> Path:
        return self.out / "runs" / self.id

    def require_writable(self) -> None:
        """Fail now, and not after the solve."""
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=self.folder.parent, prefix=".").close()


def start_of_run(run_id: str) -> datetime.datetime | None:
    """None for anything that is not a run's id."""
    with suppress(ValueError):
        if match := _RUN_ID.fullmatch(run_id):
            return datetime.datetime.strptime(match[1], STAMP).replace(tzinfo=datetime.UTC)
    return None


def publish_plan(
    run: Run, plan: DayPlan, valid: ValidInput | None, settings: Settings, baseline: CostedPlan | None = None
) -> Outcome:
    """Safe to repeat after a fault: the run's folder is written once. Call it while holding the day's lock."""
    outcome = plan_outcome(plan, settings).with_values(run_id=run.id, run_folder=str(run.folder))
    outcome = with_baseline(outcome, baseline)
    if not (outcome.routes or outcome.unserved or settings.force) and _has_routes(run.out, plan.day.date):
        outcome = outcome.with_values(kept="no_orders").with_warnings(
            f"The plan in force for {plan.day.date} has routes, and stays. Use --force to replace it with an empty one."
        )
    day, rows = plan.day, (list(route_rows(plan)), list(vehicle_rows(plan)), list(unserved_rows(plan)))
    bases = list(base_rows(plan))
    tables = PlanTables(run.id, day.date, day.distance_unit, day.coordinates, *rows, day.edits, bases, day.profiles)
    documents = Documents(outcome)
    documents.add_exports(tables, plan)
    documents.add_addresses(valid.located if valid else ())
    history = recent_days(run.out, outcome, run.days_read, about_to_publish=not outcome.kept)
    documents.add_report(plan, *findings(valid, None), valid, None, history)
    outcome = documents.outcome
    files = {
        "routes.parquet": _table(outcome, schemas.ROUTES, tables.stops, valid.ordered if valid else None),
        "vehicles.parquet": _table(outcome, schemas.VEHICLES, tables.vehicles),
        "unserved.parquet": _table(outcome, schemas.UNSERVED, tables.unserved),
        **_records(run, outcome, settings, valid),
        **documents.files,
    }
    if outcome.replanning:
        files["changes.parquet"] = _table(outcome, schemas.CHANGES, (each.model_dump() for each in outcome.changes))
    in_force = routes_file(run.out, plan.day.date)
    if not outcome.kept:  # These warnings are about other days, so they are not stored with this one.
        outcome = outcome.with_warnings(*upgrade_plans(run.out, locked=day.date))
    with write_lock(run.out):
        if not run.folder.exists():
            create_folder(run.folder, files, drafts_folder(run.out))
        outcome = outcome.with_values(report_file=report_file(run.folder))
        if outcome.kept:
            return outcome
        replace_file(in_force, files["routes.parquet"], drafts_folder(run.out))
    return outcome.with_values(routes_file=str(in_force))


def keep_failure(
    run: Run,
    error: Exception,
    settings: Settings | None,
    valid: ValidInput | None,
    day: Day | None,
    raw: RawInput | None = None,
) -> Outcome:
    """Write the folder of a run that has nothing to put in force, with whatever it got to."""
    outcome = failure_outcome(error, settings, day).with_values(run_id=run.id)
    if valid:
        outcome = outcome.with_values(date=valid.date)
    try:
        if not run.folder.exists():
            documents = Documents(outcome)
            documents.add_addresses(raw.located if raw else ())
            history = recent_days(run.out, outcome, run.days_read)
            documents.add_report(None, *findings(valid, error), valid, raw, history)
            outcome = documents.outcome
            files = _records(run, outcome, settings, valid, error) | documents.files
            with write_lock(run.out):
                create_folder(run.folder, files, drafts_folder(run.out))
    except OSError as failure:
        return outcome.with_warnings(f"The run's folder was not written: {failure}")
    return outcome.with_values(run_folder=str(run.folder), report_file=report_file(run.folder))


def findings(valid: ValidInput | None, error: Exception | None) -> tuple[Sequence[Check], Sequence[Fault]]:
    """What a run found out about its input. A valid one can still be refused later, as for its baseline."""
    set_aside = valid.faults if valid else ()
    if isinstance(error, InvalidInputError):
        return valid.checks if valid else error.checks, (*set_aside, *error.faults)
    return valid.checks if valid else (), set_aside


def _has_routes(out: Path, date: datetime.date) -> bool:
    """A file that cannot be read may have some."""
    stored = plan_in_force(out, date)
    return bool(stored.routes) if stored else routes_file(out, date).exists()


def _records(
    run: Run, outcome: Outcome, settings: Settings | None, valid: ValidInput | None, error: Exception | None = None
) -> dict[str, bytes]:
    checks, faults = findings(valid, error)
    inputs = valid.tables if valid else {}
    return {
        "summary.parquet": _table(outcome, schemas.SUMMARY, [_summary(run, outcome, settings)]),
        "validation/checks.parquet": _table(outcome, schemas.CHECKS, map(asdict, checks)),
        "validation/faults.parquet": _table(outcome, schemas.FAULTS, map(asdict, faults)),
        **{f"input/{name}.parquet": _parquet(outcome, table) for name, table in inputs.items()},
    }


def _summary(run: Run, outcome: Outcome, settings: Settings | None) -> Row:
    planned = outcome.cost is not None
    return {
        **outcome.model_dump(include=set(schemas.SUMMARY.names)),
        "flow_run_id": run.flow_run_id,
        "started_at": run.started_at,
        "trigger": run.trigger,
        "input_digest": run.input_digest,
        "input_read_at": run.input_read_at,
        "planner_version": version("cvrp-planner"),
        "input": str(run.input_path),
        "settings": settings.model_dump_json(exclude={"webhook", "publish_to"}) if settings else None,
        "plan_date": outcome.date,
        "errors": outcome.complaints,
        "customers_served": outcome.customers_served if planned else None,
        "customers_unserved": len(outcome.unserved) if planned else None,
    }


def _table(outcome: Outcome, schema: pa.Schema, rows: Iterable[Row], ordered: Ordered | None = None) -> bytes:
    table = pa.Table.from_pylist([{**row, "run_id": outcome.run_id} for row in rows], schema=schema)
    return _parquet(outcome, table, ordered)


def _parquet(outcome: Outcome, table: pa.Table, ordered: Ordered | None = None) -> bytes:
    stamp = {
        "format_version": schemas.FORMAT_VERSION,
        "run_id": outcome.run_id,
        "plan_date": outcome.date,
        "distance_unit": outcome.distance_unit,
        # In the plan's own file, so that the edits outlive the run's folder.
        "edited_vehicles": outcome.edited_vehicles and json.dumps([dict(each) for each in outcome.edited_vehicles]),
        "ordered": ordered and json.dumps(asdict(ordered)),
    }
    content = io.BytesIO()
    pq.write_table(table.replace_schema_metadata({key: str(value) for key, value in stamp.items() if value}), content)
    return content.getvalue()
