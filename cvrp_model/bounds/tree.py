"""Branch, cut and price. The bound is that of the weakest node that is still open."""

import heapq
import math
from itertools import count

import numpy as np

from ..formulations.clock import OutOfTimeError
from ..plan import ModelFacts
from ..problem import DEPOT
from .ascent import Ascent
from .capacity_cuts import capacity_cut
from .effort import SECOND, Effort
from .fleet import group_types
from .ledger import Ledger
from .neighbourhoods import FIRST_SIZE, Neighbourhoods
from .node import Node
from .pricing import Pricer, TooManyLabelsError, Workshop
from .relaxation import Relaxation
from .tightening import Tightening

MOST_CLASSES, MOST_ARCS = 12, 4_100_000
SETTING_UP_SECONDS_PER_ARC = 3e-6  # Twice what it takes. It cannot be interrupted, and yields no bound itself.
FIRST_ROUNDS, LATER_ROUNDS = 30, 45
FIRST_STEP, LATER_STEP = 0.3, 0.1
MOST_NODES_UNSETTLED, MOST_NODES_FOR_SIMPLEX = 130, 320
ROUTES_PER_ROW = 4
STILL_RISING = 0.06  # Of the gap, in one climb
HEAVY_LABELLING = 45_000  # Nodes times buckets. Beyond it, paths remember fewer neighbours.
MOST_OPEN_NODES = 2_000
WORTHWHILE_GAIN, PATIENCE = 0.04, 12 * SECOND


class Claims:
    """Passes bounds on, and raises `OutOfTimeError` once they no longer close the gap."""

    def __init__(self, ledger: Ledger, effort: Effort) -> None:
        self._ledger, self._effort = ledger, effort
        self._bound, self._bound_at_gain, self._spent_at_gain = 0.0, 0.0, effort.spent

    def __call__(self, bound: float) -> None:
        self._ledger.claim(bound)
        self._bound, spent = max(self._bound, bound), self._effort.spent
        if self._bound - self._bound_at_gain >= WORTHWHILE_GAIN * self._ledger.gap(self._bound):
            self._bound_at_gain, self._spent_at_gain = self._bound, spent
        elif spent - self._spent_at_gain > max(PATIENCE, self._spent_at_gain):
            raise OutOfTimeError


def branch_cut_and_price(ledger: Ledger, effort: Effort) -> None:
    """Returns once the gap is closed, or the bound will rise no further. Raises `OutOfTimeError`."""
    problem, best = ledger.board.problem, ledger.board.best
    if best is None or ledger.closes(0.0):
        return
    groups = group_types(problem, min(MOST_CLASSES, MOST_ARCS // len(problem.nodes) ** 2))
    if effort.clock.remaining < SETTING_UP_SECONDS_PER_ARC * len(groups) * len(problem.nodes) ** 2:
        return
    workshop = Workshop(Relaxation(problem, groups, best.routes, ledger.most_lost), effort)
    claims = Claims(ledger, effort)
    try:
        root = _root(workshop, ledger, claims)
    except TooManyLabelsError:
        return
    if len(problem.nodes) <= MOST_NODES_FOR_SIMPLEX:
        _explore(root, workshop, ledger, claims)


def _root(workshop: Workshop, ledger: Ledger, claims: Claims) -> Node:
    relaxation, board = workshop.relaxation, ledger.board
    usable = relaxation.usable & (relaxation.cost <= ledger.cutoff)
    apart = np.where(usable, relaxation.cost, np.inf).min(axis=0)
    size = FIRST_SIZE if relaxation.nodes * relaxation.buckets < HEAVY_LABELLING else FIRST_SIZE // 2
    workshop.effort.clock.check()
    pricer = Pricer(workshop, usable, Neighbourhoods.nearest(np.maximum(apart, apart.T), size))
    workshop.effort.clock.check()
    plan = relaxation.routes_of(board.best.routes if board.best else ())
    pricer.learn(plan)
    ascent = Ascent(pricer, (capacity_cut(relaxation, np.arange(relaxation.nodes) != DEPOT),), plan, claims)
    bound = ascent.climb(FIRST_ROUNDS, FIRST_STEP, cutting=False)
    while True:
        before, bound = bound, max(bound, ascent.climb(LATER_ROUNDS, LATER_STEP, cutting=True))
        if relaxation.nodes > MOST_NODES_UNSETTLED:
            bound = max(bound, ascent.settle())
        board.hints = relaxation.as_hints(routes := ascent.best_routes(ROUTES_PER_ROW * len(ascent.rows)))
        rising = relaxation.nodes > MOST_NODES_UNSETTLED and bound - before > STILL_RISING * ledger.gap(bound)
        if ledger.closes(bound) or (relaxation.nodes <= MOST_NODES_FOR_SIMPLEX and not rising):
            break
    routes += plan
    return Node(bound, ascent.rows.cuts, routes[routes.keep_to(usable)], usable, pricer.neighbourhoods)


def _explore(root: Node, workshop: Workshop, ledger: Ledger, claims: Claims) -> None:
    turn, stuck = count(), math.inf
    waiting = [(root.bound, next(turn), root)]

    def claim(bound: float) -> None:
        claims(min(bound, stuck, waiting[0][0] if waiting else math.inf))

    while waiting and waiting[0][0] < stuck and len(waiting) < MOST_OPEN_NODES:
        node = heapq.heappop(waiting)[2]
        if not ledger.closes(node.bound):
            tightening = Tightening(node, workshop, ledger, claim)
            children = tightening.run()
            if node is root:
                master = tightening.master
                ledger.board.hints = workshop.relaxation.as_hints(master.routes)
                ledger.board.model = ModelFacts(len(master.routes), len(master.rows), min(node.bound, ledger.cost))
            stuck = min(stuck, node.bound) if children is None else stuck
            for child in children or ():
                heapq.heappush(waiting, (child.bound, next(turn), child))
        claim(math.inf)
