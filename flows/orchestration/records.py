"""Logs and task states travel in the background, so a process that is about to end has to wait for them."""

import time
from contextlib import suppress
from uuid import UUID

import httpx
from prefect import State
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId, TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from .connection import impatient_client

_RECORD_SECONDS = 15
_LAST_TASKS = ["report", "read and validate"]  # A comparison of bad input ends with the second.


def send_records() -> None:
    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=_RECORD_SECONDS)


def wait_for_records(state: State | None) -> None:
    """The server stores task states some time after it has taken them."""
    with impatient_client() as client:
        if client.api_healthcheck() is not None:
            return
        send_records()
        if state and (flow_run_id := state.state_details.flow_run_id):
            deadline = time.monotonic() + _RECORD_SECONDS
            with suppress(httpx.HTTPError):  # The run's end is stored, and its result is out.
                while not _last_task_is_stored(client, flow_run_id) and time.monotonic() < deadline:
                    time.sleep(0.05)


def _last_task_is_stored(client: SyncPrefectClient, flow_run_id: UUID) -> bool:
    last = client.read_task_runs(
        flow_run_filter=FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id])),
        task_run_filter=TaskRunFilter.model_validate({"name": {"any_": _LAST_TASKS}}),
    )
    states = [(task.name, task.state) for task in last if task.state]
    return any(state.is_final() if name == "report" else state.is_failed() for name, state in states)
