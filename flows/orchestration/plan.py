"""The flow that plans a day: read → validate → travel matrix → solve → check → publish → deliver → report."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from prefect import State, flow, get_run_logger
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from cvrp_model import Plan

from ..audit import Source
from ..audit.baseline import CostedPlan, cost_baseline, with_baseline
from ..audit.checking import check_day
from ..deliver import deliver_plans
from ..locate import locate, needs_locating
from ..maps.backdrop import with_backdrop
from ..publish import (
    Run,
    Trail,
    day_lock,
    frozen_plan,
    kept_plan,
    plan_before,
    prune_runs,
    publish_plan,
    sweep_drafts,
    with_plan_in_force,
)
from ..publish.drop import checked_for_drop
from ..publish.history import recent_days
from ..publish.webhook import events_of, notify
from ..read.snapshot import Snapshot, take_snapshot
from ..records.day import Day
from ..records.monitor import Monitor, current_monitor
from ..records.occasion import Occasion
from ..records.outcome import Outcome
from ..records.plan import DayPlan
from ..records.valid import ValidInput
from ..report import failure_message, summary_lines
from ..settings.options import Settings, Trigger
from ..settings.overrides import Overrides, PlanOptions, settings_file, target_urls, webhook_url
from ..solve.edits import for_the_solver, loosen_edits, settle_edits
from ..solve.other_depots import suggesting_other_depots
from ..travel import build_day, own_servers, without_credentials
from ..travel.osrm.streets import with_streets
from ..validate import validate_input
from .artifacts import attach_artifacts
from .depots import solve_depots
from .ending import keeps_its_ending
from .notices import name_run, notify_of_lost_run, say
from .pause import skipped_while_paused
from .stage import stage


class RunFailedError(Exception):
    """What a caller of the flow gets where the run ends Failed."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return failure_message(self.outcome)


@flow(name="cvrp-plan", persist_result=False, on_crashed=[notify_of_lost_run], on_cancellation=[notify_of_lost_run])
@keeps_its_ending
@skipped_while_paused
def plan_routes(
    input_path: Path,
    out: Path,
    options: PlanOptions = PlanOptions(),  # type: ignore[valid-type]  # noqa: B008
    trigger: Trigger = "manual",
    timezone: str | None = None,
) -> State:
    """Plan a day's routes, check them and publish them as Parquet.

    Args:
        input_path: A folder of tables, a workbook, or a VRPLIB or Solomon file.
        out: The folder that holds the plans in force and the runs.
        options: Options for this run. One that is left empty comes from plan.toml, else from its default.
        trigger: What started the run. With schedule, orders that are all for past days fail as stale data.
        timezone: The time zone that decides the planned day, such as Europe/Berlin. Default: the machine's.
    """
    trail = Trail(Run(input_path.absolute(), out.absolute(), str(flow_run.id), trigger=trigger))
    due = flow_run.scheduled_start_time
    return carry_out(trail, options, lambda: _pipeline(trail, options, Occasion.of(trigger, due, timezone)))


def carry_out(trail: Trail, options: Overrides, pipeline: Callable[[], Outcome]) -> State:
    """However the pipeline ends, the run leaves its folder, delivers what is owed, tells the webhook and reports."""
    try:
        with own_servers():
            outcome = pipeline()
    except Exception as error:
        outcome = trail.fail(error)
    outcome = _follow_up(trail, outcome, options)
    with suppress(Exception):  # A report that fails is a failed task, and changes nothing about what was published.
        report(trail, outcome)
    if outcome.exit_code:
        return Failed(message=failure_message(outcome), data=RunFailedError(outcome))
    return Completed(message=summary_lines(outcome)[0], data=outcome)


def _pipeline(trail: Trail, options: Overrides, occasion: Occasion) -> Outcome:
    snapshot = located(trail, read(trail.run, options, occasion))
    settings = snapshot.settings
    valid = trail.valid = validate(snapshot, occasion)
    with day_lock(trail.run.out, valid.date, say):
        if kept := kept_plan(trail.run, snapshot, occasion, valid.date):
            return with_baseline(kept, baseline_of(valid, settings))
        valid = trail.valid = checked_for_drop(valid, trail.run.out, settings)
        day = travel_matrix(valid, settings)
        day = trail.day = with_plan_in_force(day, trail.run.out, settings, Source(valid, settings))
        baseline = baseline_of(valid, settings, day)
        plans = solve_depots(for_the_solver(day), settings)
        if loosened := loosen_edits(day, plans, settings):
            say("No plan was found that keeps the edited routes. Solving again, with as few moves as possible.")
            day = trail.day = loosened
            plans = solve_depots(for_the_solver(day), settings)
        with suggesting_other_depots(day, valid, settings, current_monitor.get() or Monitor()):
            plan = settle_edits(check(day, plans))
        plan = streets(plan, settings) if settings.roads else plan
        return publish(trail, occasion, plan, valid, settings, baseline)


