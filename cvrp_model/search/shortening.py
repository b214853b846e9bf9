"""A search among plans of the same cost: it prices vehicles and distance too, far below any real cost."""

from collections.abc import Callable, Sequence

import numpy as np

from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from .anneal import Round
from .building import build_instance
from .cooling import HOT, heat_at, leg_scale
from .driver import SEARCHED
from .instance import Instance
from .walker import Walker

# What a vehicle is worth, as a share of the plan's cost. All the plan's distance is worth half of that.
VEHICLE_WORTH = 1e-5
ROUND_ITERATIONS, LEAST_ROUNDS = 500, 20
# A plan's shape is settled early and by chance, so several coolings beat one long one.
COOLING_ITERATIONS_PER_CUSTOMER = 1_000


def has_searched(board: Scoreboard) -> bool:
    """Whether the kernels are ready for the board's problem."""
    return board in SEARCHED


def shorten(
    board: Scoreboard,
    routes: Sequence[Route],
    seed: int,
    iterations: int,
    seconds: float,
    is_over: Callable[[], bool],
) -> list[Route]:
    """Routes that are better than these by the finer prices, or none. The cost could be a hair higher."""
    plain = SEARCHED.get(board) or build_instance(board.problem)
    instance, distance_price = _with_fine_prices(plain, board)
    walker, halt, scale = Walker(instance, seed, board), np.zeros(1, np.bool_), leg_scale(plain) * distance_price
    walker.restart_from(routes, instance)
    first, deadline = walker.best_rank, board.elapsed + seconds
    cooling = min(iterations, COOLING_ITERATIONS_PER_CUSTOMER * len(plain.sweep))
    for _ in range(iterations // cooling):
        started, made, share = board.elapsed, 0, 0.0
        while share < 1 and started < deadline and not is_over():
            count = min(ROUND_ITERATIONS, 1 + cooling // LEAST_ROUNDS)
            made += walker.walk(Round(count, scale * heat_at(share, HOT)), halt)
            share = max(made / cooling, (board.elapsed - started) / (deadline - started))
    return walker.best_routes if walker.best_rank < first else []


def _with_fine_prices(instance: Instance, board: Scoreboard) -> tuple[Instance, float]:
    assert board.best
    vehicle_price = VEHICLE_WORTH * board.cost or VEHICLE_WORTH * float(
        instance.vehicles["cost_per_distance"].max() or 1
    )
    distance_price = vehicle_price / (2 * board.best.distance or 1)
    vehicles = instance.vehicles.copy()
    vehicles["fixed_cost"] += vehicle_price
    vehicles["cost_per_distance"] += distance_price
    return instance._replace(vehicles=vehicles), distance_price
