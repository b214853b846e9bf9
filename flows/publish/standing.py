"""When a run has nothing to solve, because the day's plan in force stands. Ask while holding the day's lock."""

import datetime

from pydantic import ValidationError

from ..export.rows import Row
from ..faults import InvalidInputError, ServiceError
from ..read.snapshot import Snapshot
from ..records.columns import ADDRESS_COLUMNS
from ..records.edits import LEFT_OUT_BY_HAND, NOT_YET_PLANNED
from ..records.occasion import Occasion
from ..records.outcome import Outcome
from ..settings.options import Settings, Step, options_of
from ..travel import without_credentials
from .run import Run
from .stored import StoredPlan, plan_in_force
from .upgrade import finish_upgrade


def kept_plan(run: Run, snapshot: Snapshot, occasion: Occasion, date: datetime.date) -> Outcome | None:
    """The plan in force, if this run has no reason or no right to replace it."""
    kept = _standing_plan(run, snapshot, date) or frozen_plan(run, occasion, snapshot.settings, date)
    return kept.with_warnings(*finish_upgrade(run.out, locked=date)) if kept else None


def _standing_plan(run: Run, snapshot: Snapshot, date: datetime.date) -> Outcome | None:
    """The plan in force, if this run must leave it. One whose records are damaged is planned again."""
    stored = plan_in_force(run.out, date)
    if not stored or not (outcome := stored.outcome()):
        return None
    outcome = outcome.with_values(baseline=None)  # That was the earlier run's question.
    reasons = {left.cause for left in outcome.unserved}
    # A plan from a dispatcher was not solved, so how an automatic run would solve is no reason to replace it.
    aside = (Step.SOLVE, Step.REPLAN) if outcome.edited and run.trigger != "manual" else ()
    if _solves_the_same(stored.summary, snapshot, aside) and not _ignored_a_column(stored, snapshot):
        has_edits = outcome.edited or stored.edited or LEFT_OUT_BY_HAND in reasons
        releases = snapshot.settings.release_edits and has_edits
        if not (snapshot.settings.force or outcome.interrupted or releases or NOT_YET_PLANNED in reasons):
            return outcome.with_values(kept="unchanged")
    elif _is_newer(stored.summary, run, snapshot):
        warning = f"This run's input was not planned: run {outcome.run_id} has published a newer one."
        return outcome.with_values(kept="superseded").with_warnings(warning)
    return None


def frozen_plan(run: Run, occasion: Occasion, settings: Settings, date: datetime.date) -> Outcome | None:
    """The plan in force, if it is too late for this run to replace it. Its routes count even without their records."""
    if not occasion.is_frozen(date, settings.freeze_at) or not (stored := plan_in_force(run.out, date)):
        return None
    outcome = stored.outcome() or Outcome(
        status="feasible", date=date, routes=stored.routes, run_id=stored.figures.run_id, routes_file=str(stored.file)
    )
    return outcome.with_values(kept="frozen", baseline=None).with_warnings(
        f"This run's input was not published: the plan for {date} froze at {settings.freeze_at:%H:%M}. "
        "Start a run by hand to replace it."
    )


def _solves_the_same(summary: Row, snapshot: Snapshot, steps_aside: tuple[Step, ...]) -> bool:
    if summary.get("input_digest") != snapshot.digest:
        return False
    try:
        settings = Settings.model_validate_json(summary["settings"])
    except ValidationError:
        return False
    # The day is the same, whether it was asked for or followed from the clock.
    aside = {"date"}.union(*map(options_of, (Step.RUN, *steps_aside)))
    return settings.model_dump(exclude=aside) == without_credentials(snapshot.settings).model_dump(exclude=aside)


def _ignored_a_column(stored: StoredPlan, snapshot: Snapshot) -> bool:
    """The same files say more to us than to an earlier release, if they fill in a column that it did not know."""
    return not stored.is_of_format_2 and any(
        {name for name, cells in table.columns.items() if any(cell is not None for cell in cells)}
        - {*stored.columns_read(table.name), *ADDRESS_COLUMNS}
        for table in snapshot.raw.tables.values()
    )


def _is_newer(summary: Row, run: Run, snapshot: Snapshot) -> bool:
    """By when it was read, not by the files' dates: putting yesterday's file back makes a new input."""
    read_at, digest = summary.get("input_read_at"), summary.get("input_digest")
    # A time in the future comes from a clock that was wrong, and must not block the day.
    if read_at and snapshot.read_at < read_at <= datetime.datetime.now(datetime.UTC):
        return True
    try:  # A change that was undone while this run waited.
        return bool(digest != snapshot.digest and digest == snapshot.digest_now(run.input_path, run.out))
    except (ServiceError, InvalidInputError):  # A source has failed since, so this run's rows are the last known.
        return False
