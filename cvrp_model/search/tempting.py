"""A start for days on which many customers are skipped.

A long route can pay although no short one on the way to it does, so a search closes routes far more easily than it
opens them. This one begins as if skipping were dearer than it is, and comes down to the real prices step by step.
"""

import numpy as np

from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from .anneal import Round
from .cooling import Budget
from .instance import Instance
from .walker import Walker

MARKUPS = (1.6, 1.4, 1.25, 1.15, 1.07, 1.0)
ROUND_ITERATIONS = 200


def tempted_routes(instance: Instance, board: Scoreboard, seed: int, temperature: float, budget: Budget) -> list[Route]:
    walker, halt, step = None, np.zeros(1, np.bool_), budget.part(1 / len(MARKUPS))
    for markup in MARKUPS:
        nodes = instance.nodes.copy()
        nodes["drop_charge"] *= markup
        if walker:
            walker.restart_from(walker.routes, instance._replace(nodes=nodes))
        else:
            walker = Walker(instance._replace(nodes=nodes), seed, board)
        started, made, share = board.elapsed, 0, 0.0
        while share < 1 and not board.finished:
            cooled = 1 - share if markup == 1 else 1
            made += walker.walk(Round(ROUND_ITERATIONS, temperature * cooled), halt)
            share = step.share_spent(board.elapsed - started, made)
    return walker.best_routes if walker else []
