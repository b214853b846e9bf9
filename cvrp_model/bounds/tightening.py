"""Raises one node's bound, by cuts and by ruling out arcs and routes, for as long as that pays."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .branching import choose_branching
from .capacity_cuts import SEPARATION_WORK, violated_capacity_cuts
from .effort import COUNTED_NODES, SECOND
from .enumeration import within_gap
from .fleet import is_exact
from .fleet_cuts import violated_fleet_cuts
from .generation import Converged, generate
from .labels import MOST_SUBSET_ROWS
from .ledger import Ledger
from .master import Master, Solution
from .node import Node
from .pool import Pool
from .pricing import Pricer, TooManyLabelsError, Workshop
from .rows import Cut, Rows
from .subset_rows import violated_subset_rows

CUTS_A_ROUND = 40
SLOW_PRICING = SECOND // 2  # No more subset-row cuts beyond this
SMALL_GAIN, PATIENCE = 0.03, 3  # So many rounds that close less than this share of the gap end the cutting.
NARROWING = 0.8  # Arcs are ruled out whenever the gap has shrunk to this share,
LISTING = 0.75  # and routes are listed again at this share of the gap at which they were too many.
LISTED_GAP = 0.12  # Of a route's mean cost. Beyond it there are too many, unless the problem is small.
FEW_NODES = 41
LAST_RESORT_ROUTES = 10_000
FEWEST_PATHS, WORK_PER_PATH = 40_000, 1_500  # Listing may take a part of what the node has taken so far.
_USED = 1e-6


class Tightening:
    def __init__(self, node: Node, workshop: Workshop, ledger: Ledger, on_bound: Callable[[float], None]) -> None:
        self._node, self._workshop, self._ledger, self._on_bound = node, workshop, ledger, on_bound
        self._relaxation, self._chance = workshop.relaxation, np.random.default_rng(len(node.cuts))
        self.master = Master(Rows(self._relaxation, node.cuts), node.routes, ledger.cost, workshop.effort)
        self._pricer: Pricer | Pool
        if node.pool is None:
            self._pricer = Pricer(workshop, node.usable, node.neighbourhoods)
            self._pricer.learn(node.routes)
        else:
            self._pricer = Pool(workshop, node.pool, node.neighbourhoods)
        self._narrowed_at, self._spent_before = np.inf, workshop.effort.spent

    def run(self) -> list[Node] | None:
        """The nodes that take this one's place: none if it is closed. None if it can be neither closed nor split."""
        node, ledger, poor_rounds, value = self._node, self._ledger, 0, -np.inf
        while True:
            try:
                last = self._converge()
            except TooManyLabelsError:
                if not self._ease_pricing():
                    return None
                poor_rounds = PATIENCE
                continue
            self._offer(last.solution)
            if ledger.closes(node.bound):
                return []
            gain, value = last.solution.value - value, last.solution.value
            poor_rounds += gain < SMALL_GAIN * ledger.gap(node.bound)
            if self._narrow(last):
                poor_rounds = 0
            if self._partition(self._workshop.effort.limits.partitioned_routes):
                return []
            solution = self.master.solve()
            if poor_rounds >= PATIENCE or not self._cut(solution):
                return self._branch()

    def _raise(self, bound: float) -> None:
        self._node.bound = max(self._node.bound, bound)
        self._on_bound(self._node.bound)

    def _converge(self) -> Converged:
        """Capacity cuts leave the pricing as it is, so quick searches are enough between their rounds."""
        value, cutoff = -np.inf, self._ledger.cutoff
        while True:
            solution = generate(self.master, self._pricer, cutoff, False, self._raise).solution
            gain, value = solution.value - value, solution.value
            if gain < SMALL_GAIN * (cutoff - value) or value >= cutoff or not (cuts := self._capacity_cuts(solution)):
                return generate(self.master, self._pricer, cutoff, True, self._raise)
            self._replace_slack_cuts(solution, cuts)

    def _offer(self, solution: Solution) -> None:
        """A solution in which no two routes share only some of their customers is a plan."""
        routes = self.master.routes[solution.amounts > _USED]
        distinct = routes[np.unique(np.sort(routes.stops, axis=1), axis=0, return_index=True)[1]]
        if np.bincount(distinct.stops.ravel(), minlength=2)[1:].max() <= 1:
            self._ledger.board.offer(self._relaxation.with_types(distinct))

    def _narrow(self, last: Converged) -> bool:
        """Rule out what is in no better plan. True if that has led to a pool."""
        node, pricer, master = self._node, self._pricer, self.master
        if last.bound is None:
            return False
        gap = self._ledger.gap(last.bound)
        if isinstance(pricer, Pool):
            node.pool = pricer.routes = pricer.routes[pricer.reduced_costs(last.prices) < gap]
            master.keep_routes(last.solution.reduced < gap)
            return False
        if gap > NARROWING * self._narrowed_at:
            return False
        self._narrowed_at, route_cost = gap, self._ledger.cost / max(last.solution.amounts.sum(), 1)
        hopeful = gap < LISTING * node.unlisted_gap and (
            gap < LISTED_GAP * route_cost or len(node.usable[0]) <= FEW_NODES
        )
        with suppress(TooManyLabelsError):
            branchings = [cut for cut in master.rows.cuts if cut.branching]
            effort = self._workshop.effort
            affordable = FEWEST_PATHS + int(effort.spent - self._spent_before) // WORK_PER_PATH
            most_paths = min(effort.limits.paths, affordable) if hopeful else 0
            node.usable, node.pool = within_gap(pricer, last.prices, gap, branchings, most_paths)
            if node.pool is not None:
                self._turn_to_pool(Pool(self._workshop, node.pool, node.neighbourhoods), last)
                return True
            node.unlisted_gap = gap if hopeful else node.unlisted_gap
            master.keep_routes(master.routes.keep_to(node.usable))
            self._pricer = Pricer(self._workshop, node.usable, node.neighbourhoods)
            self._pricer.learn(master.routes)
            self._pricer.exact_work = pricer.exact_work
        return False

    def _turn_to_pool(self, pool: Pool, last: Converged) -> None:
        """With no paths to label, the cuts may as well remember everything."""
        everyone = np.arange(self._relaxation.nodes) > 0
        cuts = [cut if cut.memory is None else replace(cut, memory=everyone) for cut in self.master.rows.cuts]
        distinct = {cut.key: cut for cut in cuts}
        rows = Rows(self._relaxation, list(distinct.values()))
        cheapest = np.argsort(pool.reduced_costs(last.prices), kind="stable")[: 4 * len(rows)]
        self.master, self._pricer = Master(rows, pool.routes[cheapest], self._ledger.cost, self._workshop.effort), pool
        self._offer(generate(self.master, pool, self._ledger.cutoff, True, self._raise).solution)

    def _partition(self, most_routes: int) -> bool:
        """Hand a small pool to the set-partitioning model. True if the node is closed."""
        pool, effort, relaxation = self._node.pool, self._workshop.effort, self._relaxation
        if pool is None or self._ledger.closes(self._node.bound):
            return self._ledger.closes(self._node.bound)
        # The pool has one order for each set of customers, which must be the cheapest, at its true cost.
        exact = len(relaxation.classes) == len(relaxation.problem.vehicles) and is_exact(relaxation.problem)
        if len(pool) <= most_routes and exact:
            from ..formulations.set_partitioning import bound_by_partition  # Many proofs end without Pyomo.

            nodes = COUNTED_NODES if effort.limits.work < np.inf else None
            self._raise(bound_by_partition(pool.listed(), pool.cost.tolist(), effort.clock, nodes))
            effort.spend(SECOND / 10)
        return self._ledger.closes(self._node.bound)

    def _cut(self, solution: Solution) -> bool:
        master, pricer, used = self.master, self._pricer, solution.amounts > _USED
        routes, cuts, grown = master.routes[used], self._capacity_cuts(solution), False
        if isinstance(pricer, Pool) or pricer.exact_work < SLOW_PRICING:
            binding = np.count_nonzero(solution.duals[master.rows.first_cut :][master.rows.is_subset_row])
            count, forgetful = min(CUTS_A_ROUND, MOST_SUBSET_ROWS - int(binding)), isinstance(pricer, Pricer)
            cuts += violated_subset_rows(routes, solution.amounts[used], self._relaxation.nodes, count, forgetful)
            if isinstance(pricer, Pricer):
                larger = pricer.neighbourhoods.forbidding(routes[~routes.elementary])
                grown = not larger.allow(routes).all()
                self._node.neighbourhoods = pricer.neighbourhoods = larger
        if cuts:
            self._replace_slack_cuts(solution, cuts)
        if grown:
            master.keep_routes(self._node.neighbourhoods.allow(master.routes))
        return bool(cuts) or grown

    def _capacity_cuts(self, solution: Solution) -> list[Cut]:
        used, nodes = solution.amounts > _USED, self._relaxation.nodes
        self._workshop.effort.spend(SEPARATION_WORK * min(nodes / 100, 1) ** 3)
        flow = self.master.routes[used].flow(solution.amounts[used], nodes)
        trips = self.master.routes.trips(solution.amounts, len(self._relaxation.classes))
        cuts = violated_capacity_cuts(self._relaxation, flow, CUTS_A_ROUND, self._chance)
        return cuts + violated_fleet_cuts(self._relaxation, trips)

    def _replace_slack_cuts(self, solution: Solution, cuts: list[Cut]) -> None:
        rows = self.master.rows
        branching = np.array([cut.branching for cut in rows.cuts], np.bool_)
        self.master.keep_cuts(branching | (solution.duals[rows.first_cut :] != 0))
        self.master.add_cuts(cuts)

    def _ease_pricing(self) -> bool:
        """Give up the newer half of the subset-row cuts, or else half of the neighbours."""
        subset_rows, node = self.master.rows.is_subset_row, self._node
        if subset_rows.any():
            self.master.keep_cuts(~subset_rows | (subset_rows.cumsum() <= subset_rows.sum() // 2))
        elif node.neighbourhoods.size > 2 and isinstance(self._pricer, Pricer):
            node.neighbourhoods = self._pricer.neighbourhoods = node.neighbourhoods.halved()
        else:
            return False
        return True

    def _branch(self) -> list[Node] | None:
        node, master, solution = self._node, self.master, self.master.solve()
        if not (sides := choose_branching(master, solution, self._ledger.gap(node.bound))):
            return [] if self._partition(LAST_RESORT_ROUTES) else None
        duals = solution.duals[master.rows.first_cut :]
        cuts = [cut for cut, dual in zip(master.rows.cuts, duals, strict=True) if dual or cut.branching]
        routes = master.routes[np.argsort(solution.reduced, kind="stable")[: 5 * len(master.rows)]]
        return [replace(node, cuts=(*cuts, side), routes=routes) for side in sides]
