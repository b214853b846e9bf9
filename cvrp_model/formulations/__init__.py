"""The Pyomo models. Importing this package does not import Pyomo."""

from ..engine.scoreboard import Scoreboard
from ..model.options import Options
from ..model.problem import Problem

__all__ = ["solve_formulation"]


def solve_formulation(problem: Problem, options: Options, board: Scoreboard) -> None:
    """Solve with the selected arc formulation, leaving plans and proofs on the board."""
    from .catalogue import refuse_if_too_large, refuse_other_rules
    from .run import run_formulation

    refuse_other_rules(problem, options)
    refuse_if_too_large(problem, options)
    run_formulation(problem, options, board)
