"""A paused deployment makes no automatic plan. Prefect itself stops only its schedule, and not its triggers."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec

from prefect import State, get_client
from prefect.exceptions import ObjectNotFound
from prefect.runtime import deployment, flow_run
from prefect.states import Completed

P = ParamSpec("P")

SKIPPED = "Skipped"


def skipped_while_paused(body: Callable[P, State]) -> Callable[P, State]:
    """For the function of a flow that has a `trigger`. A run that a person asks for goes ahead."""

    @functools.wraps(body)
    def run(*args: P.args, **kwargs: P.kwargs) -> State:
        if flow_run.parameters.get("trigger", "manual") != "manual" and _deployment_is_paused():
            return Completed(name=SKIPPED, message="The deployment is paused, so nothing was planned.")
        return body(*args, **kwargs)

    return run


def _deployment_is_paused() -> bool:
    if deployment.id:
        with suppress(ObjectNotFound), get_client(sync_client=True) as client:
            return client.read_deployment(deployment.id).paused
    return False
