"""A job as a Prefect deployment, with its schedule and its trigger."""

from datetime import timedelta

from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger, Posture
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from ..orchestration.plan import plan_routes
from .job import INPUT_CHANGED, Job
from .switches import Switches

_ALL_ON = Switches()
_QUIET = timedelta(seconds=10)  # The least that Prefect allows.


def deployment_of(job: Job, switches: Switches = _ALL_ON) -> RunnerDeployment:
    """It has no concurrency limit, whose slot a killed run would keep. The runner takes one run at a time."""
    after_quiet = DeploymentEventTrigger(
        name=f"Plan {job.name} when its input has changed",
        enabled=switches.trigger_enabled,
        match={"prefect.resource.id": job.resource_id},
        after={INPUT_CHANGED},
        expect={INPUT_CHANGED},
        posture=Posture.Proactive,
        for_each={"prefect.resource.id"},  # Without this, it also fires where there was no event at all.
        within=_QUIET,
        parameters={"trigger": "data"},
    )
    return RunnerDeployment.from_flow(
        plan_routes,
        name=job.name,
        description="Plans on a schedule and when the input changes, while `cvrp serve` runs.",
        parameters={
            "input_path": str(job.input_path),
            "out": str(job.out),
            "options": job.options,
            "timezone": job.timezone,
        },
        schedule=Cron(
            job.cron, timezone=job.timezone, active=switches.schedule_active, parameters={"trigger": "schedule"}
        ),
        paused=switches.paused,
        triggers=[after_quiet],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
