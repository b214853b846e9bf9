"""One job at work: register it, catch up, then run what falls due and announce what changes."""

import asyncio
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NoReturn
from uuid import UUID
from zoneinfo import ZoneInfo

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import StateType
from prefect.runner import Runner
from prefect.states import Scheduled

from .catch_up import change_is_unplanned, missed_night
from .cron import next_time
from .deployment import deployment_of
from .job import Job
from .memory import Memory
from .poller import Poller
from .runs import ANSWERED, Runs
from .switches import Switches
from .watcher import Watcher

_WATCH_SECONDS = 1
_LOOKS_PER_SWITCH_READING = 3
_QUERY_SECONDS = 2
_REVIEW_SECONDS = 5


class Service:
    def __init__(self, client: SyncPrefectClient, job: Job, say: Callable[[str], None]) -> None:
        self._client, self._job, self._say = client, job, say
        self._runs = Runs(client, job)
        self._runner = Runner(
            job.name, query_seconds=_QUERY_SECONDS, prefetch_seconds=0, limit=1, pause_on_shutdown=False
        )
        self._memory = Memory.recall(job, job.signature(), datetime.now(UTC))
        self._switches = Switches.read(client, job)
        self._watcher = Watcher(self._runs, self._memory, event_is_owed=False)

    def prepare(self) -> None:
        self._runs.close_interrupted()
        # Registering sets every switch, so it is given them as the operator left them.
        deployment_id = self._runner.add_deployment(deployment_of(self._job, self._switches))
        assert isinstance(deployment_id, UUID)
        self._deployment_id, now = deployment_id, datetime.now(UTC)
        if self._switches.plans_on_schedule:
            self._schedule_from(now)
        else:
            self._owe_no_night_before(now)
        overdue = self._runs.waiting(now)
        if self._switches.plans_on_schedule and (night := missed_night(self._runs, self._memory, now)):
            self._say(f"Catching up on the missed run, as of {self._local(night)}.")
            self._client.create_flow_run_from_deployment(
                deployment_id, parameters={"trigger": "schedule"}, state=Scheduled(scheduled_time=night)
            )
        else:
            self._catch_up_on_change(now)
        for run in overdue:
            self._runs.drop(run)
        self._say_what_comes(now)

    async def run(self) -> None:
        """Ends when any of its parts does."""
        parts = [self._runner.start(), *map(asyncio.to_thread, (self._watch, self._poll, self._review))]
        ended, _ = await asyncio.wait(map(asyncio.create_task, parts), return_when=asyncio.FIRST_COMPLETED)
        ended.pop().result()

    def _watch(self) -> NoReturn:
        while True:
            for _ in range(_LOOKS_PER_SWITCH_READING):
                time.sleep(_WATCH_SECONDS)
                self.look()
            self.follow_switches()

    def _poll(self) -> NoReturn:
        """Apart from the watch, which a source that hangs must not hold up."""
        poller = Poller(self._job, self._memory.sources_signature, self._say)
        while True:
            if poller.finds_change(time.monotonic(), datetime.now(UTC)):
                self._watcher.sources_changed(poller.signature)
            time.sleep(_WATCH_SECONDS)

    def look(self) -> None:
        self._watcher.look(time.monotonic(), silent=not self._switches.plans_on_change)

    def follow_switches(self) -> None:
        before, now = self._switches, datetime.now(UTC)
        self._switches = switches = Switches.read(self._client, self._job)
        if not (before.plans_on_schedule and switches.plans_on_schedule):
            self._owe_no_night_before(now)
        if switches == before:
            return
        if not switches.notices():
            self._say("Nothing is paused any more.")
        if switches.plans_on_schedule and not before.plans_on_schedule:
            self._schedule_from(now)
        if switches.plans_on_change and not before.plans_on_change:
            self._catch_up_on_change(now)
        self._say_what_comes(now)

    def _schedule_from(self, now: datetime) -> None:
        """Registering and pausing drop the coming runs. One due before the scheduler's next round would be lost."""
        path_params = {"id": self._deployment_id}
        self._client.request(
            "POST", "/deployments/{id}/schedule", path_params=path_params, json={"start_time": str(now)}
        )

    def _owe_no_night_before(self, now: datetime) -> None:
        """A night that falls into a pause was not missed: the operator chose to leave it out."""
        self._memory.scheduled_since = now
        self._memory.store(self._job)

    def _catch_up_on_change(self, now: datetime) -> None:
        if change_is_unplanned(self._runs, self._memory, now):
            self._memory.changed_at = now
            self._memory.store(self._job)
            if self._switches.plans_on_change:
                self._say("Catching up on an input that is not planned yet.")
                self._watcher.owe_event()

    def _say_what_comes(self, now: datetime) -> None:
        for notice in self._switches.notices():
            self._say(notice)
        if self._switches.plans_on_schedule:
            self._say(f"Next run: {self._local(next_time(self._job.cron, self._job.timezone, now))}")

    def _review(self) -> None:
        """Say how each run ended, and let no queue grow. Returns when the runner must be replaced."""
        known = self._recent_endings()
        while True:
            time.sleep(_REVIEW_SECONDS)
            self._runs.thin_out(datetime.now(UTC))
            spent = self._runner_is_spent()
            endings = self._recent_endings()
            for run_id in reversed(endings):
                if run_id not in known:
                    self._say(endings[run_id])
            known = endings
            if spent:
                self._say("The Prefect server was away during a run, and is back.")
                return

    def _runner_is_spent(self) -> bool:
        """A runner that lost its server during a run never hears of a cancellation again. That run may finish first."""
        return self._runner.stopping and (
            self._runner.has_slots_available() or any(self._runs.read(StateType.CANCELLING))
        )

    def _recent_endings(self) -> dict[UUID, str]:
        recent = zip(range(20), self._runs.read(*ANSWERED, StateType.CRASHED), strict=False)
        return {run.id: f"{run.name}: {run.state.name}. {run.state.message or ''}" for _, run in recent if run.state}

    def _local(self, moment: datetime) -> str:
        return f"{moment.astimezone(ZoneInfo(self._job.timezone)):%a %Y-%m-%d %H:%M} {self._job.timezone}"
