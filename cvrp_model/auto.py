"""The default method: search, then let the set-partitioning model pick among the routes that were met."""

from dataclasses import replace

from .bounds.enumeration import MOST_CUSTOMERS, all_routes
from .options import Options
from .problem import Problem
from .scoreboard import Scoreboard
from .search import Budget, Search, race

# Shares of the time that is left when each step starts.
FIRST_LOOK_SHARE = 0.1
PROOF_SHARE = 0.5
SEARCH_SHARE = 0.9
RECOMBINING_SHARE = 0.8

FIRST_LOOK_ITERATIONS_PER_CUSTOMER = 500
MOST_TYPES_FOR_ARCS = 10
POOLED_ROUTES = 6_000
# Where iterations are counted, HiGHS stops by count too, so that the same seed gives the same plan.
BRANCHING_NODES = 50
POLISHING_HEAT = 0.03


def solve_auto(problem: Problem, options: Options, board: Scoreboard) -> None:
    search = Search(problem, board, options.seed, options.thread_count)
    counted = options.iterations is not None
    node_limit = BRANCHING_NODES if counted else None

    if options.bound and len(problem.customers) <= MOST_CUSTOMERS:
        first_look = FIRST_LOOK_ITERATIONS_PER_CUSTOMER * len(problem.customers)
        search.cool(Budget(FIRST_LOOK_SHARE * board.remaining, min(first_look, options.iterations or first_look)))
        if not board.finished:
            _try_to_prove(search, options, board)

    race(search, Budget(SEARCH_SHARE * board.remaining, options.iterations))
    if not board.finished:
        from .formulations.set_partitioning import choose_routes  # Loading Pyomo must not delay the first plan.

        pooled = search.pooled_routes(POOLED_ROUTES)
        choose_routes(problem, *pooled, board, seconds=RECOMBINING_SHARE * board.remaining, node_limit=node_limit)
    if not counted:
        search.cool(Budget(board.remaining), hot=POLISHING_HEAT)


def _try_to_prove(search: Search, options: Options, board: Scoreboard) -> None:
    from .formulations.clock import Clock
    from .formulations.run import branch_and_cut
    from .formulations.set_partitioning import choose_routes

    problem = board.problem
    if listed := all_routes(search.instance, board):
        choose_routes(problem, *listed, board, seconds=PROOF_SHARE * board.remaining, complete=True)
    elif not board.finished and options.iterations is None and len(problem.vehicles) <= MOST_TYPES_FOR_ARCS:
        # Routes too many to list are long ones, which is where an arc formulation does well.
        branch_and_cut(problem, replace(options, formulation="mtz"), Clock(board, PROOF_SHARE * board.remaining))
