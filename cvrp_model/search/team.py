"""The walkers of all threads, and what they learn from each other."""

import sys
from collections.abc import Sequence

import numpy as np

from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from .instance import Instance
from .regions import can_split, split
from .walker import Rank, Walker


class Team:
    """Each walker anneals a region of one large plan, or else a whole plan of its own."""

    def __init__(self, instance: Instance, seed: int, threads: int, board: Scoreboard) -> None:
        self._instance, self._chance = instance, np.random.default_rng(seed)
        seeds = np.random.SeedSequence(seed).generate_state(threads, np.uint64).tolist()
        self.everyone = [Walker(instance, own_seed, board) for own_seed in seeds]
        self.walkers = self.everyone  # Those at work
        self._cost_at_split: float | None = None
        self._kept: tuple[Rank, list[Route]] = ((sys.maxsize, 0, 0.0), [])  # A walker that restarts forgets its best.

    @property
    def best_rank(self) -> Rank:
        return min(self._kept[0], self._walkers_best_rank)

    @property
    def best_routes(self) -> list[Route]:
        return self._kept[1] if self._kept[0] <= self._walkers_best_rank else self._walkers_best_routes

    @property
    def _walkers_best_rank(self) -> Rank:
        if self._cost_at_split is None:
            return min(walker.best_rank for walker in self.walkers)
        return self._joined([walker.best_rank for walker in self.walkers], self._cost_at_split)

    @property
    def _walkers_best_routes(self) -> list[Route]:
        if self._cost_at_split is None:
            return min(self.walkers, key=lambda walker: walker.best_rank).best_routes
        return [route for walker in self.walkers for route in walker.best_routes]

    def restart_from(self, routes: Sequence[Route]) -> None:
        self._cost_at_split = None
        for walker in self.walkers:
            walker.restart_from(routes, self._instance)

    def regroup(self, threads: int) -> list[Walker]:
        """These walkers, which the caller must restart, are to work on whole plans."""
        self.walkers, self._cost_at_split = self.everyone[:threads], None
        return self.walkers

    def meet(self, threads: int) -> None:
        """Go on with this many walkers: in new regions, or with the worst taking over the plan of the best."""
        if threads == len(self.walkers) == 1:
            return
        self._kept = self.best_rank, self.best_routes
        ranked = sorted(self.walkers, key=lambda walker: walker.rank)
        if self._cost_at_split is None:
            (idle, missed, cost), routes = ranked[0].rank, ranked[0].routes
        else:
            idle, missed, cost = self._joined([walker.rank for walker in self.walkers], self._cost_at_split)
            routes = [route for walker in self.walkers for route in walker.routes]
        as_before = self._cost_at_split is None and threads == len(self.walkers)
        self.regroup(threads)
        if not idle and not missed and can_split(self._instance, routes, threads):
            self._cost_at_split = cost
            for walker, region in zip(self.walkers, split(self._instance, routes, threads, self._chance), strict=True):
                walker.restart_from(region.routes, region.instance, whole_cost=cost)
        elif not as_before:
            self.restart_from(routes)
        elif ranked[0].rank < ranked[-1].rank:
            ranked[-1].restart_from(routes, self._instance)

    @staticmethod
    def _joined(ranks: Sequence[Rank], cost_at_split: float) -> Rank:
        """Each region counts the whole plan's cost, as if the others had stood still."""
        idle, missed, costs = zip(*ranks, strict=True)
        return sum(idle), sum(missed), cost_at_split + sum(cost - cost_at_split for cost in costs)
