"""Runs the bound against a plan that is not the best, so that a false claim has room to show."""

import math
from contextlib import suppress

from cvrp_model.bounds.effort import Effort, Limits
from cvrp_model.bounds.ledger import Ledger
from cvrp_model.bounds.tree import branch_cut_and_price
from cvrp_model.engine.clock import Clock, OutOfTimeError
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.search import Budget, Search


def roughly_planned(problem, iterations=3):
    """A board with the first plan that the search comes upon, if any."""
    board = Scoreboard(problem, math.inf)
    board.offer(())
    search = Search(problem, board, 0, 1)
    search.cool(Budget(iterations=iterations))
    if not board.best or not board.best.routes:
        search.cool(Budget(iterations=40))
    return board


def proved(board, seconds=math.inf, **limits):
    """The work that it took."""
    effort = Effort(Clock(board, seconds), Limits(**limits))
    with suppress(OutOfTimeError), effort.watched():
        branch_cut_and_price(Ledger(board), effort)
    return effort.spent
