"""Runs the walkers side by side in short rounds, cools them, and hands their plans to the scoreboard."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import numpy as np

from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from ..model.problem import Problem
from .anneal import Round
from .breeding import Breeder
from .building import build_instance
from .cooling import HOT, POOLING_FROM, ROUNDS, Budget, cost_scale, heat_at
from .instance import Instance
from .offspring import Member, Population
from .pool import best_routes
from .savings import savings_routes
from .team import Team
from .tempting import tempted_routes
from .walker import Rank

SHORTEST_ROUND_SECONDS, LONGEST_ROUND_SECONDS = 0.005, 0.1
ROUNDS_BETWEEN_MEETINGS = 8
BROOD_ITERATIONS = 1_500  # In a generation, for each member
SQUEEZING_ROUND = 500
SQUEEZING_UNTIL = 0.4  # The share of a cooling in which missing customers are squeezed in
SQUEEZING_HEAT, ABSENCE_PRICE = 0.2, 3.0  # Until there is a plan; and at first, for a customer of mean priority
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
        self._absence_price = (
            ABSENCE_PRICE * self._scale / (float(instance.nodes["priority"][instance.sweep].mean()) or 1)
        )
        self._team = Team(instance, seed, threads, board)
        SEARCHED[board] = instance
        self._halt = np.zeros(1, np.bool_)
        self._offered: Rank = (0, int(instance.nodes["priority"].sum()), np.inf)
        self._next_offer = self._next_meeting = 0.0
        self.iterations = 0  # Made in coolings, as a mean over the threads at work
        if first_routes := start or board.start or savings_routes(instance):
            self._team.restart_from(first_routes)

    @cached_property
    def _breeders(self) -> list[Breeder]:
        own_seeds = enumerate(self._team.everyone, self._seed)
        return [Breeder(walker, self.instance, self._scale, own, self._halt) for own, walker in own_seeds]

    def rescale(self) -> None:
        """Suit the temperatures to the vehicles that the best plan uses."""
        self._scale = cost_scale(self.instance, self.board.best.routes if self.board.best else ())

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
                temperature = self._scale * (heat_at(share, hot) if board.best else SQUEEZING_HEAT)
                this_round = Round(count, temperature, self._absence_price * squeezing, share > POOLING_FROM)
                self._play(threads, this_round, budget)
                rounds, made, squeezed = rounds + 1, made + count, squeezing and rounds > 0
                share = budget.share_spent(board.elapsed - started, made)
                if squeezing or budget.iterations is None or incomplete or not rounds % COUNTED_ROUNDS_BETWEEN_CHECKS:
                    self._offer_best(now=squeezing or budget.iterations is not None)
        self._offer_best(now=True)

    def squeeze(self, iterations: int) -> None:
        """Work on the first plan until it is complete, for so many iterations at most."""
        count = min(iterations, SQUEEZING_ROUND)
        with ThreadPoolExecutor(self.most_threads, "cvrp-search") as threads:
            for made in range(0, iterations, count):
                if self.board.best or self.board.finished:
                    return
                this_round = Round(count if made else 1, self._scale * SQUEEZING_HEAT, self._absence_price)
                self._play(threads, this_round, Budget(iterations=count))
                self._offer_best(now=True)

    def try_out(
        self, starts: Sequence[Sequence[Route]], iterations: int, hot: float, budget: Budget, overloading: bool = False
    ) -> list[Member]:
        """Cool plan after plan, one on each thread, until the budget is spent. Returns the results, the best first."""
        board, started, made, waiting = self.board, self.board.elapsed, 0, list(starts)
        results: list[Member] = []
        with ThreadPoolExecutor(self.most_threads, "cvrp-search") as threads:
            while waiting and not board.finished:
                pairs = zip(self._breeders, [waiting.pop(0) for _ in waiting[: self.threads]], strict=False)
                jobs = [partial(breeder.cool, start, iterations, hot, overloading) for breeder, start in pairs]
                results = sorted([*results, *self._brood(threads, jobs)[1]], key=lambda member: member.rank)
                self._offer_first(results, now=True)
                made += iterations
                if budget.share_spent(board.elapsed - started, made) * (1 + iterations / made / 2) >= 1:
                    break
        return results

    def breed(self, founders: Sequence[Member], budget: Budget) -> None:
        board, started, made, share = self.board, self.board.elapsed, 0, float(budget.seconds <= 0)
        population = Population(founders)
        with ThreadPoolExecutor(self.most_threads, "cvrp-search") as threads:
            while share < 1 and founders and not board.finished:
                at_work = self._breeders[: self.threads]
                each = BROOD_ITERATIONS * len(founders) // len(at_work)
                count, brood = self._brood(threads, [partial(one.breed, population.members, each) for one in at_work])
                made += count
                share = budget.share_spent(board.elapsed - started, made)
                population.take_in(brood, share)
                self._offer_first(population.members, now=budget.iterations is not None)
        self._offer_first(population.members, now=True)

    def restart_from(self, routes: Sequence[Route]) -> None:
        self._team.restart_from(routes)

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

    def _brood(self, threads: ThreadPoolExecutor, jobs: Sequence[Callable[[], int]]) -> tuple[int, list[Member]]:
        """The mean iterations of these jobs for breeders, and the plans that they made."""
        self._team.regroup(len(jobs))
        self._halt[0] = False
        made = self._await([threads.submit(job) for job in jobs]) // len(jobs)
        return made, [breeder.brood.pop() for breeder in self._breeders for _ in range(len(breeder.brood))]

    def _await(self, walks: Sequence[Future[int]]) -> int:
        while wait(walks, LONGEST_ROUND_SECONDS).not_done and not self.board.finished:
            pass
        self._halt[0] = True
        return sum(walk.result() for walk in walks)

    def _offer_best(self, now: bool) -> None:
        self._offer(self._team.best_rank, lambda: self._team.best_routes, now)

    def _offer_first(self, members: Sequence[Member], now: bool) -> None:
        if members:
            self._offer(members[0].rank, lambda: members[0].routes, now)

    def _offer(self, rank: Rank, routes: Callable[[], Sequence[Route]], now: bool) -> None:
        idle, missed, _ = rank
        if idle or (missed and not self._problem.allow_unserved):
            return
        started = time.monotonic()
        if rank < self._offered and (now or started >= self._next_offer):
            verdict = self.board.offer(routes())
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
