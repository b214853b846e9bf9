"""The solve stage: one depot at a time."""

import threading
from collections.abc import Callable
from dataclasses import replace

from cvrp_model import Plan, Progress, solve

from .day import DepotProblem
from .monitor import Monitor, ProgressLines
from .settings import Settings

# After a stop, the depots that had not begun share this much time, so that the day can still get a whole plan.
_SECONDS_AFTER_STOP = 0.6


def solve_depot(
    depot: DepotProblem,
    settings: Settings,
    monitor: Monitor,
    depot_count: int = 1,
    log: Callable[[str], None] = lambda line: None,
) -> Plan:
    options = settings.solver_options()
    if monitor.stop.is_set():
        stop = threading.Event()
        threading.Timer(_SECONDS_AFTER_STOP / depot_count, stop.set).start()
        return solve(depot.problem, replace(options, bound=False), stop=stop)
    label = f"Solving depot {depot.depot_id}" if depot_count > 1 else "Solving"
    lines = ProgressLines(label, log)
    with monitor.solving(label, options.seconds) as show:

        def on_progress(progress: Progress) -> None:
            show(progress)
            lines(progress)

        return solve(depot.problem, options, on_progress=on_progress, stop=monitor.stop)
