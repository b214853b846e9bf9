"""A pipeline stage as a Prefect task."""

import errno
import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import httpx
from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import opaque

from ..faults import ServiceError, SetupError
from ..records.outcome import failure_outcome
from .notices import say

P = ParamSpec("P")
R = TypeVar("R")

RETRY_SECONDS = [2.0, 6.0, 18.0]
_PASSING_ERRNOS = {
    *(errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ESTALE, errno.ENOSPC, errno.EDQUOT, errno.EMFILE, errno.ENFILE),
    *(errno.ENOLCK, errno.ENETDOWN, errno.ENETUNREACH, errno.EHOSTDOWN, errno.EHOSTUNREACH),
}


def stage(name: str, *, retried: bool = True) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """A task that neither hashes nor walks its arguments, nor stores its result: they can be whole matrices.

    It is tried again after a passing fault, so it must be safe to repeat.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        options = {"name": name, "task_run_name": name, "cache_policy": NO_CACHE, "persist_result": False}
        if retried:
            options |= {
                "retries": len(RETRY_SECONDS),
                "retry_delay_seconds": RETRY_SECONDS,
                "retry_condition_fn": _should_retry,
            }
        as_task: Any = task(function, **options)

        @functools.wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            get_run_logger().info(f"Stage: {name}")  # The UI's log does not say which task a line is from.
            result: R = as_task(*map(opaque, args), **{key: opaque(value) for key, value in kwargs.items()})
            return result

        return run

    return decorate


def is_passing(error: BaseException) -> bool:
    """Whether the same step could succeed a little later. Bad data, a missing permission and a bug would not."""
    if isinstance(error, ServiceError | ConnectionError | TimeoutError | httpx.TransportError):
        return not isinstance(error, SetupError)
    return isinstance(error, OSError) and error.errno in _PASSING_ERRNOS


def _should_retry(task: Any, task_run: Any, state: State) -> bool:
    error: Any = state.data
    if passing := is_passing(error):
        say(f"The stage {task.name} will be tried again. {' '.join(failure_outcome(error).errors)}")
    return passing
