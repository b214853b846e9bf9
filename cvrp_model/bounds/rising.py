"""Which rounds an ascent makes: the size of their steps, the depth of their pricing, and when to stop."""

from contextlib import suppress

import numpy as np

from .ascent import Ascent
from .effort import SECOND
from .ledger import Ledger
from .pricing import DEEP, EXACT, GREEDY, NARROW, Pricer, TooManyLabelsError, Workshop
from .routes import Routes

FIRST_STEP, LATER_STEP, WARM_STEP, SMALL_STEP, LAST_STEP, SLOWING = 0.3, 0.15, 0.06, 0.04, 0.01, 0.7
EDGE_STEP = 0.2
ROUNDS_BETWEEN_CUTS, MOST_DEEP_ROUNDS, MOST_IDLE_CYCLES = 4, 3, 6
QUICK_LABELLING, SLOW_PRICING = SECOND // 8, 2 * SECOND
LARGEST_MEMORY, MUCH_USED = 14, 0.05
# Shares of the gap: how far a bound may lie below what its duals are worth, and a gain that is worth more rounds.
SETTLED, STILL_RISING = 0.12, 0.02
ROUTES_PER_ROW = 4


class Rising:
    def __init__(self, ascent: Ascent, ledger: Ledger) -> None:
        self._ascent, self._ledger = ascent, ledger

    def approach(self, rounds: int, first_step: float, cutting: bool) -> None:
        """Ever smaller steps, with quick searches only."""
        rounds = min(rounds, 2 * self._ascent.relaxation.nodes)
        for done, step in enumerate(np.geomspace(first_step, LAST_STEP, rounds).tolist(), 1):
            self._ascent.round(step, GREEDY if done < 0.7 * rounds else NARROW)
            if cutting and done % ROUNDS_BETWEEN_CUTS == 0 and done < 0.7 * rounds:
                self._ascent.cut()

    def proves_within(self, workshop: Workshop, work: int) -> bool:
        """False if a labelling would take more work."""
        with suppress(TooManyLabelsError), workshop.labelling_at_most(work):
            self._ascent.round(LAST_STEP, EXACT)
            return True
        return False

    def on_edges(self) -> None:
        ascent, before = self._ascent, -np.inf
        while True:
            for done in range(1, 6 * ROUNDS_BETWEEN_CUTS + 1):
                ascent.round(EDGE_STEP, GREEDY if done % ROUNDS_BETWEEN_CUTS else EXACT)
                if not done % ROUNDS_BETWEEN_CUTS:
                    ascent.cut()
            if not self._has_risen(before, before := ascent.bound):
                return

    def until_still(self, pricer: Pricer, is_warm: bool, growing: bool) -> None:
        """If `growing`, paths are made to remember more, for as long as that can be afforded."""
        ascent, step, idle = self._ascent, WARM_STEP if is_warm else LATER_STEP, 0
        while not self._ledger.closes(before := ascent.bound):
            self._cycle(step)
            self.hint()
            idle = 0 if step >= SMALL_STEP or self._has_risen(before, ascent.bound) else idle + 1
            is_still = idle >= (1 if self._is_settled(ascent.bound) else MOST_IDLE_CYCLES)
            step, affordable = max(LAST_STEP, SLOWING * step), SLOW_PRICING if is_still else QUICK_LABELLING
            if growing and 0 < pricer.exact_work < affordable and self._remembers_more(pricer):
                step = max(step, WARM_STEP) if is_still else step
            elif is_still:
                return

    def hint(self) -> Routes:
        """The most promising routes, which the search gets too."""
        routes = self._ascent.best_routes(ROUTES_PER_ROW * len(self._ascent.rows))
        self._ledger.board.hints = self._ascent.relaxation.as_hints(routes)
        return routes

    def _cycle(self, step: float) -> None:
        """A complete pricing takes long, so it waits until one on the near arcs promises a better bound."""
        ascent = self._ascent
        for _ in range(2):
            ascent.cut()
            for _ in range(ROUNDS_BETWEEN_CUTS):
                ascent.round(step, NARROW)
        for _ in range(MOST_DEEP_ROUNDS):
            promise, step = ascent.round(step, DEEP), step / 2
            if self._is_settled(promise):
                break
        if self._has_risen(ascent.bound, promise) or self._is_settled(promise):
            ascent.round(step, EXACT)

    def _remembers_more(self, pricer: Pricer) -> bool:
        ascent, now = self._ascent, pricer.neighbourhoods
        cyclic = ascent.routes[(ascent.amounts > MUCH_USED) & ~ascent.routes.elementary]
        larger = now.forbidding(cyclic, min(now.size + 2, LARGEST_MEMORY))
        if larger.allow(cyclic).sum() >= (1 - MUCH_USED) * len(cyclic):
            return False
        pricer.neighbourhoods = larger
        ascent.keep_routes(larger.allow(ascent.routes))
        return True

    def _has_risen(self, before: float, bound: float) -> bool:
        return bound - before > STILL_RISING * self._ledger.gap(bound) > 0

    def _is_settled(self, bound: float) -> bool:
        return min(self._ascent.worth, self._ledger.cutoff) - bound <= SETTLED * self._ledger.gap(bound)
