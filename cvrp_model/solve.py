"""The one entry point."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from .diagnose import explain_no_plan, explain_unserved, proven_obstacles, unservable_customers
from .options import Options
from .plan import Plan, Progress, Status
from .problem import Problem
from .rules import whole_priorities
from .scoreboard import Scoreboard

_REPORT_SECONDS = 0.1
# How long a solver may take to hand in its last plan once the solve is over.
_GRACE_SECONDS = 0.8


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """The best plan found within the limits. It has passed the post-check.

    `on_progress` is called about ten times a second, in the caller's thread. Setting `stop`, or Ctrl-C, ends the solve
    early with the best plan so far. Raises `ModelRefusedError` if the selected formulation cannot take the problem.
    """
    options, stop = options or Options(), stop or threading.Event()
    if obstacles := proven_obstacles(problem):
        return Plan(Status.INFEASIBLE, reasons=obstacles)
    board = Scoreboard(problem, options.seconds, stop)
    if problem.allow_unserved:
        lost = whole_priorities(problem)[list(unservable_customers(problem))].sum()
        board.limit_priority(board.priority_limit - int(lost))
    board.offer(())  # No routes at all is a plan where nobody has to be served.
    try:
        if not board.finished:
            _watch(_start_solver(problem, options, board), board, on_progress, stop)
    finally:
        board.close()
    return _plan(board, interrupted=stop.is_set())


def _start_solver(problem: Problem, options: Options, board: Scoreboard) -> Future[None]:
    """Solve in a thread, because compiled code cannot be interrupted and the caller must be."""
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            # Imported here: Numba and Pyomo take a second, which `import cvrp_model` should not.
            if options.formulation == "auto":
                from .auto import solve_auto

                solve_auto(problem, options, board)
            else:
                from .formulations import solve_formulation

                solve_formulation(problem, options, board)
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    threading.Thread(target=work, name="cvrp-solver", daemon=True).start()
    return outcome


def _watch(
    solver: Future[None], board: Scoreboard, on_progress: Callable[[Progress], None] | None, stop: threading.Event
) -> None:
    give_up_at = None
    while not solver.done() and (give_up_at is None or time.monotonic() < give_up_at):
        try:
            wait([solver], _REPORT_SECONDS)
            if on_progress:
                on_progress(board.progress)
        except KeyboardInterrupt:
            stop.set()
        give_up_at = (give_up_at or time.monotonic() + _GRACE_SECONDS) if board.finished else None
    if solver.done():
        solver.result()


def _plan(board: Scoreboard, interrupted: bool) -> Plan:
    problem, optimal, best = board.problem, board.optimal, board.best
    if best is None:
        return Plan(
            Status.INFEASIBLE if board.infeasible else Status.UNKNOWN,
            reasons=explain_no_plan(problem, proven=board.infeasible),
            solve_seconds=board.elapsed,
            interrupted=interrupted,
            model=board.model,
        )
    return Plan(
        Status.OPTIMAL if optimal else Status.FEASIBLE,
        tuple(sorted(best.routes)),
        cost=best.cost,
        distance=best.distance,
        lower_bound=best.cost if optimal else board.lower_bound,
        unserved=explain_unserved(problem, best.routes, proven=board.served_priority == board.priority_limit),
        solve_seconds=board.elapsed,
        interrupted=interrupted,
        history=tuple(board.history),
        model=board.model,
    )
