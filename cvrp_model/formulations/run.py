"""A solve with an arc formulation, from the warm start to the proof."""

from contextlib import suppress

from ..options import Options
from ..problem import Problem
from ..scoreboard import Scoreboard
from .capacity_cuts import add_capacity_cuts
from .catalogue import build_model
from .clock import Clock, OutOfTimeError
from .common import ArcModel
from .goals import Goal, goals
from .highs import HighsModel
from .optimise import STAGE, optimise, set_objective

_CUTTING_SHARE = 0.4  # Of a stage's time, at most


def run_formulation(problem: Problem, options: Options, board: Scoreboard) -> None:
    if not options.textbook:
        from ..search import warm_start  # The textbook models need not wait for Numba.

        warm_start(problem, options, board)
    clock = Clock(board)
    with suppress(OutOfTimeError):
        model = build_model(problem, options, clock)
        for goal in goals(clock):
            with suppress(OutOfTimeError):
                _pursue(goal, model, options)


def _pursue(goal: Goal, model: ArcModel, options: Options) -> None:
    model.pyomo.del_component(STAGE)
    highs = HighsModel(model.pyomo, goal.clock)
    if model.tightened:
        set_objective(model, highs, goal)
        try:
            add_capacity_cuts(model, highs, goal.clock.share(_CUTTING_SHARE), lambda lp: goal.claim(goal.rounded(lp)))
        except OutOfTimeError:
            highs = HighsModel(model.pyomo, goal.clock)  # The first may still be winding down.
        if goal.board.best:
            highs.skip_heuristics()
    highs.configure(random_seed=options.seed % 2**31)
    optimise(model, highs, goal, goal.claim)
