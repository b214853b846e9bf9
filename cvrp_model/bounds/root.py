"""The first bounds, and the node from which the tree grows. Looser pricings come first, so that a bound comes early."""

import numpy as np

from .ascent import Ascent
from .edges import EdgePricer
from .effort import SECOND
from .ledger import Claims, Ledger
from .neighbourhoods import FIRST_SIZE, Neighbourhoods
from .node import Node
from .pricing import Pricer, TooManyLabelsError, Workshop
from .rising import FIRST_STEP, LATER_STEP, QUICK_LABELLING, Rising
from .routes import Routes, padded

FEW_NODES, MOST_NODES_FOR_SIMPLEX = 130, 320
LONG_ROUTE = 40  # Stops
SMALL_MEMORY = 4  # With many cuts, that comes near a larger one in a fraction of the time.
WORTH_ITS_TIME = 0.1  # The share of the gap that a stage must close


def find_root(workshop: Workshop, ledger: Ledger, claims: Claims) -> Node:
    """Raises `TooManyLabelsError` if only looser pricings finish."""
    return _Root(workshop, ledger, claims).find()


class _Root:
    def __init__(self, workshop: Workshop, ledger: Ledger, claims: Claims) -> None:
        self._workshop, self._ledger, self._claims = workshop, ledger, claims
        relaxation, best = workshop.relaxation, ledger.board.best
        self._relaxation, self._usable = relaxation, relaxation.usable & (relaxation.cost <= ledger.cutoff)
        self._plan = relaxation.routes_of(best.routes if best else ())
        if not self._plan.cost.any():  # The ascent takes its scale from the routes, and a plan may skip everyone.
            self._plan = Routes(padded([[1]]), np.zeros(1, np.int64), np.array([ledger.cost]))
        self._ascent = Ascent(relaxation, self._plan, workshop.effort, claims)
        self._rising = Rising(self._ascent, ledger)
        apart = relaxation.driving(self._usable).min(axis=0)
        self._apart = np.maximum(apart, apart.T)

    def find(self) -> Node:
        is_long = self._relaxation.stops_per_trip > LONG_ROUTE
        if is_long and not self._relaxation.problem.exact_fleet:
            self._rise_on_edges()
        pricer = self._start_for_simplex() or self._rise_in_stages(is_long)
        routes, ascent = self._rising.hint() + self._plan, self._ascent
        routes = routes[routes.keep_to(self._usable)]
        return Node(ascent.bound, ascent.rows.cuts, routes, self._usable, pricer.neighbourhoods)

    def _rise_on_edges(self) -> None:
        """With an ascent of its own, whose duals would be a poor start for routes."""
        ascent = Ascent(self._relaxation, self._plan, self._workshop.effort, self._claims)
        pricer = EdgePricer(self._relaxation)
        ascent.turn_to(pricer, pricer.near_edges, 0.0)
        Rising(ascent, self._ledger).on_edges()

    def _start_for_simplex(self) -> Pricer | None:
        """On a small problem whose pricing is quick with a good memory, the simplex method does the rest sooner."""
        if self._relaxation.nodes > FEW_NODES:
            return None
        pricer = self._turn_to(self._workshop, FIRST_SIZE)
        self._rising.approach(30, FIRST_STEP, cutting=False)
        if not self._rising.proves_within(self._workshop, QUICK_LABELLING):
            return None
        self._rising.approach(45, LATER_STEP, cutting=True)
        self._rising.proves_within(self._workshop, SECOND)
        return pricer

    def _rise_in_stages(self, is_long: bool) -> Pricer:
        """Each minds more than the one before. If one is too slow, the last that paid goes on with a better memory."""
        stages, rising = [self._workshop], self._rising
        if self._relaxation.minds_two_limits:
            stages[:0] = map(self._workshop.lent_to, self._relaxation.looser())
        self._turn_to(stages[0 if is_long else -1], SMALL_MEMORY)
        rising.approach(int(np.clip(self._relaxation.stops_per_trip, 15, 50)), FIRST_STEP, cutting=True)
        if len(stages) > 1 and not is_long and rising.proves_within(self._workshop, QUICK_LABELLING):
            del stages[:-1]
        paid: Workshop | None = None
        for stage in stages:
            before, pricer = self._ascent.bound, self._turn_to(stage, SMALL_MEMORY)
            try:
                rising.until_still(pricer, is_warm=paid is not None, growing=stage is self._workshop)
            except TooManyLabelsError:
                if paid:
                    rising.until_still(self._turn_to(paid, SMALL_MEMORY), is_warm=True, growing=True)
                raise
            if not paid or self._ascent.bound - before > WORTH_ITS_TIME * self._ledger.gap(before):
                paid = stage
        return pricer

    def _turn_to(self, workshop: Workshop, memory: int) -> Pricer:
        """The routes that this pricing could find stay."""
        ascent, plan = self._ascent, self._plan
        workshop.effort.clock.check()
        pricer = Pricer(workshop, self._usable, Neighbourhoods.nearest(self._apart, memory))
        kept = pricer.neighbourhoods.allow(ascent.routes) & workshop.relaxation.admits(ascent.routes)
        pricer.learn(ascent.routes[ascent.amounts > 0] + plan)
        amounts = np.append(ascent.amounts[kept], np.full(len(plan), not kept.any()))
        ascent.turn_to(pricer, ascent.routes[kept] + plan, amounts)
        return pricer
