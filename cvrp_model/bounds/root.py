"""The first bounds, and the node from which the tree grows."""

from contextlib import suppress

import numpy as np

from ..engine.clock import OutOfTimeError
from ..model.problem import DEPOT
from .ascent import Ascent
from .capacity_cuts import capacity_cut
from .effort import SECOND
from .ledger import Claims, Ledger
from .neighbourhoods import FIRST_SIZE, Neighbourhoods
from .node import Node
from .pricing import Pricer, TooManyLabelsError, Workshop
from .routes import Routes, padded

FIRST_ROUNDS, LATER_ROUNDS = 30, 45
FIRST_STEP, LATER_STEP = 0.3, 0.1
MOST_NODES_UNSETTLED, MOST_NODES_FOR_SIMPLEX = 130, 320
ROUTES_PER_ROW = 4
STILL_RISING = 0.06  # Of the gap, in one climb
HEAVY_LABELLING = 45_000  # Nodes times buckets. Beyond it, paths remember fewer neighbours.
QUICK_LABELLING = SECOND


def find_root(workshop: Workshop, ledger: Ledger, claims: Claims) -> Node:
    relaxation, ascent = workshop.relaxation, _approach(workshop, ledger, claims)
    bound = _climb(ascent, _first_bound(ascent, ledger), ledger, endless=relaxation.nodes > MOST_NODES_FOR_SIMPLEX)
    best, pricer = ledger.board.best, ascent.pricer
    routes = ascent.best_routes(ROUTES_PER_ROW * len(ascent.rows)) + relaxation.routes_of(best.routes if best else ())
    return Node(bound, ascent.rows.cuts, routes[routes.keep_to(pricer.usable)], pricer.usable, pricer.neighbourhoods)


def _first_bound(ascent: Ascent, ledger: Ledger) -> float:
    """Two limits on long routes can make the pricing too slow to yield anything. Then one alone gives a bound first."""
    relaxation, effort = ascent.rows.relaxation, ascent.pricer.workshop.effort
    if relaxation.minds_two_limits:
        if (bound := ascent.prove_within(QUICK_LABELLING)) is not None:
            return bound
        with suppress(TooManyLabelsError, OutOfTimeError):
            rough = _approach(Workshop(relaxation.with_one_limit(), effort), ledger, Claims(ledger, effort))
            _climb(rough, rough.prove(), ledger, endless=False)
    return ascent.prove()


def _approach(workshop: Workshop, ledger: Ledger, claims: Claims) -> Ascent:
    relaxation, best = workshop.relaxation, ledger.board.best
    usable = relaxation.usable & (relaxation.cost <= ledger.cutoff)
    apart = np.where(usable, relaxation.cost, np.inf).min(axis=0)
    size = FIRST_SIZE if relaxation.nodes * relaxation.buckets < HEAVY_LABELLING else FIRST_SIZE // 2
    workshop.effort.clock.check()
    pricer = Pricer(workshop, usable, Neighbourhoods.nearest(np.maximum(apart, apart.T), size))
    workshop.effort.clock.check()
    plan = relaxation.routes_of(best.routes if best else ())
    pricer.learn(plan)
    if not plan.cost.any():  # The ascent takes its scale from the routes, and a plan may skip everyone.
        plan = Routes(padded([[1]]), np.zeros(1, np.int64), np.array([ledger.cost]))
    ascent = Ascent(pricer, (capacity_cut(relaxation, np.arange(relaxation.nodes) != DEPOT),), plan, claims)
    ascent.climb(FIRST_ROUNDS, FIRST_STEP, cutting=False)
    return ascent


def _climb(ascent: Ascent, bound: float, ledger: Ledger, endless: bool) -> float:
    relaxation = ascent.rows.relaxation
    while True:
        ascent.climb(LATER_ROUNDS, LATER_STEP, cutting=True)
        before, bound = bound, max(bound, ascent.prove())
        if relaxation.nodes > MOST_NODES_UNSETTLED:
            bound = max(bound, ascent.settle())
        ledger.board.hints = relaxation.as_hints(ascent.best_routes(ROUTES_PER_ROW * len(ascent.rows)))
        rising = relaxation.nodes > MOST_NODES_UNSETTLED and bound - before > STILL_RISING * ledger.gap(bound)
        if ledger.closes(bound) or not (rising or endless):
            return bound
