"""The flow that plans a day: read → validate → travel matrix → solve → check → publish → report."""

from contextlib import suppress
from pathlib import Path

from prefect import State, flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from cvrp_model import Plan

from ..checking import DayPlan, check_day
from ..day import Day, DepotProblem
from ..monitor import Monitor, current_monitor
from ..outcome import Outcome
from ..overrides import Overrides, PlanOptions, resolve_settings
from ..publish import Run, keep_failure, publish_plan
from ..read import RawInput, read_input
from ..report import failure_message, printable, summary_lines, summary_markdown
from ..settings import Settings, Trigger
from ..solving import solve_depot
from ..travel import build_day
from ..validate import ValidInput, validate_input
from .stage import stage


class RunFailedError(Exception):
    """What a caller of the flow gets where the run ends Failed."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return failure_message(self.outcome)


@flow(name="cvrp-plan", persist_result=False)
def plan_routes(
    input_path: Path,
    out: Path,
    options: PlanOptions = PlanOptions(),  # type: ignore[valid-type]  # noqa: B008
    trigger: Trigger = "manual",
    timezone: str | None = None,
) -> State:
    """Plan a day's routes, check them and publish them as Parquet.

    Args:
        input_path: A folder of tables, or a VRPLIB or Solomon file.
        out: The folder that holds the plans in force and the runs.
        options: Options for this run. One that is left empty comes from plan.toml, else from its default.
    """
    run = Run(input_path.absolute(), out.absolute(), str(flow_run.id))
    settings = valid = day = None
    try:
        run.require_writable()
        settings, raw = read(input_path, options)
        valid = validate(raw, settings)
        day = travel_matrix(valid, settings)
        plans = [solve(depot, settings, len(day.depots)) for depot in day.depots]
        plan = check(day, plans)
        outcome = publish(run, plan, valid, settings)
    except Exception as error:
        outcome = keep_failure(run, error, settings, valid, day)
    # A report that fails is a failed task, and changes nothing about what was published.
    with suppress(Exception):
        report(outcome)
    if outcome.exit_code:
        return Failed(message=failure_message(outcome), data=RunFailedError(outcome))
    return Completed(message=summary_lines(outcome)[0], data=outcome)


@stage("read")
def read(input_path: Path, options: Overrides) -> tuple[Settings, RawInput]:
    settings = resolve_settings(input_path, options)
    return settings, read_input(input_path, settings)


@stage("validate")
def validate(raw: RawInput, settings: Settings) -> ValidInput:
    return validate_input(raw, settings)


@stage("travel matrix")
def travel_matrix(valid: ValidInput, settings: Settings) -> Day:
    return build_day(valid, settings)


@stage("solve")
def solve(depot: DepotProblem, settings: Settings, depot_count: int) -> Plan:
    logger = get_run_logger()

    def log(line: str) -> None:
        logger.info(printable(line))

    log(f"Depot {depot.depot_id} has {len(depot.problem.customers):,} customers.")
    return solve_depot(depot, settings, current_monitor.get() or Monitor(), depot_count, log)


@stage("check")
def check(day: Day, plans: list[Plan]) -> DayPlan:
    return check_day(day, plans)


@stage("publish")
def publish(run: Run, plan: DayPlan, valid: ValidInput, settings: Settings) -> Outcome:
    return publish_plan(run, plan, valid, settings)


@stage("report")
def report(outcome: Outcome) -> None:
    logger = get_run_logger()
    (logger.error if outcome.exit_code else logger.info)("\n".join(summary_lines(outcome)))
    create_markdown_artifact(summary_markdown(outcome), key="plan-summary", description="How the run ended")
