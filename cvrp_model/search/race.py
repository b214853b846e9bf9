"""Shares a search's budget out among coolings.

A plan's broad shape is settled early in a cooling and largely by chance, and a longer cooling does not choose better.
So quick coolings try shapes. With ample time they found a population, which puts together the best parts of each.
With less, the best of them are warmed up again, and the winner gets the rest of the budget.
"""

import math

from .cooling import HOT, SET, Budget
from .driver import Search
from .instance import SKIPPING

# Shares of the budget.
PROBE, TRIALS, SECOND_TRIALS, FOUNDING = 0.02, 0.38, 0.28, 0.3
# A population needs iterations by the square of the customers: so many at least, and the members grow with the root.
BREEDING_FROM, MEMBERS_BY_ROOT, MOST_MEMBERS = 30, 1.6, 30
TRIAL_ITERATIONS_PER_CUSTOMER = 500
LEAST_TRIALS, MOST_TRIALS = 4, 60
TEMPTING, TEMPTING_HEAT = 0.4, 0.07
MANY_SKIPPED = 0.2  # Of the customers
ONE_IN = 4  # Of the trials gets a second
SECOND_HEAT, FINAL_HEAT = 0.28, 0.2
# With fewer iterations per customer than this, heat would undo more of the first plan than there is time to rebuild.
AMPLE_ITERATIONS = 4_000
PAID_HEAT = 2.5  # Where waiting is paid for, a first plan is further from a good one.
# Among thousands of customers neighbours are close, and the shape of a long route is worth many of their legs.
LARGE_FROM, AMPLE_ITERATIONS_WHERE_LARGE, USUAL_STOPS, MOST_LARGE_HEAT = 2_500, 100, 15, 8


def race(search: Search, budget: Budget) -> None:
    board, customers = search.board, len(search.instance.sweep)
    started, made = board.elapsed, search.iterations

    def rest(share: float) -> Budget:
        return Budget(budget.seconds - (board.elapsed - started), budget.part(share).iterations)

    search.cool(budget.part(PROBE), hot=2 * SET)
    search.rescale()
    iterations = budget.iterations or (search.iterations - made) / PROBE
    served = sum(len(route.customers) for route in board.best.routes) if board.best else 0
    trials = min(MOST_TRIALS, int(TRIALS * iterations / (TRIAL_ITERATIONS_PER_CUSTOMER * customers)))
    ample = iterations * search.threads / customers**2
    if search.instance.rules & SKIPPING and board.best and customers - served > MANY_SKIPPED * customers:
        search.tempt(budget.part(TEMPTING), TEMPTING_HEAT)
        search.cool(rest(1 - PROBE - TEMPTING), hot=TEMPTING_HEAT)
    elif trials < LEAST_TRIALS or not board.best or not served or board.served_priority < board.priority_limit:
        search.cool(rest(1 - PROBE), hot=_affordable_heat(search, iterations))
    elif ample >= BREEDING_FROM:
        size = min(MOST_MEMBERS, round(MEMBERS_BY_ROOT * math.sqrt(ample)))
        each = int(FOUNDING * iterations * search.threads / size)
        founders = search.try_out([board.best.routes] * size, each, HOT, budget.part(FOUNDING), overloading=True)
        search.breed(founders, rest(1 - PROBE - FOUNDING))
    else:
        starts = [board.best.routes] * trials * search.most_threads
        plans = search.try_out(starts, int(TRIALS * iterations / trials), HOT, budget.part(TRIALS))
        each = int(SECOND_TRIALS * iterations / math.ceil(trials / ONE_IN))
        search.try_out([plan.routes for plan in plans], each, SECOND_HEAT, budget.part(SECOND_TRIALS))
        search.cool(rest(1 - PROBE - TRIALS - SECOND_TRIALS), hot=FINAL_HEAT)


def _affordable_heat(search: Search, iterations: float) -> float:
    customers, best = len(search.instance.sweep), search.board.best
    if customers > LARGE_FROM and best and best.routes:
        for_length = min(max(1, customers / len(best.routes) / USUAL_STOPS), MOST_LARGE_HEAT)
        heat = (
            HOT
            * for_length
            * math.sqrt(min(1.0, iterations * search.threads / customers / AMPLE_ITERATIONS_WHERE_LARGE))
        )
    else:
        heat = HOT * math.sqrt(min(1.0, iterations / customers / AMPLE_ITERATIONS))
        heat *= PAID_HEAT if search.instance.vehicles["cost_per_minute"].any() else 1
    return max(SET, heat)
