"""Branch, cut and price. The bound is that of the weakest node that is still open."""

import heapq
import math
from itertools import count

from ..model.plan import ModelFacts
from .effort import Effort
from .fleet import group_types
from .ledger import Claims, Ledger
from .node import Node
from .pricing import TooManyLabelsError, Workshop
from .relaxation import Relaxation
from .root import MOST_NODES_FOR_SIMPLEX, find_root
from .tightening import Tightening

MOST_CLASSES, MOST_ARCS = 12, 4_100_000
SETTING_UP_SECONDS_PER_ARC = 3e-6  # Twice what it takes. It cannot be interrupted, and yields no bound itself.
MOST_OPEN_NODES = 2_000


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
        root = find_root(workshop, ledger, claims)
    except TooManyLabelsError:
        return
    if len(problem.nodes) <= MOST_NODES_FOR_SIMPLEX:
        _explore(root, workshop, ledger, claims)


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
