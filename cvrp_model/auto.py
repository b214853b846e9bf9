"""The default method: the search finds plans, and the bound proves how good they are."""

import math
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

from .bounds.effort import SECOND, Limits
from .bounds.loading import loading_kernels
from .bounds.prover import prove
from .bounds.simple import bound_by_arrivals
from .bounds.small import MOST_CUSTOMERS
from .engine.clock import Clock
from .engine.scoreboard import Scoreboard
from .model.options import Options
from .model.problem import Problem
from .relinking import find_first_plan
from .search import Budget, Search, race

# Shares of the time that is left when each step starts.
RELINKING_SHARE = 0.95
LOOK_SHARE = 0.05
SEARCH_SHARE = 0.9
RECOMBINING_SHARE = 0.8
# The bound's, where it has no thread of its own.
PROOF_SHARE, BOUND_SHARE = 0.6, 0.15

PROVABLE_CUSTOMERS = 120
# Iterations for each customer. The nearer the plan is to the best, the more a proof can rule out.
FIRST_LOOK, SECOND_LOOK = 300, 6_000
POOLED_ROUTES, MOST_RECOMBINED_CUSTOMERS = 6_000, 2_500
PYOMO_LOADING_SECONDS = 1.0
LOOKING_HEAT, POLISHING_HEAT = 0.25, 0.03
# Where iterations are counted, HiGHS and the bound stop by count too, so that the same seed gives the same plan.
BRANCHING_NODES = 50
BOUND_WORK_PER_ITERATION = SECOND / 400_000
_POLL_SECONDS = 0.05


def solve_auto(problem: Problem, options: Options, board: Scoreboard) -> None:
    with loading_kernels(board, spare_core=options.thread_count > 1) if options.bound else nullcontext():
        search = Search(problem, board, options.seed, options.thread_count)
    if len(problem.customers) > MOST_CUSTOMERS:  # A smaller day is solved exactly.
        find_first_plan(search, options.seed, Budget(board.remaining, options.iterations).part(RELINKING_SHARE))
    if not options.bound:
        _improve(search, options)
        return
    bound_by_arrivals(search.instance, board)
    search.cool(_look(FIRST_LOOK, options, board), hot=LOOKING_HEAT)
    if options.thread_count > 1 and options.iterations is None:
        with _proving_beside(search, options):
            _look_again(search, options)
            _improve(search, options)
    else:
        _take_turns(search, options)
    if board.best and board.problem.allow_unserved:
        bound_by_arrivals(search.instance, board, board.served_priority)


def _improve(search: Search, options: Options) -> None:
    board, counted = search.board, options.iterations is not None
    if len(board.problem.customers) > MOST_RECOMBINED_CUSTOMERS:
        race(search, Budget(board.remaining, options.iterations))
        return
    race(search, Budget(SEARCH_SHARE * board.remaining, options.iterations))
    if not board.finished and (counted or "pyomo" in sys.modules or board.remaining > PYOMO_LOADING_SECONDS):
        from .formulations.set_partitioning import choose_routes  # Loading Pyomo must not delay the first plan.

        pooled, seconds = search.pooled_routes(POOLED_ROUTES), RECOMBINING_SHARE * board.remaining
        choose_routes(board.problem, *pooled, board, seconds=seconds, node_limit=BRANCHING_NODES if counted else None)
    if not counted:
        search.cool(Budget(board.remaining), hot=POLISHING_HEAT)


def _look(per_customer: int, options: Options, board: Scoreboard) -> Budget:
    iterations = min(per_customer * len(board.problem.customers), options.iterations or math.inf)
    return Budget(LOOK_SHARE * board.remaining, int(iterations))


def _look_again(search: Search, options: Options) -> None:
    if MOST_CUSTOMERS / 2 < len(search.board.problem.customers) <= PROVABLE_CUSTOMERS:
        race(search, _look(SECOND_LOOK, options, search.board))


def _can_prove(board: Scoreboard) -> bool:
    return board.best is not None or len(board.problem.customers) <= MOST_CUSTOMERS


def _take_turns(search: Search, options: Options) -> None:
    board = search.board
    _look_again(search, options)
    if _can_prove(board):
        share = PROOF_SHARE if len(board.problem.customers) <= PROVABLE_CUSTOMERS else BOUND_SHARE
        work = math.inf if options.iterations is None else SECOND + BOUND_WORK_PER_ITERATION * options.iterations
        prove(search.instance, options, Clock(board, share * board.remaining), Limits(work))
    _improve(search, options)


@contextmanager
def _proving_beside(search: Search, options: Options) -> Iterator[None]:
    """One of the search's threads goes to the bound, from the first plan until the bound is done."""
    board, over = search.board, threading.Event()

    def work() -> None:
        while not _can_prove(board):
            if over.wait(_POLL_SECONDS):
                return
        search.threads -= 1
        try:
            prove(search.instance, options, Clock(board), Limits())
        except BaseException:
            board.close()
            raise
        search.threads += 1

    with ThreadPoolExecutor(1, "cvrp-bound") as thread:
        proof = thread.submit(work)
        try:
            yield
        finally:
            over.set()
            board.close()
        proof.result()
