"""A solve with an arc formulation, from the warm start to the proof."""

import math
from contextlib import suppress

from ..engine.clock import Clock, OutOfTimeError
from ..engine.scoreboard import Scoreboard
from ..model.options import Options
from ..model.plan import ModelFacts
from ..model.problem import Problem
from .capacity_cuts import add_capacity_cuts
from .catalogue import build_model, has_reloads
from .common import ArcModel
from .goals import Goal, LeastCost, goals
from .highs import HighsModel
from .optimise import STAGE, optimise, set_objective

_CUTTING_SHARE = 0.4  # Of a stage's time, at most


def run_formulation(problem: Problem, options: Options, board: Scoreboard) -> None:
    if not options.textbook:
        from ..search import warm_start  # The textbook models need not wait for Numba.

        warm_start(problem, options, board)
    branch_and_cut(problem, options, Clock(board))


def branch_and_cut(problem: Problem, options: Options, clock: Clock) -> None:
    if has_reloads(problem):
        return
    board = clock.board
    with suppress(OutOfTimeError):
        model = build_model(problem, options, clock)
        board.model = ModelFacts(model.pyomo.nvariables(), model.pyomo.nconstraints())
        for goal in goals(clock):
            with suppress(OutOfTimeError):
                _pursue(goal, model, options)


def _pursue(goal: Goal, model: ArcModel, options: Options) -> None:
    model.pyomo.del_component(STAGE)
    highs = HighsModel(model.pyomo, goal.clock)
    set_objective(model, highs, goal)

    def note_relaxation(bound: float) -> None:
        if isinstance(goal, LeastCost) and math.isfinite(bound):
            root = min(bound, goal.best)
            goal.board.model = ModelFacts(model.pyomo.nvariables(), model.pyomo.nconstraints(), root)
        goal.claim(goal.rounded(bound))

    if not model.tightened:
        note_relaxation(highs.solve_relaxation(goal.clock).bound)
    else:
        try:
            add_capacity_cuts(model, highs, goal.clock.share(_CUTTING_SHARE), note_relaxation)
        except OutOfTimeError:
            highs = HighsModel(model.pyomo, goal.clock)  # The first may still be winding down.
        if goal.board.best:
            highs.skip_heuristics()
    highs.configure(random_seed=options.seed % 2**31)
    optimise(model, highs, goal, goal.claim)
