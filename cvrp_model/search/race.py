"""Shares a search's budget out among coolings.

A plan's broad shape is settled early in a cooling and largely by chance, and a longer cooling does not choose better.
So many quick coolings try shapes, the best of them are warmed up again, and the winner gets the rest of the budget.
"""

import math

from .cooling import HOT, SET, Budget
from .driver import Search
from .instance import SKIPPING

# Shares of the budget.
PROBE, TRIALS, SECOND_TRIALS = 0.02, 0.38, 0.28
TRIAL_ITERATIONS_PER_CUSTOMER = 500
LEAST_TRIALS, MOST_TRIALS = 4, 60
TEMPTING, TEMPTING_HEAT = 0.4, 0.07
MANY_SKIPPED = 0.2  # Of the customers
ONE_IN = 4  # Of the trials gets a second
SECOND_HEAT, FINAL_HEAT = 0.28, 0.2
# With fewer iterations per customer than this, heat would undo more of the first plan than there is time to rebuild.
AMPLE_ITERATIONS = 4_000
PAID_HEAT = 2.5  # Where waiting is paid for, a first plan is further from a good one.


def race(search: Search, budget: Budget) -> None:
    board, customers = search.board, len(search.instance.sweep)
    started, made = board.elapsed, search.iterations

    def rest(share: float) -> Budget:
        return Budget(budget.seconds - (board.elapsed - started), budget.part(share).iterations)

    search.cool(budget.part(PROBE), hot=2 * SET)
    iterations = budget.iterations or (search.iterations - made) / PROBE
    skipped = customers - sum(len(route.customers) for route in board.best.routes) if board.best else 0
    if search.instance.rules & SKIPPING and skipped > MANY_SKIPPED * customers:
        search.tempt(budget.part(TEMPTING), TEMPTING_HEAT)
        search.cool(rest(1 - PROBE - TEMPTING), hot=TEMPTING_HEAT)
        return
    trials = min(MOST_TRIALS, int(TRIALS * iterations / (TRIAL_ITERATIONS_PER_CUSTOMER * customers)))
    if trials < LEAST_TRIALS or not board.best or board.served_priority < board.priority_limit:
        affordable = HOT * math.sqrt(min(1.0, iterations / customers / AMPLE_ITERATIONS))
        affordable *= PAID_HEAT if search.instance.vehicles["cost_per_minute"].any() else 1
        search.cool(rest(1 - PROBE), hot=max(SET, affordable))
        return

    starts = [board.best.routes] * trials * search.most_threads
    plans = search.try_out(starts, int(TRIALS * iterations / trials), HOT, budget.part(TRIALS))
    retried = math.ceil(trials / ONE_IN)
    search.try_out(plans, int(SECOND_TRIALS * iterations / retried), SECOND_HEAT, budget.part(SECOND_TRIALS))
    search.cool(rest(1 - PROBE - TRIALS - SECOND_TRIALS), hot=FINAL_HEAT)
