"""Sends an event whenever it finds the input changed. The trigger waits until the events stop.

It polls, since network shares and container mounts send no notices.
"""

import math
from datetime import UTC, datetime
from queue import SimpleQueue
from uuid import UUID

from prefect.events import Event, Resource

from .job import INPUT_CHANGED
from .memory import Memory
from .runs import Runs, trigger_of

# A server that restarts can lose an event that it has accepted.
_RESEND_SECONDS = 60


class Watcher:
    def __init__(self, runs: Runs, memory: Memory, event_is_owed: bool) -> None:
        self._runs, self._memory = runs, memory
        self._data_run_before = self._last_data_run()
        self._resend_at = -math.inf if event_is_owed else math.inf
        self._changed_sources: SimpleQueue[str] = SimpleQueue()

    def sources_changed(self, signature: str) -> None:
        """May be called from another thread. The next look announces it."""
        self._changed_sources.put(signature)

    def owe_event(self) -> None:
        self._data_run_before, self._resend_at = self._last_data_run(), -math.inf

    def look(self, clock: float, *, silent: bool = False) -> None:
        """If `silent`, a change is only remembered."""
        job = self._runs.job
        if polled := not self._changed_sources.empty():
            self._memory.sources_signature = self._changed_sources.get()
        if (signature := job.signature()) != self._memory.signature or polled:
            self._memory.signature, self._memory.changed_at = signature, datetime.now(UTC)
            self._memory.store(job)
            if not silent:
                self._announce(clock)
        elif clock > self._resend_at:
            self._resend_at = math.inf
            if not silent and self._last_data_run() == self._data_run_before:
                self._announce(clock)

    def _announce(self, clock: float) -> None:
        self._data_run_before = self._last_data_run()
        event = Event(event=INPUT_CHANGED, resource=Resource({"prefect.resource.id": self._runs.job.resource_id}))
        # Not `emit_event`, which never says that it failed.
        self._runs.client.request("POST", "/events", json=[event.model_dump(mode="json")])
        self._resend_at = clock + _RESEND_SECONDS

    def _last_data_run(self) -> UUID | None:
        return next((run.id for run in self._runs.read() if trigger_of(run) == "data"), None)
