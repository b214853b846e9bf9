"""Five late orders on an invented day of 500 customers: re-planning with a move cost against planning afresh.

Usage: python benchmarks/replanning.py [--days 3] [--move-cost 1]
"""

import argparse

import numpy as np

from cvrp_model import Options, Previous, Problem, VehicleType, solve

CUSTOMERS, LATE, SECONDS = 500, 5, 10


def invented_day(seed: int, customers: int) -> Problem:
    """A town of 30 km by 30 km, where a third of the customers have a window of two hours."""
    random, nodes = np.random.default_rng(seed), 1 + CUSTOMERS + LATE
    points, demand = random.uniform(-15, 15, (nodes, 2)), random.integers(1, 15, nodes)
    opens, has_window = 60 * random.integers(8, 15, nodes), random.random(nodes) < 1 / 3
    start, end, service = np.where(has_window, opens, 420), np.where(has_window, opens + 120, 1080), np.full(nodes, 5)
    points[0], demand[0], start[0], end[0], service[0] = 0, 0, 420, 1140, 0
    day = slice(customers + 1)
    times = {"window_start": start[day], "window_end": end[day], "service_minutes": service[day]}
    return Problem.from_points(points[day], demand[day], [VehicleType(100, 45)], speed=30, **times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=3)
    parser.add_argument("--move-cost", type=float, default=1)
    arguments = parser.parse_args()
    options = Options(time_limit=SECONDS)
    print("| Day | Vehicles | Moved with the move cost | Cost against afresh | Moved afresh |\n|---|---|---|---|---|")
    for seed in range(arguments.days):
        before, later = solve(invented_day(seed, CUSTOMERS), options), invented_day(seed, CUSTOMERS + LATE)
        again = solve(later, options, previous=Previous(before.routes, move_cost=arguments.move_cost))
        afresh = solve(later, options)
        was_on = {stop: index for index, route in enumerate(before.routes) for stop in route.customers}
        trips = zip(again.routes, again.continues, strict=True)
        moved = sum(was_on.get(stop, index) != index for route, index in trips for stop in route.customers)
        # At best, each route of the fresh plan goes to the vehicle that had most of its customers.
        kept = sum(max(len({*new.customers} & {*old.customers}) for old in before.routes) for new in afresh.routes)
        dearer = (again.cost or 0) / (afresh.cost or 1) - 1
        print(
            f"| {seed + 1} | {len(again.routes)} | {moved / CUSTOMERS:.1%} | {dearer:+.2%} "
            f"| at least {1 - kept / CUSTOMERS:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
