"""An even workload: the same search under an ever lower limit on working time, for as long as the cost allows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..engine.scoreboard import TIE, Scoreboard
from ..engine.trial import Trial
from ..model.options import Options
from ..model.plan import Route
from ..model.problem import Problem
from ..model.schedule import timetable
from ..postcheck.plans import check_routes
from .cooling import HOT, Budget
from .driver import Search

# Each try takes this share off the longest working time. It halves with each failure, until it is just a hair.
FIRST_STEP, HALVINGS, HAIR_MINUTES = 0.2, 6, 1e-3
HEAT = 0.4 * HOT
_ITERATIONS_A_SECOND = 100_000


class Balancing:
    """The board's plan is replaced by each more even one that is within `options.balance` of its cost."""

    def __init__(self, board: Scoreboard, options: Options, is_over: Callable[[], bool]) -> None:
        assert board.best
        self._board, self._options, self._is_over = board, options, is_over
        self._served, self._most_cost = board.served_priority, board.cost + (options.balance or 0) * board.best.cost
        self._routes: Sequence[Route] = board.best.routes
        self._longest = _longest(board.problem, self._routes)

    def even_out(self, seconds: float) -> Scoreboard:
        """Returns a board of the same plan, on which no route may take longer than its longest does."""
        deadline, failures = self._board.elapsed + seconds, 0
        while failures <= HALVINGS and self._longest > HAIR_MINUTES and not self._is_over():
            step = FIRST_STEP / 2**failures * self._longest if failures < HALVINGS else HAIR_MINUTES
            trial = self._trial(self._longest - step, lambda trial: self._is_affordable(trial) or self._is_over())
            self._cool(trial, (deadline - self._board.elapsed) / (HALVINGS - failures + 3))
            failures += not self.take(trial, shorter_by=HAIR_MINUTES / 2) or self._board.elapsed >= deadline
        cheapest = self._trial(self._longest, lambda _: self._is_over())
        cheapest.offer(self._routes)
        self._cool(cheapest, deadline - self._board.elapsed)
        self.take(cheapest)
        return cheapest

    def take(self, trial: Scoreboard, shorter_by: float = -HAIR_MINUTES / 2) -> bool:
        """What counts is the cheapest schedule under the real limits, which a trial's may have cut short."""
        if not (trial.best and self._is_affordable(trial)):
            return False
        if (longest := _longest(self._board.problem, trial.best.routes)) > self._longest - shorter_by:
            return False
        self._routes, self._longest = trial.best.routes, longest
        self._board.adopt(check_routes(self._board.problem, self._routes))
        return True

    def _is_affordable(self, trial: Scoreboard) -> bool:
        served, cost = trial.standing
        return served >= self._served and cost <= self._most_cost * (1 + TIE)

    def _trial(self, most_minutes: float, is_over: Callable[[Trial], bool]) -> Trial:
        problem = self._board.problem
        fleet = [replace(vehicle, max_minutes=min(vehicle.max_minutes, most_minutes)) for vehicle in problem.vehicles]
        return Trial(problem.replacing(vehicles=tuple(fleet)), self._board, is_over, self._board.start)

    def _cool(self, trial: Trial, seconds: float) -> None:
        if seconds <= 0 or trial.finished:
            return
        options, customers = self._options, len(trial.problem.customers)
        enough = min(4_000, 200 * customers) * customers
        if options.iterations:
            budget = Budget(seconds, min(enough, math.ceil(options.iterations / HALVINGS)))
        else:
            budget = Budget(seconds, enough if enough < seconds * _ITERATIONS_A_SECOND else None)
        Search(trial.problem, trial, options.seed, options.thread_count, self._routes).cool(budget, hot=HEAT)


def _longest(problem: Problem, routes: Sequence[Route]) -> float:
    days = (timetable(problem, route) for route in routes)
    return max((visits[-1].departure - visits[0].departure for visits in days), default=0.0)
