"""Solve, post-check, cut off what is wrong, and solve again."""

import math
from collections.abc import Callable

from .goals import Goal
from .highs import HighsModel, Solution
from .program import Program

STAGE = "stage"  # The family of constraints that hold for one goal only


def optimise(program: Program, highs: HighsModel, goal: Goal, on_bound: Callable[[float], None]) -> float:
    """Offer the program's solutions to the board, and return a bound on those that are better than the board's best.

    The program may be a relaxation, by design or by HiGHS's tolerances. Its bounds hold all the same, and each solution
    that is no valid plan is cut off. So the loop ends with a proof unless it meets a limit.
    """
    board, bound = goal.board, -math.inf
    excluded = math.inf  # The best value among the valid plans that were cut off
    rejected: list[Solution] = []

    def offer(solution: Solution) -> None:
        if not program.offer(solution, board).valid:
            rejected.append(solution)

    def report(proven: float) -> None:
        nonlocal bound
        bound = max(bound, min(goal.rounded(proven), excluded))
        on_bound(bound)

    highs.add(program.require(STAGE, goal.conditions(program)))
    while not (goal.clock.over or goal.reached_by(bound)):
        set_objective(program, highs, goal)
        start = program.start(board.best.routes) if board.best else None
        result = highs.solve(goal.clock, start, offer, report)
        if result.bound == math.inf and start is not None and excluded == math.inf:
            break  # HiGHS calls a model infeasible that holds a checked plan, so its word proves nothing.
        solution = result.solution
        verdict = program.offer(solution, board) if solution else None
        report(result.bound)
        if not (result.solved and solution and verdict) or goal.reached_by(bound):
            break
        if not verdict.valid:
            rejected.append(solution)
        else:
            # Only a tolerance separates this plan from a proof. The board has it, so look among the others.
            if goal.lost(verdict) > goal.most_lost:
                relation = goal.serve_another(program, solution)
            else:
                relation, excluded = goal.exclude(program, solution), min(excluded, goal.value(verdict))
            highs.add(program.require(STAGE, [relation]))
        while rejected:
            highs.add(program.cut_off(rejected.pop()))
    return bound


def set_objective(program: Program, highs: HighsModel, goal: Goal) -> None:
    # A price such as 99999999999 would drown the others. Any price above the best plan's forbids just as well.
    highs.minimise(goal.objective(program), ceiling=2 * goal.best + 1)
