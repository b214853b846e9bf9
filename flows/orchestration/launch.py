"""Run the flow from a process that ends straight afterwards."""

import time
from collections.abc import Callable
from pathlib import Path
from uuid import UUID

from prefect import State, get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId, TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from ..outcome import Outcome, failure_outcome
from ..overrides import Overrides, webhook_in_environment
from .notices import terminal
from .plan import RunFailedError, plan_routes

_RECORD_SECONDS = 15
_LAST_TASKS = ["report", "read and validate"]  # A comparison of bad input ends with the second.


def run_flow(input_path: Path, out: Path, options: Overrides, say: Callable[[str], None]) -> State:
    token = terminal.set(say)
    try:
        with webhook_in_environment(options):
            return plan_routes(input_path, out, options, return_state=True)
    finally:
        terminal.reset(token)


def outcome_of(state: State) -> Outcome:
    result = state.result(raise_on_failure=False)
    if isinstance(result, RunFailedError):
        return result.outcome
    return failure_outcome(result) if isinstance(result, BaseException) else Outcome.model_validate(result)


def wait_for_records(state: State | None) -> None:
    """Logs and task states travel in the background, and the server stores task states later still."""
    APILogWorker.drain_all(timeout=_RECORD_SECONDS)
    EventsWorker.drain_all(timeout=_RECORD_SECONDS)
    if state and (flow_run_id := state.state_details.flow_run_id):
        deadline = time.monotonic() + _RECORD_SECONDS
        while not _last_task_is_stored(flow_run_id) and time.monotonic() < deadline:
            time.sleep(0.1)


def _last_task_is_stored(flow_run_id: UUID) -> bool:
    with get_client(sync_client=True) as client:
        last = client.read_task_runs(
            flow_run_filter=FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id])),
            task_run_filter=TaskRunFilter.model_validate({"name": {"any_": _LAST_TASKS}}),
        )
    states = [(task.name, task.state) for task in last if task.state]
    return any(state.is_final() if name == "report" else state.is_failed() for name, state in states)
