"""Column generation: solve the master, price, add the routes found, and again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .master import Master, Solution
from .pool import Pool
from .pricing import EXACT, GREEDY, NARROW, WIDE, Priced, Pricer
from .rows import Prices

SMOOTHING = 0.6  # The share of the last duals in the next, which calms them (Wentges, 1997)
ROUTES_A_ROUND = 100
ENOUGH_ROUTES = 10  # With fewer, the next level of pricing is tried too.
ROUTES_PER_ROW = 8
NEAR_ENOUGH = 0.02  # Of the gap. Pricing to the very end would add no more than this.


class Converged(NamedTuple):
    solution: Solution
    prices: Prices
    bound: float | None  # That these prices prove


def generate(
    master: Master, pricer: Pricer | Pool, cutoff: float, exactly: bool, on_bound: Callable[[float], None]
) -> Converged:
    """Until no route is overpaid, or the bound says enough. Unless `exactly`, only quick searches are made."""
    levels = [EXACT] if isinstance(pricer, Pool) else [GREEDY, NARROW, WIDE, EXACT][: 4 if exactly else 2]
    smoothed, first, stalled, before = None, 0, 0, np.inf

    def overpaid(priced: Priced, solution: Solution) -> np.ndarray:
        reduced = priced.routes.cost - np.einsum("rk,k->r", master.rows.factors(priced.routes), solution.duals)
        return np.flatnonzero(reduced < -master.tolerance)[:ROUTES_A_ROUND]

    while True:
        solution = master.solve()
        stalled, before = stalled + 1 if solution.value > before - master.tolerance else 0, solution.value
        smoothed = solution.duals if smoothed is None else SMOOTHING * smoothed + (1 - SMOOTHING) * solution.duals
        attempts = [(level, solution.duals) for level in levels[first:]]
        if levels[first] != EXACT and smoothed is not solution.duals:
            attempts.insert(0, (levels[first], smoothed))
        for level, duals in attempts:
            prices = master.rows.prices(duals)
            priced = pricer.price(prices) if isinstance(pricer, Pool) else pricer.price(prices, level)
            new = overpaid(priced, solution)
            if priced.bound is not None:
                on_bound(priced.bound)
                left = solution.value - priced.bound
                if priced.bound >= cutoff or left < NEAR_ENOUGH * (cutoff - solution.value):
                    return Converged(solution, prices, priced.bound)
            if len(new) >= (1 if level in (WIDE, EXACT) else ENOUGH_ROUTES):
                break
            smoothed = solution.duals
            first = max(first, int(level == GREEDY and duals is solution.duals))
        else:
            return Converged(solution, prices, priced.bound)
        if stalled > len(master.rows):  # HiGHS and the pricing disagree by a tolerance.
            return Converged(solution, prices, priced.bound)
        if len(master.routes) > ROUTES_PER_ROW * len(master.rows) and not stalled:
            master.keep_routes(solution.reduced <= max(np.median(solution.reduced), master.tolerance))
        master.add_routes(priced.routes[new])
