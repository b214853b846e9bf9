"""Plans in force from an earlier release get today's columns, so that all days read as one data set."""

import datetime
import time
from contextlib import nullcontext
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import Timeout

from ..export.rows import Row, no_pickups
from .atomic import drafts_folder, replace_file
from .locks import day_lock_if_free, write_lock
from .schemas import ROUTES
from .stored import DAMAGE, planned_days, read_table, routes_file

PATIENCE_SECONDS = 30.0
_POLL_SECONDS = 0.1
_MEANWHILE = "Until then, Polars cannot read all days as one table."


def upgrade_plans(out: Path, locked: datetime.date) -> list[str]:
    """Call it while holding the lock of the day `locked`. Returns a warning for each other day that stays as it was.

    That day goes first, so two runs that each hold a day do not wait for each other.
    """
    deadline, warnings = time.monotonic() + PATIENCE_SECONDS, []
    waiting = sorted(planned_days(out), key=lambda day: day != locked)
    while True:
        busy = []
        for day in waiting:
            try:
                _upgrade_day(out, day, is_locked=day == locked)
            except Timeout:
                busy.append(day)
            except DAMAGE as error:
                if day != locked:
                    warnings.append(
                        f"The plan in force for {day} could not be checked for this release's columns, or given them "
                        f"({error}). Mend or remove {routes_file(out, day)}, or plan that day again. {_MEANWHILE}"
                    )
        if not (waiting := busy) or time.monotonic() > deadline:
            break
        time.sleep(_POLL_SECONDS)
    return warnings + [
        f"The plan in force for {day} lacks this release's columns, because another run is planning that day. "
        f"The next run adds them. {_MEANWHILE}"
        for day in waiting
    ]


def finish_upgrade(out: Path, locked: datetime.date) -> list[str]:
    """For a run that publishes nothing. It completes what a killed or hindered run began, and begins nothing."""
    for day in planned_days(out):
        try:
            if _is_current(routes_file(out, day)):
                return upgrade_plans(out, locked)
        except DAMAGE:
            continue
    return []


def _is_current(file: Path) -> bool:
    """Reads the footer alone. A mark of having finished would miss a day that comes back from a backup."""
    with file.open("rb") as content:
        return set(ROUTES.names) <= set(pq.read_schema(content).names)


def _upgrade_day(out: Path, day: datetime.date, is_locked: bool) -> None:
    file = routes_file(out, day)
    if _is_current(file):
        return
    with nullcontext() if is_locked else day_lock_if_free(out, day):
        # Read under the lock, as another run may just have replaced it.
        content = pa.BufferOutputStream()
        pq.write_table(with_new_columns(read_table(file)), content)
        # A rename, and no write in place: the file may be a link to that of its run.
        with write_lock(out):
            replace_file(file, content.getvalue().to_pybytes(), drafts_folder(out))


def with_new_columns(table: pa.Table) -> pa.Table:
    added = [_as_before(loads) for loads in table["loads"].to_pylist()]
    for field in ROUTES:
        if field.name not in table.column_names:
            table = table.append_column(field, pa.array([row[field.name] for row in added], field.type))
    return table


def _as_before(loads: list[Row]) -> Row:
    """What held for every stop while there were no such columns."""
    return {"trip": 1, **no_pickups([kind["name"] for kind in loads]), "late_minutes": 0.0}