@stage("read")
def read(run: Run, options: Overrides, occasion: Occasion, run_name: str = "plan") -> Snapshot:
    date = occasion.planned_day(None, options.model_dump()["date"])
    try:
        run.require_writable()
        sweep_drafts(run.out)
        snapshot = take_snapshot(run.input_path, run.out, options, say, occasion)
        date = occasion.planned_day(
            snapshot.raw.tables.get("orders"), snapshot.settings.date or snapshot.raw.queried_day
        )
    finally:
        name_run(run.flow_run_id, run_name, date)
    return snapshot


def located(trail: Trail, snapshot: Snapshot) -> Snapshot:
    """The trail learns of the input first, for the record of a run that fails here."""
    trail.has_read(snapshot)
    return trail.has_read(look_up_addresses(snapshot)) if needs_locating(snapshot.raw) else snapshot


@stage("addresses")
def look_up_addresses(snapshot: Snapshot) -> Snapshot:
    return replace(snapshot, raw=locate(snapshot.raw, snapshot.settings, say))


@stage("validate")
def validate(snapshot: Snapshot, occasion: Occasion) -> ValidInput:
    say("Checking the input.")
    return validate_input(snapshot.raw, snapshot.settings, occasion)


@stage("travel matrix")
def travel_matrix(valid: ValidInput, settings: Settings) -> Day:
    return build_day(valid, settings, say)


@stage("baseline")
def read_baseline(day: Day, file: Path, valid: ValidInput, settings: Settings) -> CostedPlan:
    return cost_baseline(day, file, valid, settings)


@stage("check")
def check(day: Day, plans: list[Plan]) -> DayPlan:
    return check_day(day, plans)


@stage("streets")
def streets(plan: DayPlan, settings: Settings) -> DayPlan:
    return with_streets(plan, settings, say)


@stage("publish")
def publish(
    trail: Trail, occasion: Occasion, plan: DayPlan, valid: ValidInput, settings: Settings, baseline: CostedPlan | None
) -> Outcome:
    plan = with_backdrop(plan, settings, say)
    if frozen := frozen_plan(trail.run, occasion, settings, valid.date):  # The time may have come during the solve.
        return with_baseline(frozen, baseline)
    trail.before = trail.before or plan_before(trail.run.out, valid.date)
    say("Writing the plan, its report and its exports.")
    outcome = publish_plan(trail.run, plan, valid, without_credentials(settings), baseline)
    trail.plan = plan
    return outcome


@stage("deliver", retried=False)
def deliver(run: Run, outcome: Outcome, urls: tuple[str, ...]) -> Outcome:
    return deliver_plans(outcome, run.out, urls, settings_file(run.input_path).parent, say)


@stage("report", retried=False)
def report(trail: Trail, outcome: Outcome) -> None:
    logger, (checks, faults) = get_run_logger(), trail.findings
    (logger.error if outcome.exit_code else logger.info)("\n".join(summary_lines(outcome)))
    history = recent_days(trail.run.out, outcome, trail.run.days_read)
    attach_artifacts(outcome, plan=trail.plan, checks=checks, faults=faults, before=trail.before, history=history)


def baseline_of(valid: ValidInput, settings: Settings, day: Day | None = None) -> CostedPlan | None:
    """A run that solves nothing needs the travel matrix for this alone."""
    if not settings.baseline:
        return None
    return read_baseline(day or travel_matrix(valid, settings), settings.baseline, valid, settings)


def _follow_up(trail: Trail, outcome: Outcome, options: Overrides) -> Outcome:
    """Trouble here is a warning. A failed run prunes too, as the cause may be a full disk."""
    run, settings = trail.run, trail.settings
    if urls := settings.publish_to if settings else target_urls(run.input_path, options):
        outcome = deliver(run, outcome, urls)
    if settings and settings.keep_days is not None:
        outcome = outcome.with_warnings(*prune_runs(run, settings.keep_days))
    for event in events_of(outcome):
        if url := webhook_url(run.input_path, options):
            outcome = outcome.with_warnings(*notify(url, event, outcome, run.flow_run_id))
    return outcome
