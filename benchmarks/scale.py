"""Time to the first plan, punctuality and peak memory of `solve`, on invented days of growing size. Linux only.

Usage: python benchmarks/scale.py [--seconds 10] [--no-bound]
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from cvrp_model import Options, Problem, VehicleType, solve


def invented_day(stops: int, windows: bool) -> Problem:
    chance = np.random.default_rng(stops)
    points, demand = chance.uniform(-30, 30, (stops + 1, 2)), chance.integers(1, 10, stops + 1)
    opens = chance.uniform(60, 480, stops + 1)
    points[0], demand[0], opens[0] = 0, 0, 0
    rules = {"window_start": opens, "window_end": np.where(opens, opens + 120, 720)} if windows else {}
    return Problem.from_points(points, demand, [VehicleType(100)], **rules)


def row(stops: int, windows: bool, options: Options) -> str:
    solve(invented_day(50, windows), Options(time_limit=1, bound=options.bound))  # Loads, or compiles.
    problem, started = invented_day(stops, windows), time.monotonic()
    plan = solve(problem, options)
    wall, peak = time.monotonic() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    first = next(step.seconds for step in plan.history if step.cost is not None)
    return f"| {stops:,} | {'Windows' if windows else 'Capacity'} | {first:.2f} s | {wall:.2f} s | {peak:,.0f} MB |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--no-bound", action="store_true")
    given = parser.parse_args()
    options = Options(time_limit=given.seconds, bound=not given.no_bound)
    print("| Stops | Rules | First plan | Returned after | Peak memory |\n|--:|---|--:|--:|--:|")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh_process:
        for stops in (1_000, 10_000):
            for windows in (False, True):
                print(fresh_process.submit(row, stops, windows, options).result(), flush=True)


if __name__ == "__main__":
    main()
