"""How many days with a planted plan get any plan in time. All are 98% full, and they take the other traits in turn.

Usage: python -m benchmarks.tight_days [--days 100] [--seconds 5] [--traits skills windows roads]
"""

import argparse
import threading
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, cycle, repeat

import numpy as np

from cvrp_model import Options, solve
from tests.tight_days import TRAITS, tight_day


def seconds_to_a_plan(seed: int, stops: int, traits: tuple[str, ...], limit: float) -> float | None:
    problem, stop = tight_day(seed, stops, traits)[0], threading.Event()
    options = Options(time_limit=limit, threads=1, bound=False)
    plan = solve(problem, options, stop=stop, on_progress=lambda progress: progress.cost and stop.set())
    return next((step.seconds for step in plan.history if step.cost), None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--traits", nargs="*", choices=TRAITS, help="Give every day these.")
    given = parser.parse_args()
    every = [some for count in range(len(TRAITS) + 1) for some in combinations(TRAITS, count)]
    seeds = range(given.seed, given.seed + given.days)
    kinds = [kind for kind, _ in zip(cycle(every if given.traits is None else [tuple(given.traits)]), seeds)]
    sizes = np.random.default_rng(given.seed).integers(50, 501, given.days).tolist()
    by_kind = defaultdict(list)
    with ProcessPoolExecutor(given.jobs) as pool:
        found = pool.map(seconds_to_a_plan, seeds, sizes, kinds, repeat(given.seconds))
        for kind, stops, seconds in zip(kinds, sizes, found, strict=True):
            by_kind[kind].append((stops, seconds))
    print("| Besides a full fleet | Days | With a plan | Median wait | Stops of the others |\n|---|--:|--:|--:|---|")
    for kind, days in by_kind.items():
        waits, missed = [wait for _, wait in days if wait], sorted(stops for stops, wait in days if not wait)
        median = f"{np.median(waits):.2f} s" if waits else ""
        traits, others = ", ".join(kind) or "nothing", ", ".join(map(str, missed))
        print(f"| {traits} | {len(days)} | {len(waits)} | {median} | {others} |")


if __name__ == "__main__":
    main()
