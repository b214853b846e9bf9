"""Run the flow from a process that ends straight afterwards."""

from collections.abc import Callable
from pathlib import Path

from prefect import State

from ..records.outcome import Outcome, failure_outcome
from ..settings.overrides import Overrides, webhook_in_environment
from .edited import publish_edited
from .notices import terminal
from .plan import RunFailedError, plan_routes


def run_flow(
    input_path: Path, out: Path, options: Overrides, say: Callable[[str], None], edited: Path | None = None
) -> State:
    """Plans the day, or publishes the `edited` plan."""
    token = terminal.set(say)
    try:
        with webhook_in_environment(options):
            if edited:
                return publish_edited(input_path, edited, out, options, return_state=True)
            return plan_routes(input_path, out, options, return_state=True)
    finally:
        terminal.reset(token)


def outcome_of(state: State) -> Outcome:
    result = state.result(raise_on_failure=False)
    if isinstance(result, RunFailedError):
        return result.outcome
    return failure_outcome(result) if isinstance(result, BaseException) else Outcome.model_validate(result)
