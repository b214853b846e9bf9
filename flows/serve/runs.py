"""The runs of a job's deployment, as the Prefect server records them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed

from ..orchestration.notices import notify_of_lost_run
from ..orchestration.pause import SKIPPED
from .job import Job

UNDER_WAY = (StateType.PENDING, StateType.RUNNING, StateType.CANCELLING)
# A crash is no answer. A failure is one, and so is an operator's decision to cancel.
ANSWERED = (StateType.COMPLETED, StateType.FAILED, StateType.CANCELLED)
_PAGE = 50


def trigger_of(run: FlowRun) -> str:
    return str(run.parameters.get("trigger", "manual"))


@dataclass(frozen=True)
class Runs:
    client: SyncPrefectClient
    job: Job

    def read(
        self, *states: StateType, since: datetime | None = None, until: datetime | None = None
    ) -> Iterator[FlowRun]:
        """`since` and `until` limit when they were due. The latest to start comes first."""
        criteria: dict[str, Any] = {"expected_start_time": {"after_": since, "before_": until}}
        if states:
            criteria["state"] = {"type": {"any_": states}}
        offset = 0
        while True:
            page = self.client.read_flow_runs(
                deployment_filter=DeploymentFilter.model_validate({"name": {"any_": [self.job.name]}}),
                flow_run_filter=FlowRunFilter.model_validate(criteria),
                sort=FlowRunSort.START_TIME_DESC,
                limit=_PAGE,
                offset=offset,
            )
            yield from page
            if len(page) < _PAGE:
                return
            offset += _PAGE

    def answered(self, until: datetime, since: datetime | None = None) -> Iterator[FlowRun]:
        """A run that a pause has skipped is no answer."""
        return (run for run in self.read(*ANSWERED, since=since, until=until) if run.state_name != SKIPPED)

    def unanswered(self, until: datetime, since: datetime) -> Iterator[FlowRun]:
        runs = self.read(StateType.SCHEDULED, StateType.CRASHED, StateType.COMPLETED, since=since, until=until)
        return (run for run in runs if run.state_type != StateType.COMPLETED or run.state_name == SKIPPED)

    def waiting(self, now: datetime) -> list[FlowRun]:
        """The runs of the schedule and the trigger that are due. Those that a person asked for are left alone."""
        return [run for run in self.read(StateType.SCHEDULED, until=now) if trigger_of(run) != "manual"]

    def drop(self, run: FlowRun) -> None:
        with suppress(ObjectNotFound):
            self.client.delete_flow_run(run.id)

    def thin_out(self, now: datetime) -> None:
        """Behind a long run, one waiting run of each kind will do: it reads the input when it starts."""
        if any(self.read(StateType.RUNNING)):  # Else the runner may be about to take one.
            waiting = self.waiting(now)
            latest = {trigger_of(run): run.id for run in reversed(waiting)}
            for run in waiting:
                if run.id not in latest.values():
                    self.drop(run)

    def close_interrupted(self) -> None:
        """Only for when no runner is alive."""
        message = "cvrp serve stopped during this run."
        for run in list(self.read(*UNDER_WAY)):
            for task in self.client.read_task_runs(
                flow_run_filter=FlowRunFilter.model_validate({"id": {"any_": [run.id]}}),
                task_run_filter=TaskRunFilter.model_validate({"state": {"type": {"any_": UNDER_WAY}}}),
            ):
                self.client.set_task_run_state(task.id, Crashed(message=message), force=True)
            ending = Cancelled if run.state_type == StateType.CANCELLING else Crashed
            self.client.set_flow_run_state(run.id, ending(message=message), force=True)
            notify_of_lost_run(None, run, ending(message=message))  # A state set from outside fires no hook.
