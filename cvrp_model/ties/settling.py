"""The last step of a solve: a search for fewer vehicles and less distance, and then a descent on all the rest."""

import math
import threading
from collections.abc import Sequence

from ..engine.rules import fewest_routes
from ..engine.scoreboard import Scoreboard
from ..model.options import Options
from ..model.plan import Route
from ..model.problem import Problem
from .descent import Descent
from .merit import Judge

# Shares of the time limit. Where distance is free, shortening the routes is a solve of its own.
BALANCING_SHARE, FREE_DISTANCE_SHARE, SEARCH_SHARE, DESCENT_SHARE = 0.5, 1 / 3, 0.004, 0.01
# The descent may always take the first, and the second if a proof has left that much over.
_LEAST_SECONDS, _SPARE_SECONDS = 0.02, 0.5
# What a second usually holds. The steps stop by these counts, so that a seed repeats.
_WORK_A_SECOND, _ITERATIONS_A_SECOND = 300_000, 200_000
_BRIEF_ITERATIONS_PER_CUSTOMER, _FULL_ITERATIONS_PER_CUSTOMER = 200, 8_000
_LEAST_ITERATIONS = 2_000
_SECONDS_AFTER_A_STOP = 0.3
# Up to three plans are yet to be post-checked, which takes seconds on the largest days.
_CHECKING_SECONDS_A_CUSTOMER, _MOST_CHECKING_SHARE = 7e-5, 0.35


class Overtime:
    """The time for settling ties, which begins when the solvers have ended."""

    def __init__(self, board: Scoreboard, options: Options, stop: threading.Event) -> None:
        self._board, self.hurried = board, stop.is_set()
        self._stop = threading.Event() if self.hurried else stop
        self.limit = min(options.seconds, (options.iterations or math.inf) / _ITERATIONS_A_SECOND)
        self._spare_until = (
            board.elapsed + _SECONDS_AFTER_A_STOP if self.hurried else max(board.elapsed, options.seconds)
        )
        self._until = self._spare_until + (SEARCH_SHARE + DESCENT_SHARE) * self.limit

    @property
    def spare(self) -> float:
        """What is left of the time limit."""
        return max(0.0, self._spare_until - self._board.elapsed)

    def is_over(self) -> bool:
        return self._stop.is_set() or self._board.elapsed > self._until


def reserved_seconds(problem: Problem, options: Options) -> float:
    """What the solvers must leave of the time limit."""
    share = BALANCING_SHARE if options.balance is not None else FREE_DISTANCE_SHARE * _has_free_distance(problem)
    checking = min(_CHECKING_SECONDS_A_CUSTOMER * len(problem.customers), _MOST_CHECKING_SHARE * options.seconds)
    return share * options.seconds + checking if options.seconds < math.inf else 0.0


def finish_plan(board: Scoreboard, options: Options, overtime: Overtime) -> None:
    """Even out the workload if that is asked for, and settle the ties that are left."""
    if options.balance is None or overtime.hurried or not (board.best and board.best.routes):
        settle_ties(board, options, overtime)
        return
    from ..search.balancing import Balancing

    balancing = Balancing(board, options, overtime.is_over)
    even = balancing.even_out(overtime.spare * (1 - FREE_DISTANCE_SHARE * _has_free_distance(board.problem)))
    settle_ties(even, options, overtime)
    balancing.take(even)


def settle_ties(board: Scoreboard, options: Options, overtime: Overtime) -> None:
    """Leaves on the board a plan that serves as much priority, and is no dearer."""
    if not (best := board.best) or not best.routes:
        return
    shorter = _shortened(board, best.routes, options, overtime)
    if shorter and board.offer(shorter).valid and board.best is not best:  # It is even cheaper.
        best, shorter = board.best or best, ()
    seconds = max(_LEAST_SECONDS, DESCENT_SHARE * overtime.limit, min(overtime.spare, _SPARE_SECONDS))
    judge = Judge(board.problem, board.start, seconds * _WORK_A_SECOND)
    descent = Descent(judge, best.routes)
    descent.restore()
    if shorter and (not board.start or _served(shorter) == _served(best.routes)):
        rival = Descent(judge, shorter)
        rival.restore()
        descent = (
            rival if Judge(board.problem, board.start, math.inf).prefers(rival.routes, descent.routes) else descent
        )
    descent.tidy()
    if set(descent.routes) != set(best.routes):
        board.settle(descent.routes)


def _shortened(board: Scoreboard, routes: Sequence[Route], options: Options, overtime: Overtime) -> Sequence[Route]:
    """A plan that the search finds better in cost, then vehicles, then distance. Empty if there is none."""
    problem, customers = board.problem, len(board.problem.customers)
    seconds = SEARCH_SHARE * overtime.limit
    if free := _has_free_distance(problem):
        iterations = min(_FULL_ITERATIONS_PER_CUSTOMER, 150 * customers) * customers
    elif (
        len(_rates(problem)) > 1
        or (problem.has_time_costs and not options.textbook)
        or (not problem.exact_fleet and len(routes) > max(1, fewest_routes(problem)))
    ):
        affordable = max(_LEAST_ITERATIONS, int(seconds * _ITERATIONS_A_SECOND))
        iterations = min(_BRIEF_ITERATIONS_PER_CUSTOMER * customers, affordable)
    else:
        return ()
    from ..search.shortening import has_searched, shorten  # Other plans need not wait for Numba.

    if overtime.hurried and not (free and has_searched(board)):
        return ()
    return shorten(board, routes, options.seed, iterations, seconds + overtime.spare, overtime.is_over)


def _rates(problem: Problem) -> set[tuple[float, float]]:
    return {(vehicle.cost_per_distance, vehicle.cost_per_hour) for vehicle in problem.vehicles if vehicle.count != 0}


def _has_free_distance(problem: Problem) -> bool:
    return (0, 0) in _rates(problem)


def _served(routes: Sequence[Route]) -> set[int]:
    return {stop for route in routes for stop in route.customers}
