"""The solve stage: each depot on its own, and as many at once as there are cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from cvrp_model import Options, Plan, Progress, solve

from ..records.day import Day, DepotProblem
from ..records.monitor import Monitor, ProgressLines
from ..settings.options import Settings
from .oversized import offering_to_split

# After a stop, a depot that had not begun gets this much, so that the day can still have a whole plan.
_ITERATIONS_AFTER_STOP = 200


class DepotJob:
    """Not a dataclass, because Prefect would walk through every stop of one."""

    def __init__(self, depot: DepotProblem, options: Options, alone: bool) -> None:
        self.depot, self.options, self.alone = depot, options, alone

    def run(self, monitor: Monitor, log: Callable[[str], None] = lambda line: None, label: str = "Solving") -> Plan:
        problem, previous = self.depot.problem, self.depot.previous
        if monitor.stop.is_set():
            hurried = replace(self.options, bound=False, gap=0.0, iterations=_ITERATIONS_AFTER_STOP)
            return replace(solve(problem, hurried, previous=previous, stop=monitor.last_call()), interrupted=True)
        label = label if self.alone else f"{label} depot {self.depot.depot_id}"
        lines = ProgressLines(label, log)
        with monitor.watching(label, self.options.seconds) as show:

            def on_progress(progress: Progress) -> None:
                show(progress)
                lines(progress)

            plan = solve(problem, self.options, previous=previous, on_progress=on_progress, stop=monitor.stop)
        return offering_to_split(self.depot, plan)


def share_cores(day: Day, settings: Settings) -> tuple[list[DepotJob], int]:
    """The day's jobs, and how many of them run at once."""
    cores = settings.solver_options().thread_count
    at_once = max(1, min(cores, sum(1 for depot in day.depots if depot.problem.customers)))
    return depot_jobs(day, settings, threads=cores // at_once), at_once


def depot_jobs(day: Day, settings: Settings, threads: int) -> list[DepotJob]:
    options = replace(settings.solver_options(), threads=threads)
    return [DepotJob(depot, options, alone=len(day.depots) == 1) for depot in day.depots]


def solve_day(day: Day, settings: Settings, monitor: Monitor, label: str = "Solving") -> list[Plan]:
    """A plan for each depot, without Prefect."""
    jobs, at_once = share_cores(day, settings)
    with ThreadPoolExecutor(at_once) as threads, monitor.solving():
        return list(threads.map(lambda job: job.run(monitor, label=label), jobs))
