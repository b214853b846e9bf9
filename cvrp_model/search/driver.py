"""Runs the walkers side by side in short rounds, cools them, and hands their plans to the scoreboard."""

import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from weakref import WeakKeyDictionary

import numpy as np

from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from ..model.problem import Problem
from .anneal import Round
from .building import build_instance
from .cooling import HOT, POOLING_FROM, ROUNDS, Budget, cost_scale, heat_at
from .instance import Instance
from .pool import best_routes
from .savings import savings_routes
from .team import Team
from .tempting import tempted_routes
from .walker import Rank, Walker

SHORTEST_ROUND_SECONDS, LONGEST_ROUND_SECONDS = 0.005, 0.1
ROUNDS_BETWEEN_MEETINGS = 8
TRIAL_ROUNDS = 20
SQUEEZING_UNTIL = 0.4  # The share of a cooling in which missing customers are squeezed in
# The post-check and the meetings run in Python, and may take these shares of the time.
CHECKING_SHARE, MEETING_SHARE = 0.01, 0.03
COUNTED_ROUNDS_BETWEEN_CHECKS = 4  # In place of that share, where the clock must decide nothing

# The instance of each solve whose kernels are ready. Building one takes seconds for a large problem.
SEARCHED: WeakKeyDictionary[Scoreboard, Instance] = WeakKeyDictionary()


class Search:
    """`threads` may be lowered and raised again from another thread. It takes effect within a few rounds."""

    def __init__(
        self, problem: Problem, board: Scoreboard, seed: int, threads: int, start: Sequence[Route] = ()
    ) -> None:
        self._problem, self.board, self.threads = problem, board, threads
        self.most_threads, self._seed = threads, seed
        self.instance = instance = build_instance(problem)
        self._scale = cost_scale(instance)
        self._team = Team(instance, seed, threads, board)
        SEARCHED[board] = instance
        self._halt = np.zeros(1, np.bool_)
        self._offered: Rank = (0, int(instance.nodes["priority"].sum()), np.inf)
        self._next_offer = self._next_meeting = 0.0
        self.iterations = 0  # Made in coolings, as a mean over the threads at work
        if first_routes := start or board.start or savings_routes(instance):
            self._team.restart_from(first_routes)

    def cool(self, budget: Budget, hot: float = HOT) -> None:
        """One annealing run, from the scoreboard's plan if it has one."""
        board, started = self.board, self.board.elapsed
        self._restart_from_board()
        rounds, made, share, squeezed = 0, 0, float(budget.seconds <= 0), False
        with ThreadPoolExecutor(self.most_threads, "cvrp-search") as threads:
            while share < 1 and not board.finished:
                incomplete = board.served_priority < board.priority_limit
                squeezing = incomplete and (share < SQUEEZING_UNTIL or board.best is None)
                if squeezed and not squeezing:
                    self._restart_from_board()
                if self.threads != len(self._team.walkers) or (rounds % ROUNDS_BETWEEN_MEETINGS == 1 and not squeezing):
                    self._meet(by_clock=budget.iterations is None)
                count = budget.next_round(made)
                temperature = self._scale * heat_at(share, hot)
                self._play(threads, Round(count, temperature, squeezing, share > POOLING_FROM), budget)
                rounds, made, squeezed = rounds + 1, made + count, squeezing and rounds > 0
                share = budget.share_spent(board.elapsed - started, made)
                if squeezing or budget.iterations is None or incomplete or not rounds % COUNTED_ROUNDS_BETWEEN_CHECKS:
                    self._offer_best(now=squeezing or budget.iterations is not None)
        self._offer_best(now=True)

    def try_out(
        self, starts: Sequence[Sequence[Route]], iterations: int, hot: float, budget: Budget
    ) -> list[Sequence[Route]]:
        """Cool plan after plan, one on each thread, until the budget is spent. Returns the results, the best first."""
        board, started, made = self.board, self.board.elapsed, 0
        results: list[tuple[Rank, Sequence[Route]]] = []
        with ThreadPoolExecutor(self.most_threads, "cvrp-search") as threads:
            while len(results) < len(starts) and not board.finished:
                batch = starts[len(results) :][: self.threads]
                pairs = zip(self._team.regroup(len(batch)), batch, strict=True)
                self._halt[0] = False
                trials = {threads.submit(self._trial, *pair, iterations, hot): pair[0] for pair in pairs}
                self._await(list(trials))
                results += [(walker.best_rank, walker.best_routes) for walker in trials.values()]
                self._offer_best(now=True)
                made += iterations
                if budget.share_spent(board.elapsed - started, made) * (1 + iterations / made / 2) >= 1:
                    break
        return [routes for _, routes in sorted(results)]

    def tempt(self, budget: Budget, heat: float) -> None:
        self.board.offer(tempted_routes(self.instance, self.board, self._seed, self._scale * heat, budget))

    def pooled_routes(self, limit: int) -> tuple[list[Route], list[float]]:
        return best_routes(self.instance, [walker.pool for walker in self._team.everyone], limit)

    def _play(self, threads: ThreadPoolExecutor, this_round: Round, budget: Budget) -> None:
        self._halt[0] = False
        walks = [threads.submit(walker.walk, this_round, self._halt) for walker in self._team.walkers]
        if budget.iterations is None:
            wait(walks, min(max(budget.seconds / ROUNDS, SHORTEST_ROUND_SECONDS), LONGEST_ROUND_SECONDS))
            self._halt[0] = True
        self.iterations += self._await(walks) // len(walks)

    def _trial(self, walker: Walker, start: Sequence[Route], iterations: int, hot: float) -> int:
        walker.restart_from(start, self.instance)
        shares = (np.arange(TRIAL_ROUNDS) + 0.5) / TRIAL_ROUNDS
        rounds = (
            Round(iterations // TRIAL_ROUNDS, self._scale * heat_at(share, hot), False, share > POOLING_FROM)
            for share in shares.tolist()
        )
        return sum(walker.walk(this_round, self._halt) for this_round in rounds)

    def _await(self, walks: Sequence[Future[int]]) -> int:
        while wait(walks, LONGEST_ROUND_SECONDS).not_done and not self.board.finished:
            pass
        self._halt[0] = True
        return sum(walk.result() for walk in walks)

    def _offer_best(self, now: bool) -> None:
        idle, missed, _ = rank = self._team.best_rank
        if idle or (missed and not self._problem.allow_unserved):
            return
        started = time.monotonic()
        if rank < self._offered and (now or started >= self._next_offer):
            verdict = self.board.offer(self._team.best_routes)
            if not verdict.valid:
                raise RuntimeError(f"The search made a plan that fails the post-check: {verdict.violations[0].message}")
            self._offered = rank
            self._next_offer = started + (time.monotonic() - started) / CHECKING_SHARE

    def _meet(self, by_clock: bool) -> None:
        started, threads = time.monotonic(), self.threads
        if not by_clock or started >= self._next_meeting or threads != len(self._team.walkers):
            self._team.meet(threads)
            self._next_meeting = started + (time.monotonic() - started) / MEETING_SHARE

    def _restart_from_board(self) -> None:
        if self.board.best and self.board.best.routes:
            self._team.restart_from(self.board.best.routes)
