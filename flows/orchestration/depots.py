"""The solve stage as mapped tasks, one a depot."""

import math
from concurrent.futures import wait
from contextlib import nullcontext
from typing import Any, cast

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from cvrp_model import Plan

from ..faults import ServiceError
from ..publish.documents import get_ready_to_publish
from ..records.day import Day
from ..records.monitor import Monitor, current_monitor, standing
from ..report import printable
from ..settings.options import Settings
from ..solve.depots import DepotJob, share_cores

# While the solver loads it holds the interpreter's lock, and other work would only delay it.
_LOADING_SECONDS = 1.5


def solve_depots(day: Day, settings: Settings) -> list[Plan]:
    monitor = current_monitor.get() or Monitor()
    seconds = settings.solver_options().seconds
    each = " a depot" if len(day.depots) > 1 else ""
    monitor.say(f"Solving, for up to {seconds:g} s{each}." if seconds < math.inf else "Solving.")
    if settings.dask:
        return _solve_on_dask(day, settings, monitor)
    jobs, at_once = share_cores(day, settings)
    runner: Any = ThreadPoolTaskRunner(max_workers=at_once)
    with runner, monitor.solving():
        futures = runner.map(solve, {"job": jobs})
        if wait([future.wrapped_future for future in futures], _LOADING_SECONDS).not_done:
            get_ready_to_publish()
        return [future.result() for future in futures]


def _run_name(parameters: dict[str, Any]) -> str:
    job: DepotJob = parameters["job"]
    return "solve" if job.alone else printable(f"solve {job.depot.depot_id}")


def _solve_depot(job: DepotJob, stop_event: str | None = None) -> Plan:
    """`stop_event` names the Dask event that stands in for the monitor on a worker."""
    logger = get_run_logger()

    def log(line: str) -> None:
        logger.info(printable(line))

    log(f"Depot {job.depot.depot_id} has {len(job.depot.problem.customers):,} customers.")
    if stop_event:
        from .cluster import remote_monitor
    with remote_monitor(stop_event) if stop_event else nullcontext(current_monitor.get() or Monitor()) as monitor:
        plan = job.run(monitor, log)
    log(f"Depot {job.depot.depot_id} is {plan.status} after {plan.solve_seconds:.1f} s: {standing(plan)}.")
    return plan


# Not a decorator: Dask can send a function by name only while that name still means the function.
solve = task(name="solve", task_run_name=cast(Any, _run_name), cache_policy=NO_CACHE, persist_result=False)(
    _solve_depot
)


def _solve_on_dask(day: Day, settings: Settings, monitor: Monitor) -> list[Plan]:
    try:
        from .cluster import solve_on_cluster
    except ModuleNotFoundError as error:
        raise ServiceError(
            f"The setting dask needs {error.name}. Install the planner with its extra: pip install '.[dask]'."
        ) from error
    return solve_on_cluster(solve, day, settings, monitor)
