"""Ruin and recreate under simulated annealing, compiled with Numba. It finds plans, and proves nothing."""

from ..engine.scoreboard import Scoreboard
from ..model.options import Options
from ..model.problem import Problem
from .cooling import Budget
from .driver import Search
from .race import race

_WARM_START_ITERATIONS_PER_CUSTOMER = 2_000
_WARM_START_SHARE = 0.2


def warm_start(problem: Problem, options: Options, board: Scoreboard) -> None:
    """A brief search that gives an exact method a plan to beat."""
    iterations = options.iterations or _WARM_START_ITERATIONS_PER_CUSTOMER * len(problem.customers)
    search = Search(problem, board, options.seed, threads=1)
    search.cool(Budget(_WARM_START_SHARE * board.remaining, iterations))


__all__ = ["Budget", "Search", "race", "warm_start"]
