"""What a run says while it goes and when it ends badly: its name, its waits, and the webhook."""

import datetime
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from prefect import Flow, State, get_client, get_run_logger
from prefect.client.schemas import FlowRun
from prefect.logging.loggers import flow_run_logger

from ..publish.webhook import Event, notify
from ..records.outcome import Outcome
from ..report import printable
from ..settings.overrides import PlanOptions, webhook_url

# Set by the command line, whose terminal does not show Prefect's log.
terminal: ContextVar[Callable[[str], None] | None] = ContextVar("terminal", default=None)


def say(line: str) -> None:
    get_run_logger().info(printable(line))
    if show := terminal.get():
        show(line)


def name_run(flow_run_id: str, kind: str, date: datetime.date) -> None:
    """A name is not worth a night's plan, so a failure passes."""
    with suppress(Exception), get_client(sync_client=True) as client:
        client.set_flow_run_name(flow_run_id, f"{kind}-{date}")  # type: ignore[arg-type]


def notify_of_lost_run(flow: Flow[..., Any] | None, flow_run: FlowRun, state: State) -> None:
    """The hook for a run that could not report for itself."""
    parameters = flow_run.parameters
    options = PlanOptions.model_validate(parameters.get("options") or {})
    if url := webhook_url(Path(parameters["input_path"]), options):
        event: Event = "crashed" if state.is_crashed() else "cancelled"
        date = None
        # The hook is given the run as it began, before it was named.
        with suppress(Exception), get_client(sync_client=True) as client:
            date = datetime.date.fromisoformat(client.read_flow_run(flow_run.id).name.partition("-")[2])
        error = f"The run {'crashed' if state.is_crashed() else 'was cancelled'}. {state.message or ''}".strip()
        for warning in notify(url, event, Outcome(status="failed", date=date, errors=[error]), str(flow_run.id)):
            flow_run_logger(flow_run).warning(warning)
