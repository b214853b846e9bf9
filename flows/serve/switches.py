"""What an operator has switched off in Prefect. `cvrp serve` never switches anything itself."""

from dataclasses import dataclass
from typing import Self

from prefect.client.orchestration import SyncPrefectClient
from prefect.exceptions import ObjectNotFound

from ..orchestration.plan import plan_routes
from .job import INPUT_CHANGED, Job


@dataclass(frozen=True)
class Switches:
    paused: bool = False
    schedule_active: bool = True
    trigger_enabled: bool = True

    @classmethod
    def read(cls, client: SyncPrefectClient, job: Job) -> Self:
        try:
            deployment = client.read_deployment_by_name(f"{plan_routes.name}/{job.name}")
        except ObjectNotFound:
            return cls()
        schedules = [schedule.active for schedule in deployment.schedules]
        triggers = [
            automation.enabled
            for automation in client.read_resource_related_automations(f"prefect.deployment.{deployment.id}")
            if INPUT_CHANGED in getattr(automation.trigger, "expect", ())
        ]
        # What is missing is not switched off: a start registers it anew.
        return cls(deployment.paused, any(schedules) or not schedules, any(triggers) or not triggers)

    @property
    def plans_on_schedule(self) -> bool:
        return self.schedule_active and not self.paused

    @property
    def plans_on_change(self) -> bool:
        return self.trigger_enabled and not self.paused

    def notices(self) -> list[str]:
        lines = [
            (self.paused, "The deployment is paused: nothing is planned automatically. Resume it"),
            (not self.schedule_active, "The schedule is inactive: there is no scheduled run. Switch it on"),
            (not self.trigger_enabled, "The trigger is disabled: a changed input starts no run. Enable its automation"),
        ]
        return [f"{line} in the Prefect UI." for applies, line in lines if applies]
