"""The flow that puts an edited plan in force: read → validate → travel matrix → check → publish → deliver → report."""

from pathlib import Path

from prefect import State, flow
from prefect.runtime import flow_run

from ..audit import Source, WrittenPlan, read_edited_plan
from ..faults import ServiceError
from ..publish import Run, Trail, day_lock, edited_plan
from ..records.day import Day
from ..records.occasion import Occasion
from ..records.outcome import Outcome
from ..records.plan import DayPlan
from ..settings.overrides import Overrides, PlanOptions, resolve_settings
from .ending import keeps_its_ending
from .notices import notify_of_lost_run, say
from .plan import baseline_of, carry_out, located, publish, read, streets, travel_matrix, validate
from .stage import stage

_MOST_READS = 5


@flow(name="cvrp-publish", persist_result=False, on_crashed=[notify_of_lost_run], on_cancellation=[notify_of_lost_run])
@keeps_its_ending
def publish_edited(
    input_path: Path,
    plan_path: Path,
    out: Path,
    options: PlanOptions = PlanOptions(),  # type: ignore[valid-type]  # noqa: B008
) -> State:
    """Check a plan that was edited by hand, and put it in force.

    Args:
        input_path: The input whose rules the plan must keep.
        plan_path: An edited routes.xlsx, or any other plan that cvrp check reads.
        out: The folder that holds the plans in force and the runs.
        options: Options for this run. One that is left empty comes from plan.toml, else from its default.
    """
    trail = Trail(Run(input_path.absolute(), out.absolute(), str(flow_run.id)))
    return carry_out(trail, options, lambda: _pipeline(trail, plan_path.absolute(), options))


def _pipeline(trail: Trail, plan_path: Path, options: Overrides) -> Outcome:
    run, occasion = trail.run, Occasion.of("manual", flow_run.scheduled_start_time, None)
    written = read_plan(run, plan_path, options)
    options = options.model_copy(update={"date": options.model_dump()["date"] or written.date})
    for _ in range(_MOST_READS):
        snapshot = located(trail, read(run, options, occasion, "edited"))
        settings = snapshot.settings
        valid = trail.valid = validate(snapshot, occasion)
        with day_lock(run.out, valid.date, say):
            # The run that held the lock may have planned a late order, which this plan must not drop unseen.
            if snapshot.digest_now(run.input_path, run.out) != snapshot.digest:
                say("The input has changed meanwhile, and is read again.")
                continue
            day = trail.day = travel_matrix(valid, settings)
            baseline = baseline_of(valid, settings, day)
            plan = check(day, written, Source(valid, settings), run.out)
            plan = streets(plan, settings) if settings.roads else plan
            return publish(trail, occasion, plan, valid, settings, baseline)
    raise ServiceError(
        "The input changes with every read. Try again, and take any clock or random value out of a query."
    )


@stage("read the edited plan")
def read_plan(run: Run, plan_path: Path, options: Overrides) -> WrittenPlan:
    settings = resolve_settings(run.input_path, options)
    return read_edited_plan(plan_path, settings.date, settings)


@stage("check")
def check(day: Day, written: WrittenPlan, source: Source, out: Path) -> DayPlan:
    return edited_plan(day, written, source, out)
