"""The one entry point."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import replace

from .diagnosis.causes import (
    ROADS_ALONE,
    blocking_customers,
    explain_no_plan,
    explain_unserved,
    has_missing_roads,
    proven_obstacles,
    unservable_customers,
    with_roads_alone,
)
from .engine.rules import whole_priorities
from .engine.scoreboard import Scoreboard
from .model.options import Options
from .model.plan import Plan, Progress, Route, Status
from .model.previous import Previous
from .model.problem import Problem
from .reshaping.fleet import MergedFleet
from .reshaping.replanning import Replanning
from .ties import Overtime, finish_plan, reserved_seconds

Listener = Callable[[Progress], None]

_REPORT_SECONDS = 0.1
# How long a solver may take to hand in its last plan once the solve is over.
_GRACE_SECONDS, _GRACE_SECONDS_A_CUSTOMER = 0.6, 1e-4
# Looking for remedies uses the time that a proof left over, or else passes the limit by this little.
_REMEDY_MOST_SECONDS, _REMEDY_LEAST_SECONDS, _REMEDY_SHARE = 5.0, 0.8, 0.04


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    previous: Previous | None = None,
    on_progress: Listener | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """The best plan found within the limits. It has passed the post-check, and is no worse than a valid `previous`.

    `on_progress` is called about ten times a second, in the caller's thread. Setting `stop`, or Ctrl-C, ends the solve
    early with the best plan so far. Raises `ModelRefusedError` if the selected formulation cannot take the problem.
    """
    options, stop = options or Options(), stop or threading.Event()
    if previous is None:
        return _solve(problem, options, (), on_progress, stop)
    replanning = Replanning(problem, previous)

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(replanning.whole_progress(progress))

    return replanning.whole_plan(_solve(replanning.rest, options, replanning.start, report, stop))


def _solve(
    problem: Problem, options: Options, start: Sequence[Route], on_progress: Listener | None, stop: threading.Event
) -> Plan:
    fleet = MergedFleet(problem)
    if obstacles := proven_obstacles(problem):
        plan = Plan(Status.INFEASIBLE, reasons=obstacles)
        if blocking_customers(problem):  # The reasons name each of them, and what to change.
            return plan
    else:
        reserve = reserved_seconds(problem, options)
        board = Scoreboard(fleet.problem, options.seconds, stop, fleet.merged(start), options.gap, reserve)
        if problem.allow_unserved:
            lost = whole_priorities(problem)[list(unservable_customers(problem))].sum()
            board.limit_priority(board.priority_limit - int(lost))
        board.offer(())  # No routes at all is a plan where nobody has to be served.
        board.offer(board.start)
        _run(lambda: _solve_with(options, board), board, on_progress, stop)
        if board.optimal or not options.textbook:  # What a textbook model leaves unfinished is shown as it is.
            overtime = Overtime(board, options, stop)
            _run(lambda: finish_plan(board, options, overtime), board, on_progress, stop, overtime.is_over)
        with board.held():  # A solver may have outlived its grace.
            plan = _plan(problem, board, fleet, interrupted=stop.is_set())
        if board.infeasible and _roads_are_to_blame(problem, options, plan.solve_seconds, stop):
            plan = replace(plan, reasons=(ROADS_ALONE,))
    if plan.found or not problem.customers:
        return plan
    return replace(
        plan, reasons=(*plan.reasons, *_remedies(fleet.problem, options, plan.solve_seconds, on_progress, stop))
    )


def _solve_with(options: Options, board: Scoreboard) -> None:
    # Imported here: Numba and Pyomo take a second, which `import cvrp_model` should not.
    if options.formulation == "auto":
        with board.clock_stopped():  # Or a limit of a second would be spent before the search began.
            from .auto import solve_auto

        solve_auto(board.problem, options, board)
    else:
        from .formulations import solve_formulation

        solve_formulation(board.problem, options, board)


def _roads_are_to_blame(problem: Problem, options: Options, spent: float, stop: threading.Event) -> bool:
    if not has_missing_roads(problem):
        return False
    board = Scoreboard(with_roads_alone(problem), _diagnosis_seconds(options, spent), stop)
    _run(lambda: _solve_with(options, board), board, None, stop, lambda: board.finished or board.best is not None)
    return board.infeasible


def _diagnosis_seconds(options: Options, spent: float) -> float:
    overrun = max(_REMEDY_LEAST_SECONDS, _REMEDY_SHARE * options.seconds)
    return min(_REMEDY_MOST_SECONDS, max(options.seconds - spent, overrun))


def _remedies(
    problem: Problem, options: Options, spent: float, on_progress: Listener | None, stop: threading.Event
) -> list[str]:
    clock = Scoreboard(problem, _diagnosis_seconds(options, spent), stop)
    found: list[str] = []

    def work() -> None:
        from .diagnosis.remedies import find_remedies

        for remedy in find_remedies(problem, clock):
            found.append(remedy)  # One by one, so that those found in time count.

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(replace(progress, seconds=spent + progress.seconds))

    _run(work, clock, report, stop)
    return list(found)


def _run(
    work: Callable[[], None],
    board: Scoreboard,
    on_progress: Listener | None,
    stop: threading.Event,
    is_over: Callable[[], bool] | None = None,
) -> None:
    """Work in a thread, because compiled code cannot be interrupted and the caller must be."""
    outcome: Future[None] = Future()
    is_over = is_over or (lambda: board.finished)

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    try:
        if not is_over():
            threading.Thread(target=guarded, name="cvrp-solver", daemon=True).start()
            _watch(outcome, board, on_progress, stop, is_over)
    finally:
        board.close()


def _watch(
    solver: Future[None],
    board: Scoreboard,
    on_progress: Listener | None,
    stop: threading.Event,
    is_over: Callable[[], bool],
) -> None:
    give_up_at, grace = None, _GRACE_SECONDS + _GRACE_SECONDS_A_CUSTOMER * len(board.problem.customers)
    while not solver.done() and (give_up_at is None or time.monotonic() < give_up_at):
        try:
            wait([solver], _REPORT_SECONDS)
            if on_progress:
                on_progress(board.progress)
        except KeyboardInterrupt:
            stop.set()
        give_up_at = (give_up_at or time.monotonic() + grace) if is_over() else None
    if solver.done():
        solver.result()


def _plan(problem: Problem, board: Scoreboard, fleet: MergedFleet, interrupted: bool) -> Plan:
    optimal, best = board.optimal, board.best
    if best is None:
        return Plan(
            Status.INFEASIBLE if board.infeasible else Status.UNKNOWN,
            reasons=explain_no_plan(problem, proven=board.infeasible),
            solve_seconds=board.elapsed,
            interrupted=interrupted,
            model=board.model,
        )
    routes = fleet.spread(best.routes)
    return Plan(
        Status.OPTIMAL if optimal else Status.FEASIBLE,
        routes,
        cost=best.cost,
        distance=best.distance,
        lower_bound=best.cost if optimal else board.progress.lower_bound,
        unserved=explain_unserved(problem, routes, proven=board.served_priority == board.priority_limit),
        solve_seconds=board.elapsed,
        interrupted=interrupted,
        history=tuple(board.history),
        model=board.model,
    )
