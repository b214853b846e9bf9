"""A pipeline stage as a Prefect task."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import opaque

P = ParamSpec("P")
R = TypeVar("R")


def stage(name: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """A task that neither hashes nor walks its arguments, nor stores its result: they can be whole matrices."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        options = {"name": name, "task_run_name": name, "cache_policy": NO_CACHE, "persist_result": False}
        as_task: Any = task(function, **options)

        @functools.wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            result: R = as_task(*map(opaque, args), **{key: opaque(value) for key, value in kwargs.items()})
            return result

        return run

    return decorate
