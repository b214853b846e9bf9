"""Runs the walkers side by side in short rounds, cools them, and hands their plans to the scoreboard."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from ..plan import Route
from ..problem import Problem
from ..scoreboard import Scoreboard
from .anneal import Round
from .instance import TIMES, Instance, build_instance
from .pool import best_routes
from .savings import savings_routes
from .walker import Rank, Walker

# Temperatures, in units of the cost of driving to the tenth neighbour.
HOT, COLD = 0.8, 0.018
# Windows keep neighbours apart, so that a step costs more than their distance suggests.
WINDOWS_HEAT = 3.0
ROUNDS = 200
LONGEST_ROUND_SECONDS = 0.1
ROUNDS_BETWEEN_MEETINGS = 8
# Shares of a cooling: routes are pooled after the first, and missing customers squeezed in until the second.
POOLING_FROM = 0.4
SQUEEZING_UNTIL = 0.4
# The post-check runs in Python, and may take this share of the time.
CHECKING_SHARE = 0.01


@dataclass(frozen=True)
class Budget:
    """A cooling ends with whichever runs out first. Iterations are counted for each thread."""

    seconds: float = math.inf
    iterations: int | None = None

    def next_round(self, made: int) -> int:
        """Its iterations. Without a count, the clock ends the round."""
        if self.iterations is None:
            return 2**62
        return min(-(-self.iterations // ROUNDS), self.iterations - made)

    def share_spent(self, seconds: float, made: int) -> float:
        """The clock sets no temperature where iterations are counted, or the same seed would not repeat."""
        if self.iterations is None or seconds >= self.seconds:
            return seconds / self.seconds
        return made / self.iterations


class Search:
    def __init__(self, problem: Problem, board: Scoreboard, seed: int, threads: int) -> None:
        self._problem, self._board = problem, board
        self.instance = instance = build_instance(problem)
        self._scale = _cost_scale(instance)
        seeds = np.random.SeedSequence(seed).generate_state(threads, np.uint64).tolist()
        self._walkers = [Walker(instance, own_seed, board) for own_seed in seeds]
        self._halt = np.zeros(1, np.bool_)
        self._offered: Rank = (0, int(instance.nodes["priority"].sum()), 0.0)
        self._next_offer = 0.0
        self.iterations = 0
        if first_routes := board.start or savings_routes(instance):
            for walker in self._walkers:
                walker.restart_from(first_routes)

    def cool(self, budget: Budget, hot: float = HOT) -> None:
        """One annealing run, from the scoreboard's plan if it has one."""
        board, started = self._board, self._board.elapsed
        self._restart_from_board()
        rounds, made, share, squeezed = 0, 0, 0.0, False
        with ThreadPoolExecutor(len(self._walkers), "cvrp-search") as threads:
            while share < 1 and not board.finished:
                incomplete = board.served_priority < board.priority_limit
                squeezing = incomplete and (share < SQUEEZING_UNTIL or board.best is None)
                if squeezed and not squeezing:
                    self._restart_from_board()
                count = budget.next_round(made)
                temperature = self._scale * hot * (COLD / hot) ** share
                self._play(threads, Round(count, temperature, squeezing, share > POOLING_FROM), budget)
                rounds, made, squeezed = rounds + 1, made + count, squeezing and rounds > 0
                share = budget.share_spent(board.elapsed - started, made)
                self._offer_best(now=squeezing or budget.iterations is not None)
                if rounds % ROUNDS_BETWEEN_MEETINGS == 0 and not squeezing:
                    self._follow_the_leader()
        self._offer_best(now=True)

    def pooled_routes(self, limit: int) -> tuple[list[Route], list[float]]:
        return best_routes([walker.pool for walker in self._walkers], limit)

    def _play(self, threads: ThreadPoolExecutor, this_round: Round, budget: Budget) -> None:
        self._halt[0] = False
        walks = [threads.submit(walker.walk, this_round, self._halt) for walker in self._walkers]
        if budget.iterations is None:
            wait(walks, min(LONGEST_ROUND_SECONDS, budget.seconds / ROUNDS))
        else:
            while wait(walks, LONGEST_ROUND_SECONDS).not_done and not self._board.finished:
                pass
        self._halt[0] = True
        self.iterations += sum(walk.result() for walk in walks)

    def _offer_best(self, now: bool) -> None:
        leader, started = min(self._walkers, key=lambda walker: walker.best_rank), time.monotonic()
        idle, missed, _ = rank = leader.best_rank
        if idle or (missed and not self._problem.allow_unserved):
            return
        if rank < self._offered and (now or started >= self._next_offer):
            verdict = self._board.offer(leader.best_routes)
            if not verdict.valid:
                raise RuntimeError(f"The search made a plan that fails the post-check: {verdict.violations[0].message}")
            self._offered = rank
            self._next_offer = started + (time.monotonic() - started) / CHECKING_SHARE

    def _follow_the_leader(self) -> None:
        """The walker that is worst off takes over the plan of the one that is best off."""
        ranked = sorted(self._walkers, key=lambda walker: walker.rank)
        if ranked[0].rank < ranked[-1].rank:
            self._offer_best(now=ranked[-1].best_rank <= ranked[0].best_rank)
            ranked[-1].restart_from(ranked[0].routes)

    def _restart_from_board(self) -> None:
        if self._board.best and self._board.best.routes:
            for walker in self._walkers:
                walker.restart_from(self._board.best.routes)


def _cost_scale(instance: Instance) -> float:
    customers = np.arange(1, len(instance.nodes))
    tenth = instance.neighbours[1:, min(10, instance.neighbours.shape[1] - 1)]
    apart = np.minimum(instance.distance[customers, tenth], instance.distance[tenth, customers])
    apart = apart[(apart > 0) & (apart < instance.no_road)]
    if not len(apart):
        apart = instance.nodes["from_depot"][1:]
    # The cap keeps a few huge numbers that stand for "no road" from heating the whole search.
    typical = np.minimum(apart, 10 * np.median(apart)).mean()
    typical *= WINDOWS_HEAT if instance.rules & TIMES else 1
    return float(typical * instance.vehicles["cost_per_distance"].mean()) or 1.0
