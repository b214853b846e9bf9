"""Textbook against tightened against auto, on random instances of 8 to 20 nodes.

Usage: python benchmarks/formulation_study.py [--time-limit 10] [--jobs 2] [--only NAME]
"""

import argparse
import math
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np

from cvrp_model import ModelRefusedError, Options, Plan, Problem, Status, VehicleType, solve

SIZES, INSTANCES = (8, 10, 12, 15, 17, 20), 5
FORMULATIONS = ("explicit-dfj", "implicit-dfj", "mtz", "time-windows")
METHODS = [*product(FORMULATIONS, (True, False)), ("auto", False)]


def random_instance(nodes: int, index: int) -> Problem:
    random = np.random.default_rng([nodes, index])
    points = [(0, 0), *random.uniform(-50, 50, (nodes - 1, 2))]
    demand = [0, *random.integers(10, 21, nodes - 1)]
    vehicles = int(random.integers(2, nodes // 3 + 1))
    fleet = [VehicleType(1.25 * sum(demand) / vehicles, vehicles)]
    return Problem.from_points(points, demand, fleet, exact_fleet=True)


def warm_up() -> None:
    solve(random_instance(8, 0))


def run(job: tuple[int, int, tuple[str, bool], float]) -> Plan | None:
    nodes, index, (formulation, textbook), seconds = job
    options = Options(formulation=formulation, textbook=textbook, time_limit=seconds, threads=1)
    try:
        return solve(random_instance(nodes, index), options)
    except ModelRefusedError:
        return None


def cell(plans: list[Plan | None]) -> str:
    if not (solved := [plan for plan in plans if plan]):
        return "Too large"
    proven = sum(plan.status in (Status.OPTIMAL, Status.INFEASIBLE) for plan in solved)
    mean = statistics.mean(plan.solve_seconds for plan in solved)
    return f"{mean:.2f}" if proven == len(solved) else f"> {mean:.1f} ({proven})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=2, help="Solves at a time. Each takes one core.")
    parser.add_argument("--only", choices=[*FORMULATIONS, "auto"])
    arguments = parser.parse_args()
    methods = [method for method in METHODS if arguments.only in (None, method[0])]
    jobs = list(product(SIZES, range(INSTANCES), methods, [arguments.time_limit]))
    with ProcessPoolExecutor(arguments.jobs, initializer=warm_up) as pool:
        plans = {job[:3]: plan for job, plan in zip(jobs, pool.map(run, jobs), strict=True)}
    for nodes, index in product(SIZES, range(INSTANCES)):
        found = [plan for method in methods if (plan := plans[nodes, index, method])]
        bound = max(math.inf if plan.status is Status.INFEASIBLE else plan.lower_bound or 0 for plan in found)
        if bound > min(plan.cost or math.inf for plan in found) + 1e-4:
            sys.exit(f"The methods contradict each other on instance {index} of {nodes} nodes.")
    print("| Nodes |", " | ".join(map(str, SIZES)), "|\n" + "|---" * (1 + len(SIZES)) + "|")
    for name, textbook in methods:
        form = "" if name == "auto" else ", textbook" if textbook else ", tightened"
        cells = [cell([plans[nodes, index, (name, textbook)] for index in range(INSTANCES)]) for nodes in SIZES]
        print(f"| `{name}`{form} |", " | ".join(cells), "|")
    if by_auto := [plan.solve_seconds for (_, _, (name, _)), plan in plans.items() if plan and name == "auto"]:
        print(f"\nThe slowest solve of `auto` took {max(by_auto):.2f} s.")


if __name__ == "__main__":
    main()
